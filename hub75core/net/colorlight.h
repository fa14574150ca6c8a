/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Ethernet frames of Colorlight 5A-75B and 5A-75E receiver cards. They carry no IP: the first
 * byte of the EtherType is the kind of frame, and its second byte is data already.
 *
 * A picture is the brightness, every row, a pause, and then the sync that shows it. */
#pragma once

#include "net/channels.h"

enum {
    HUB75_COLORLIGHT_HEAD_MAX = 284,
    HUB75_COLORLIGHT_REPLY_TYPE = 0x0805,
};

/* A frame is its head followed by its pixels, which stay where they are in the picture. */
typedef struct hub75_colorlight_frame {
    size_t head_size, pixels_size;
    const uint8_t *pixels;
    uint8_t head[HUB75_COLORLIGHT_HEAD_MAX];
} hub75_colorlight_frame;

typedef struct hub75_colorlight_wall {
    int width, height;
    int firmware;   /* the major version; 0 if unknown */
    int brightness; /* 0 to 255, applied by the cards */
} hub75_colorlight_wall;

/* Makes frame `index` of those before the pause; false if there are no more. `channels` has three
 * bytes for each pixel. */
bool hub75_colorlight_pack_picture(const hub75_colorlight_wall *wall, const uint8_t *channels,
                                   int index, hub75_colorlight_frame *frame);

/* The same for the frames after the pause. */
bool hub75_colorlight_pack_sync(const hub75_colorlight_wall *wall, int index,
                                hub75_colorlight_frame *frame);

/* Asks the card at `position` in the chain, from 0, to describe itself. */
void hub75_colorlight_pack_query(int position, hub75_colorlight_frame *frame);

typedef struct hub75_colorlight_card {
    int position;
    int firmware_major, firmware_minor;
    int width, height;
} hub75_colorlight_card;

/* Takes any bytes at all; false unless they are a card's reply. */
bool hub75_colorlight_parse_reply(const uint8_t *bytes, size_t size, hub75_colorlight_card *card);

/* From version 13 on, cards need the brightness and the sync twice. Older ones are upset by it. */
static inline bool hub75_colorlight_needs_doubles(int firmware)
{
    return firmware >= 13;
}
