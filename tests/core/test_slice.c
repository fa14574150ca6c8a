/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vector slicers give the same bytes as the C one. */
#include "base/util.h"
#include "check.h"
#include "encode/slice.h"

#include <string.h>

#define MOST_COLUMNS 384
#define STRIDE (MOST_COLUMNS + 16)

int main(void)
{
    static uint16_t levels[32][STRIDE], thresholds[32][STRIDE];
    static uint32_t expected[17][STRIDE], got[17][STRIDE];
    hub75_slice_fn *fastest = hub75_slice_choose();
    if (fastest == hub75_slice_c) {
#if defined(__aarch64__)
        CHECK(false, "NEON was not chosen");
#endif
        return 77;
    }

    uint64_t seed = 1;
    for (int round = 0; round < 400; round++) {
        hub75_slice_job job = {
            .columns = 32 * (1 + (int)(hub75_random(&seed) % (MOST_COLUMNS / 32))),
            .depth = 1 + round % 16,
            .plane_stride = STRIDE,
        };
        uint32_t used = round % 5 ? hub75_random(&seed) : UINT32_MAX;
        job.invert = round % 3 ? 0 : used;
        job.narrow = round / 16 % 3 == 2;
        used = job.narrow ? (1U << HUB75_NARROW_PINS) - 1 : used;
        job.invert = job.narrow ? 0 : job.invert;
        uint32_t fraction = (1U << (16 - job.depth)) - 1;
        for (int pin = 0; pin < 32; pin++) {
            for (int x = 0; x < STRIDE; x++) {
                uint32_t any = hub75_random(&seed);
                levels[pin][x] =
                    (uint16_t)(any % 7 ? (any >> 8) % (65536 - fraction) : 65535 - fraction);
                thresholds[pin][x] = (uint16_t)(hub75_random(&seed) & fraction);
            }
            /* At odd addresses too. */
            job.levels[pin] = used >> pin & 1 ? levels[pin] + round % 4 : NULL;
            job.thresholds[pin] = thresholds[job.narrow ? pin / 3 * 3 : pin] + round % 3;
        }
        memset(expected, 0xA5, sizeof expected);
        memset(got, 0xA5, sizeof got);
        job.planes = expected[0];
        hub75_slice_c(&job);
        job.planes = got[0];
        fastest(&job);
        CHECK(memcmp(expected, got, sizeof got) == 0, "round %d: %d columns, depth %d", round,
              job.columns, job.depth);
    }
    return 0;
}
