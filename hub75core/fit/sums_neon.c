/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For AArch64 and ARMv7 alike. The last vectors of a row overlap those before them. */
#include "base/util.h"
#include "fit/sums.h"

#include <arm_neon.h>

HUB75_INLINE void narrow_rows_of(int row_count, const hub75_row_sum *job)
{
    const uint8_t *rows[HUB75_NARROW_MAX_ROWS];
    uint8x16_t weights[HUB75_NARROW_MAX_ROWS];
    for (int row = 0; row < row_count; row++) {
        rows[row] = job->rows[row];
        weights[row] = vdupq_n_u8((uint8_t)job->weights[row]);
    }
    const ptrdiff_t samples = job->samples;
    uint16_t *out = (uint16_t *)job->sums;
    for (ptrdiff_t next = 0; next < samples; next += 32) {
        const ptrdiff_t x = HUB75_MIN(next, samples - 32);
        uint16x8_t sums[4];
        for (int i = 0; i < 4; i++)
            sums[i] = vdupq_n_u16(HUB75_SUM_BIAS);
        for (int row = 0; row < row_count; row++) {
            for (ptrdiff_t i = 0; i < 4; i += 2) {
                const uint8x16_t bytes = vld1q_u8(rows[row] + x + 8 * i);
                sums[i] = vmlal_u8(sums[i], vget_low_u8(bytes), vget_low_u8(weights[row]));
                sums[i + 1] =
                    vmlal_u8(sums[i + 1], vget_high_u8(bytes), vget_high_u8(weights[row]));
            }
        }
        for (ptrdiff_t i = 0; i < 4; i++)
            vst1q_u16(out + x + 8 * i, sums[i]);
    }
}

static void narrow_rows(const hub75_row_sum *job)
{
    if (job->samples < 32)
        hub75_sums_c.narrow_rows(job);
    else if (job->row_count == 2)
        narrow_rows_of(2, job);
    else if (job->row_count == 4)
        narrow_rows_of(4, job);
    else if (job->row_count == 6)
        narrow_rows_of(6, job);
    else
        narrow_rows_of(job->row_count, job);
}

HUB75_INLINE void wide_rows_of(bool deep, const hub75_row_sum job)
{
    const uint16x8_t mask = vdupq_n_u16(job.mask), bias = vdupq_n_u16(HUB75_SUM_BIAS);
    const int32x4_t up = vdupq_n_s32(job.up);
    for (ptrdiff_t next = 0; next < job.samples; next += 32) {
        const ptrdiff_t x = HUB75_MIN(next, job.samples - 32);
        uint32x4_t low[4], high[4];
        for (int i = 0; i < 4; i++)
            low[i] = high[i] = vdupq_n_u32(0);
        for (int row = 0; row < job.row_count; row++) {
            const uint8_t *from = job.rows[row] + (deep ? 2 * x : x);
            const uint16x8_t weight = vdupq_n_u16((uint16_t)job.weights[row]);
            for (ptrdiff_t i = 0; i < 4; i++) {
                const uint16x8_t words =
                    deep ? vandq_u16(vreinterpretq_u16_u8(vld1q_u8(from + 16 * i)), mask)
                         : vmovl_u8(vld1_u8(from + 8 * i));
                low[i] = vmlal_u16(low[i], vget_low_u16(words), vget_low_u16(weight));
                high[i] = vmlal_u16(high[i], vget_high_u16(words), vget_high_u16(weight));
            }
        }
        for (ptrdiff_t i = 0; i < 4; i++) {
            const uint16x8_t codes =
                vcombine_u16(vrshrn_n_u32(vshlq_u32(low[i], up), HUB75_WEIGHT_BITS),
                             vrshrn_n_u32(vshlq_u32(high[i], up), HUB75_WEIGHT_BITS));
            vst1q_u16((uint16_t *)job.sums + x + 8 * i, veorq_u16(codes, bias));
        }
    }
}

static void wide_rows(const hub75_row_sum *job)
{
    if (job->samples < 32)
        hub75_sums_c.wide_rows(job);
    else if (job->deep)
        wide_rows_of(true, *job);
    else
        wide_rows_of(false, *job);
}

/* The sums of neighbouring lanes of `a`, and then of `b`. */
HUB75_INLINE int32x4_t add_pairs(int32x4_t a, int32x4_t b)
{
#ifdef __aarch64__
    return vpaddq_s32(a, b);
#else
    return vcombine_s32(vpadd_s32(vget_low_s32(a), vget_high_s32(a)),
                        vpadd_s32(vget_low_s32(b), vget_high_s32(b)));
#endif
}

/* Four partial sums for one output. */
HUB75_INLINE int32x4_t one_output(ptrdiff_t stride, const int16_t *in, const int16_t *weights)
{
    int32x4_t sums = vdupq_n_s32(0);
    for (ptrdiff_t tap = 0; tap < stride; tap += HUB75_TAP_GROUP) {
        const int16x8_t samples = vld1q_s16(in + tap), factors = vld1q_s16(weights + tap);
        sums = stride == HUB75_TAP_GROUP
                   ? vmull_s16(vget_low_s16(samples), vget_low_s16(factors))
                   : vmlal_s16(sums, vget_low_s16(samples), vget_low_s16(factors));
        sums = vmlal_s16(sums, vget_high_s16(samples), vget_high_s16(factors));
    }
    return sums;
}

HUB75_INLINE void along_row_of(ptrdiff_t stride, const hub75_taps taps, const int16_t *in,
                               int16_t *out)
{
    for (ptrdiff_t x = 0; x < taps.outputs; x += 8) {
        int32x4_t parts[8];
#pragma GCC unroll 8
        for (ptrdiff_t i = 0; i < 8; i++)
            parts[i] = one_output(stride, in + taps.first[x + i], taps.weights + (x + i) * stride);
        const int32x4_t low =
            add_pairs(add_pairs(parts[0], parts[1]), add_pairs(parts[2], parts[3]));
        const int32x4_t high =
            add_pairs(add_pairs(parts[4], parts[5]), add_pairs(parts[6], parts[7]));
        vst1q_s16(out + x, vcombine_s16(vrshrn_n_s32(low, HUB75_WEIGHT_BITS),
                                        vrshrn_n_s32(high, HUB75_WEIGHT_BITS)));
    }
}

static void along_row(const hub75_taps *taps, const int16_t *in, int16_t *out)
{
    if (taps->stride == HUB75_TAP_GROUP)
        along_row_of(HUB75_TAP_GROUP, *taps, in, out);
    else
        along_row_of(taps->stride, *taps, in, out);
}

/* The four sums of one output, rounded. */
HUB75_INLINE int16x4_t one_pixel(ptrdiff_t pairs, const int16_t *in, const int16_t *weights)
{
    int32x4_t sums = vdupq_n_s32(0);
    for (ptrdiff_t pair = 0; pair < pairs; pair += 2) {
        const int16x4_t factors = vld1_s16(weights + 2 * pair);
        const int16x8_t near = vld1q_s16(in + 8 * pair);
        sums = vmlal_lane_s16(sums, vget_low_s16(near), factors, 0);
        sums = vmlal_lane_s16(sums, vget_high_s16(near), factors, 1);
        if (pair + 1 < pairs) {
            const int16x8_t far = vld1q_s16(in + 8 * pair + 8);
            sums = vmlal_lane_s16(sums, vget_low_s16(far), factors, 2);
            sums = vmlal_lane_s16(sums, vget_high_s16(far), factors, 3);
        }
    }
    return vrshrn_n_s32(sums, HUB75_WEIGHT_BITS);
}

HUB75_INLINE void along_pixels_of(ptrdiff_t pairs, ptrdiff_t stride, const hub75_taps taps,
                                  const int16_t *in, int16_t *const out[4])
{
    int16_t *const rows[4] = {out[0], out[1], out[2], out[3]};
    for (ptrdiff_t x = 0; x < taps.outputs; x += 8) {
        int16x4_t pixels[8];
#pragma GCC unroll 8
        for (ptrdiff_t i = 0; i < 8; i++)
            pixels[i] = one_pixel(pairs, in + (ptrdiff_t)4 * taps.first[x + i],
                                  taps.weights + (x + i) * stride);
        const int16x8x2_t left =
            vuzpq_s16(vcombine_s16(pixels[0], pixels[1]), vcombine_s16(pixels[2], pixels[3]));
        const int16x8x2_t right =
            vuzpq_s16(vcombine_s16(pixels[4], pixels[5]), vcombine_s16(pixels[6], pixels[7]));
        for (int i = 0; i < 2; i++) {
            const int16x8x2_t planar = vuzpq_s16(left.val[i], right.val[i]);
            vst1q_s16(rows[i] + x, planar.val[0]);
            vst1q_s16(rows[i + 2] + x, planar.val[1]);
        }
    }
}

static void along_pixels(const hub75_taps *taps, const int16_t *in, int16_t *const out[4])
{
    const int pairs = (taps->width + 1) / 2;
    if (pairs == 2)
        along_pixels_of(2, HUB75_TAP_GROUP, *taps, in, out);
    else if (pairs == 3)
        along_pixels_of(3, HUB75_TAP_GROUP, *taps, in, out);
    else
        along_pixels_of(pairs, taps->stride, *taps, in, out);
}

const hub75_sums hub75_sums_neon = {narrow_rows, wide_rows, along_row, along_pixels};
