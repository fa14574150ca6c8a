/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fuzzes every parser of packets, and the assembly of what they return.
 * The input is a protocol and a layout (a byte each), and then datagrams, each after a byte for the
 * sender and the time and two bytes for its size. */
#include "../fuzz.h"
#include "base/util.h"
#include "net/assembler.h"
#include "net/bytes.h"
#include "net/colorlight.h"

#include <stdlib.h>
#include <string.h>

static void read_picture(void *reader, const uint8_t *channels)
{
    static uint8_t rgb[17 * 13 * 3];
    hub75_channels_to_rgb(reader, channels, rgb, 17 * 3);
}

static void feed(hub75_assembler *assembler, const hub75_stream *stream, const uint8_t *data,
                 size_t size, const hub75_sender *sender, int64_t now_ns)
{
    /* A copy of exactly this size lets the sanitizer see any read past its end. */
    uint8_t *datagram = memcpy(malloc(HUB75_MAX(size, 1)), data, size);
    const hub75_message message = hub75_assembler_feed(assembler, datagram, size, sender, now_ns);
    hub75_packet packet;
    for (int i = 0;
         message.kind == HUB75_MESSAGE_QUERY &&
         stream->protocol->answer(stream, &(hub75_identity){"wall"}, message.subject, i, &packet);
         i++)
        if (packet.size > HUB75_PACKET_MAX)
            abort();
    hub75_colorlight_parse_reply(datagram, size, &(hub75_colorlight_card){0});
    free(datagram);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int protocols = 1;
    while (hub75_protocols[protocols])
        protocols++;
    if (size < 2)
        return 0;
    hub75_stream stream = {
        hub75_protocols[data[0] % protocols],
        {17, 13, {data[1] & 1 ? 4 : 3, {0, 1, 2, 3}}, data[1] & 2},
        .start_channel = data[1] & 4 ? 8 : 1,
        .universe = 1,
        .universe_size = data[1] & 8 ? 77 : 0,
    };
    if (!hub75_stream_prepare(&stream, NULL))
        return 0;
    hub75_channel_reader reader;
    hub75_channel_reader_init(&reader, &stream.layout, 0);
    hub75_assembler *assembler = hub75_assembler_create(
        &(hub75_assembler_params){stream, data[1] & 16 ? 1000000000 : 0, read_picture, &reader},
        NULL);
    int64_t now_ns = 1;
    for (size_t at = 2; at + 3 <= size;) {
        const size_t length = HUB75_MIN(hub75_get_be16(data + at + 1), size - at - 3);
        now_ns += (int64_t)1000000 << (data[at] & 15);
        if (hub75_assembler_tick(assembler, now_ns) <= now_ns)
            abort();
        feed(assembler, &stream, data + at + 3, length,
             &(hub75_sender){{data[at] >> 7}, data[at] >> 6 & 1}, now_ns);
        at += 3 + length;
    }
    hub75_assembler_destroy(assembler);
    return 0;
}
