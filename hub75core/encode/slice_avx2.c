/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/util.h"

#include <immintrin.h>

typedef __m256i bytes;
#define BYTES_COLUMNS 32

HUB75_INLINE bytes zero_bytes(void)
{
    return _mm256_setzero_si256();
}

HUB75_INLINE __m256i load(const uint16_t *from)
{
    return _mm256_loadu_si256((const __m256i *)from);
}

/* Packing leaves the columns in the order 0-7, 16-23, 8-15, 24-31; the stores undo that. */
HUB75_INLINE void load_levels(const uint16_t *levels, const uint16_t *thresholds, bytes *high,
                              bytes *low)
{
    __m256i first = _mm256_add_epi16(load(levels), load(thresholds));
    __m256i second = _mm256_add_epi16(load(levels + 16), load(thresholds + 16));
    __m256i mask = _mm256_set1_epi16(0xFF);
    *high = _mm256_packus_epi16(_mm256_srli_epi16(first, 8), _mm256_srli_epi16(second, 8));
    *low = _mm256_packus_epi16(_mm256_and_si256(first, mask), _mm256_and_si256(second, mask));
}

HUB75_INLINE void swap_bits(bytes *a, bytes *b, int distance)
{
    __m256i lower = _mm256_set1_epi8(distance == 4 ? 0x0F : distance == 2 ? 0x33 : 0x55);
    __m256i differ = _mm256_and_si256(_mm256_xor_si256(_mm256_srli_epi16(*a, distance), *b), lower);
    *b = _mm256_xor_si256(*b, differ);
    *a = _mm256_xor_si256(*a, _mm256_slli_epi16(differ, distance));
}

HUB75_INLINE void store_half(uint32_t *words, __m256i low_pins, __m256i high_pins, uint32_t invert)
{
    __m256i flip = _mm256_set1_epi32((int)invert);
    __m256i first = _mm256_xor_si256(_mm256_unpacklo_epi16(low_pins, high_pins), flip);
    __m256i second = _mm256_xor_si256(_mm256_unpackhi_epi16(low_pins, high_pins), flip);
    _mm256_storeu_si256((__m256i *)words, _mm256_permute2x128_si256(first, second, 0x20));
    _mm256_storeu_si256((__m256i *)(words + 8), _mm256_permute2x128_si256(first, second, 0x31));
}

HUB75_INLINE void store_words(uint32_t *words, const bytes quarters[4], uint32_t invert)
{
    store_half(words, _mm256_unpacklo_epi8(quarters[0], quarters[1]),
               _mm256_unpacklo_epi8(quarters[2], quarters[3]), invert);
    store_half(words + 16, _mm256_unpackhi_epi8(quarters[0], quarters[1]),
               _mm256_unpackhi_epi8(quarters[2], quarters[3]), invert);
}

HUB75_INLINE void store_bytes(uint8_t *to, bytes plane)
{
    _mm256_storeu_si256((__m256i *)to, _mm256_permute4x64_epi64(plane, 0xD8));
}

#include "encode/slice_vector.h"

void hub75_slice_avx2(const hub75_slice_job *job)
{
    slice(job);
}
