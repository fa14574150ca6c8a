/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "backend/pio/pack.h"

#include "base/util.h"

#include <string.h>

/* Bits that move by the same distance are gathered in one move. */
typedef struct gather {
    int moves;
    unsigned turn[HUB75_PIO_MOST_PACKED_BITS]; /* how far each move rotates a word to the right */
    uint32_t bits[HUB75_PIO_MOST_PACKED_BITS];
} gather;

static gather plan_gather(const hub75_pio_program *program)
{
    gather plan = {0};
    for (int bit = 0; bit < 8 * program->spread.bytes; bit++) {
        if (program->spread.pin_of_bit[bit] < 0)
            continue;
        unsigned turn =
            (unsigned)(program->window_base + program->spread.pin_of_bit[bit] - bit) % 32;
        int move = 0;
        while (move < plan.moves && plan.turn[move] != turn)
            move++;
        plan.moves = HUB75_MAX(plan.moves, move + 1);
        plan.turn[move] = turn;
        plan.bits[move] |= 1U << bit;
    }
    return plan;
}

HUB75_INLINE void store_block(uint8_t *to, const uint32_t *columns, int width)
{
    uint8_t bytes[HUB75_BLOCK_COLUMNS * 3];
    for (int i = 0; i < HUB75_BLOCK_COLUMNS; i++)
        for (int byte = 0; byte < width; byte++)
            bytes[i * width + byte] = (uint8_t)(columns[i] >> 8 * byte);
    memcpy(to, bytes, (size_t)HUB75_BLOCK_COLUMNS * (size_t)width);
}

HUB75_VECTORISED static void pack_row(const gather *plan, int width, uint32_t *row, int columns)
{
    for (int first = 0; first < columns; first += HUB75_BLOCK_COLUMNS) {
        uint32_t gathered[HUB75_BLOCK_COLUMNS] = {0};
        for (int move = 0; move < plan->moves; move++) {
            const unsigned right = plan->turn[move], left = (32 - right) % 32;
            for (int i = 0; i < HUB75_BLOCK_COLUMNS; i++)
                gathered[i] |=
                    (row[first + i] >> right | row[first + i] << left) & plan->bits[move];
        }
        /* Each width is a constant in its own copy, so that the copy can be vectorised. */
        uint8_t *to = (uint8_t *)row + (size_t)first * (size_t)width;
        if (width == 1)
            store_block(to, gathered, 1);
        else if (width == 2)
            store_block(to, gathered, 2);
        else
            store_block(to, gathered, 3);
    }
}

uint32_t hub75_pio_column(const hub75_pio_program *program, hub75_pins levels)
{
    const uint32_t window = (uint32_t)levels >> program->window_base;
    if (!hub75_pio_is_packed(program))
        return window;
    uint32_t column = 0;
    for (int bit = 0; bit < 8 * program->spread.bytes; bit++)
        if (program->spread.pin_of_bit[bit] >= 0)
            column |= (window >> program->spread.pin_of_bit[bit] & 1) << bit;
    return column;
}

void hub75_pio_pack(const hub75_pio_program *program, const hub75_wall *wall, hub75_frame *frame)
{
    if (!hub75_pio_is_packed(program))
        return;
    const gather plan = plan_gather(program);
    for (int address = 0; address < wall->addresses; address++)
        for (int plane = 0; plane < frame->schedule.depth; plane++)
            pack_row(&plan, program->spread.bytes, hub75_frame_row(frame, address, plane),
                     wall->wire_width);
}
