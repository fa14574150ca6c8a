/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* DDP, the Distributed Display Protocol: runs of channels at an offset, and a flag to show them. */
#include "base/util.h"
#include "config.h"
#include "net/bytes.h"
#include "net/protocol.h"

#include <stdio.h>
#include <string.h>

enum {
    AT_FLAGS = 0,
    AT_SEQUENCE = 1,
    AT_TYPE = 2,
    AT_DESTINATION = 3,
    AT_OFFSET = 4,
    AT_LENGTH = 8,
    HEADER_SIZE = 10,
    TIMECODE_SIZE = 4,
    MAX_DATA = 1440, /* whole pixels of three channels, and of four */
};

enum {
    FLAG_PUSH = 0x01,
    FLAG_QUERY = 0x02,
    FLAG_REPLY = 0x04,
    FLAG_STORAGE = 0x08,
    FLAG_TIMECODE = 0x10,
    VERSION_1 = 0x40,
    VERSION_MASK = 0xC0,
};

enum {
    TYPE_RGB = 0x0B,
    TYPE_RGBW = 0x1B,
};

enum {
    TO_DISPLAY = 1,
    TO_CONFIG = 250,
    TO_STATUS = 251,
    TO_ALL = 255,
};

static void put_header(hub75_packet *packet, int flags, int destination, size_t offset, size_t size)
{
    memset(packet->bytes, 0, HEADER_SIZE);
    packet->bytes[AT_FLAGS] = (uint8_t)(VERSION_1 | flags);
    packet->bytes[AT_DESTINATION] = (uint8_t)destination;
    hub75_put_be32(packet->bytes + AT_OFFSET, (uint32_t)offset);
    hub75_put_be16(packet->bytes + AT_LENGTH, (unsigned)size);
    packet->size = HEADER_SIZE + size;
    packet->universe = 0;
}

static bool pack(const hub75_packer *packer, const uint8_t *channels, int index,
                 hub75_packet *packet)
{
    const hub75_stream *stream = &packer->stream;
    const size_t total = hub75_channel_count(&stream->layout), first = (size_t)index * MAX_DATA;
    if (first >= total)
        return false;
    const size_t size = HUB75_MIN(total - first, MAX_DATA);
    const uint64_t number = packer->pictures * ((total + MAX_DATA - 1) / MAX_DATA) + index;
    put_header(packet, first + size == total ? FLAG_PUSH : 0, TO_DISPLAY,
               stream->start_channel - 1 + first, size);
    packet->bytes[AT_SEQUENCE] = (uint8_t)(number % 15 + 1);
    packet->bytes[AT_TYPE] = stream->layout.order.count == 4 ? TYPE_RGBW : TYPE_RGB;
    memcpy(packet->bytes + HEADER_SIZE, channels + first, size);
    return true;
}

/* Senders fill the type in loosely, so only one that clearly names other pixels is refused. */
static const char *type_problem(const hub75_stream *stream, int type)
{
    enum {
        HSL = 2,
        RGBW = 3,
        GREY = 4,
        BITS_16 = 4,
        CUSTOM = 0x80
    };
    const int colours = type >> 3 & 7, depth = type & 7;
    if (type & CUSTOM)
        return NULL;
    if (colours == RGBW && stream->layout.order.count != 4)
        return "its pixels have a white channel. Set rgb-sequence=RGBW";
    if (colours == HSL || colours == GREY || (colours && depth == BITS_16))
        return "its pixels are not 8-bit RGB. Change that in the sender";
    return NULL;
}

static hub75_message parse(const hub75_stream *stream, const uint8_t *bytes, size_t size)
{
    if (size < HEADER_SIZE || (bytes[AT_FLAGS] & VERSION_MASK) != VERSION_1)
        return hub75_malformed("it is not DDP. Choose the same protocol at both ends");
    const int flags = bytes[AT_FLAGS], destination = bytes[AT_DESTINATION];
    if (flags & (FLAG_REPLY | FLAG_STORAGE))
        return (hub75_message){HUB75_MESSAGE_IGNORED};
    if (flags & FLAG_QUERY)
        return (hub75_message){HUB75_MESSAGE_QUERY, .subject = destination};

    const size_t header = HEADER_SIZE + (flags & FLAG_TIMECODE ? TIMECODE_SIZE : 0);
    const size_t length = hub75_get_be16(bytes + AT_LENGTH);
    if (size < header + length)
        return hub75_malformed("it is shorter than its header says. Check the sender");
    if (destination != TO_DISPLAY && destination != TO_ALL)
        return (hub75_message){HUB75_MESSAGE_IGNORED};
    if (length == 0)
        return (hub75_message){flags & FLAG_PUSH ? HUB75_MESSAGE_SYNC : HUB75_MESSAGE_IGNORED,
                               .sequence = HUB75_NO_SEQUENCE};
    const char *problem = type_problem(stream, bytes[AT_TYPE]);
    if (problem)
        return (hub75_message){HUB75_MESSAGE_IGNORED, problem};
    const int sequence = bytes[AT_SEQUENCE] & 15;
    return (hub75_message){
        HUB75_MESSAGE_CHANNELS,
        .data = bytes + header,
        .size = length,
        .sequence = sequence ? sequence : HUB75_NO_SEQUENCE,
        .offset = hub75_get_be32(bytes + AT_OFFSET),
        .push = flags & FLAG_PUSH,
    };
}

/* xLights asks for the status, and then works out the number of channels from the ports. */
static bool answer(const hub75_stream *stream, const hub75_identity *identity, int subject,
                   int index, hub75_packet *packet)
{
    if (index > 0)
        return false;
    const hub75_channel_layout *layout = &stream->layout;
    char *json = (char *)packet->bytes + HEADER_SIZE;
    int size = 0;
    if (subject == TO_STATUS)
        size = snprintf(json, MAX_DATA,
                        "{\"status\":{\"man\":\"" PACKAGE "\",\"mod\":\"%dx%d\",\"ver\":\"" VERSION
                        "\",\"push\":true}}",
                        layout->width, layout->height);
    else if (subject == TO_CONFIG)
        size = snprintf(json, MAX_DATA,
                        "{\"config\":{\"ports\":[{\"port\":1,\"ts\":0,\"l\":%zu,\"ss\":%d}]}}",
                        (hub75_channel_count(layout) + 2) / 3, stream->start_channel - 1);
    put_header(packet, FLAG_REPLY | FLAG_PUSH, subject, 0, (size_t)size);
    return true;
}

const hub75_protocol hub75_ddp = {
    .scheme = "ddp",
    .title = "DDP",
    .port = 4048,
    .sync_timeout_ms = 2500,
    .pack = pack,
    .parse = parse,
    .answer = answer,
};
