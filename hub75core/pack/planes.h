/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bit planes as DavidVentura/hub75-esp shows them. docs/microcontrollers.md has the layout. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define HUB75_PACK_MAX_DEPTH 8

/* What becomes of light that falls between two levels. */
typedef enum hub75_pack_rounding {
    HUB75_PACK_TRUNCATE, /* rounded to 8 bits, of which the low ones are dropped */
    HUB75_PACK_NEAREST,
    HUB75_PACK_DITHER, /* a fixed blue-noise pattern */
} hub75_pack_rounding;

typedef struct hub75_pack_params {
    int width, height; /* the height is even */
    int depth;         /* 1 to HUB75_PACK_MAX_DEPTH */
    double gamma;      /* 0 is the sRGB curve, anything else a pure power */
    hub75_pack_rounding rounding;
} hub75_pack_params;

/* Thread-safety: constant once made. */
typedef struct hub75_packer {
    hub75_pack_params params;
    uint32_t level_of_code[256]; /* with 16 bits of fraction */
} hub75_packer;

void hub75_packer_init(hub75_packer *packer, const hub75_pack_params *params);

/* Packs rows of R, G, B bytes into hub75_pack_bytes() bytes. */
void hub75_packer_run(const hub75_packer *packer, const uint8_t *rgb, size_t row_stride,
                      uint8_t *planes);

static inline size_t hub75_pack_bytes(const hub75_pack_params *params)
{
    return (size_t)params->depth * (params->height / 2) * params->width;
}
