/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Random pictures on random walls of S-PWM panels come back exactly from the panel model. */
#include "backend/gpio/driver.h"
#include "check.h"
#include "sim/exposure.h"

#include <math.h>

#define WALLS 130

static uint64_t seed = 14;

static int pick(int count)
{
    return (int)(hub75_random(&seed) % (uint32_t)count);
}

static hub75_wall *random_wall(const hub75_spwm_chip *chip)
{
    static const char *const sequences[] = {"RGB", "BRG", "GRB"};
    static const char *const mappers[] = {NULL, "Rotate:90", "Mirror:H", "U-mapper", "V-mapper:Z"};
    int pinmaps = 1;
    while (hub75_pinmaps[pinmaps].name)
        pinmaps++;
    for (;;) {
        const hub75_pinmap *map = &hub75_pinmaps[pick(pinmaps)];
        const hub75_wall_params params = {
            .rows = 4 + 2 * pick(15),
            .cols = 16 * (1 + pick(2)),
            .chain = 1 + pick(2),
            .parallel = 1 + pick(map->ports),
            .pinmap = map,
            .multiplexing = pick(2) ? 0 : pick(HUB75_MULTIPLEX_TYPES),
            .row_type = (hub75_row_type)pick(HUB75_ROW_TYPES),
            .panel_type = chip->name,
            .rgb_sequence = sequences[pick(HUB75_COUNT(sequences))],
            .pixel_mapper = mappers[pick(HUB75_COUNT(mappers))],
            .depth = pick(2) || chip->depth == 16 ? 0 : 8 + pick(chip->depth ? 9 : 5),
        };
        hub75_wall *wall = hub75_wall_create(&params, NULL);
        if (wall)
            return wall;
    }
}

typedef struct camera {
    hub75_exposure exposure;
    int64_t open_ns;
} camera;

static void see_flash(void *user, const hub75_flash *flash)
{
    camera *self = user;
    self->open_ns += flash->end - flash->start;
    hub75_exposure_add(&self->exposure, flash);
}

static void compare(int number, const hub75_wall *wall, const uint16_t *sent, const float *seen)
{
    const double white = (1 << wall->spwm.depth) - 1;
    const long kept_bits = wall->spwm.chip->family == HUB75_SPWM_MBI5153 ? ~3L : ~0L;
    for (size_t led = 0; led < hub75_wall_leds(wall); led++) {
        const hub75_point at = wall->leds[led];
        for (int colour = 0; colour < 3 && at.x >= 0; colour++) {
            const size_t i =
                ((size_t)at.y * (size_t)wall->width + (size_t)at.x) * 3 + (size_t)colour;
            const long word = lround(sent[i] * white / 65535) & kept_bits;
            CHECK(lround(seen[i] * white) == word, "wall %d, %s: %d,%d shows %.2f for %ld", number,
                  wall->spwm.chip->name, at.x, at.y, seen[i] * white, word);
        }
    }
}

static void play_pictures(int number, hub75_driver *driver, const hub75_schedule *schedule,
                          camera *seen)
{
    static hub75_curve curve;
    static hub75_frame frame;
    const hub75_wall *wall = driver->wall;
    const size_t values = (size_t)wall->width * (size_t)wall->height * 3;
    const uint32_t white = (1U << wall->spwm.depth) - 1;
    uint16_t *pictures = calloc(2 * values, sizeof *pictures);
    hub75_encoder *encoder = hub75_encoder_create(wall, NULL);
    CHECK(pictures && encoder && hub75_frame_init(&frame, wall, schedule, NULL), "memory");
    hub75_curve_init(&curve, 0);

    /* Each period shows the picture that the one before uploaded. */
    for (size_t period = 0; period < 3; period++) {
        uint16_t *light = pictures + period % 2 * values;
        for (size_t i = 0; i < values; i++)
            light[i] = (uint16_t)lround(pick((int)white + 1) * 65535.0 / white);
        const uint8_t *bytes = (const uint8_t *)light;
        const hub75_picture picture = {true, {bytes, bytes + 2, bytes + 4}, 6, wall->width * 6};
        hub75_encoder_run(encoder, &picture, &curve, HUB75_DITHER_NONE, &frame);
        hub75_exposure_open(&seen->exposure, 0, INT64_MAX);
        seen->open_ns = 0;
        hub75_driver_period(driver, &frame);
        if (period)
            compare(number, wall, pictures + (period - 1) % 2 * values,
                    hub75_exposure_develop(&seen->exposure, (double)seen->open_ns));
    }
    hub75_frame_finish(&frame);
    hub75_encoder_destroy(encoder);
    free(pictures);
}

static void check_wall(int number, const hub75_spwm_chip *chip)
{
    static hub75_driver driver;
    static hub75_schedule schedule;
    hub75_wall *wall = random_wall(chip);
    const hub75_output_params params = {.wall = wall,
                                        .pixel_clock_hz = pick(2) ? 0 : 1000000 * (1 + pick(30)),
                                        .row_blank_ns = pick(2) ? 250 : pick(4000),
                                        .limits.row_visits = 1 + pick(6)};
    const hub75_store_chip *block = pick(2) ? &hub75_bcm_chip : hub75_simulated_chip(wall);
    hub75_error error;
    hub75_gpiochip pins;
    camera seen;
    CHECK(hub75_driver_init_recorded(&driver, block, &params, &pins, &schedule, &error), "%s",
          error.message);
    hub75_model *model = hub75_model_create(wall, 0, (hub75_observer){see_flash, &seen});
    CHECK(model && hub75_exposure_init(&seen.exposure, wall), "%s has no model", chip->name);
    pins.probe = (hub75_probe){hub75_model_see, model};
    hub75_model_see(model, 0, pins.levels);

    driver.ops->begin(&driver);
    const int64_t start = pins.ticks;
    play_pictures(number, &driver, &schedule, &seen);
    CHECK(llabs(pins.ticks - start - 3 * schedule.period) <= 12,
          "wall %d: the period is off by %lld", number,
          (long long)(pins.ticks - start - 3 * schedule.period));
    driver.ops->darken(&driver);

    CHECK(pins.levels == 0, "wall %d ends with pins high", number);
    const hub75_model_log *log = hub75_model_end(model, hub75_gpiochip_ns(&pins));
    for (int fault = 0; fault < HUB75_FAULTS; fault++)
        CHECK(!log->faults[fault], "wall %d, %s with %s rows: %s at %lld ns", number, chip->name,
              hub75_row_drivers[wall->row_type].name, hub75_fault_info[fault].name,
              (long long)log->first_fault_ns[fault]);
    CHECK(!hub75_spwm_registers_read(&wall->spwm.registers, chip).overdriving,
          "the built-in table of %s exceeds the nominal current", chip->name);
    hub75_exposure_finish(&seen.exposure);
    hub75_model_destroy(model);
    hub75_wall_destroy(wall);
}

int main(void)
{
    const hub75_spwm_chip *chip = hub75_spwm_chips;
    for (int number = 0; number < WALLS; number++) {
        check_wall(number, chip);
        chip = chip[1].name ? chip + 1 : hub75_spwm_chips;
    }
    return 0;
}
