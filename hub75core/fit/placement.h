/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which part of a picture goes where on the canvas. */
#pragma once

#include <stdbool.h>

typedef enum hub75_fit {
    HUB75_FIT_CONTAIN,
    HUB75_FIT_COVER,
    HUB75_FIT_STRETCH,
    HUB75_FIT_NONE,
} hub75_fit;

/* The picture is first mirrored along its own axes, and then those are exchanged. */
typedef struct hub75_orientation {
    bool mirror_x, mirror_y, transpose;
} hub75_orientation;

/* Along one of the picture's own axes: a run of its pixels, and the run of LEDs that shows it. */
typedef struct hub75_span {
    int from, from_size;
    int to, to_size;
} hub75_span;

/* `size` and `canvas` are along the picture's x and y. `pixel_aspect` is a pixel's width over its
 * height. The picture is centred. */
void hub75_place(const int size[2], double pixel_aspect, const int canvas[2], hub75_fit fit,
                 hub75_span spans[2]);
