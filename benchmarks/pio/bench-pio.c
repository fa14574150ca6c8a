/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What backend=pio reaches, and the processor time that it takes, beside rio. */
#include "backend/pio/pack.h"
#include "backend/pio/stream.h"
#include "timing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RUNS 30

extern const hub75_backend hub75_backend_rio;

typedef struct bench {
    hub75_pio_plan plan;
    hub75_pio_stream stream;
    hub75_frame frame;
    hub75_curve curve;
    hub75_scene scene;
    double bytes, buffers;
    uint32_t kernel_buffer[HUB75_PIO_BUFFER_BYTES / sizeof(uint32_t)];
} bench;

/* The copy that the driver makes; its system call and interrupt are not in here. */
static void copy_buffer(void *user, const uint32_t *words, size_t count)
{
    bench *self = user;
    memcpy(self->kernel_buffer, words, count * sizeof *words);
    self->bytes += (double)(count * sizeof *words);
    self->buffers++;
}

static void encode(void *user)
{
    bench *self = user;
    hub75_scene_encode(&self->scene, &self->frame);
}

static void encode_and_pack(void *user)
{
    bench *self = user;
    encode(self);
    hub75_pio_pack(&self->plan.program, self->plan.wall, &self->frame);
}

static void feed_period(void *user)
{
    bench *self = user;
    for (int pass = 0; pass < self->frame.schedule.pass_count; pass++)
        hub75_pio_stream_pass(&self->stream, &self->frame, pass);
}

static void print_schedule(const char *wall, const char *backend, const hub75_schedule *schedule)
{
    double hz = hub75_schedule_hz(schedule);
    printf("%-20s %-4s %5d %5.0f %9.0f %5.2f", wall, backend, schedule->depth, hz,
           hz * schedule->pass_count, hub75_schedule_duty(schedule));
}

static void require(bool done, const hub75_error *error)
{
    if (!done) {
        fprintf(stderr, "%s\n", error->message);
        exit(1);
    }
}

static void measure(const char *name, const hub75_wall_params *wall_params)
{
    static bench self;
    static uint8_t pixels[384 * 192 * 3];
    hub75_error error;
    hub75_schedule rio;
    hub75_wall *wall = hub75_wall_create(wall_params, &error);
    require(wall, &error);
    hub75_output_params params = {.wall = wall, .row_blank_ns = 250, .limits.min_pulse_ns = 100};
    hub75_encoder *encoder = hub75_encoder_create(wall, &error);
    require(encoder && hub75_backend_rio.plan(&params, &rio, &error) &&
                hub75_pio_plan_make(&self.plan, &params, HUB75_PIO_WORD_PS, &error) &&
                hub75_frame_init(&self.frame, wall, &self.plan.schedule, &error),
            &error);

    uint64_t seed = 1;
    for (size_t i = 0; i < sizeof pixels; i++)
        pixels[i] = (uint8_t)hub75_random(&seed);
    hub75_picture picture = {false, {pixels, pixels + 1, pixels + 2}, 3, wall->width * 3};
    hub75_curve_init(&self.curve, 0);
    self.scene =
        (hub75_scene){&picture, &self.curve, HUB75_DITHER_SPATIAL, 1, &self.plan.schedule, encoder};
    double plain_ns = best_ns(encode, &self, RUNS);
    double packed_ns = best_ns(encode_and_pack, &self, RUNS);
    self.bytes = self.buffers = 0;
    hub75_pio_stream_init(&self.stream, &self.plan, copy_buffer, &self);
    hub75_pio_stream_begin(&self.stream);
    double hz = hub75_schedule_hz(&self.plan.schedule), feed_ns = best_ns(feed_period, &self, RUNS);

    print_schedule(name, "pio", &self.plan.schedule);
    printf(" %9.1f %9.0f %5.1f %6.1f %8.0f\n", feed_ns * hz / 1e6, packed_ns / 1e3,
           hub75_pio_clock_hz(&self.plan.program) / 1e6, self.bytes / RUNS * hz / 1e6,
           self.buffers / RUNS * hz);
    /* Its thread makes stores for all of the time that it does not give away. */
    print_schedule("", "rio", &rio);
    printf(" %9.1f %9.0f\n", 1000 * (1 - rio.costs.rest_share), plain_ns / 1e3);

    hub75_frame_finish(&self.frame);
    hub75_encoder_destroy(encoder);
    hub75_wall_destroy(wall);
}

int main(void)
{
    printf("%-25s %5s %5s %9s %5s %9s %9s %5s %6s %8s\n", "wall", "depth", "Hz", "passes/s", "duty",
           "CPU ms/s", "us/frame", "MHz", "MB/s", "calls/s");
    measure("64x64", &(hub75_wall_params){64, 64, 1, 1});
    measure("64x64 adafruit-hat", &(hub75_wall_params){64, 64, 1, 1, &hub75_pinmaps[1]});
    measure("64x64 ac-step", &(hub75_wall_params){64, 64, 1, 1, .row_type = HUB75_ROWS_AC_STEP});
    measure("256x64", &(hub75_wall_params){64, 64, 4, 1});
    measure("64x192, 3 ports", &(hub75_wall_params){64, 64, 1, 3});
    measure("384x192, 3 ports", &(hub75_wall_params){64, 64, 6, 3});
    puts("rio's CPU time follows from its schedule. pio's leaves out system calls and interrupts.");
    return 0;
}
