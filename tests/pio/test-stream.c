/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The program and its stream, through the interpreter, into the panel model. */
#include "backend/pio/capture.h"
#include "backend/pio/pack.h"
#include "rig.h"

#include <string.h>

#define TIMEOUT_CYCLES 10000000
#define PERIODS 2

typedef struct run {
    rig *rig;
    hub75_piosim pio;
    hub75_pio_stream stream;
    uint32_t stall_one_in; /* words; 0 for no stalls */
    uint64_t seed;
    int64_t stalls, stalls_while_lit;
} run;

static uint64_t choices = 75;

static int pick(int count)
{
    return (int)(hub75_random(&choices) % (uint32_t)count);
}

static void feed(void *user, const uint32_t *words, size_t count)
{
    run *self = user;
    CHECK(count * sizeof *words <= HUB75_PIO_BUFFER_BYTES, "%s", self->rig->name);
    for (size_t i = 0; i < count; i++) {
        if (self->stall_one_in && hub75_random(&self->seed) % self->stall_one_in == 0) {
            /* The FIFO runs dry before this word, and stays so for up to 10 us. */
            while (!self->pio.machines[0].starved || self->pio.machines[0].tx.level)
                hub75_piosim_run(&self->pio, 1);
            self->stalls++;
            self->stalls_while_lit += !(self->pio.levels & self->rig->wall->pins.oe);
            hub75_piosim_run(&self->pio, hub75_random(&self->seed) % (1U << pick(12)));
        }
        CHECK(hub75_piosim_feed(&self->pio, 0, words + i, 1, HUB75_PIO_WORD_PS, TIMEOUT_CYCLES),
              "%s", self->rig->name);
    }
}

/* If nothing followed this buffer, the panels would be dark from the shifter's last tick on. */
static void feed_and_check_end(void *user, const uint32_t *words, size_t count)
{
    run *self = user;
    feed(self, words, count);
    hub75_piosim copy = self->pio;
    copy.observe = NULL;
    while (!copy.machines[0].starved || copy.machines[0].tx.level)
        hub75_piosim_run(&copy, 1);
    CHECK(copy.levels & self->rig->wall->pins.oe && !copy.irq, "%s: a buffer ends lit",
          self->rig->name);
}

static run *play(rig *tested, uint32_t stall_one_in, unsigned input_lag)
{
    static run self;
    hub75_frame frame;
    self = (run){.rig = tested, .stall_one_in = stall_one_in, .seed = choices};
    hub75_pio_simulate(&self.pio, &tested->plan);
    self.pio.observe = rig_see;
    self.pio.user = tested;
    self.pio.input_lag = input_lag;
    CHECK(hub75_frame_init(&frame, tested->wall, &tested->plan.schedule, NULL), "no memory");
    hub75_scene_encode(&tested->scene, &frame);
    hub75_pio_pack(&tested->plan.program, tested->wall, &frame);

    hub75_pio_stream_init(&self.stream, &tested->plan, feed_and_check_end, &self);
    hub75_pio_stream_begin(&self.stream);
    for (int pass = 0; pass < PERIODS * frame.schedule.pass_count; pass++)
        hub75_pio_stream_pass(&self.stream, &frame, pass % frame.schedule.pass_count);
    hub75_pio_stream_end(&self.stream);
    CHECK(hub75_piosim_drain(&self.pio, 0, TIMEOUT_CYCLES), "%s", tested->name);
    hub75_frame_finish(&frame);
    CHECK(tested->periods == PERIODS && !tested->pass && !tested->slot, "%s: %lld pulses",
          tested->name, (long long)tested->pulses);
    return &self;
}

/* Returns the bytes of the wall's columns. */
static int check_wall(const hub75_wall_params *wall, const hub75_output_params *params,
                      double brightness, uint32_t stall_one_in)
{
    rig *tested = rig_create(wall, params, brightness);
    /* The pads may take 60 ns to be read back. */
    int64_t end = hub75_piosim_ns(&play(tested, stall_one_in, 1 + (unsigned)pick(12))->pio);
    const hub75_model_log *log = rig_end(tested, end);
    int64_t period = hub75_schedule_ns(&tested->dimmed, tested->dimmed.period);
    int64_t taken = tested->period_starts[1] - tested->period_starts[0];
    CHECK(stall_one_in || taken == period, "%s: a period takes %lld ns in place of %lld",
          tested->name, (long long)taken, (long long)period);
    CHECK(end >= tested->period_starts[1] + period, "%s: the last period is cut", tested->name);
    CHECK(tested->expected.black || log->shortest_blank_ns >= params->row_blank_ns,
          "%s: %lld ns between rows", tested->name, (long long)log->shortest_blank_ns);
    const hub75_chip *chip = &hub75_chips[tested->wall->chip];
    int limit =
        HUB75_MIN(params->pixel_clock_hz ? params->pixel_clock_hz : 20000000, chip->max_clock_hz);
    CHECK(log->shortest_clock_ns * limit >= 1000000000, "%s: a clock of %lld ns", tested->name,
          (long long)log->shortest_clock_ns);
    for (int i = 0; i < chip->setup_writes; i++) {
        bool found = chip->setup[i].latch_clocks == chip->latch_clocks; /* a row of zeros */
        for (int j = 0; j < log->write_count; j++)
            found |= log->writes[j].word == chip->setup[i].word &&
                     log->writes[j].latch_clocks == chip->setup[i].latch_clocks &&
                     log->writes[j].pins == tested->wall->data_pins;
        CHECK(found, "%s: register write %d is missing", tested->name, i);
    }
    int bytes = tested->plan.program.spread.bytes;
    rig_destroy(tested);
    return bytes;
}

static void test_every_pin_map_row_type_and_chip(void)
{
    hub75_output_params params = default_params();
    params.limits.depth = 3;
    for (const hub75_pinmap *map = hub75_pinmaps; map->name; map++) {
        if (map->chip_per_port || strcmp(map->name, "classic-pi1") == 0)
            continue;
        for (int ports = 1; ports <= HUB75_MIN(map->ports, 3); ports++)
            for (int rows = 0; rows < HUB75_ROW_TYPES; rows++)
                for (int chip = 0; chip < HUB75_CHIP_TYPES; chip++) {
                    hub75_wall_params wall = {8, 32, 1, ports, map};
                    wall.row_type = (hub75_row_type)rows;
                    wall.panel_type = hub75_chips[chip].name;
                    /* Left to choose every time, the solver would take most of the test. */
                    params.limits.row_visits = rows == HUB75_ROWS_BINARY && chip < 2 ? 0 : 2;
                    int bytes = check_wall(&wall, &params, 1, 0);
                    CHECK(bytes == ports, "%s with %d ports takes %d bytes", map->name, ports,
                          bytes);
                }
    }
}

static hub75_pinmap shuffled_pinmap(void)
{
    hub75_pins pins[HUB75_PIO_GPIOS] = {0};
    for (int i = 0; i < HUB75_PIO_GPIOS; i++) {
        int other = pick(i + 1);
        pins[i] = pins[other];
        pins[other] = HUB75_PIN(i);
    }
    hub75_pinmap map = {"shuffled", "", 3, pins[0], pins[1], pins[2]};
    memcpy(map.address, pins + 3, sizeof map.address);
    memcpy(map.data, pins + 8, 3 * sizeof map.data[0]);
    return map;
}

static void test_random_walls_with_and_without_stalls(void)
{
    static const int clocks[] = {0, 0, 0, 25000000, 16000000, 12500000, 9000000, 3000000, 700000};
    static const int blanks[] = {0, 250, 250, 2000}, pulses[] = {1, 40, 100, 333, 3000};
    int packed = 0, whole = 0, widths = 0;
    for (int i = 0; i < 240; i++) {
        hub75_pinmap map = pick(2) ? shuffled_pinmap() : hub75_pinmaps[pick(4)];
        hub75_wall_params wall = {4 << pick(3), 16 + pick(70), 1, pick(3) ? 1 : 1 + pick(map.ports),
                                  &map};
        wall.row_type = pick(2) ? HUB75_ROWS_BINARY : (hub75_row_type)pick(HUB75_ROW_TYPES);
        wall.rows = wall.row_type == HUB75_ROWS_DIRECT ? 8 : wall.rows;
        wall.panel_type = hub75_chips[pick(2) ? 0 : pick(HUB75_CHIP_TYPES)].name;
        wall.inverse = !pick(4);
        hub75_output_params params = default_params();
        params.pixel_clock_hz = clocks[pick(HUB75_COUNT(clocks))];
        params.row_blank_ns = blanks[pick(HUB75_COUNT(blanks))];
        params.limits = (hub75_limits){1 + pick(5), pulses[pick(HUB75_COUNT(pulses))],
                                       pick(3) ? 0 : 1 + pick(4)};
        if (hub75_row_drivers[wall.row_type].clock_ns && !params.limits.row_visits && pick(4))
            params.limits.row_visits = 6;
        double brightness = pick(2) ? 1 : (10 + pick(90)) / 100.0;
        int bytes = check_wall(&wall, &params, brightness, i % 2 ? 1U << pick(5) : 0);
        bool is_packed = bytes == 1;
        widths |= 1 << bytes;
        packed += is_packed && map.ports == 3 && map.oe != HUB75_PIN(18);
        whole += !is_packed && wall.parallel == 1;
    }
    CHECK(packed > 10 && whole > 0, "of the shuffled maps %d were packed, %d not", packed, whole);
    CHECK((widths & 0xE) == 0xE, "not every width of column was tried: %x", widths);
}

/* Some wirings of three ports scatter so widely that a column must be a whole word. */
static void test_whole_word_columns(void)
{
    hub75_output_params params = default_params();
    params.limits = (hub75_limits){2, 100, 2};
    for (int tries = 0, bytes = 0; bytes != 4; tries++) {
        CHECK(tries < 100, "every map was packed");
        hub75_pinmap map = shuffled_pinmap();
        bytes = check_wall(&(hub75_wall_params){64, 16, 1, 3, &map}, &params, 1, 0);
    }
}

static void test_extreme_walls(void)
{
    hub75_output_params params = default_params();
    params.limits.depth = 2;
    check_wall(&(hub75_wall_params){4, 8, 1, 1}, &params, 1, 0);
    check_wall(&(hub75_wall_params){8, 64, 64, 1, .panel_type = "FM6126A"}, &params, 1, 0);
    check_wall(&(hub75_wall_params){8, 64, 64, 3, .panel_type = "DP3246"}, &params, 1, 0);
    check_wall(&(hub75_wall_params){128, 64, 1, 1, .row_type = HUB75_ROWS_AB_SHIFT}, &params, 1, 0);
    params.limits = (hub75_limits){.depth = 16, .min_pulse_ns = 150, .row_visits = 1};
    check_wall(&(hub75_wall_params){4, 32, 1, 1}, &params, 1, 0);
}

static void test_stalls_on_the_default_panel(void)
{
    hub75_output_params params = default_params();
    rig *tested = rig_create(&(hub75_wall_params){64, 64, 1, 1}, &params, 1);
    const run *done = play(tested, 20, 3);
    rig_end(tested, hub75_piosim_ns(&done->pio));
    CHECK(done->stalls_while_lit > 1000, "only %lld", (long long)done->stalls_while_lit);
    printf("%lld pulses kept their length through %lld stalls, %lld of them with a row lit\n",
           (long long)tested->pulses, (long long)done->stalls, (long long)done->stalls_while_lit);
    rig_destroy(tested);
}

int main(void)
{
    test_every_pin_map_row_type_and_chip();
    test_random_walls_with_and_without_stalls();
    test_whole_word_columns();
    test_extreme_walls();
    test_stalls_on_the_default_panel();
    return 0;
}
