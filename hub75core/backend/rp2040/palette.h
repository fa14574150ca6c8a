/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reduces a stream of pictures to 256 colours each. */
#pragma once

#include "backend/rp2040/chip/expand.h"

/* The levels of a pixel's three colour pins. */
typedef struct hub75_rp2040_pixel {
    uint16_t levels[3];
} hub75_rp2040_pixel;

typedef struct hub75_rp2040_palette_job {
    const hub75_rp2040_pixel *pixels;
    size_t count;
    int white;             /* no level is higher; at most 4095 */
    const uint16_t *noise; /* a threshold for each pixel; NULL gives each the nearest colour */
    uint16_t phase;        /* is added to every threshold */
    uint16_t (*levels)[HUB75_RP2040_COLOUR_COUNT]; /* the result: [pin][index] */
    uint8_t *indices;                              /* the result, for each pixel */
} hub75_rp2040_palette_job;

/* It keeps its colours from one picture to the next for as long as they serve, so that what stands
 * still in a picture does not shimmer. Thread-safety: unsafe. */
typedef struct hub75_rp2040_palette hub75_rp2040_palette;

/* NULL if memory runs out. Free it with free(). */
hub75_rp2040_palette *hub75_rp2040_palette_create(void);

/* A picture of at most 256 colours, black included, comes out exact. Allocates nothing. */
void hub75_rp2040_palette_run(hub75_rp2040_palette *palette, const hub75_rp2040_palette_job *job);
