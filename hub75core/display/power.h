/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeping LEDs within what their supply can give. */
#pragma once

#include "color/transfer.h"
#include "encode/picture.h"
#include "wall/wall.h"

/* The mean light of a picture, from 0 to 1. Unless `wall` is NULL, only the pixels that its LEDs
 * show are counted. */
double hub75_mean_light(const hub75_picture *picture, const hub75_curve *curve, int width,
                        int height, const hub75_wall *wall);

typedef struct hub75_limiter {
    double gain; /* the factor on the light; it falls to `goal` at once, and rises smoothly */
    double goal;
    double rounding_load;
    bool recovers_at_once;
} hub75_limiter;

/* `rounding_load` is the most that the output's rounding adds to the load. */
void hub75_limiter_init(hub75_limiter *limiter, double rounding_load, bool recovers_at_once);

/* Sets the gain for a picture of this `load`, `seconds` after the last one. `limit` and `load` are
 * shares of full power. */
void hub75_limiter_step(hub75_limiter *limiter, double limit, double load, double seconds);

static inline bool hub75_limiter_is_recovering(const hub75_limiter *limiter)
{
    return limiter->gain != limiter->goal;
}
