/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between rows of a picture and blocks. */
#pragma once

#include "color/lighttable.h"
#include "encode/picture.h"

/* Packed pixels. 16-bit samples are in this machine's byte order, and come four to a pixel. */
typedef struct hub75_packing {
    int samples;        /* in a pixel: 3 or 4 */
    bool deep;          /* 16 bits to a sample, not 8 */
    bool has_alpha;     /* otherwise a fourth sample is padding, and is read as opaque */
    uint8_t channel[4]; /* by sample: 0 red or Y, 1 green or Cb, 2 blue or Cr, 3 the rest */
} hub75_packing;

void hub75_pixels_read(const hub75_packing *packing, const void *row, int width,
                       hub75_block *blocks);
void hub75_pixels_write(const hub75_packing *packing, const hub75_block *blocks, int width,
                        void *row);

/* A row of YUV as decoders give it, with one chroma sample for two pixels. */
typedef struct hub75_planar_row {
    const uint8_t *samples[3]; /* where the rows of Y, Cb and Cr begin */
    int depth;                 /* past 8, a sample is 16 bits in this machine's byte order */
    int shift;                 /* unused bits below the value */
    bool paired;               /* Cb and Cr share a plane, Cb first */
} hub75_planar_row;

void hub75_pixels_read_planar(const hub75_planar_row *row, int width, hub75_block *blocks);

/* Reads row `y` as opaque pixels. `to_codes` is for a picture that holds light. */
void hub75_pixels_read_picture(const hub75_picture *picture, const hub75_light_table *to_codes,
                               int y, int width, hub75_block *blocks);

/* Codes are multiplied by `factors` after `offsets` is taken away. */
typedef struct hub75_code_matrix {
    float offsets[3];
    float factors[3][3];
} hub75_code_matrix;

/* The matrix that gives full-range RGB from Y, Cb and Cr with the luma weights `kr` and `kb`, or
 * from RGB if both are 0. The black and the span of each channel are shares of the top code. */
void hub75_code_matrix_init(hub75_code_matrix *matrix, double kr, double kb, const double black[3],
                            const double span[3]);
void hub75_code_matrix_apply(const hub75_code_matrix *matrix, hub75_block *blocks, int count);
