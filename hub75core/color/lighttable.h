/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Any smooth, rising function of light as a table. Its knots are evenly spaced in each octave, so
 * the bits of a float are the index, and the shadows are as exact as the highlights. */
#pragma once

#include "color/block.h"

enum {
    HUB75_TABLE_OCTAVES = 14, /* on each side of 1 */
    HUB75_TABLE_KNOT_BITS = 6,
    HUB75_TABLE_KNOTS = (2 * HUB75_TABLE_OCTAVES << HUB75_TABLE_KNOT_BITS) + 1,
};

/* Added to every input, which makes the lowest octave a straight run from 0. */
#define HUB75_TABLE_FLOOR (1.0F / (1 << HUB75_TABLE_OCTAVES))

typedef struct hub75_light_table {
    float scale; /* the caller multiplies light by this, which puts the corner on a knot */
    uint16_t knots[HUB75_TABLE_KNOTS + 1];
} hub75_light_table;

/* `function` gives 0 to 1, and may have one sharp corner, at the light `corner` (above 0). */
void hub75_light_table_init(hub75_light_table *table,
                            double (*function)(double light, const void *user), const void *user,
                            double corner);

/* The table that gives sRGB codes. */
void hub75_light_table_init_srgb(hub75_light_table *table);

/* Gives 0 to 65535 for `count` scaled values: whole planes of one block. Values past either end
 * of the table give what that end does. */
HUB75_INLINE void hub75_light_table_apply(const hub75_light_table *table, const float *scaled,
                                          int count, uint16_t *restrict results)
{
    enum {
        SHIFT = 23 - HUB75_TABLE_KNOT_BITS
    };
    uint16_t indices[HUB75_BLOCK_VALUES], fractions[HUB75_BLOCK_VALUES];
    uint16_t pairs[HUB75_BLOCK_VALUES][2];
    const int32_t first = hub75_float_bits(HUB75_TABLE_FLOOR);
    for (int i = 0; i < count; i++) {
        int32_t bits = hub75_float_bits(scaled[i] + HUB75_TABLE_FLOOR);
        bits = hub75_clamp(bits, first, first + ((HUB75_TABLE_KNOTS - 1) << SHIFT)) - first;
        indices[i] = (uint16_t)(bits >> SHIFT);
        fractions[i] = (uint16_t)(bits >> (SHIFT - 16));
    }
    hub75_look_up(pairs, indices, count, table->knots, sizeof table->knots[0], sizeof pairs[0]);
    for (int i = 0; i < count; i++) {
        uint16_t twice_rise = (uint16_t)(2 * (pairs[i][1] - pairs[i][0]));
        uint16_t halves = (uint16_t)((uint32_t)twice_rise * fractions[i] >> 16);
        results[i] = (uint16_t)(pairs[i][0] + ((uint16_t)(halves + 1) >> 1));
    }
}
