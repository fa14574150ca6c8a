/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Ethernet frames of Colorlight receiver cards. */
#include "net/colorlight.h"

#include "base/util.h"
#include "net/bytes.h"

#include <string.h>

/* Every card has the first address, and expects the second of its sender. */
static const uint8_t card_address[6] = {0x11, 0x22, 0x33, 0x44, 0x55, 0x66};
static const uint8_t sender_address[6] = {0x22, 0x22, 0x33, 0x44, 0x55, 0x66};

enum {
    AT_SOURCE = 6,
    AT_KIND = 12,

    ROW = 0x55,
    ROW_AT_Y = 13,
    ROW_AT_X = 15,
    ROW_AT_COUNT = 17,
    ROW_HEAD_SIZE = 21,
    ROW_MAX_PIXELS = 497,

    SYNC = 0x01,
    SYNC_AT_BRIGHTNESS = 35,
    SYNC_AT_COLOUR_BRIGHTNESS = 38,
    SYNC_SIZE = 112,

    BRIGHTNESS = 0x0A,
    BRIGHTNESS_AT_COLOURS = 13,
    BRIGHTNESS_SIZE = 77,

    QUERY = 0x07,
    QUERY_AT_POSITION = 16,
    QUERY_SIZE = 284,

    REPLY_AT_FIRMWARE = 15,
    REPLY_AT_WIDTH = 34,
    REPLY_AT_HEIGHT = 36,
    REPLY_AT_POSITION = 98,
};

/* The bytes that the functions below set by number have no known meaning. Every sender has them. */
static uint8_t *start_frame(hub75_colorlight_frame *frame, int kind, size_t head_size)
{
    memset(frame->head, 0, head_size);
    memcpy(frame->head, card_address, sizeof card_address);
    memcpy(frame->head + AT_SOURCE, sender_address, sizeof sender_address);
    frame->head[AT_KIND] = (uint8_t)kind;
    frame->head_size = head_size;
    frame->pixels = NULL;
    frame->pixels_size = 0;
    return frame->head;
}

static int copies_for(const hub75_colorlight_wall *wall)
{
    return hub75_colorlight_needs_doubles(wall->firmware) ? 2 : 1;
}

bool hub75_colorlight_pack_picture(const hub75_colorlight_wall *wall, const uint8_t *channels,
                                   int index, hub75_colorlight_frame *frame)
{
    if (index < copies_for(wall)) {
        uint8_t *head = start_frame(frame, BRIGHTNESS, BRIGHTNESS_SIZE);
        memset(head + BRIGHTNESS_AT_COLOURS, wall->brightness, 3);
        head[16] = 0xFF;
        return true;
    }
    index -= copies_for(wall);
    const int parts = (wall->width + ROW_MAX_PIXELS - 1) / ROW_MAX_PIXELS;
    const int x = index % parts * ROW_MAX_PIXELS, y = index / parts;
    if (y >= wall->height)
        return false;
    const int count = HUB75_MIN(wall->width - x, ROW_MAX_PIXELS);
    uint8_t *head = start_frame(frame, ROW, ROW_HEAD_SIZE);
    hub75_put_be16(head + ROW_AT_Y, y);
    hub75_put_be16(head + ROW_AT_X, x);
    hub75_put_be16(head + ROW_AT_COUNT, count);
    head[19] = 0x08;
    head[20] = 0x88;
    frame->pixels = channels + 3 * ((size_t)y * wall->width + x);
    frame->pixels_size = (size_t)3 * count;
    return true;
}

bool hub75_colorlight_pack_sync(const hub75_colorlight_wall *wall, int index,
                                hub75_colorlight_frame *frame)
{
    if (index >= copies_for(wall))
        return false;
    uint8_t *head = start_frame(frame, SYNC, SYNC_SIZE);
    head[13] = 0x07;
    head[SYNC_AT_BRIGHTNESS] = (uint8_t)wall->brightness;
    head[36] = 0x05;
    memset(head + SYNC_AT_COLOUR_BRIGHTNESS, wall->brightness, 3);
    return true;
}

void hub75_colorlight_pack_query(int position, hub75_colorlight_frame *frame)
{
    start_frame(frame, QUERY, QUERY_SIZE)[QUERY_AT_POSITION] = (uint8_t)position;
}

bool hub75_colorlight_parse_reply(const uint8_t *bytes, size_t size, hub75_colorlight_card *card)
{
    if (size <= REPLY_AT_POSITION ||
        memcmp(bytes + AT_SOURCE, card_address, sizeof card_address) != 0 ||
        hub75_get_be16(bytes + AT_KIND) != HUB75_COLORLIGHT_REPLY_TYPE)
        return false;
    *card = (hub75_colorlight_card){
        .position = bytes[REPLY_AT_POSITION],
        .firmware_major = bytes[REPLY_AT_FIRMWARE],
        .firmware_minor = bytes[REPLY_AT_FIRMWARE + 1],
        .width = (int)hub75_get_be16(bytes + REPLY_AT_WIDTH),
        .height = (int)hub75_get_be16(bytes + REPLY_AT_HEIGHT),
    };
    return true;
}
