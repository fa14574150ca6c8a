/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Flaschen-Taschen: each datagram is a binary PPM picture, with its place in a comment. */
#include "base/util.h"
#include "net/protocol.h"

#include <stdio.h>
#include <string.h>

enum {
    HEADER_ROOM = 64,
    MAX_PIXELS = (HUB75_PACKET_MAX - HEADER_ROOM) / 3,
    LARGEST_NUMBER = 1 << 20, /* sums and products of a few such numbers cannot overflow */
};

/* A packet holds as many whole rows as fit, or else a part of one row. */
static bool pack(const hub75_packer *packer, const uint8_t *channels, int index,
                 hub75_packet *packet)
{
    const hub75_channel_layout *layout = &packer->stream.layout;
    const int parts = (layout->width + MAX_PIXELS - 1) / MAX_PIXELS;
    const int rows = HUB75_MAX(MAX_PIXELS / layout->width, 1);
    const int x = index % parts * MAX_PIXELS, y = index / parts * rows;
    if (y >= layout->height)
        return false;
    const int width = HUB75_MIN(layout->width - x, MAX_PIXELS);
    const int height = HUB75_MIN(layout->height - y, rows);
    const int header =
        snprintf((char *)packet->bytes, HEADER_ROOM, "P6\n%d %d\n#FT: %d %d %d\n255\n", width,
                 height, x, y, packer->layer);
    const size_t size = (size_t)3 * width * height;
    memcpy(packet->bytes + header, channels + 3 * ((size_t)y * layout->width + x), size);
    packet->size = header + size;
    packet->universe = 0;
    return true;
}

typedef struct {
    const uint8_t *at, *end;
} cursor;

static bool at_space(const cursor *text)
{
    return text->at < text->end && (*text->at == ' ' || (*text->at >= '\t' && *text->at <= '\r'));
}

static bool read_number(cursor *text, int *number)
{
    while (at_space(text))
        text->at++;
    const bool negative = text->at < text->end && *text->at == '-';
    const uint8_t *digits = text->at += negative;
    int value = 0;
    for (; text->at < text->end && *text->at >= '0' && *text->at <= '9'; text->at++)
        value = HUB75_MIN(value * 10 + (*text->at - '0'), LARGEST_NUMBER);
    if (text->at == digits)
        return false;
    *number = negative ? -value : value;
    return true;
}

/* Up to three numbers: x, y and the layer. */
static void read_place(cursor text, hub75_message *message)
{
    if (read_number(&text, &message->x) && read_number(&text, &message->y))
        read_number(&text, &message->layer);
}

static bool read_header_number(cursor *text, hub75_message *message, int *number)
{
    for (;;) {
        while (at_space(text))
            text->at++;
        if (text->at == text->end || *text->at != '#')
            return read_number(text, number) && *number > 0;
        const uint8_t *line_end = memchr(text->at, '\n', text->end - text->at);
        if (!line_end)
            return false;
        if (line_end - text->at >= 4 && memcmp(text->at, "#FT:", 4) == 0)
            read_place((cursor){text->at + 4, line_end}, message);
        text->at = line_end;
    }
}

static hub75_message parse_ppm(const uint8_t *bytes, size_t size)
{
    if (size < 2 || memcmp(bytes, "P6", 2) != 0)
        return hub75_malformed(
            "it is no binary PPM picture. Choose the same protocol at both ends");
    hub75_message message = {HUB75_MESSAGE_RECTANGLE};
    cursor text = {bytes + 2, bytes + size};
    int maximum;
    if (!read_header_number(&text, &message, &message.width) ||
        !read_header_number(&text, &message, &message.height) ||
        !read_header_number(&text, &message, &maximum) || maximum > 255 || !at_space(&text))
        return hub75_malformed("its header is not that of an 8-bit PPM picture. Check the sender");
    message.data = ++text.at;
    if ((int64_t)3 * message.width * message.height > text.end - text.at)
        return hub75_malformed("it is shorter than its header says. Send large pictures in strips");
    message.size = (size_t)3 * message.width * message.height;
    read_place((cursor){text.at + message.size, text.end}, &message);
    message.layer = HUB75_CLAMP(message.layer, 0, HUB75_LAYERS - 1);
    return message;
}

static hub75_message parse(const hub75_stream *stream, const uint8_t *bytes, size_t size)
{
    const hub75_message message = parse_ppm(bytes, size);
    if (message.kind != HUB75_MESSAGE_MALFORMED || size != hub75_channel_count(&stream->layout))
        return message;
    /* The oldest clients send bare pixels, which only their number can tell from rubbish. */
    return (hub75_message){HUB75_MESSAGE_RECTANGLE, .data = bytes, .size = size,
                           .width = stream->layout.width, .height = stream->layout.height};
}

const hub75_protocol hub75_flaschen_taschen = {
    .scheme = "ft",
    .title = "Flaschen-Taschen",
    .port = 1337,
    .rectangles = true,
    .pack = pack,
    .parse = parse,
};
