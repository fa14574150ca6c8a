/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the areas of one grey in a captured picture, and measures how steady their light is. */
#pragma once

#include "sim/model.h"
#include "sim/steadiness.h"

/* Thread-safety: unsafe. */
typedef struct hub75_patches hub75_patches;

/* `light` is one period as hub75_exposure_develop() gave it, and `white` is the value that a white
 * LED would have in it. Returns NULL if memory runs out. */
hub75_patches *hub75_patches_create(const hub75_wall *wall, const float *light, double white,
                                    double period_ns);
void hub75_patches_destroy(hub75_patches *patches);

/* Takes a flash of the period that began at `origin`. */
void hub75_patches_add(hub75_patches *patches, const hub75_flash *flash, int64_t origin);

hub75_steadiness hub75_patches_measure(const hub75_patches *patches);
