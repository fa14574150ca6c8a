/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The NEON slicer, for both AArch64 and ARMv7. */

#include "base/util.h"

#include <arm_neon.h>

typedef uint8x16_t bytes;
#define BYTES_COLUMNS 16

HUB75_INLINE bytes zero_bytes(void)
{
    return vdupq_n_u8(0);
}

HUB75_INLINE void load_levels(const uint16_t *levels, const uint16_t *thresholds, bytes *high,
                              bytes *low)
{
    uint16x8_t first = vaddq_u16(vld1q_u16(levels), vld1q_u16(thresholds));
    uint16x8_t second = vaddq_u16(vld1q_u16(levels + 8), vld1q_u16(thresholds + 8));
    uint8x16x2_t halves = vuzpq_u8(vreinterpretq_u8_u16(first), vreinterpretq_u8_u16(second));
    *low = halves.val[0];
    *high = halves.val[1];
}

HUB75_INLINE void swap_bits(bytes *a, bytes *b, int distance)
{
    bytes old_a = *a;
    if (distance == 4) {
        *a = vsliq_n_u8(old_a, *b, 4);
        *b = vsriq_n_u8(*b, old_a, 4);
    } else if (distance == 2) {
        *a = vbslq_u8(vdupq_n_u8(0x33), old_a, vshlq_n_u8(*b, 2));
        *b = vbslq_u8(vdupq_n_u8(0x33), vshrq_n_u8(old_a, 2), *b);
    } else {
        *a = vbslq_u8(vdupq_n_u8(0x55), old_a, vshlq_n_u8(*b, 1));
        *b = vbslq_u8(vdupq_n_u8(0x55), vshrq_n_u8(old_a, 1), *b);
    }
}

HUB75_INLINE void store_words(uint32_t *words, const bytes quarters[4], uint32_t invert)
{
    uint8x16x4_t all = {{
        veorq_u8(quarters[0], vdupq_n_u8((uint8_t)invert)),
        veorq_u8(quarters[1], vdupq_n_u8((uint8_t)(invert >> 8))),
        veorq_u8(quarters[2], vdupq_n_u8((uint8_t)(invert >> 16))),
        veorq_u8(quarters[3], vdupq_n_u8((uint8_t)(invert >> 24))),
    }};
    vst4q_u8((uint8_t *)words, all);
}

HUB75_INLINE void store_bytes(uint8_t *to, bytes plane)
{
    vst1q_u8(to, plane);
}

#include "encode/slice_vector.h"

void hub75_slice_neon(const hub75_slice_job *job)
{
    slice(job);
}
