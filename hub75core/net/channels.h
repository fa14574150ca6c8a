/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between pictures and channels: the bytes that a lighting controller takes, one for each LED. */
#pragma once

#include "base/error.h"
#include "color/transfer.h"
#include "encode/picture.h"

enum {
    HUB75_NET_MAX_SIDE = 8192,
    HUB75_NET_MAX_PIXELS = 2048 * 1024,
};

typedef struct hub75_channel_order {
    int count;          /* 3, or 4 with a white LED */
    uint8_t colours[4]; /* of each channel: 0 to 3 for red, green, blue and white */
} hub75_channel_order;

/* Takes a sequence such as RGB or grbw. */
bool hub75_channel_order_parse(hub75_channel_order *order, const char *sequence,
                               hub75_error *error);

/* Pixels follow each other row by row, from the top left. */
typedef struct hub75_channel_layout {
    int width, height;
    hub75_channel_order order;
    bool serpentine; /* every second row runs from right to left */
} hub75_channel_layout;

bool hub75_channel_layout_check(const hub75_channel_layout *layout, hub75_error *error);

static inline size_t hub75_channel_count(const hub75_channel_layout *layout)
{
    return (size_t)layout->width * layout->height * layout->order.count;
}

typedef enum hub75_channel_coding {
    HUB75_CHANNELS_SRGB,   /* for receivers that apply a curve of their own */
    HUB75_CHANNELS_LINEAR, /* for receivers whose LEDs are as bright as the number says */
} hub75_channel_coding;

/* Fills `channels` with the picture's light times `factor` (0 to 1). With the sRGB curve, the sRGB
 * coding and a factor of 1, codes stay as they are. A white LED takes over the light that the three
 * colours have in common. Allocates nothing. */
void hub75_channels_from_picture(const hub75_channel_layout *layout, const hub75_picture *picture,
                                 const hub75_curve *curve, double factor,
                                 hub75_channel_coding coding, uint8_t *channels);

/* Turns received channels into RGB video. Thread-safety: safe once initialised. */
typedef struct hub75_channel_reader {
    hub75_channel_layout layout;
    bool plain; /* the channels are RGB video already */
    uint8_t code[256];
    uint16_t light[256];
} hub75_channel_reader;

/* `gamma` is the power that the sender has applied to its video, or 0 if it has applied none. */
void hub75_channel_reader_init(hub75_channel_reader *reader, const hub75_channel_layout *layout,
                               double gamma);
void hub75_channels_to_rgb(const hub75_channel_reader *reader, const uint8_t *channels,
                           uint8_t *rgb, size_t row_stride);
