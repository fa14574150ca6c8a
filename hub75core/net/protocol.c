/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The table of protocols, and what they have in common. */
#include "net/protocol.h"

#include "base/util.h"

#include <string.h>
#include <strings.h>

const hub75_protocol *const hub75_protocols[] = {
    &hub75_ddp, &hub75_e131, &hub75_artnet, &hub75_flaschen_taschen, NULL,
};

const hub75_protocol *hub75_protocol_find(const char *scheme)
{
    for (const hub75_protocol *const *protocol = hub75_protocols; *protocol; protocol++)
        if (strcasecmp((*protocol)->scheme, scheme) == 0)
            return *protocol;
    return NULL;
}

int hub75_stream_universes(const hub75_stream *stream)
{
    if (!stream->protocol->last_universe)
        return 0;
    const size_t end = stream->start_channel - 1 + hub75_channel_count(&stream->layout);
    return (int)((end + stream->universe_size - 1) / stream->universe_size);
}

static bool check_universes(const hub75_stream *stream, hub75_error *error)
{
    const hub75_protocol *protocol = stream->protocol;
    if (stream->start_channel > stream->universe_size)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "start-channel is %d, but a universe has %d channels. Count it from the "
                          "start of the first universe, and name that with the property universe.",
                          stream->start_channel, stream->universe_size);
    const int last = stream->universe + hub75_stream_universes(stream) - 1;
    if (stream->universe < protocol->first_universe || last > protocol->last_universe)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "The picture takes universes %d to %d, but those of %s run from %d to "
                          "%d. Change universe, or use ddp://, which has no such limit.",
                          stream->universe, last, protocol->title, protocol->first_universe,
                          protocol->last_universe);
    return true;
}

bool hub75_stream_prepare(hub75_stream *stream, hub75_error *error)
{
    const int per_pixel = stream->layout.order.count;
    if (!hub75_channel_layout_check(&stream->layout, error))
        return false;
    if (!stream->universe_size)
        stream->universe_size = HUB75_UNIVERSE_MAX / per_pixel * per_pixel;
    if (stream->protocol->rectangles && (per_pixel != 3 || stream->start_channel != 1))
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "%s has no white channel and no start channel. Leave rgb-sequence and "
                          "start-channel unset, or use ddp://.",
                          stream->protocol->title);
    return !stream->protocol->last_universe || check_universes(stream, error);
}

void hub75_universe_group(int universe, uint8_t address[4])
{
    memcpy(address, (uint8_t[]){239, 255, (uint8_t)(universe >> 8), (uint8_t)universe}, 4);
}

size_t hub75_universe_fill(const hub75_stream *stream, const uint8_t *channels, int index,
                           uint8_t *slots)
{
    const size_t skipped = stream->start_channel - 1;
    const size_t zeros = index == 0 ? skipped : 0;
    const size_t first = (size_t)index * stream->universe_size + zeros - skipped;
    const size_t count =
        HUB75_MIN(stream->universe_size - zeros, hub75_channel_count(&stream->layout) - first);
    memset(slots, 0, zeros);
    memcpy(slots + zeros, channels + first, count);
    return zeros + count;
}
