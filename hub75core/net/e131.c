/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* E1.31, or sACN: DMX universes inside three nested layers, each with its own length. */
#include "config.h"
#include "net/bytes.h"
#include "net/protocol.h"

#include <string.h>

static const uint8_t preamble[16] = "\x00\x10\x00\x00"
                                    "ASC-E1.17\0\0";
/* "Set property", for bytes at addresses from 0 in steps of 1. */
static const uint8_t dmp_header[6] = {0x02, 0xA1, 0x00, 0x00, 0x00, 0x01};

enum {
    AT_ROOT_LAYER = 16,
    AT_ROOT_VECTOR = 18,
    AT_ID = 22,
    AT_FRAMING_LAYER = 38,
    AT_FRAMING_VECTOR = 40,

    AT_NAME = 44,
    AT_PRIORITY = 108,
    AT_SYNC_UNIVERSE = 109,
    AT_SEQUENCE = 111,
    AT_OPTIONS = 112,
    AT_UNIVERSE = 113,
    AT_DMP_LAYER = 115,
    AT_DMP_HEADER = 117,
    AT_COUNT = 123, /* of the channels and the start code */
    AT_START_CODE = 125,
    AT_CHANNELS = 126,

    SYNC_AT_SEQUENCE = 44,
    SYNC_AT_UNIVERSE = 45,
    SYNC_SIZE = 49,
};

enum {
    ROOT_DATA = 4,
    ROOT_EXTENDED = 8,
    FRAMING_SYNC = 1,
    FRAMING_DATA = 2,
    OPTION_TERMINATED = 0x40,
    OPTION_PREVIEW = 0x80,
    LAYER_FLAGS = 0x7000,
    FAREWELLS = 3,
};

static void put_layers(const hub75_packer *packer, hub75_packet *packet, int root, int framing)
{
    uint8_t *bytes = packet->bytes;
    memcpy(bytes, preamble, sizeof preamble);
    hub75_put_be16(bytes + AT_ROOT_LAYER, LAYER_FLAGS + packet->size - AT_ROOT_LAYER);
    hub75_put_be32(bytes + AT_ROOT_VECTOR, root);
    memcpy(bytes + AT_ID, packer->id, sizeof packer->id);
    hub75_put_be16(bytes + AT_FRAMING_LAYER, LAYER_FLAGS + packet->size - AT_FRAMING_LAYER);
    hub75_put_be32(bytes + AT_FRAMING_VECTOR, framing);
}

static int sync_universe_of(const hub75_packer *packer)
{
    if (!packer->sync)
        return 0;
    return packer->stream.sync_universe ? packer->stream.sync_universe : packer->stream.universe;
}

static void pack_universe(const hub75_packer *packer, const uint8_t *channels, int index,
                          hub75_packet *packet)
{
    uint8_t *bytes = packet->bytes;
    const size_t count = hub75_universe_fill(&packer->stream, channels, index, bytes + AT_CHANNELS);
    packet->size = AT_CHANNELS + count;
    packet->universe = packer->stream.universe + index;
    memset(bytes, 0, AT_CHANNELS);
    put_layers(packer, packet, ROOT_DATA, FRAMING_DATA);
    memcpy(bytes + AT_NAME, PACKAGE, sizeof PACKAGE);
    bytes[AT_PRIORITY] = (uint8_t)packer->priority;
    hub75_put_be16(bytes + AT_SYNC_UNIVERSE, sync_universe_of(packer));
    bytes[AT_SEQUENCE] = (uint8_t)packer->pictures;
    hub75_put_be16(bytes + AT_UNIVERSE, packet->universe);
    hub75_put_be16(bytes + AT_DMP_LAYER, LAYER_FLAGS + packet->size - AT_DMP_LAYER);
    memcpy(bytes + AT_DMP_HEADER, dmp_header, sizeof dmp_header);
    hub75_put_be16(bytes + AT_COUNT, count + 1);
}

static bool pack(const hub75_packer *packer, const uint8_t *channels, int index,
                 hub75_packet *packet)
{
    const int universes = hub75_stream_universes(&packer->stream);
    if (index < universes) {
        pack_universe(packer, channels, index, packet);
        return true;
    }
    if (index > universes || !packer->sync)
        return false;
    packet->size = SYNC_SIZE;
    packet->universe = sync_universe_of(packer);
    memset(packet->bytes, 0, SYNC_SIZE);
    put_layers(packer, packet, ROOT_EXTENDED, FRAMING_SYNC);
    packet->bytes[SYNC_AT_SEQUENCE] = (uint8_t)packer->pictures;
    hub75_put_be16(packet->bytes + SYNC_AT_UNIVERSE, packet->universe);
    return true;
}

static bool pack_farewell(const hub75_packer *packer, const uint8_t *channels, int index,
                          hub75_packet *packet)
{
    const int universes = hub75_stream_universes(&packer->stream);
    if (index >= FAREWELLS * universes)
        return false;
    pack_universe(packer, channels, index % universes, packet);
    packet->bytes[AT_SEQUENCE] += index / universes;
    packet->bytes[AT_OPTIONS] = OPTION_TERMINATED;
    return true;
}

static hub75_message parse_data(const uint8_t *bytes, size_t size)
{
    if (size < AT_CHANNELS || hub75_get_be32(bytes + AT_FRAMING_VECTOR) != FRAMING_DATA ||
        memcmp(bytes + AT_DMP_HEADER, dmp_header, 2) != 0)
        return hub75_malformed("its header is damaged. Check the sender");
    const size_t count = hub75_get_be16(bytes + AT_COUNT);
    if (count < 1 || count > HUB75_UNIVERSE_MAX + 1 || AT_START_CODE + count > size)
        return hub75_malformed("its number of channels is wrong. Check the sender");
    if (bytes[AT_OPTIONS] & OPTION_PREVIEW || bytes[AT_START_CODE] != 0)
        return (hub75_message){HUB75_MESSAGE_IGNORED};
    return (hub75_message){
        bytes[AT_OPTIONS] & OPTION_TERMINATED ? HUB75_MESSAGE_FAREWELL : HUB75_MESSAGE_UNIVERSE,
        .data = bytes + AT_CHANNELS,
        .size = count - 1,
        .sequence = bytes[AT_SEQUENCE],
        .universe = (int)hub75_get_be16(bytes + AT_UNIVERSE),
        .sync_universe = (int)hub75_get_be16(bytes + AT_SYNC_UNIVERSE),
        .priority = bytes[AT_PRIORITY],
        .id = bytes + AT_ID,
    };
}

static hub75_message parse(const hub75_stream *stream, const uint8_t *bytes, size_t size)
{
    if (size < SYNC_SIZE || memcmp(bytes, preamble, sizeof preamble) != 0)
        return hub75_malformed("it is not E1.31. Choose the same protocol at both ends");
    const uint32_t root = hub75_get_be32(bytes + AT_ROOT_VECTOR);
    if (root == ROOT_DATA)
        return parse_data(bytes, size);
    if (root != ROOT_EXTENDED || hub75_get_be32(bytes + AT_FRAMING_VECTOR) != FRAMING_SYNC)
        return (hub75_message){HUB75_MESSAGE_IGNORED};
    return (hub75_message){
        HUB75_MESSAGE_SYNC,
        .sequence = bytes[SYNC_AT_SEQUENCE],
        .sync_universe = (int)hub75_get_be16(bytes + SYNC_AT_UNIVERSE),
        .id = bytes + AT_ID,
    };
}

const hub75_protocol hub75_e131 = {
    .scheme = "e131",
    .title = "E1.31",
    .port = 5568,
    .first_universe = 1,
    .last_universe = 63999,
    .multicast = true,
    .sync_timeout_ms = 2500,
    .pack = pack,
    .pack_farewell = pack_farewell,
    .parse = parse,
};
