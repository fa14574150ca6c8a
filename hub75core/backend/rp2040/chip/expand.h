/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the indices in PIXELS messages to bit planes.
 *
 * The pixels come address by address, in the order in which they are clocked, in groups of five
 * columns. A column is the upper lane's pixel and then the lower lane's. A pixel is one index, or
 * three in the order of the lane's pins. */
#pragma once

#include "backend/rp2040/chip/replay.h"

#define HUB75_RP2040_COLOUR_COUNT 256
#define HUB75_RP2040_PLANES_IN_WORD 4

/* The bits that each index stands for: four planes in a word, six bits apart. A palette uses only
 * the tables of pin 0. */
typedef struct hub75_rp2040_colours {
    uint32_t bits[HUB75_RP2040_MAX_DEPTH / HUB75_RP2040_PLANES_IN_WORD][3]
                 [HUB75_RP2040_COLOUR_COUNT];
} hub75_rp2040_colours;

static inline size_t hub75_rp2040_group_bytes(int format)
{
    return (size_t)HUB75_RP2040_GROUP_COLUMNS * (format == HUB75_RP2040_FULL ? 6 : 2);
}

/* False if the message has the wrong length. */
bool hub75_rp2040_colours_load(hub75_rp2040_colours *colours, const hub75_rp2040_layout *layout,
                               const hub75_rp2040_message *message);

/* Fills `count` groups of the planes, from group `first` of the frame on. They must all exist. */
void hub75_rp2040_expand(hub75_rp2040_replay *replay, const hub75_rp2040_colours *colours,
                         const uint8_t *indices, uint32_t first, uint32_t count);
