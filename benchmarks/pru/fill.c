/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From 128x128 RGB pictures to a full bank, beside a memcpy of that bank. */
#include "backend/backend.h"
#include "backend/pru/bank.h"
#include "base/cpu.h"
#include "timing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SIDE 128
#define RUNS 200

extern const hub75_backend hub75_backend_pru;

static _Alignas(64) uint32_t banks[2][HUB75_PRU_BANK_WORDS];

typedef struct job {
    hub75_scene scene;
    hub75_frame frame;
    hub75_pru_filler *filler;
    int parts;
} job;

static void copy_bank(void *user)
{
    memcpy(banks[0], banks[1], HUB75_PRU_BANK_BYTES);
    __asm__ volatile("" : : "r"(banks) : "memory");
}

static void fill_bank(void *user)
{
    job *work = user;
    for (int part = 0; part < work->parts; part++) {
        hub75_scene_encode(&work->scene, &work->frame);
        hub75_pru_fill(work->filler, &work->frame,
                       banks[0] + (size_t)part * HUB75_PRU_BANK_WORDS / work->parts,
                       HUB75_PRU_FRAMES / work->parts);
    }
}

static void measure(const hub75_wall *wall, const hub75_picture *picture, int depth, bool vector)
{
    static hub75_curve curve;
    hub75_curve_init(&curve, 0);
    hub75_cpu_set_mask(vector ? ~0U : 0);
    hub75_schedule schedule;
    job work = {
        .scene = {picture, &curve, HUB75_DITHER_SPATIAL, 1, &schedule,
                  hub75_encoder_create(wall, NULL)},
        .parts = hub75_pru_pictures_per_bank(depth),
    };
    if (!hub75_backend_pru.plan(&(hub75_output_params){.wall = wall, .limits.depth = depth},
                                &schedule, NULL) ||
        !hub75_frame_init(&work.frame, wall, &schedule, NULL))
        abort();
    work.filler = hub75_pru_filler_create(wall, &work.frame, depth, NULL);

    double copy = best_ns(copy_bank, NULL, RUNS), fill = best_ns(fill_bank, &work, RUNS);
    printf("%-6s  %9d  %8d  %7.0f  %9.0f  %5.2f\n", vector ? "vector" : "plain", depth, work.parts,
           fill / 1000, copy / 1000, fill / copy);
    hub75_pru_filler_destroy(work.filler);
    hub75_encoder_destroy(work.scene.encoder);
    hub75_frame_finish(&work.frame);
}

int main(void)
{
    static uint8_t pixels[SIDE * SIDE * 4];
    uint64_t seed = 1;
    for (size_t i = 0; i < sizeof pixels; i++)
        pixels[i] = (uint8_t)hub75_random(&seed);
    const hub75_picture picture = {false, {pixels, pixels + 1, pixels + 2}, 4, SIDE * 4};
    memset(banks, 1, sizeof banks);
    hub75_wall *wall = hub75_wall_create(&hub75_pru_default_wall, NULL);

    printf("code    bit-depth  pictures  fill us  memcpy us  ratio\n");
    for (int depth = HUB75_PRU_DEPTH; depth >= 5; depth--)
        measure(wall, &picture, depth, true);
    measure(wall, &picture, HUB75_PRU_DEPTH, false);
    hub75_wall_destroy(wall);
    return 0;
}
