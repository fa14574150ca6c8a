/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The reference in C. It goes row by row through short runs, which compilers can vectorise. */
#include "fit/sums.h"

#include "base/cpu.h"
#include "base/util.h"

#include <string.h>

#define RUN 256
#define HALF (1 << (HUB75_WEIGHT_BITS - 1))

static void narrow_rows(const hub75_row_sum *job)
{
    uint16_t *restrict sums = (uint16_t *)job->sums;
    const int samples = job->samples;
    for (int x = 0; x < samples; x++)
        sums[x] = HUB75_SUM_BIAS;
    for (int row = 0; row < job->row_count; row += 2) {
        const uint8_t *a = job->rows[row], *b = job->rows[row + 1];
        const uint16_t weight_a = job->weights[row], weight_b = job->weights[row + 1];
        for (int x = 0; x < samples; x++)
            sums[x] = (uint16_t)(sums[x] + a[x] * weight_a + b[x] * weight_b);
    }
}

static void wide_rows(const hub75_row_sum *job)
{
    for (ptrdiff_t start = 0; start < job->samples; start += RUN) {
        const int count = (int)HUB75_MIN(job->samples - start, RUN);
        int32_t sums[RUN] = {0};
        for (int row = 0; row < job->row_count; row++) {
            const uint16_t weight = job->weights[row];
            if (job->deep) {
                uint16_t words[RUN];
                memcpy(words, job->rows[row] + 2 * start, count * sizeof *words);
                for (int x = 0; x < count; x++)
                    sums[x] += (words[x] & job->mask) * weight;
            } else {
                for (int x = 0; x < count; x++)
                    sums[x] += job->rows[row][start + x] * weight;
            }
        }
        for (int x = 0; x < count; x++)
            job->sums[start + x] =
                (int16_t)((((sums[x] << job->up) + HALF) >> HUB75_WEIGHT_BITS) - HUB75_SUM_BIAS);
    }
}

static void along_row(const hub75_taps *taps, const int16_t *in, int16_t *out)
{
    for (ptrdiff_t x = 0; x < taps->outputs; x++) {
        const int16_t *from = in + taps->first[x], *weights = taps->weights + x * taps->stride;
        int32_t sum = HALF;
        for (int tap = 0; tap < taps->stride; tap++)
            sum += from[tap] * weights[tap];
        out[x] = (int16_t)(sum >> HUB75_WEIGHT_BITS);
    }
}

static void along_pixels(const hub75_taps *taps, const int16_t *in, int16_t *const out[4])
{
    for (ptrdiff_t x = 0; x < taps->outputs; x++) {
        const int16_t *from = in + (ptrdiff_t)4 * taps->first[x];
        int32_t sums[4] = {HALF, HALF, HALF, HALF};
        for (ptrdiff_t tap = 0; tap < taps->width; tap++)
            for (int i = 0; i < 4; i++)
                sums[i] += from[4 * tap + i] * taps->weights[x * taps->stride + tap];
        for (int i = 0; i < 4; i++)
            out[i][x] = (int16_t)(sums[i] >> HUB75_WEIGHT_BITS);
    }
}

const hub75_sums hub75_sums_c = {narrow_rows, wide_rows, along_row, along_pixels};

const hub75_sums *hub75_sums_choose(void)
{
#if defined(__x86_64__)
    if (hub75_cpu_flags() & HUB75_CPU_AVX2)
        return &hub75_sums_avx2;
#elif defined(__aarch64__) || defined(__arm__)
    if (hub75_cpu_flags() & HUB75_CPU_NEON)
        return &hub75_sums_neon;
#endif
    return &hub75_sums_c;
}
