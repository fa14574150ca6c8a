/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Over random walls, clocks and brightness, the pins keep every limit and light never falls as the
 * code rises. */
#include "backend/gpio/driver.h"
#include "check.h"
#include "sim/exposure.h"

#include <math.h>

#define CASES 150

static uint64_t seed = 75;

static int pick(int count)
{
    return (int)(hub75_random(&seed) % (uint32_t)count);
}

static hub75_wall *random_wall(void)
{
    hub75_wall *wall = NULL;
    while (!wall) {
        hub75_wall_params params = {
            .rows = 8 << pick(4), .cols = 16 + 8 * pick(7), .chain = 1 + pick(4)};
        params.pinmap = &hub75_pinmaps[pick(7)];
        params.parallel = 1 + pick(params.pinmap->ports);
        params.multiplexing = pick(3) ? 0 : pick(HUB75_MULTIPLEX_TYPES);
        params.row_type = pick(2) ? 0 : pick(HUB75_ROW_TYPES);
        params.panel_type = hub75_chips[pick(2) ? 0 : pick(HUB75_CHIP_TYPES)].name;
        params.inverse = !pick(4);
        wall = hub75_wall_create(&params, NULL);
    }
    return wall;
}

typedef struct trial {
    hub75_output_params params;
    const hub75_store_chip *chip;
    hub75_pace pace;
    hub75_schedule full;
    hub75_frame frame;
    double brightness;
} trial;

static void encode_ramp(trial *test)
{
    static hub75_curve curve;
    hub75_curve_init(&curve, 0);
    const hub75_wall *wall = test->params.wall;
    uint8_t *codes = malloc((size_t)wall->width * wall->height);
    for (int i = 0; i < wall->width * wall->height; i++)
        codes[i] = (uint8_t)(255 - i % 256);
    hub75_encoder *encoder = hub75_encoder_create(wall, NULL);
    CHECK(hub75_frame_init(&test->frame, wall, &test->full, NULL), "memory");
    hub75_schedule_dim(&test->frame.schedule, &test->full, test->brightness);
    hub75_encoder_run(encoder, &(hub75_picture){false, {codes, codes, codes}, 1, wall->width},
                      &curve, HUB75_DITHER_NONE, &test->frame);
    hub75_encoder_destroy(encoder);
    free(codes);
}

static void check_light(const trial *test, const float *light, int number)
{
    const hub75_wall *wall = test->params.wall;
    const double white = hub75_schedule_duty(&test->full) * test->brightness,
                 level = white / test->frame.schedule.white;
    for (int i = 0; i < wall->width * wall->height * 3; i++) {
        int code = 255 - i / 3 % 256;
        double wanted = hub75_srgb_to_light(code / 255.0) * white;
        CHECK(fabs(light[i] - wanted) <= level * 0.52 + 1e-6, "case %d: code %d gives %g, not %g",
              number, code, light[i], wanted);
        CHECK(code == 255 || light[i] <= light[i - 3], "case %d: code %d outshines the next",
              number, code);
        CHECK(code > 0 || light[i] == 0, "case %d: black is lit", number);
    }
}

static void check_limits(const trial *test, const hub75_model_log *log, int number)
{
    const hub75_output_params *params = &test->params;
    for (int fault = 0; fault < HUB75_FAULTS; fault++)
        CHECK(!log->faults[fault], "case %d: %s", number, hub75_fault_info[fault].name);
    int clock_hz = HUB75_MIN(params->pixel_clock_hz, hub75_chips[params->wall->chip].max_clock_hz);
    CHECK((double)log->shortest_clock_ns >= 1e9 / clock_hz, "case %d: a clock of %d ns", number,
          (int)log->shortest_clock_ns);
    CHECK(!log->shortest_blank_ns || log->shortest_blank_ns >= params->row_blank_ns,
          "case %d: a blank of %d ns", number, (int)log->shortest_blank_ns);
    CHECK(!params->limits.row_visits ||
              test->frame.schedule.pass_count <= params->limits.row_visits,
          "case %d: visits", number);
    if (params->limits.depth)
        CHECK(test->full.depth == params->limits.depth, "case %d: depth %d", number,
              test->full.depth);
    else
        CHECK(hub75_schedule_hz(&test->full) >= 60 || test->full.depth == 1, "case %d: %.1f Hz",
              number, hub75_schedule_hz(&test->full));
}

static void play(trial *test, int number)
{
    const hub75_wall *wall = test->params.wall;
    hub75_exposure exposure;
    CHECK(hub75_exposure_init(&exposure, wall), "memory");
    hub75_model *model = hub75_model_create(wall, test->params.limits.min_pulse_ns,
                                            (hub75_observer){hub75_exposure_add, &exposure});
    hub75_gpiochip pins = {{hub75_model_see, model}, wall->pins.oe, test->pace.tick_ps};
    hub75_model_see(model, 0, pins.levels);
    const hub75_waveform_ops *ops = test->chip->recorded[hub75_wall_banks(wall) - 1];
    hub75_waveform wave = hub75_waveform_init(wall, &test->pace, &pins);
    hub75_exposure_open(&exposure, 0, INT64_MAX);
    ops->begin(&wave);
    hub75_waveform_period(ops, &wave, &test->frame);
    int64_t start = pins.ticks;
    for (int pass = 0; pass < test->frame.schedule.pass_count; pass++) {
        ops->pass(&wave, &test->frame, pass);
        CHECK(pins.levels & wall->pins.oe, "case %d: lit between two passes", number);
    }
    CHECK(pins.ticks - start == test->full.period, "case %d: a period of %d ticks, not %d", number,
          (int)(pins.ticks - start), (int)test->full.period);
    ops->darken(&wave);
    CHECK(!(pins.levels & ~wall->all_pins), "case %d: a foreign pin moved", number);

    check_limits(test, hub75_model_end(model, hub75_gpiochip_ns(&pins)), number);
    check_light(test,
                hub75_exposure_develop(
                    &exposure, 2.0 * (double)hub75_schedule_ns(&test->full, test->full.period)),
                number);
    hub75_model_destroy(model);
    hub75_exposure_finish(&exposure);
}

int main(void)
{
    static trial test;
    for (int number = 0; number < CASES; number++) {
        hub75_wall *wall = random_wall();
        test.params =
            (hub75_output_params){.wall = wall, .pixel_clock_hz = 1000000 * (2 + pick(30))};
        test.params.row_blank_ns = pick(2) ? 250 : pick(3000);
        test.params.limits.depth = pick(3) ? 0 : 1 + pick(12);
        test.params.limits.min_pulse_ns = 20 + pick(400);
        test.params.limits.row_visits = pick(3) ? 0 : 1 + pick(20);
        test.chip = pick(2) ? hub75_simulated_chip(wall) : &hub75_bcm_chip;
        test.brightness = pick(2) ? 1 : (1 + pick(99)) / 100.0;
        int64_t tick_ps = 1000 * (INT64_C(4) + pick(30));
        hub75_error error;
        const hub75_driver_params params = {test.chip, &test.params, tick_ps,
                                            pick(2) ? 0.02 : 0.065, .recorded = true};
        hub75_driver driver;
        CHECK(hub75_driver_init(&driver, &params, &test.full, &error), "case %d: %s", number,
              error.message);
        test.pace = driver.plain.wave.pace;
        encode_ramp(&test);
        play(&test, number);
        hub75_frame_finish(&test.frame);
        hub75_wall_destroy(wall);
    }
    return 0;
}
