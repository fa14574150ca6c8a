/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What it costs to turn an RGB frame into planes, beside the C reference. */
/* With a number as its argument, it only encodes that many frames, for counting instructions. */
#include "backend/simulated/null.h"
#include "base/cpu.h"
#include "base/util.h"
#include "timing.h"

#include <stdio.h>
#include <stdlib.h>

#define DEPTH 11

typedef struct job {
    hub75_wall *wall;
    hub75_encoder *encoder;
    hub75_curve curve;
    hub75_picture picture;
    hub75_frame frame;
    uint8_t *pixels;
} job;

static void prepare(job *work, const hub75_wall_params *params, unsigned cpu_mask)
{
    static hub75_schedule schedule = {.depth = DEPTH, .white = (1 << DEPTH) - 1};
    hub75_cpu_set_mask(cpu_mask);
    work->wall = hub75_wall_create(params, NULL);
    work->encoder = hub75_encoder_create(work->wall, NULL);
    size_t bytes = (size_t)work->wall->width * work->wall->height * 3;
    uint8_t *pixels = work->pixels = malloc(bytes);
    uint64_t seed = 1;
    for (size_t i = 0; i < bytes; i++)
        pixels[i] = (uint8_t)hub75_random(&seed);
    work->picture =
        (hub75_picture){false, {pixels, pixels + 1, pixels + 2}, 3, work->wall->width * 3};
    hub75_curve_init(&work->curve, 0);
    hub75_frame_init(&work->frame, work->wall, &schedule, NULL);
}

static void encode(void *user)
{
    job *work = user;
    hub75_encoder_run(work->encoder, &work->picture, &work->curve, HUB75_DITHER_SPATIAL,
                      &work->frame);
}

static void finish(job *work)
{
    free(work->pixels);
    hub75_frame_finish(&work->frame);
    hub75_encoder_destroy(work->encoder);
    hub75_wall_destroy(work->wall);
}

static double ns_per_pixel(const hub75_wall_params *params, unsigned cpu_mask)
{
    static job work;
    prepare(&work, params, cpu_mask);
    double ns =
        best_ns(encode, &work, cpu_mask ? 300 : 30) / (work.wall->width * work.wall->height);
    finish(&work);
    return ns;
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        hub75_wall_params params;
    } walls[] = {
        {"384x192", {64, 64, 6, 3}},
        {"1024x192", {64, 64, 16, 3}},
        {"4096x192", {64, 64, 64, 3}},
        {"384x192, U-mapper", {64, 64, 6, 3, .pixel_mapper = "U-mapper"}},
        {"384x192, Rotate:90", {64, 64, 6, 3, .pixel_mapper = "Rotate:90"}},
        {"384x192, spiral;V-mapper:Z",
         {64, 64, 6, 3, .multiplexing = 3, .pixel_mapper = "V-mapper:Z"}},
        {"64x64", {64, 64, 1, 1}},
    };
    if (argc > 1) {
        static job work;
        prepare(&work, &walls[0].params, ~0U);
        for (long frames = strtol(argv[1], NULL, 10); frames > 0; frames--)
            encode(&work);
        finish(&work);
        return 0;
    }
    printf("%-28s %12s %12s\n", "ns a pixel, 11 planes", "C reference", "vector");
    for (int i = 0; i < HUB75_COUNT(walls); i++)
        printf("%-28s %12.2f %12.2f\n", walls[i].name, ns_per_pixel(&walls[i].params, 0),
               ns_per_pixel(&walls[i].params, ~0U));
    return 0;
}
