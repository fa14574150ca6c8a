/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A frame of video, as the fitter reads it. */
#pragma once

#include "color/tonemap.h"

#include <stdbool.h>
#include <stdint.h>

#define HUB75_ALPHA 3

/* Components that share a plane have the same vertical subsampling and, alpha aside, depth. */
typedef struct hub75_component {
    int bits;  /* 8 to 16; 0 if there is no such component. Past 8, a sample is a native uint16_t */
    int shift; /* unused bits below a sample */
    int plane;
    int offset;         /* samples from the start of the plane's row to the first pixel */
    int step;           /* samples from one pixel to the next */
    int subsampling[2]; /* along x and y, as a shift */
    bool cosited[2];    /* with the first of the pixels that it covers, not their middle */
} hub75_component;

typedef struct hub75_source_format {
    int size[2];
    double pixel_aspect;
    /* R, G, B or Y, U, V or Y alone; then straight alpha. A format with alpha has four samples a
     * pixel, all in plane 0. */
    hub75_component components[4];
    bool yuv, limited_range;
    double kr, kb; /* red's and blue's shares of Y */
    hub75_tone_source tone;
    bool interlaced; /* odd and even rows are from different moments */
    bool uncached;   /* the memory may be slow to read, as a hardware decoder's is */
} hub75_source_format;

typedef struct hub75_source {
    const uint8_t *planes[4];
    int strides[4]; /* bytes */
} hub75_source;

/* The code of a component that gives no light, scaled to 16 bits. */
static inline int hub75_source_zero(const hub75_source_format *format, int component)
{
    return format->yuv && component > 0 ? 128 << 8 : format->limited_range ? 16 << 8 : 0;
}
