/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Processor time for one frame of backend=dpi, beside that of only copying its frame buffer. */
#include "backend/dpi/plan.h"
#include "base/util.h"
#include "timing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RUNS 40

typedef struct job {
    hub75_dpi_lines lines;
    hub75_schedule full;
    hub75_frame frame;
    hub75_scene scene;
    uint32_t *scratch, *copy;
    hub75_dpi_buffer buffer;
    size_t bytes;
} job;

static void encode(void *user)
{
    job *work = user;
    hub75_scene_encode(&work->scene, &work->frame);
}

static void draw(void *user)
{
    job *work = user;
    int count = hub75_dpi_fit(&work->lines, &work->full, 1, &work->frame.schedule);
    hub75_dpi_lines_draw(&work->lines, &work->frame, count, work->scratch, &work->buffer);
}

static void copy(void *user)
{
    job *work = user;
    memcpy(work->copy, work->buffer.pixels, work->bytes);
}

static void require(bool succeeded, const hub75_error *error)
{
    if (!succeeded) {
        fprintf(stderr, "%s\n", error->message);
        exit(1);
    }
}

static void measure(const char *name, hub75_wall_params shape, hub75_output_params params)
{
    static job work;
    static hub75_curve curve;
    hub75_error error = {.message = "Out of memory."};
    hub75_wall *wall = hub75_wall_create(&shape, &error);
    params.wall = wall;
    require(wall && hub75_dpi_plan(&params, &work.lines, &work.full, &error) &&
                hub75_frame_init(&work.frame, wall, &work.full, &error),
            &error);
    const hub75_dpi_mode *mode = &work.lines.mode;
    const size_t codes = (size_t)wall->width * (size_t)wall->height * 4;
    work.bytes = (size_t)mode->width * (size_t)mode->height * sizeof(uint32_t);
    work.buffer = (hub75_dpi_buffer){malloc(work.bytes), (size_t)mode->width};
    work.scratch = malloc((size_t)mode->width * sizeof(uint32_t));
    work.copy = malloc(work.bytes);
    uint8_t *pixels = malloc(codes);
    hub75_encoder *encoder = hub75_encoder_create(wall, &error);
    require(work.buffer.pixels && work.scratch && work.copy && pixels && encoder, &error);

    uint64_t random = 1;
    for (size_t i = 0; i < codes; i++)
        pixels[i] = (uint8_t)hub75_random(&random);
    hub75_curve_init(&curve, 0);
    const hub75_picture picture = {false, {pixels, pixels + 1, pixels + 2}, 4, wall->width * 4};
    work.scene = (hub75_scene){&picture, &curve, HUB75_DITHER_SPATIAL, 1, &work.full, encoder};
    const double encoding = best_ns(encode, &work, RUNS), drawing = best_ns(draw, &work, RUNS);
    printf("%-20s %4dx%-4d %5d %6.1f %5.2f %9.3f %8.3f %8.3f\n", name, mode->width, mode->height,
           work.full.depth, hub75_dpi_frame_hz(mode), hub75_schedule_duty(&work.full),
           encoding / 1e6, drawing / 1e6, best_ns(copy, &work, RUNS) / 1e6);

    hub75_encoder_destroy(encoder);
    hub75_frame_finish(&work.frame);
    hub75_wall_destroy(wall);
    free(pixels);
    free(work.copy);
    free(work.scratch);
    free(work.buffer.pixels);
}

int main(void)
{
    const hub75_output_params defaults = {.row_blank_ns = 250, .limits.min_pulse_ns = 100};
    hub75_output_params pi4 = defaults;
    pi4.board.soc = HUB75_SOC_BCM2711;
    const hub75_output_params headline = {
        .pixel_clock_hz = 25000000, .row_blank_ns = 250, .limits = {12, 40}};
    puts("wall                 mode       bits     Hz  duty encode ms  draw ms  copy ms");
    measure("64x64", (hub75_wall_params){64, 64, 1, 1}, defaults);
    measure("64x64, Pi 4's clock", (hub75_wall_params){64, 64, 1, 1}, pi4);
    measure("256x128", (hub75_wall_params){64, 64, 4, 2}, defaults);
    measure("30 of 32x32", (hub75_wall_params){32, 32, 30, 1}, headline);
    return 0;
}
