/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A picture as bit planes of ready GPIO words, with the schedule that shows it. */
#pragma once

#include "scan/schedule.h"
#include "wall/wall.h"

/* Rows are padded to whole blocks of this many columns, for the vector encoders. */
#define HUB75_BLOCK_COLUMNS 32

typedef struct hub75_frame {
    hub75_schedule schedule;
    bool black; /* no LED is lit in any plane */
    /* [address][plane][bank][column]: levels of the colour pins; all other bits are 0. Bank 1,
     * where there is one, holds GPIO32 and up.
     *
     * S-PWM frames have more planes, and are rearranged before they are sent. To save memory
     * traffic, each port is a bank and each column a byte, with R1, G1, B1, R2, G2 and B2 in bits 0
     * to 5. */
    uint32_t *words;
    int banks, row_words; /* row_words excludes the padding */
    size_t bank_stride, plane_stride, address_stride, bytes;
} hub75_frame;

/* Makes a black frame with room for the depth of `schedule`. Every page is written now, so that
 * none faults later. */
bool hub75_frame_init(hub75_frame *frame, const hub75_wall *wall, const hub75_schedule *schedule,
                      hub75_error *error);
void hub75_frame_finish(hub75_frame *frame);

static inline uint32_t *hub75_frame_row(const hub75_frame *frame, int address, int plane)
{
    return frame->words + address * frame->address_stride + plane * frame->plane_stride;
}

/* The levels of the colour pins that light nothing. */
static inline hub75_pins hub75_dark_data(const hub75_wall *wall)
{
    return wall->inverse ? wall->data_pins : 0;
}

/* The part of hub75_dark_data() that lies in `bank`, as a word of a frame. */
static inline uint32_t hub75_dark_word(const hub75_wall *wall, int bank)
{
    return wall->inverse ? (uint32_t)(wall->data_pins >> bank * 32) : 0;
}
