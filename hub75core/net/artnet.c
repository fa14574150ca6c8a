/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Art-Net: DMX universes, a sync packet, and a poll by which controllers find their nodes. */
#include "base/util.h"
#include "config.h"
#include "net/bytes.h"
#include "net/protocol.h"

#include <stdio.h>
#include <string.h>

static const char signature[8] = "Art-Net";

enum {
    OP_POLL = 0x2000,
    OP_POLL_REPLY = 0x2100,
    OP_DMX = 0x5000,
    OP_SYNC = 0x5200,
    PROTOCOL_VERSION = 14,
    PORT = 6454,
};

enum {
    AT_OPCODE = 8,
    AT_VERSION = 10,
    SHORTEST = 14, /* a sync or a poll */

    AT_SEQUENCE = 12,
    AT_UNIVERSE = 14,
    AT_LENGTH = 16,
    AT_CHANNELS = 18,
};

enum {
    REPLY_AT_ADDRESS = 10,
    REPLY_AT_PORT = 14,
    REPLY_AT_NET = 18,
    REPLY_AT_SUBNET = 19,
    REPLY_AT_OEM = 20,
    REPLY_AT_NAME = 26,
    REPLY_AT_LONG_NAME = 44,
    REPLY_AT_REPORT = 108,
    REPLY_AT_PORT_COUNT = 172,
    REPLY_AT_PORT_TYPES = 174,
    REPLY_AT_OUTPUT_STATES = 182,
    REPLY_AT_OUTPUT_UNIVERSES = 190,
    REPLY_AT_BOUND_ADDRESS = 207,
    REPLY_AT_INDEX = 211,
    REPLY_AT_STATUS = 212,
    REPLY_SIZE = 239,

    PORTS_PER_REPLY = 4,
    MAX_REPLIES = 255,
    OEM_UNKNOWN = 0x00FF,
    PORT_IS_OUTPUT = 0x80,
    PORT_IS_ACTIVE = 0x80,
    STATUS_15_BIT_UNIVERSES = 0x08,
};

static void put_header(hub75_packet *packet, int opcode, size_t size)
{
    memset(packet->bytes, 0, size);
    memcpy(packet->bytes, signature, sizeof signature);
    hub75_put_le16(packet->bytes + AT_OPCODE, opcode);
    hub75_put_be16(packet->bytes + AT_VERSION, PROTOCOL_VERSION);
    packet->size = size;
    packet->universe = 0;
}

static bool pack(const hub75_packer *packer, const uint8_t *channels, int index,
                 hub75_packet *packet)
{
    const int universes = hub75_stream_universes(&packer->stream);
    if (index >= universes + packer->sync)
        return false;
    if (index == universes) {
        put_header(packet, OP_SYNC, SHORTEST);
        return true;
    }
    uint8_t *bytes = packet->bytes;
    put_header(packet, OP_DMX, AT_CHANNELS);
    size_t count = hub75_universe_fill(&packer->stream, channels, index, bytes + AT_CHANNELS);
    if (count % 2) /* The standard allows only even lengths. */
        bytes[AT_CHANNELS + count++] = 0;
    packet->size += count;
    packet->universe = packer->stream.universe + index;
    bytes[AT_SEQUENCE] = (uint8_t)(packer->pictures % 255 + 1);
    hub75_put_le16(bytes + AT_UNIVERSE, packet->universe);
    hub75_put_be16(bytes + AT_LENGTH, count);
    return true;
}

static hub75_message parse(const hub75_stream *stream, const uint8_t *bytes, size_t size)
{
    if (size < SHORTEST || memcmp(bytes, signature, sizeof signature) != 0)
        return hub75_malformed("it is not Art-Net. Choose the same protocol at both ends");
    const unsigned opcode = hub75_get_le16(bytes + AT_OPCODE);
    if (opcode == OP_POLL)
        return (hub75_message){HUB75_MESSAGE_QUERY};
    if (opcode == OP_SYNC)
        return (hub75_message){HUB75_MESSAGE_SYNC, .sequence = HUB75_NO_SEQUENCE};
    if (opcode != OP_DMX)
        return (hub75_message){HUB75_MESSAGE_IGNORED};
    const size_t count = size < AT_CHANNELS ? 0 : hub75_get_be16(bytes + AT_LENGTH);
    if (count < 1 || count > HUB75_UNIVERSE_MAX || AT_CHANNELS + count > size)
        return hub75_malformed("its number of channels is wrong. Check the sender");
    return (hub75_message){
        HUB75_MESSAGE_UNIVERSE,
        .data = bytes + AT_CHANNELS,
        .size = count,
        .sequence = bytes[AT_SEQUENCE] ? bytes[AT_SEQUENCE] : HUB75_NO_SEQUENCE,
        .universe = (int)(hub75_get_le16(bytes + AT_UNIVERSE) & 0x7FFF),
    };
}

/* The universes of one reply must differ only in their low four bits. So each reply lists those of
 * ours that fall in one aligned group of four. */
static bool answer(const hub75_stream *stream, const hub75_identity *identity, int subject,
                   int index, hub75_packet *packet)
{
    const int group = (stream->universe / PORTS_PER_REPLY + index) * PORTS_PER_REPLY;
    const int first = HUB75_MAX(group, stream->universe);
    const int end =
        HUB75_MIN(group + PORTS_PER_REPLY, stream->universe + hub75_stream_universes(stream));
    if (first >= end || index >= MAX_REPLIES)
        return false;

    uint8_t *bytes = packet->bytes;
    put_header(packet, OP_POLL_REPLY, REPLY_SIZE);
    memcpy(bytes + REPLY_AT_ADDRESS, identity->address, 4);
    memcpy(bytes + REPLY_AT_BOUND_ADDRESS, identity->address, 4);
    hub75_put_le16(bytes + REPLY_AT_PORT, PORT);
    bytes[REPLY_AT_NET] = (uint8_t)(first >> 8);
    bytes[REPLY_AT_SUBNET] = first >> 4 & 15;
    hub75_put_be16(bytes + REPLY_AT_OEM, OEM_UNKNOWN);
    snprintf((char *)bytes + REPLY_AT_NAME, REPLY_AT_LONG_NAME - REPLY_AT_NAME, "%s",
             identity->name);
    snprintf((char *)bytes + REPLY_AT_LONG_NAME, REPLY_AT_REPORT - REPLY_AT_LONG_NAME,
             PACKAGE " %dx%d on %s", stream->layout.width, stream->layout.height, identity->name);
    hub75_put_be16(bytes + REPLY_AT_PORT_COUNT, end - first);
    for (int port = 0; port < end - first; port++) {
        bytes[REPLY_AT_PORT_TYPES + port] = PORT_IS_OUTPUT;
        bytes[REPLY_AT_OUTPUT_STATES + port] = PORT_IS_ACTIVE;
        bytes[REPLY_AT_OUTPUT_UNIVERSES + port] = (first + port) & 15;
    }
    bytes[REPLY_AT_INDEX] = (uint8_t)(index + 1);
    bytes[REPLY_AT_STATUS] = STATUS_15_BIT_UNIVERSES;
    return true;
}

const hub75_protocol hub75_artnet = {
    .scheme = "artnet",
    .title = "Art-Net",
    .port = PORT,
    .first_universe = 0,
    .last_universe = 32767,
    .sequence_skips_zero = true,
    .sync_timeout_ms = 4000,
    .pack = pack,
    .parse = parse,
    .answer = answer,
};
