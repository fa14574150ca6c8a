/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A frame of video, as the fitter reads it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define HUB75_ALPHA 3

typedef struct hub75_component {
    int bits;  /* 8 to 16; 0 if there is no such component. Past 8, a sample is a native uint16_t */
    int shift; /* unused bits below a sample */
    int step;  /* samples from one pixel to the next */
    int subsampling[2]; /* along x and y, as a shift */
    bool cosited[2];    /* with the first of the pixels that it covers, not their middle */
} hub75_component;

typedef struct hub75_source_format {
    int size[2];
    double pixel_aspect;
    /* R, G, B or Y, U, V or Y alone; then alpha, which is straight and never subsampled. */
    hub75_component components[4];
    bool yuv, limited_range;
    double kr, kb; /* red's and blue's shares of Y */
} hub75_source_format;

typedef struct hub75_source {
    const uint8_t *data[4];
    int stride[4]; /* bytes */
} hub75_source;
