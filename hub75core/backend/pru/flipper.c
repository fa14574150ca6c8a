/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "backend/pru/flipper.h"

#include <string.h>

static void fill_part(hub75_pru_flipper *flipper, unsigned bank, int part)
{
    const int frames = HUB75_PRU_FRAMES / flipper->parts;
    bool fresh;
    const hub75_frame *picture = hub75_handover_take(flipper->pictures, &fresh);
    flipper->newest += fresh;
    if (flipper->held[bank][part] == flipper->newest)
        return;
    hub75_pru_fill(flipper->filler, picture,
                   flipper->firmware->banks[bank] + (size_t)part * frames * HUB75_PRU_FRAME_WORDS,
                   frames);
    flipper->held[bank][part] = flipper->newest;
}

int hub75_pru_flipper_step(hub75_pru_flipper *flipper)
{
    const hub75_pru_control *control = flipper->firmware->control;
    const unsigned playing = control->ready_bank & 1, spare = playing ^ 1;
    const bool both_in_use = control->start_bank != playing;
    const unsigned count = control->frame_count, frame = count % HUB75_PRU_FRAMES;
    if (both_in_use)
        return frame ? (int)(HUB75_PRU_FRAMES - frame) : 1;

    if (flipper->next_part == 0)
        flipper->first_frame = count - frame;
    int due = flipper->next_part * (HUB75_PRU_FRAMES / flipper->parts);
    unsigned played = count - flipper->first_frame;
    if (played < (unsigned)due)
        return due - (int)played;

    if (flipper->next_part == flipper->parts) {
        flipper->next_part = 0;
        return 0;
    }
    fill_part(flipper, spare, flipper->next_part++);
    /* A bank that holds nothing new is not flipped to, so a still picture costs nothing. */
    if (flipper->next_part == flipper->parts &&
        memcmp(flipper->held[0], flipper->held[1], sizeof flipper->held[0]) != 0) {
        hub75_pru_firmware_flip(flipper->firmware, spare);
        flipper->next_part = 0;
    }
    return 0;
}
