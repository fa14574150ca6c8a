/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rough look of a panel: as much as a person takes in at a glance, without counting LEDs. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define SKETCH_SIDE 16

/* The panel's longer side has SKETCH_SIDE cells. Even a thin line fills the cells that it crosses.
 */
typedef struct sketch {
    uint8_t width, height;
    uint16_t rows[SKETCH_SIDE]; /* bit x is the cell in column x */
} sketch;

/* A dark sketch for a panel of this many pixels. */
sketch sketch_for_panel(int width, int height);

static inline bool sketch_is_lit(const sketch *self, int x, int y)
{
    return self->rows[y] >> x & 1;
}

bool sketch_is_dark(const sketch *self);

sketch sketch_union(const sketch *a, const sketch *b);

/* After a quarter turn clockwise. */
sketch sketch_turned(const sketch *self);

/* From 0 for equal sketches to 1 for those that nobody would confuse. */
float sketch_difference(const sketch *a, const sketch *b);
