/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The patch of a picture that lies behind each LED, and its mean light. */
#pragma once

#include "base/error.h"
#include "color/transfer.h"
#include "encode/picture.h"

typedef struct hub75_ws281x_led {
    double x, y; /* 0 to 1, from the top left */
    bool unlit;
} hub75_ws281x_led;

/* Thread-safety: unsafe. */
typedef struct hub75_ws281x_patches hub75_ws281x_patches;

/* For pictures of `width` by `height`. There are `columns` times `rows` LEDs, at `places`. If that
 * is NULL, they are the cells of a grid, counted along its rows. */
hub75_ws281x_patches *hub75_ws281x_patches_create(int width, int height,
                                                  const hub75_ws281x_led *places, unsigned columns,
                                                  unsigned rows, hub75_error *error);
void hub75_ws281x_patches_destroy(hub75_ws281x_patches *patches);

/* Writes the red, green and blue light of each LED, from 0 to 1. */
void hub75_ws281x_patches_average(const hub75_ws281x_patches *patches, const hub75_picture *picture,
                                  const hub75_curve *curve, float (*light)[3]);
