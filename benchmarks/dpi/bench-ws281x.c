/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Processor time for one frame of ws281xsink, beside that of only copying its frame buffer. */
#include "timing.h"
#include "ws281x/patches.h"
#include "ws281x/strings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RUNS 20
#define LEDS 500
#define ALL_PINS "4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27"

typedef struct job {
    hub75_ws281x_strings strings;
    hub75_ws281x_patches *patches;
    hub75_picture picture;
    hub75_curve curve;
    float light[HUB75_WS281X_MAX_STRINGS * LEDS][3];
    uint8_t bytes[HUB75_WS281X_MAX_STRINGS * LEDS * 3];
    hub75_dpi_buffer buffer;
    uint32_t *copy;
    size_t buffer_bytes;
} job;

static void sample(void *user)
{
    job *work = user;
    hub75_ws281x_patches_average(work->patches, &work->picture, &work->curve, work->light);
}

static void draw(void *user)
{
    job *work = user;
    hub75_ws281x_strings_draw(&work->strings, work->bytes, &work->buffer);
}

static void copy(void *user)
{
    job *work = user;
    memcpy(work->copy, work->buffer.pixels, work->buffer_bytes);
}

static void measure(const char *pins, int width, int height)
{
    static job work;
    hub75_ws281x_strings_init(&work.strings, pins, LEDS, "GRB", HUB75_SOC_BCM2712, NULL);
    const hub75_dpi_mode *mode = &work.strings.mode;
    work.patches = hub75_ws281x_patches_create(width, height, NULL, LEDS, work.strings.count, NULL);
    uint8_t *codes = calloc((size_t)width * height, 4);
    work.picture = (hub75_picture){false, {codes, codes + 1, codes + 2}, 4, width * 4};
    hub75_curve_init(&work.curve, 0);
    work.buffer_bytes = (size_t)mode->width * (size_t)mode->height * sizeof(uint32_t);
    work.buffer = (hub75_dpi_buffer){malloc(work.buffer_bytes), (size_t)mode->width};
    work.copy = malloc(work.buffer_bytes);

    const double sampling = best_ns(sample, &work, RUNS), drawing = best_ns(draw, &work, RUNS);
    printf("%2u x %d %6dx%-4d %6.1f %9.3f %8.3f %8.3f\n", work.strings.count, LEDS, width, height,
           hub75_dpi_frame_hz(mode), sampling / 1e6, drawing / 1e6,
           best_ns(copy, &work, RUNS) / 1e6);
    free(work.copy);
    free(work.buffer.pixels);
    free(codes);
    hub75_ws281x_patches_destroy(work.patches);
}

int main(void)
{
    puts("strings     picture      Hz sample ms  draw ms  copy ms");
    measure("18", LEDS, 1);
    measure(ALL_PINS, LEDS, 24);
    measure(ALL_PINS, 1280, 192);
    return 0;
}
