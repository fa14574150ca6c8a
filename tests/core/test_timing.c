/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The light on bcm is right although the processor is held up, or its stores take uneven times. */
#include "backend/gpio/calibrate.h"
#include "backend/gpio/driver.h"
#include "backend/gpio/pulses.h"
#include "check.h"
#include "sim/exposure.h"
#include "sim/pwmblock.h"

#include <math.h>

typedef struct rig {
    hub75_wall *wall;
    hub75_output_params params;
    hub75_gpiochip pins;
    hub75_frame frame;
    hub75_exposure exposure;
    hub75_model *model;
    uint64_t seed;
    uint32_t stall_one_in;
    int64_t flashes, stalls_while_lit;
} rig;

static void see(void *user, int64_t ns, hub75_pins levels)
{
    hub75_model_see(((rig *)user)->model, ns, levels);
}

static void ignore(void *user, int64_t ns, hub75_pins levels)
{
}

static int64_t simulated_ns(void *pins)
{
    return hub75_gpiochip_ns(pins);
}

static void make_wall(rig *self, const hub75_wall_params *wall)
{
    *self = (rig){.wall = hub75_wall_create(wall, NULL), .seed = 75};
    CHECK(self->wall, "no wall");
    self->params = (hub75_output_params){self->wall, .row_blank_ns = 250, .limits = {0, 100}};
}

/* The picture counts through the grey codes. */
static void start_ramp(rig *self, const hub75_schedule *full, double brightness,
                       hub75_observer observer)
{
    static hub75_curve curve;
    hub75_curve_init(&curve, 0);
    const hub75_wall *wall = self->wall;
    uint8_t *codes = malloc((size_t)wall->width * wall->height);
    hub75_encoder *encoder = hub75_encoder_create(wall, NULL);
    CHECK(codes && encoder && hub75_frame_init(&self->frame, wall, full, NULL) &&
              hub75_exposure_init(&self->exposure, wall),
          "memory");
    for (int i = 0; i < wall->width * wall->height; i++)
        codes[i] = (uint8_t)i;
    hub75_schedule_dim(&self->frame.schedule, full, brightness);
    hub75_encoder_run(encoder, &(hub75_picture){false, {codes, codes, codes}, 1, wall->width},
                      &curve, HUB75_DITHER_NONE, &self->frame);
    hub75_encoder_destroy(encoder);
    free(codes);
    hub75_exposure_open(&self->exposure, 0, INT64_MAX);
    self->model = hub75_model_create(wall, 0, observer);
    self->pins.probe = (hub75_probe){see, self};
    see(self, hub75_gpiochip_ns(&self->pins), self->pins.levels);
}

static void finish(rig *self)
{
    hub75_model_destroy(self->model);
    hub75_exposure_finish(&self->exposure);
    hub75_frame_finish(&self->frame);
    hub75_wall_destroy(self->wall);
}

static void check_no_faults(rig *self)
{
    const hub75_model_log *log = hub75_model_end(self->model, hub75_gpiochip_ns(&self->pins));
    for (int fault = 0; fault < HUB75_FAULTS; fault++)
        CHECK(!log->faults[fault], "%s", hub75_fault_info[fault].name);
}

/* Up to 30 us, which is several pulses. */
static uint32_t stall(void *user)
{
    rig *self = user;
    if (hub75_random(&self->seed) % self->stall_one_in)
        return 0;
    self->stalls_while_lit += !(self->pins.levels & self->wall->pins.oe);
    return hub75_random(&self->seed) % (4U << hub75_random(&self->seed) % 11);
}

/* The walls of this test have one pulse in each visit. */
static void check_pulse(void *user, const hub75_flash *flash)
{
    rig *self = user;
    const hub75_schedule *schedule = &self->frame.schedule;
    const int rows = self->wall->addresses, number = (int)self->flashes++;
    const hub75_visit visit = hub75_schedule_visit(schedule, number / rows, number % rows);
    const hub75_pulse pulse = schedule->pulses[visit.first];
    CHECK(flash->end - flash->start == pulse.ticks * INT64_C(20) &&
              flash->addresses == 1ULL << visit.address,
          "pulse %d lasts %d ns in place of %d", number, (int)(flash->end - flash->start),
          (int)pulse.ticks * 20);
    const uint32_t *row = hub75_frame_row(&self->frame, visit.address, pulse.plane);
    for (int x = 0; x < self->wall->wire_width; x++)
        CHECK(flash->columns[x] == row[x], "pulse %d, column %d", number, x);
}

static void test_no_stall_changes_a_pulse_of_the_pwm_block(void)
{
    static const struct {
        hub75_wall_params wall;
        uint32_t stall_one_in;
        double brightness;
        bool keeps_next_word;
    } cases[] = {
        {{64, 64, 1, 1}, 50, 1},
        {{16, 32, 1, 3}, 2, 0.3},
        {{32, 64, 4, 1, &hub75_pinmaps[2], .panel_type = "FM6126A"}, 7, 1},
        {{16, 32, 1, 1}, 5, 0.7, true},
    };
    static rig self;
    for (int i = 0; i < HUB75_COUNT(cases); i++) {
        make_wall(&self, &cases[i].wall);
        self.params.hardware_pulse = HUB75_HARDWARE_PULSE_ON;
        hub75_driver driver;
        hub75_schedule full;
        hub75_error error;
        CHECK(hub75_driver_init_recorded(&driver, &hub75_bcm_chip, &self.params, &self.pins, &full,
                                         &error),
              "%s", error.message);
        start_ramp(&self, &full, cases[i].brightness, (hub75_observer){check_pulse, &self});
        self.stall_one_in = cases[i].stall_one_in;
        self.pins.pwm.stall = stall;
        self.pins.pwm.keeps_next_word = cases[i].keeps_next_word;
        driver.ops->begin(&driver);
        hub75_driver_period(&driver, &self.frame);
        driver.ops->darken(&driver);
        check_no_faults(&self);
        CHECK(self.flashes == (int64_t)self.frame.schedule.pulse_count * self.wall->addresses &&
                  self.stalls_while_lit > 1000,
              "%d pulses, %d stalls", (int)self.flashes, (int)self.stalls_while_lit);
        printf("%d pulses kept their length through %d stalls with a row lit\n", (int)self.flashes,
               (int)self.stalls_while_lit);
        finish(&self);
    }
}

static struct {
    int64_t since, total;
} lit_ns;

static void add_lit_time(void *user, int64_t ns, hub75_pins levels)
{
    if (levels & HUB75_PIN(18))
        lit_ns.total += ns - lit_ns.since;
    lit_ns.since = ns;
}

static void test_any_block_that_the_sources_allow_is_taken_and_gives_exact_light(void)
{
    static rig self;
    make_wall(&self, &(hub75_wall_params){16, 32, 1, 1});
    const hub75_waveform_ops *ops = hub75_bcm_chip.recorded_pwm;
    const hub75_pins oe = self.wall->pins.oe;
    for (int kind = 0; kind < 4; kind++) {
        self.pins = (hub75_gpiochip){
            {add_lit_time},
            oe,
            hub75_bcm_chip.nominal_tick_ps,
            .pwm = {.pin = oe, .keeps_next_word = kind & 1, .space_first = kind & 2}};
        CHECK(hub75_calibrate_pwm(ops, self.wall, &self.pins, simulated_ns), "kind %d", kind);
        hub75_waveform wave = hub75_waveform_init(self.wall, &(hub75_pace){0}, &self.pins);
        for (uint32_t length = HUB75_PWM_SHORTEST_PULSE; length < 20000;
             length += 1 + length / 50) {
            const int64_t start = hub75_gpiochip_ns(&self.pins), wanted = length * INT64_C(20);
            lit_ns.total = 0;
            ops->pulse(&wave, length);
            const int64_t taken = hub75_gpiochip_ns(&self.pins) - start;
            CHECK(!wave.failed && lit_ns.total == wanted && taken < wanted * 9 / 8 + 2000,
                  "kind %d: %d ns gave %d ns of light in %d ns", kind, (int)wanted,
                  (int)lit_ns.total, (int)taken);
        }
    }
    hub75_wall_destroy(self.wall);
}

static void fail_short_pulses(hub75_waveform *wave, uint32_t length)
{
    hub75_bcm_chip.recorded_pwm->pulse(wave, length);
    wave->failed |= length == HUB75_PWM_SHORTEST_PULSE;
}

/* The clock that the test reads runs at another rate than the block's, as with a wrong divider. */
static int64_t slow_ns(void *pins)
{
    return hub75_gpiochip_ns(pins) * 2 / 3;
}

static void test_a_pwm_block_that_is_wrong_or_dead_is_noticed(void)
{
    static rig self;
    make_wall(&self, &(hub75_wall_params){16, 32, 1, 1});
    const hub75_waveform_ops *ops = hub75_bcm_chip.recorded_pwm;
    const hub75_pins oe = self.wall->pins.oe;
    self.pins = (hub75_gpiochip){{ignore}, oe, hub75_bcm_chip.nominal_tick_ps, .pwm.pin = oe};
    const int64_t overhead = hub75_calibrate_pwm(ops, self.wall, &self.pins, simulated_ns);
    CHECK(overhead > 0 && overhead <= HUB75_NOMINAL_PWM_OVERHEAD_PS, "%d ps", (int)overhead);
    CHECK(!hub75_calibrate_pwm(ops, self.wall, &self.pins, slow_ns), "a wrong clock passed");
    CHECK(!hub75_calibrate_pwm(&(hub75_waveform_ops){.pulse = fail_short_pulses}, self.wall,
                               &self.pins, simulated_ns),
          "a block that fails the shortest pulse passed");
    self.pins.pwm.pin = HUB75_PIN(12);
    CHECK(!hub75_calibrate_pwm(ops, self.wall, &self.pins, simulated_ns), "OE never fell");
    self.pins.levels = 0;
    CHECK(!hub75_calibrate_pwm(ops, self.wall, &self.pins, simulated_ns), "OE never rose");
    hub75_wall_destroy(self.wall);
}

/* A bus on which the stores of a column take `factor` times as long as those of a long idle loop.
 * The simulated chip counts in half stores. */
static struct {
    double factor;
    bool in_column;
} uneven;

static void uneven_store(void *port, size_t offset, uint32_t value)
{
    const bool moves_oe = value == HUB75_PIN(18);
    uneven.in_column = !moves_oe;
    hub75_gpiochip_wait(port, (uint32_t)(moves_oe ? 2 : 2 * uneven.factor) - 1);
    hub75_gpiochip_store_bcm(port, offset, value);
}

static void uneven_raise(void *port, uint32_t pins)
{
    uneven_store(port, HUB75_BCM_SET, pins);
}

static void uneven_lower(void *port, uint32_t pins)
{
    uneven_store(port, HUB75_BCM_CLR, pins);
}

static void uneven_change(void *port, int step, hub75_pins from, hub75_pins to)
{
    uneven_store(port, step ? HUB75_BCM_SET : HUB75_BCM_CLR,
                 (uint32_t)(step ? to & ~from : from & ~to));
}

/* The padding right after an edge belongs to the column loop. A loop after that runs alone. */
static void uneven_idle(void *port, uint32_t ticks)
{
    hub75_gpiochip_wait(port, (uint32_t)(2 * ticks * (uneven.in_column ? uneven.factor : 1)));
    uneven.in_column = false;
}

static const hub75_bus uneven_bus = {
    1, 2, uneven_raise, uneven_lower, uneven_change, uneven_idle, uneven_idle};
HUB75_WAVEFORM_DEFINE(uneven_ops, uneven_bus, 2);

/* Returns how often a brighter code gives less light. */
static int steps_back(double factor, int chain, bool calibrated)
{
    static rig self;
    const int64_t tick_ps = 8000;
    const hub75_pace_params wanted = {12500000, 250};
    make_wall(&self, &(hub75_wall_params){64, 64, chain, 1});
    uneven.factor = factor;
    self.pins = (hub75_gpiochip){{ignore}, self.wall->pins.oe, tick_ps / 2};
    const hub75_pace pace = calibrated ? hub75_calibrate_columns(&uneven_ops, self.wall, &wanted,
                                                                 tick_ps, &self.pins, simulated_ns)
                                       : hub75_pace_plan(self.wall, &wanted, tick_ps, 2);
    const hub75_costs costs = hub75_pace_costs(&pace, self.wall, HUB75_REST_SHARE);
    hub75_schedule full;
    CHECK(hub75_schedule_solve(&full, &costs, &self.params.limits, NULL), "no schedule");
    start_ramp(&self, &full, 1, (hub75_observer){hub75_exposure_add, &self.exposure});
    hub75_waveform wave = hub75_waveform_init(self.wall, &pace, &self.pins);
    uneven_ops.begin(&wave);
    const int64_t start = hub75_gpiochip_ns(&self.pins);
    hub75_waveform_period(&uneven_ops, &wave, &self.frame);
    const double period = (double)(hub75_gpiochip_ns(&self.pins) - start);
    uneven_ops.darken(&wave);
    if (calibrated) {
        check_no_faults(&self);
        const hub75_model_log *log = hub75_model_end(self.model, hub75_gpiochip_ns(&self.pins));
        CHECK(log->shortest_clock_ns >= 80, "a clock of %d ns", (int)log->shortest_clock_ns);
        CHECK(fabs(period / 1e9 * hub75_schedule_hz(&full) - 1) < 0.06, "a period of %.0f ns",
              period);
    }
    const float *light = hub75_exposure_develop(&self.exposure, period);
    int steps = 0;
    for (size_t code = 1; code < 256; code++)
        steps += light[code * 3] < light[(code - 1) * 3];
    CHECK(light[(size_t)255 * 3] > 0.4, "white is %g", light[(size_t)255 * 3]);
    finish(&self);
    return steps;
}

static void test_a_ramp_rises_where_columns_and_idle_stores_differ(void)
{
    static const double factors[] = {2, 1.5, 0.5};
    for (int i = 0; i < HUB75_COUNT(factors); i++)
        for (int chain = 1; chain <= 3; chain += 2)
            CHECK(steps_back(factors[i], chain, true) == 0, "factor %g, chain=%d", factors[i],
                  chain);
    CHECK(steps_back(2, 1, false) > 0, "counting stores would have done as well");
}

static void test_rests_keep_their_share_when_the_processor_slows(void)
{
    const int64_t work_ns = 150000, rest_ticks = 400;
    hub75_register_port port = {.tick_ps = 25000, .slowdown = 1};
    double share = 0;
    for (int pass = 0; pass < 1000; pass++) {
        const int64_t rest_ns = hub75_real_rest_ns(&port, (uint32_t)rest_ticks),
                      taken = work_ns * 5 / 2 + rest_ns;
        hub75_real_note_pass(&port, taken, work_ns + rest_ticks * 25);
        share = (double)rest_ns / (double)taken;
    }
    CHECK(fabs(share - 0.0625) < 0.001, "the rests are %.4f of the time", share);
}

int main(void)
{
    test_no_stall_changes_a_pulse_of_the_pwm_block();
    test_any_block_that_the_sources_allow_is_taken_and_gives_exact_light();
    test_a_pwm_block_that_is_wrong_or_dead_is_noticed();
    test_a_ramp_rises_where_columns_and_idle_stores_differ();
    test_rests_keep_their_share_when_the_processor_slows();
    return 0;
}
