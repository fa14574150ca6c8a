/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Rows of GPIO words to rows of bytes. */
#include "backend/pio/pack.h"

#include "base/util.h"

#include <string.h>

/* Bits that move equally far go together. */
typedef struct gather {
    int moves;
    unsigned right[8];
    uint32_t bits[8];
} gather;

static gather plan_gather(const hub75_pio_program *program)
{
    gather plan = {0};
    for (int bit = 0; bit < 8; bit++) {
        if (program->spread.pin_of_bit[bit] < 0)
            continue;
        unsigned right = (unsigned)(program->window_base + program->spread.pin_of_bit[bit] - bit);
        int move = 0;
        while (move < plan.moves && plan.right[move] != right)
            move++;
        plan.moves = HUB75_MAX(plan.moves, move + 1);
        plan.right[move] = right;
        plan.bits[move] |= 1U << bit;
    }
    return plan;
}

HUB75_VECTORISED static void pack_row(const gather *plan, uint32_t *row, int columns)
{
    for (int first = 0; first < columns; first += HUB75_BLOCK_COLUMNS) {
        uint32_t gathered[HUB75_BLOCK_COLUMNS] = {0};
        uint8_t bytes[HUB75_BLOCK_COLUMNS];
        for (int move = 0; move < plan->moves; move++)
            for (int i = 0; i < HUB75_BLOCK_COLUMNS; i++)
                gathered[i] |= row[first + i] >> plan->right[move] & plan->bits[move];
        for (int i = 0; i < HUB75_BLOCK_COLUMNS; i++)
            bytes[i] = (uint8_t)gathered[i];
        memcpy((uint8_t *)row + first, bytes, sizeof bytes);
    }
}

void hub75_pio_pack(const hub75_pio_program *program, const hub75_wall *wall, hub75_frame *frame)
{
    if (!program->packed)
        return;
    const gather plan = plan_gather(program);
    for (int address = 0; address < wall->addresses; address++)
        for (int plane = 0; plane < frame->schedule.depth; plane++)
            pack_row(&plan, hub75_frame_row(frame, address, plane), wall->wire_width);
}
