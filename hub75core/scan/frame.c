/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scan/frame.h"

#include "base/util.h"

#include <stdlib.h>

#define CACHE_LINE 64
#define LINE_WORDS (CACHE_LINE / sizeof(uint32_t))

bool hub75_frame_init(hub75_frame *frame, const hub75_wall *wall, const hub75_schedule *schedule,
                      hub75_error *error)
{
    const bool narrow = wall->protocol == HUB75_PANEL_SPWM;
    const int columns_in_word = narrow ? 4 : 1;
    frame->banks = narrow ? wall->ports : hub75_wall_banks(wall);
    frame->row_words = wall->wire_width / columns_in_word;
    const size_t banks = (size_t)frame->banks;
    frame->schedule = *schedule;
    frame->black = true;
    /* Each row gets one spare cache line. Without it, the planes of a wide wall would all compete
     * for one cache set. */
    frame->bank_stride =
        HUB75_ROUND_UP((size_t)HUB75_ROUND_UP(wall->wire_width, HUB75_BLOCK_COLUMNS) /
                           columns_in_word,
                       LINE_WORDS) +
        LINE_WORDS;
    frame->plane_stride = frame->bank_stride * banks;
    frame->address_stride = frame->plane_stride * schedule->depth;
    size_t words = frame->address_stride * wall->addresses;
    frame->bytes = words * sizeof(uint32_t);
    frame->words = aligned_alloc(CACHE_LINE, frame->bytes);
    if (!frame->words)
        return hub75_fail_memory(error);
    for (size_t row = 0; row < words / frame->bank_stride; row++)
        for (size_t i = 0; i < frame->bank_stride; i++)
            frame->words[row * frame->bank_stride + i] = hub75_dark_word(wall, (int)(row % banks));
    return true;
}

void hub75_frame_finish(hub75_frame *frame)
{
    free(frame->words);
    frame->words = NULL;
}
