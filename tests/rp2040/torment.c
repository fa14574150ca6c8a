/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the quick test and the fuzzer both do with a stream of bytes. */
#include "torment.h"

#include "base/util.h"
#include "check.h"

#include <string.h>

void check_replay(const hub75_rp2040_replay *replay)
{
    const uint32_t *const end = replay->memory + HUB75_RP2040_FRAME_WORDS;
    CHECK(replay->timings + replay->timing_count <= end, "%u timings", replay->timing_count);
    uint32_t timing = 0, pass = 0;
    for (uint32_t i = 0; replay->rows[i]; i++) {
        const uint32_t *row = replay->memory + (replay->rows[i] - replay->origin) / 4;
        CHECK(row + replay->row_words <= replay->rows, "row %u", i);
        const uint32_t columns =
            row[0] % (1U << HUB75_RP2040_COUNT_BITS) + 1 + (row[0] >> HUB75_RP2040_COUNT_BITS);
        CHECK(columns == (replay->row_words - 1) * HUB75_RP2040_GROUP_COLUMNS, "row %u", i);
        if (pass <= replay->pass_count && replay->places[pass].row == i)
            CHECK(replay->places[pass++].timing == timing, "pass %u", pass);
        CHECK(timing < replay->timing_count, "row %u", i);
        timing += 2 + (replay->timings[timing] >> HUB75_RP2040_WAIT_BITS) / 2;
    }
    CHECK(timing == replay->timing_count && pass == replay->pass_count + 1, "%u timings", timing);
}

void feed(hub75_rp2040_receiver *receiver, hub75_rp2040_reader *reader, const uint8_t *bytes,
          size_t size, size_t piece, void (*shown)(const hub75_rp2040_receiver *receiver))
{
    while (true) {
        for (const hub75_rp2040_message *message; (message = hub75_rp2040_reader_next(reader));) {
            if (hub75_rp2040_receive(receiver, message) != HUB75_RP2040_DO_FLIP)
                continue;
            check_replay(receiver->front);
            if (shown)
                shown(receiver);
        }
        if (!size)
            return;
        size_t count;
        uint8_t *room = hub75_rp2040_reader_room(reader, &count);
        CHECK(count && reader->filled + count <= sizeof reader->message, "room for %zu", count);
        count = HUB75_MIN(HUB75_MIN(count, piece), size);
        memcpy(room, bytes, count);
        reader->filled += count;
        bytes += count;
        size -= count;
    }
}
