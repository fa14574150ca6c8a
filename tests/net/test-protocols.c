/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Properties of every row of the protocol table, and the rules that depend on the time. */
#include "base/util.h"
#include "check.h"
#include "net/assembler.h"

#include <string.h>

#define MS INT64_C(1000000)

static uint64_t seed = 1;
static const hub75_sender sender = {{127, 0, 0, 1}, 5000};

typedef struct {
    hub75_packer packer;
    hub75_assembler *assembler;
    size_t size;
    uint8_t *sent, *shown;
    int pictures;
    int64_t now_ns;
} connection;

static int below(int limit)
{
    return (int)(hub75_random(&seed) % limit);
}

static void keep(void *user, const uint8_t *channels)
{
    connection *ends = user;
    memcpy(ends->shown, channels, ends->size);
    ends->pictures++;
}

static void open_connection(connection *ends, hub75_stream stream, bool sync, int64_t timeout_ns)
{
    hub75_error error;
    CHECK(hub75_stream_prepare(&stream, &error), "%s", error.message);
    const size_t size = hub75_channel_count(&stream.layout);
    *ends =
        (connection){{stream, sync, 100}, .size = size, calloc(1, size), calloc(1, size), 0, MS};
    ends->assembler =
        hub75_assembler_create(&(hub75_assembler_params){stream, timeout_ns, keep, ends}, &error);
    CHECK(ends->assembler, "%s", error.message);
}

static void close_connection(connection *ends)
{
    hub75_assembler_destroy(ends->assembler);
    free(ends->sent);
    free(ends->shown);
}

/* Sends at most `limit` packets of a new random picture, each of them `copies` times. */
static int send_picture(connection *ends, int limit, int copies)
{
    for (size_t i = 0; i < ends->size; i++)
        ends->sent[i] = (uint8_t)(1 + below(255));
    hub75_packet packet;
    int count = 0;
    for (; count < limit &&
           ends->packer.stream.protocol->pack(&ends->packer, ends->sent, count, &packet);
         count++) {
        CHECK(packet.size <= HUB75_PACKET_MAX, "%zu bytes", packet.size);
        for (int copy = 0; copy < copies; copy++)
            hub75_assembler_feed(ends->assembler, packet.bytes, packet.size, &sender, ends->now_ns);
    }
    ends->packer.pictures++;
    return count;
}

static void wait_ms(connection *ends, int ms)
{
    ends->now_ns += ms * MS;
    CHECK(hub75_assembler_tick(ends->assembler, ends->now_ns) > ends->now_ns, "it would spin");
}

static bool shows_sent(const connection *ends)
{
    return memcmp(ends->sent, ends->shown, ends->size) == 0;
}

static hub75_stream plain_stream(const hub75_protocol *protocol)
{
    return (hub75_stream){protocol, {64, 32, {3, {0, 1, 2}}}, 1, 1};
}

static void test_round_trip(const hub75_protocol *protocol, int round)
{
    hub75_stream stream = plain_stream(protocol);
    const bool wide = round % 8 == 0;
    stream.layout = (hub75_channel_layout){1 + below(wide ? 1100 : 40),
                                           1 + below(wide ? 3 : 30),
                                           {protocol->rectangles ? 3 : 3 + below(2)}};
    stream.universe = protocol->first_universe + below(300);
    stream.universe_size = below(2) ? 0 : 100 + below(413);
    stream.start_channel = protocol->rectangles ? 1 : 1 + below(100);
    const int copies = protocol->rectangles ? 1 : 1 + below(2);
    connection ends;
    open_connection(&ends, stream, below(2), 0);
    uint64_t packets = 0;
    /* The first rounds are long enough for every sequence number to wrap. */
    for (int picture = 1; picture <= (round < 3 ? 300 : 4); picture++) {
        packets += send_picture(&ends, INT32_MAX, copies);
        CHECK(ends.pictures == picture && shows_sent(&ends), "%s, round %d, picture %d",
              protocol->title, round, picture);
        wait_ms(&ends, 16);
    }
    const hub75_reception *counts = hub75_assembler_reception(ends.assembler);
    CHECK(counts->lost + counts->malformed + counts->ignored == 0, "%s", protocol->title);
    /* An Art-Net sync has no number, so its repeat cannot be told. */
    if (protocol == &hub75_artnet && ends.packer.sync)
        packets -= ends.pictures;
    CHECK(counts->out_of_order == (copies - 1) * packets, "%s, round %d", protocol->title, round);
    close_connection(&ends);
}

/* Half a picture is never shown soon, but it is shown in the end. */
static void test_unfinished_picture(const hub75_protocol *protocol, bool sync)
{
    connection ends;
    open_connection(&ends, plain_stream(protocol), sync, 0);
    send_picture(&ends, INT32_MAX, 1);
    send_picture(&ends, 2, 1);
    const bool synced = protocol == &hub75_ddp || (sync && protocol->last_universe);
    wait_ms(&ends, synced ? protocol->sync_timeout_ms - 100 : 200);
    CHECK(ends.pictures == 1, "%s", protocol->title);
    wait_ms(&ends, 200);
    CHECK(ends.pictures == 2 && memcmp(ends.sent, ends.shown, 1000) == 0, "%s", protocol->title);

    /* Now the sender is known to leave the end out, and is not waited for. */
    send_picture(&ends, 2, 1);
    wait_ms(&ends, 15);
    CHECK(ends.pictures == 3, "%s", protocol->title);
    send_picture(&ends, 2, 1);
    send_picture(&ends, 1, 1);
    CHECK(ends.pictures == 4, "%s: the next picture completes the last", protocol->title);
    close_connection(&ends);
}

static void test_timeout(const hub75_protocol *protocol)
{
    connection ends;
    open_connection(&ends, plain_stream(protocol), true, 1000 * MS);
    send_picture(&ends, INT32_MAX, 1);
    wait_ms(&ends, 900);
    CHECK(ends.pictures == 1, "%s", protocol->title);
    wait_ms(&ends, 200);
    wait_ms(&ends, 5000);
    memset(ends.sent, 0, ends.size);
    CHECK(ends.pictures == 2 && shows_sent(&ends), "%s", protocol->title);
    close_connection(&ends);
}

static void test_layers_expire(void)
{
    connection ends;
    open_connection(&ends, plain_stream(&hub75_flaschen_taschen), false, 0);
    ends.packer.layer = 5;
    send_picture(&ends, INT32_MAX, 1);
    ends.packer.layer = 0;
    send_picture(&ends, INT32_MAX, 1);
    wait_ms(&ends, 14000);
    CHECK(ends.pictures == 2 && !shows_sent(&ends), "layer 5 hides the background");
    wait_ms(&ends, 2000);
    wait_ms(&ends, 60000);
    CHECK(ends.pictures == 3 && shows_sent(&ends), "only the background stays");
    close_connection(&ends);
}

static void test_every_code_survives(bool linear)
{
    static hub75_curve curve;
    hub75_curve_init(&curve, 0);
    uint8_t codes[256], channels[256][3];
    uint16_t lights[256];
    for (int code = 0; code < 256; code++) {
        codes[code] = (uint8_t)code;
        lights[code] = (uint16_t)(65535.0 * hub75_srgb_to_light(code / 255.0) + 0.5);
    }
    const uint8_t *samples = linear ? (const uint8_t *)lights : codes;
    const hub75_picture picture = {linear, {samples, samples, samples}, linear ? 2 : 1, 0};
    hub75_channels_from_picture(&(hub75_channel_layout){256, 1, {3, {0, 1, 2}}}, &picture, &curve,
                                1, HUB75_CHANNELS_SRGB, channels[0]);
    for (int code = 0; code < 256; code++)
        CHECK(channels[code][0] == code && channels[code][2] == code, "code %d", code);
}

int main(void)
{
    for (const hub75_protocol *const *protocol = hub75_protocols; *protocol; protocol++) {
        for (int round = 0; round < 100; round++)
            test_round_trip(*protocol, round);
        test_unfinished_picture(*protocol, false);
        test_unfinished_picture(*protocol, true);
        test_timeout(*protocol);
    }
    test_layers_expire();
    test_every_code_survives(false);
    test_every_code_survives(true);
    return 0;
}
