/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Rows are interleaved in pairs, so that one instruction multiplies two of them and adds. The last
 * vector of a row overlaps the one before it. */
#include "base/util.h"
#include "fit/sums.h"

#include <immintrin.h>
#include <string.h>

#define HALF (1 << (HUB75_WEIGHT_BITS - 1))

HUB75_INLINE __m256i load(const void *from)
{
    return _mm256_loadu_si256(from);
}

HUB75_INLINE void narrow_rows_of(int pairs, const hub75_row_sum *job)
{
    const uint8_t *rows[HUB75_NARROW_MAX_ROWS];
    __m256i weights[HUB75_NARROW_MAX_ROWS / 2];
    for (ptrdiff_t pair = 0; pair < pairs; pair++) {
        rows[2 * pair] = job->rows[2 * pair];
        rows[2 * pair + 1] = job->rows[2 * pair + 1];
        weights[pair] =
            _mm256_set1_epi16((int16_t)(job->weights[2 * pair] | job->weights[2 * pair + 1] << 8));
    }
    /* Taking 128 from each sample makes it signed, and gives the sum its bias. */
    const __m256i sign = _mm256_set1_epi8(-128);
    const ptrdiff_t samples = job->samples;
    int16_t *sums = job->sums;
    for (ptrdiff_t next = 0; next < samples; next += 32) {
        const ptrdiff_t x = HUB75_MIN(next, samples - 32);
        __m256i low = _mm256_setzero_si256(), high = low;
        for (ptrdiff_t pair = 0; pair < pairs; pair++) {
            const __m256i a = load(rows[2 * pair] + x) ^ sign;
            const __m256i b = load(rows[2 * pair + 1] + x) ^ sign;
            low = _mm256_add_epi16(low,
                                   _mm256_maddubs_epi16(weights[pair], _mm256_unpacklo_epi8(a, b)));
            high = _mm256_add_epi16(
                high, _mm256_maddubs_epi16(weights[pair], _mm256_unpackhi_epi8(a, b)));
        }
        _mm256_storeu2_m128i((void *)(sums + x + 16), (void *)(sums + x), low);
        _mm256_storeu2_m128i((void *)(sums + x + 24), (void *)(sums + x + 8), high);
    }
}

static void narrow_rows(const hub75_row_sum *job)
{
    if (job->samples < 32)
        hub75_sums_c.narrow_rows(job);
    else if (job->row_count == 2)
        narrow_rows_of(1, job);
    else if (job->row_count == 4)
        narrow_rows_of(2, job);
    else if (job->row_count == 6)
        narrow_rows_of(3, job);
    else
        narrow_rows_of(job->row_count / 2, job);
}

/* Sixteen samples as signed words. Deep ones have the bias taken away. */
HUB75_INLINE __m256i load_words(bool deep, const uint8_t *row, ptrdiff_t x, __m256i mask)
{
    if (deep)
        return (load(row + 2 * x) & mask) ^ _mm256_set1_epi16(INT16_MIN);
    return _mm256_cvtepu8_epi16(_mm_loadu_si128((const void *)(row + x)));
}

HUB75_INLINE __m256i round_sums(__m256i sums)
{
    return _mm256_srai_epi32(_mm256_add_epi32(sums, _mm256_set1_epi32(HALF)), HUB75_WEIGHT_BITS);
}

HUB75_INLINE void wide_rows_of(bool deep, const hub75_row_sum job)
{
    const __m256i mask = _mm256_set1_epi16((int16_t)job.mask), up = _mm256_set1_epi32(job.up);
    for (ptrdiff_t next = 0; next < job.samples; next += 16) {
        const ptrdiff_t x = HUB75_MIN(next, job.samples - 16);
        __m256i low = _mm256_set1_epi32(deep ? HUB75_SUM_BIAS << HUB75_WEIGHT_BITS : 0), high = low;
        for (int row = 0; row < job.row_count; row += 2) {
            int32_t both;
            memcpy(&both, job.weights + row, sizeof both);
            const __m256i weights = _mm256_set1_epi32(both);
            const __m256i a = load_words(deep, job.rows[row], x, mask);
            const __m256i b = load_words(deep, job.rows[row + 1], x, mask);
            low = _mm256_add_epi32(low, _mm256_madd_epi16(weights, _mm256_unpacklo_epi16(a, b)));
            high = _mm256_add_epi32(high, _mm256_madd_epi16(weights, _mm256_unpackhi_epi16(a, b)));
        }
        const __m256i codes = _mm256_packus_epi32(round_sums(_mm256_sllv_epi32(low, up)),
                                                  round_sums(_mm256_sllv_epi32(high, up)));
        _mm256_storeu_si256((void *)(job.sums + x), codes ^ _mm256_set1_epi16(INT16_MIN));
    }
}

static void wide_rows(const hub75_row_sum *job)
{
    if (job->samples < 16)
        hub75_sums_c.wide_rows(job);
    else if (job->deep)
        wide_rows_of(true, *job);
    else
        wide_rows_of(false, *job);
}

/* Four partial sums each for two neighbouring outputs. */
HUB75_INLINE __m256i two_outputs(ptrdiff_t stride, const int16_t *in, const int *first,
                                 const int16_t *weights)
{
    __m256i sums = _mm256_setzero_si256();
    for (ptrdiff_t tap = 0; tap < stride; tap += HUB75_TAP_GROUP) {
        const __m256i samples = _mm256_loadu2_m128i((const void *)(in + first[1] + tap),
                                                    (const void *)(in + first[0] + tap));
        const __m256i factors = stride == HUB75_TAP_GROUP
                                    ? load(weights)
                                    : _mm256_loadu2_m128i((const void *)(weights + stride + tap),
                                                          (const void *)(weights + tap));
        sums = _mm256_add_epi32(sums, _mm256_madd_epi16(samples, factors));
    }
    return sums;
}

HUB75_INLINE void along_row_of(ptrdiff_t stride, const hub75_taps taps, const int16_t *in,
                               int16_t *out)
{
    for (ptrdiff_t x = 0; x < taps.outputs; x += 8) {
        __m256i parts[4];
        for (ptrdiff_t i = 0; i < 4; i++)
            parts[i] = two_outputs(stride, in, taps.first + x + 2 * i,
                                   taps.weights + (x + 2 * i) * stride);
        const __m256i ab = _mm256_add_epi32(_mm256_unpacklo_epi32(parts[0], parts[1]),
                                            _mm256_unpackhi_epi32(parts[0], parts[1]));
        const __m256i cd = _mm256_add_epi32(_mm256_unpacklo_epi32(parts[2], parts[3]),
                                            _mm256_unpackhi_epi32(parts[2], parts[3]));
        /* The even outputs are in the lower half, and the odd ones in the upper. */
        const __m256i sums = round_sums(
            _mm256_add_epi32(_mm256_unpacklo_epi64(ab, cd), _mm256_unpackhi_epi64(ab, cd)));
        const __m128i odd = _mm_slli_epi32(_mm256_extracti128_si256(sums, 1), 16);
        _mm_storeu_si128((void *)(out + x),
                         _mm_blend_epi16(_mm256_castsi256_si128(sums), odd, 0xAA));
    }
}

static void along_row(const hub75_taps *taps, const int16_t *in, int16_t *out)
{
    if (taps->stride == HUB75_TAP_GROUP)
        along_row_of(HUB75_TAP_GROUP, *taps, in, out);
    else
        along_row_of(taps->stride, *taps, in, out);
}

/* The four sums of each of two neighbouring outputs, rounded. */
HUB75_INLINE __m256i two_pixels(ptrdiff_t pairs, ptrdiff_t stride, const int16_t *in,
                                const int *first, const int16_t *weights)
{
    const __m256i pair_up = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15));
    const int16_t *a = in + (ptrdiff_t)4 * first[0], *b = in + (ptrdiff_t)4 * first[1];
    __m256i sums = _mm256_set1_epi32(HALF);
    for (ptrdiff_t pair = 0; pair < pairs; pair++) {
        const int16_t *group = weights + pair / 4 * HUB75_TAP_GROUP;
        const __m256i all =
            stride == HUB75_TAP_GROUP
                ? load(weights)
                : _mm256_loadu2_m128i((const void *)(group + stride), (const void *)group);
        const __m256i factors =
            _mm256_shuffle_epi8(all, _mm256_set1_epi32(0x03020100 + 0x04040404 * (int)(pair % 4)));
        const __m256i samples =
            _mm256_loadu2_m128i((const void *)(b + 8 * pair), (const void *)(a + 8 * pair));
        sums = _mm256_add_epi32(sums,
                                _mm256_madd_epi16(_mm256_shuffle_epi8(samples, pair_up), factors));
    }
    return _mm256_srai_epi32(sums, HUB75_WEIGHT_BITS);
}

HUB75_INLINE void along_pixels_of(ptrdiff_t pairs, ptrdiff_t stride, const hub75_taps taps,
                                  const int16_t *in, int16_t *const out[4])
{
    int16_t *const rows[4] = {out[0], out[1], out[2], out[3]};
    for (ptrdiff_t x = 0; x < taps.outputs; x += 8) {
        __m256i parts[4];
#pragma GCC unroll 4
        for (ptrdiff_t i = 0; i < 4; i++)
            parts[i] = two_pixels(pairs, stride, in, taps.first + x + 2 * i,
                                  taps.weights + (x + 2 * i) * stride);
        const __m256i left = _mm256_packs_epi32(parts[0], parts[1]),
                      right = _mm256_packs_epi32(parts[2], parts[3]);
        const __m256i low = _mm256_unpacklo_epi16(left, right),
                      high = _mm256_unpackhi_epi16(left, right);
        /* Each holds two rows, with the even outputs in its lower half and the odd in its upper. */
        const __m256i halves[2] = {_mm256_unpacklo_epi16(low, high),
                                   _mm256_unpackhi_epi16(low, high)};
        for (ptrdiff_t i = 0; i < 2; i++) {
            const __m128i even = _mm256_castsi256_si128(halves[i]),
                          odd = _mm256_extracti128_si256(halves[i], 1);
            _mm_storeu_si128((void *)(rows[2 * i] + x), _mm_unpacklo_epi16(even, odd));
            _mm_storeu_si128((void *)(rows[2 * i + 1] + x), _mm_unpackhi_epi16(even, odd));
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

const hub75_sums hub75_sums_avx2 = {narrow_rows, wide_rows, along_row, along_pixels};
