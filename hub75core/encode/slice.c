/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "encode/slice.h"

#include "base/cpu.h"

#include <string.h>

static void slice_narrow(const hub75_slice_job *job)
{
    const int columns = job->columns;
    for (int plane = 0; plane < job->depth; plane++) {
        uint8_t *restrict bytes = (uint8_t *)(job->planes + plane * job->plane_stride);
        int bit = 16 - job->depth + plane;
        memset(bytes, 0, (size_t)columns);
        for (int pin = 0; pin < HUB75_NARROW_PINS; pin++) {
            const uint16_t *levels = job->levels[pin], *thresholds = job->thresholds[pin];
            for (int x = 0; x < columns; x++)
                bytes[x] |= (uint8_t)(((levels[x] + thresholds[x]) >> bit & 1) << pin);
        }
    }
}

static void slice_wide(const hub75_slice_job *job)
{
    const int columns = job->columns;
    for (int plane = 0; plane < job->depth; plane++) {
        uint32_t *words = job->planes + plane * job->plane_stride;
        int bit = 16 - job->depth + plane;
        for (int x = 0; x < columns; x++)
            words[x] = job->invert;
        for (int pin = 0; pin < 32; pin++) {
            const uint16_t *levels = job->levels[pin], *thresholds = job->thresholds[pin];
            for (int x = 0; levels && x < columns; x++)
                words[x] ^= ((uint32_t)(levels[x] + thresholds[x]) >> bit & 1) << pin;
        }
    }
}

void hub75_slice_c(const hub75_slice_job *job)
{
    (job->narrow ? slice_narrow : slice_wide)(job);
}

hub75_slice_fn *hub75_slice_choose(void)
{
#if defined(__x86_64__)
    if (hub75_cpu_flags() & HUB75_CPU_AVX2)
        return hub75_slice_avx2;
#elif defined(__aarch64__) || defined(__arm__)
    if (hub75_cpu_flags() & HUB75_CPU_NEON)
        return hub75_slice_neon;
#endif
    return hub75_slice_c;
}
