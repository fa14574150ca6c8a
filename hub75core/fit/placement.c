/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which part of a picture goes where on the canvas. */
#include "fit/placement.h"

#include "base/util.h"

#include <math.h>

static int whole_pixels(double pixels, int most)
{
    return (int)HUB75_CLAMP(round(pixels), 1, most);
}

void hub75_place(const int size[2], double pixel_aspect, const int canvas[2], hub75_fit fit,
                 hub75_span spans[2])
{
    const double shape[2] = {size[0] * pixel_aspect, size[1]};
    const double fills[2] = {canvas[0] / shape[0], canvas[1] / shape[1]};
    for (int axis = 0; axis < 2; axis++) {
        double scale = fit == HUB75_FIT_CONTAIN ? fmin(fills[0], fills[1])
                       : fit == HUB75_FIT_COVER ? fmax(fills[0], fills[1])
                                                : fills[axis];
        double shown = fit == HUB75_FIT_NONE ? size[axis] : shape[axis] * scale;
        hub75_span *span = &spans[axis];
        span->to_size = whole_pixels(shown, canvas[axis]);
        span->from_size = whole_pixels(size[axis] * canvas[axis] / shown, size[axis]);
        span->to = (canvas[axis] - span->to_size) / 2;
        span->from = (size[axis] - span->from_size) / 2;
    }
}
