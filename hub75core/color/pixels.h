/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between rows of a picture and blocks. */
#pragma once

#include "color/lighttable.h"
#include "encode/picture.h"

/* Packed pixels. 16-bit samples are in this machine's byte order, and come four to a pixel. */
typedef struct hub75_packing {
    int samples;        /* in a pixel: 3 or 4 */
    bool deep;          /* 16 bits to a sample, not 8 */
    uint8_t channel[4]; /* by sample: 0 red, 1 green, 2 blue, 3 alpha or padding */
} hub75_packing;

void hub75_pixels_write(const hub75_packing *packing, const hub75_block *blocks, int width,
                        void *row);

/* Reads row `y` as opaque pixels. `to_codes` is for a picture that holds light. */
void hub75_pixels_read_picture(const hub75_picture *picture, const hub75_light_table *to_codes,
                               int y, int width, hub75_block *blocks);
