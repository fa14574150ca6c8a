/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What each back end reaches on S-PWM panels, and the processor time that a frame takes. */
#include "backend/gpio/driver.h"
#include "base/cpu.h"
#include "timing.h"

#include <stdio.h>
#include <stdlib.h>

#define RUNS 200
#define CLOCK_HZ 10000000

typedef struct bench {
    hub75_schedule schedule;
    hub75_frame frame;
    hub75_curve curve;
    hub75_scene scene;
    hub75_driver driver;
    int64_t clocks;
} bench;

static void require(bool done, const hub75_error *error)
{
    if (!done) {
        fprintf(stderr, "%s\n", error->message);
        exit(1);
    }
}

static void encode(void *user)
{
    bench *self = user;
    hub75_scene_encode(&self->scene, &self->frame);
}

static double encode_ns(bench *self, const hub75_wall *wall, unsigned cpu_mask)
{
    hub75_error error;
    hub75_cpu_set_mask(cpu_mask);
    self->scene.encoder = hub75_encoder_create(wall, &error);
    require(self->scene.encoder, &error);
    const double ns = best_ns(encode, self, RUNS);
    hub75_encoder_destroy(self->scene.encoder);
    return ns / (wall->width * wall->height);
}

static bool count_clocks(void *user, const hub75_spwm_clock *clocks, int count)
{
    ((bench *)user)->clocks += count;
    return true;
}

static void make_period(void *user)
{
    bench *self = user;
    self->clocks = 0;
    hub75_spwm_period(&self->driver.spwm.sequence, &self->frame, self->schedule.pass_count);
}

static void ignore_pins(void *user, int64_t ns, hub75_pins levels)
{
}

static void print_plan(const char *name, const hub75_output_params *params)
{
    static hub75_schedule schedule;
    const hub75_backend *backend = hub75_backend_find(name, params, NULL);
    if (backend && backend->plan(params, &schedule, NULL))
        printf(" %6.1f/%-5.0f", hub75_schedule_hz(&schedule),
               hub75_schedule_hz(&schedule) * schedule.pass_count);
    else
        printf(" %6s%6s", "-", "");
}

static void measure(const hub75_wall_params *wall_params)
{
    static bench self;
    static uint8_t pixels[384 * 192 * 3];
    hub75_error error;
    hub75_gpiochip pins;
    hub75_wall *wall = hub75_wall_create(wall_params, &error);
    require(wall, &error);
    const hub75_output_params params = {
        .wall = wall, .pixel_clock_hz = CLOCK_HZ, .row_blank_ns = 250, .limits.min_pulse_ns = 100};
    require(hub75_driver_init_recorded(&self.driver, &hub75_rio_chip, &params, &pins,
                                       &self.schedule, &error) &&
                hub75_frame_init(&self.frame, wall, &self.schedule, &error),
            &error);
    uint64_t seed = 1;
    for (size_t i = 0; i < sizeof pixels; i++)
        pixels[i] = (uint8_t)hub75_random(&seed);
    const hub75_picture picture = {false, {pixels, pixels + 1, pixels + 2}, 3, wall->width * 3};
    hub75_curve_init(&self.curve, 0);
    self.scene = (hub75_scene){&picture, &self.curve, HUB75_DITHER_SPATIAL, 1, &self.schedule};
    const double reference_ns = encode_ns(&self, wall, 0), vector_ns = encode_ns(&self, wall, ~0U);

    /* The figures of rio are the time that a period takes on simulated pins. */
    pins.probe.see = ignore_pins;
    hub75_driver_period(&self.driver, &self.frame);
    const double hz = 1e9 / (double)hub75_gpiochip_ns(&pins);
    printf("%-9s %3dx%-3d %5d %6.1f/%-5.0f", wall_params->panel_type, wall->width, wall->height,
           wall->ports, hz, hz * self.schedule.pass_count);
    print_plan("bcm", &params);
    print_plan("dpi", &params);
    print_plan("pio", &params);

    printf(" %6.2f %6.2f", reference_ns, vector_ns);
    if (wall->protocol == HUB75_PANEL_SPWM) {
        self.driver.spwm.sequence.player = (hub75_spwm_player){.play = count_clocks, .user = &self};
        const double period_ns = best_ns(make_period, &self, RUNS);
        printf(" %8.2f", period_ns / (double)self.clocks);
    }
    putchar('\n');
    hub75_frame_finish(&self.frame);
    hub75_wall_destroy(wall);
}

int main(void)
{
    printf("%-23s %-51s %-13s %s\n", "", "  new frames/passes a second at 10 MHz", " ns a pixel",
           "ns a clock");
    printf("%-9s %-7s %5s %6s %12s %12s %12s %12s %6s %8s\n", "chip", "wall", "ports", "rio", "bcm",
           "dpi", "pio", "C", "vector", "sequence");
    for (const hub75_spwm_chip *chip = hub75_spwm_chips; chip->name; chip++)
        measure(&(hub75_wall_params){64, 128, 1, 1, .panel_type = chip->name});
    measure(&(hub75_wall_params){64, 128, 1, 3, .panel_type = "FM6373"});
    measure(&(hub75_wall_params){64, 128, 3, 3, .panel_type = "FM6373"});
    measure(&(hub75_wall_params){86, 172, 1, 1, .multiplexing = 26, .row_type = HUB75_ROWS_AC_STEP,
                                 .panel_type = "ICND1065L"});
    puts("For comparison, plain panels:");
    measure(&(hub75_wall_params){64, 128, 1, 1, .panel_type = "plain"});
    measure(&(hub75_wall_params){64, 128, 3, 3, .panel_type = "plain"});
    return 0;
}
