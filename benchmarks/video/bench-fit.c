/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Times the fitter alone, from 1080p to 384x192, with the C sums and with the vector ones.
 * "bench-fit FRAMES FORMAT c|vector" only fits that many frames, for counting instructions. */
#include "base/cpu.h"
#include "base/util.h"
#include "fit/fitter.h"
#include "timing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    WIDTH = 1920,
    HEIGHT = 1080,
    RUNS = 60
};

static const struct layout {
    const char *name;
    int bits, planes;
} layouts[] = {{"I420", 8, 3}, {"NV12", 8, 2}, {"I420_10LE", 10, 3}, {"RGBx", 8, 1}};

static hub75_curve curve;
static hub75_source source;

static hub75_fitter *prepare(const struct layout *layout, unsigned cpu_mask, bool uncached)
{
    static uint16_t noise[WIDTH * HEIGHT * 3];
    uint64_t seed = 1;
    for (int i = 0; i < 4099; i++)
        noise[i] = (uint16_t)hub75_random(&seed);
    for (size_t filled = 4099, all = HUB75_COUNT(noise); filled < all; filled *= 2)
        memcpy(noise + filled, noise, HUB75_MIN(filled, all - filled) * sizeof *noise);

    const bool yuv = layout->planes > 1;
    hub75_source_format format = {.size = {WIDTH, HEIGHT},
                                  .pixel_aspect = 1,
                                  .yuv = yuv,
                                  .limited_range = yuv,
                                  .kr = 0.2126,
                                  .kb = 0.0722,
                                  .uncached = uncached};
    for (int i = 0; i < 3; i++) {
        const int plane = HUB75_MIN(i, layout->planes - 1), half = yuv && i > 0;
        const int step = !yuv ? 4 : layout->planes == 2 && i > 0 ? 2 : 1;
        format.components[i] = (hub75_component){.bits = layout->bits,
                                                 .plane = plane,
                                                 .offset = i - plane,
                                                 .step = step,
                                                 .subsampling = {half, half}};
        source.planes[plane] = (const uint8_t *)(noise + (size_t)plane * WIDTH * HEIGHT);
        source.strides[plane] = (WIDTH >> half) * step * (layout->bits > 8 ? 2 : 1);
    }
    hub75_cpu_set_mask(cpu_mask);
    hub75_fitter *fitter = hub75_fitter_create(&format, &(hub75_fit_params){384, 192}, NULL);
    if (!fitter)
        abort();
    return fitter;
}

static void fit(void *fitter)
{
    hub75_fitter_run(fitter, &source, &curve);
}

static double best_ms(hub75_fitter *fitter)
{
    const double ns = best_ns(fit, fitter, RUNS);
    hub75_fitter_destroy(fitter);
    return ns / 1e6;
}

int main(int argc, char **argv)
{
    hub75_curve_init(&curve, 0);
    if (argc < 4)
        printf("%-32s %10s %10s %12s\n", "ms a frame, the fitter alone", "C", "vector",
               "rows copied");
    for (const struct layout *layout = layouts; layout < layouts + HUB75_COUNT(layouts); layout++) {
        if (argc < 4) {
            printf("%-32s %10.2f", layout->name, best_ms(prepare(layout, 0, false)));
            printf(" %10.2f", best_ms(prepare(layout, ~0U, false)));
            printf(" %12.2f\n", best_ms(prepare(layout, ~0U, true)));
        } else if (strcmp(argv[2], layout->name) == 0) {
            hub75_fitter *fitter = prepare(layout, strcmp(argv[3], "c") == 0 ? 0 : ~0U, false);
            for (long frames = strtol(argv[1], NULL, 10); frames > 0; frames--)
                fit(fitter);
            hub75_fitter_destroy(fitter);
        }
    }
    return 0;
}
