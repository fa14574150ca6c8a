/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The encoder's vector step: 16-bit levels, one row a pin, become planes of GPIO words. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HUB75_NARROW_PINS 6

typedef struct hub75_slice_job {
    /* By pin; NULL for a pin that carries no colour. A level has its `depth` planes in its top
     * bits and a fraction below them. level + threshold must not pass 65535. */
    const uint16_t *levels[32];
    const uint16_t *thresholds[32];
    int columns; /* a multiple of HUB75_BLOCK_COLUMNS */
    int depth;
    uint32_t invert;  /* pins on which 0 means lit */
    uint32_t *planes; /* plane b of column x goes to planes[b * plane_stride + x] */
    size_t plane_stride;
    /* The job is one port: pins 0 to 2 and 3 to 5 are two lanes, each with one row of thresholds,
     * and none is inverted. Column x goes to byte x from planes + b * plane_stride. */
    bool narrow;
} hub75_slice_job;

typedef void hub75_slice_fn(const hub75_slice_job *job);

/* All three give the same output. Only hub75_slice_c exists on every machine. */
hub75_slice_fn hub75_slice_c, hub75_slice_avx2, hub75_slice_neon;

/* Returns the fastest slicer that hub75_cpu_flags() allows. */
hub75_slice_fn *hub75_slice_choose(void);
