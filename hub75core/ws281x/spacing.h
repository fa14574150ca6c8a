/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How much room each of a set of points has to itself. */
#pragma once

#include <stdbool.h>

typedef struct {
    double at[2];   /* x and y */
    double size[2]; /* of the rectangle around it */
    unsigned id;    /* the caller's */
} hub75_ws281x_spot;

/* Sets each spot's size, and reorders the spots. The size is that of a square that reaches half-way
 * to the nearest other place, stretched half-way to the next one across or down if that is near
 * too: so the rectangles of any grid tile it. None is larger than `largest_area`. False if memory
 * runs out. */
bool hub75_ws281x_space_out(hub75_ws281x_spot *spots, unsigned count, double largest_area);
