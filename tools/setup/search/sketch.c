/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "search/sketch.h"

#include <glib.h>
#include <string.h>

/* A difference of a few cells is easy to miss, even if hardly any more are lit. */
#define OVERLOOKED_CELLS 6

sketch sketch_for_panel(int width, int height)
{
    const int longer = MAX(width, height);
    return (sketch){(uint8_t)((width * SKETCH_SIDE + longer / 2) / longer),
                    (uint8_t)((height * SKETCH_SIDE + longer / 2) / longer)};
}

bool sketch_is_dark(const sketch *self)
{
    for (int y = 0; y < self->height; y++)
        if (self->rows[y])
            return false;
    return true;
}

sketch sketch_turned(const sketch *self)
{
    sketch turned = {self->height, self->width};
    for (int y = 0; y < self->height; y++)
        for (unsigned lit = self->rows[y]; lit; lit &= lit - 1)
            turned.rows[__builtin_ctz(lit)] |= (uint16_t)(1U << (self->height - 1 - y));
    return turned;
}

sketch sketch_union(const sketch *a, const sketch *b)
{
    sketch both = *a;
    for (int y = 0; y < SKETCH_SIDE; y++)
        both.rows[y] |= b->rows[y];
    return both;
}

float sketch_difference(const sketch *a, const sketch *b)
{
    if (a->width != b->width || a->height != b->height)
        return 1;
    /* Four rows are counted at a time. */
    uint64_t first[SKETCH_SIDE / 4], second[SKETCH_SIDE / 4];
    memcpy(first, a->rows, sizeof first);
    memcpy(second, b->rows, sizeof second);
    int different = 0, lit = 0;
    for (int i = 0; 4 * i < a->height; i++) {
        different += __builtin_popcountll(first[i] ^ second[i]);
        lit += __builtin_popcountll(first[i] | second[i]);
    }
    return (float)different / (float)(lit + OVERLOOKED_CELLS);
}
