/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeping a wall within what its supply can give. */
#pragma once

#include "color/transfer.h"
#include "encode/picture.h"
#include "wall/wall.h"

/* The mean light of the wall's LEDs, from 0 to 1, at full brightness. */
double hub75_mean_light(const hub75_wall *wall, const hub75_picture *picture,
                        const hub75_curve *curve);

/* The factor on the light, `seconds` after it was `gain`: it falls to `allowed` at once, and
 * rises towards it smoothly. */
double hub75_limiter_step(double gain, double allowed, double seconds);
