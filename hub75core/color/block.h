/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pixels as the colour filters hold them: a row is an array of blocks, each with one plane for
 * each channel, so that every loop has a fixed length and vectorises. */
#pragma once

#include "base/util.h"
#include "color/transfer.h"

#include <string.h>

#define HUB75_BLOCK 64
#define HUB75_BLOCK_VALUES (3 * HUB75_BLOCK)

/* Coded values, 0 to 65535. Values past the end of a row are stale, and are worked on too. */
typedef struct hub75_block {
    uint16_t codes[HUB75_BLOCK_VALUES]; /* all the reds, then the greens, then the blues */
    uint16_t alpha[HUB75_BLOCK];
} hub75_block;

static inline int hub75_blocks_for(int width)
{
    return (width + HUB75_BLOCK - 1) / HUB75_BLOCK;
}

/* Before a loop whose rows and planes are all apart. */
#ifdef __clang__
#define HUB75_NO_OVERLAP
#else
#define HUB75_NO_OVERLAP _Pragma("GCC ivdep")
#endif

/* The functions below are parts of loops, for callers that are HUB75_VECTORISED. */

HUB75_INLINE int32_t hub75_float_bits(float value)
{
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* Written in two steps, this becomes a minimum and a maximum. HUB75_CLAMP gives slower code. */
HUB75_INLINE int32_t hub75_clamp(int32_t value, int32_t low, int32_t high)
{
    value = HUB75_MAX(value, low);
    return HUB75_MIN(value, high);
}

/* Between 0 and `high`. Compilers vectorise comparisons of integers more readily. */
HUB75_INLINE float hub75_limit(float value, float high)
{
    int32_t bits = hub75_clamp(hub75_float_bits(value), 0, hub75_float_bits(high));
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* Each code as the nearest of 0 to `top`. With a multiple of 255, 8-bit codes are exact. */
HUB75_INLINE void hub75_block_steps(const hub75_block *block, unsigned top,
                                    uint16_t *restrict steps)
{
    for (int i = 0; i < HUB75_BLOCK_VALUES; i++) {
        uint16_t halves = (uint16_t)(block->codes[i] * (2 * top) >> 16);
        steps[i] = (uint16_t)(halves + 1) >> 1;
    }
}

/* Copies `size` bytes from the table to `to` for each index; entries are `spacing` bytes apart.
 * Not vectorised: building vectors from single look-ups costs more than storing them singly. */
HUB75_INLINE void hub75_look_up(void *to, const uint16_t *indices, int count, const void *table,
                                size_t spacing, size_t size)
{
    char *next = to;
    for (int first = 0; first < count; first += 16, next += 16 * size) {
#pragma GCC unroll 16
        for (int i = 0; i < 16; i++) {
            memcpy(next + i * size, (const char *)table + indices[first + i] * spacing, size);
            __asm__("" : "+r"(next)); /* keeps the vectoriser away */
        }
    }
}
