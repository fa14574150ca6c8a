/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bit planes as DavidVentura/hub75-esp shows them. docs/microcontrollers.md has the layout. */
#pragma once

#include "color/transfer.h"
#include "encode/picture.h"

#define HUB75_PACK_MAX_DEPTH 8

/* How light that falls between two levels is rounded. */
typedef enum hub75_pack_rounding {
    HUB75_PACK_TRUNCATE, /* rounded to 8 bits, of which the low ones are dropped */
    HUB75_PACK_NEAREST,
    HUB75_PACK_DITHER, /* a fixed blue-noise pattern */
} hub75_pack_rounding;

typedef struct hub75_pack_params {
    int width, height; /* the height is even */
    int depth;         /* 1 to HUB75_PACK_MAX_DEPTH */
    hub75_pack_rounding rounding;
} hub75_pack_params;

/* Fills hub75_pack_bytes() bytes. `curve` is used only if the picture is not linear. */
void hub75_pack(const hub75_pack_params *params, const hub75_picture *picture,
                const hub75_curve *curve, uint8_t *planes);

static inline size_t hub75_pack_bytes(const hub75_pack_params *params)
{
    return (size_t)params->depth * (params->height / 2) * params->width;
}
