/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Random walls and settings: a display frame, scanned out into the panel model, gives every LED
 * exactly the light that its planes ask for, and no protocol fault. */
#include "backend/dpi/plan.h"
#include "base/util.h"
#include "check.h"
#include "sim/dpiscan.h"
#include "sim/model.h"

#include <math.h>
#include <string.h>

#define CASES 60
#define MARKER 0xDEADBEEF
#define PICK(state, ...)                                                                           \
    ((const int[]){__VA_ARGS__}[hub75_random(state) % (sizeof(int[]){__VA_ARGS__} / sizeof(int))])

/* Watches one colour pin. */
typedef struct meter {
    const hub75_wall *wall;
    hub75_pins pin;
    int clock_khz;
    int64_t *ticks; /* [address][column] */
} meter;

static void add_flash(void *user, const hub75_flash *flash)
{
    meter *light = user;
    const int width = light->wall->wire_width;
    const int64_t ticks = llround((double)(flash->end - flash->start) * light->clock_khz / 1e6);
    for (uint64_t rest = flash->addresses; rest; rest &= rest - 1)
        for (int x = 0; x < width; x++)
            light->ticks[hub75_first_pin(rest) * width + x] +=
                flash->columns[x] & light->pin ? ticks : 0;
}

static hub75_wall *random_wall(uint64_t *random)
{
    hub75_wall_params params = {
        .rows = PICK(random, 8, 16, 32, 64),
        .cols = PICK(random, 16, 32, 64, 80),
        .chain = PICK(random, 1, 1, 2, 5, 13),
        .pinmap = &hub75_pinmaps[PICK(random, 0, 1, 2, 3)],
        .row_type = (hub75_row_type)(hub75_random(random) % HUB75_ROW_TYPES),
        .panel_type = hub75_chips[hub75_random(random) % HUB75_CHIP_TYPES].name,
        .inverse = hub75_random(random) % 4 == 0,
    };
    params.parallel = params.pinmap->ports > 1 ? PICK(random, 1, 2) : 1;
    if (params.row_type == HUB75_ROWS_DIRECT)
        params.rows = 8;
    hub75_error error;
    hub75_wall *wall = hub75_wall_create(&params, &error);
    CHECK(wall, "%s", error.message);
    return wall;
}

static void fill_frame(const hub75_wall *wall, hub75_frame *frame, uint64_t *random)
{
    for (size_t i = 0; i < frame->bytes / sizeof(uint32_t); i++)
        frame->words[i] = hub75_random(random) & (uint32_t)wall->data_pins;
}

static void check_light(const meter *light, const hub75_frame *frame, int repeats, int seed)
{
    const hub75_wall *wall = light->wall;
    for (int address = 0; address < wall->addresses; address++) {
        for (int x = 0; x < wall->wire_width; x++) {
            int64_t level = 0;
            for (int plane = 0; plane < frame->schedule.depth; plane++)
                if ((hub75_frame_row(frame, address, plane)[x] ^ hub75_dark_data(wall)) &
                    light->pin)
                    level |= 1 << plane;
            int64_t got = light->ticks[address * wall->wire_width + x];
            CHECK(got == level * frame->schedule.unit * repeats,
                  "seed %d, address %d, column %d: %lld ticks for level %lld", seed, address, x,
                  (long long)got, (long long)level);
        }
    }
}

/* As the back end does it: black with OE held high, and then a picture. */
static void check_frame(const hub75_dpi_lines *lines, const hub75_frame *frame, int count,
                        int min_pulse_ns, int seed)
{
    const hub75_wall *wall = lines->wall;
    const hub75_dpi_mode *mode = &lines->mode;
    const size_t width = (size_t)mode->width, stride = width + 1;
    const size_t pixels = stride * (size_t)mode->height;
    uint32_t *scratch = malloc(width * sizeof *scratch);
    hub75_dpi_buffer buffer = {malloc(pixels * sizeof(uint32_t)), stride};
    meter light = {wall, wall->pins.data[wall->ports - 1][seed % 6], mode->clock_khz,
                   calloc((size_t)wall->addresses * (size_t)wall->wire_width, sizeof(int64_t))};
    hub75_model *model =
        hub75_model_create(wall, min_pulse_ns, (hub75_observer){add_flash, &light});
    CHECK(scratch && buffer.pixels && light.ticks && model, "memory");
    hub75_dpi_scanner scanner = {{hub75_model_see, model}, *mode, 64};
    hub75_model_see(model, 0, wall->pins.oe);

    hub75_dpi_lines_draw_rest(lines, scratch, &buffer);
    hub75_dpi_scan(&scanner, &buffer, wall->all_pins & ~wall->pins.oe, wall->pins.oe);
    for (size_t i = 0; i < pixels; i++)
        buffer.pixels[i] = MARKER;
    hub75_dpi_lines_draw(lines, frame, count, scratch, &buffer);
    for (size_t i = 0; i < pixels; i++)
        CHECK((buffer.pixels[i] == MARKER) == (i % stride == width), "seed %d: pixel %zu", seed, i);
    hub75_dpi_scan(&scanner, &buffer, wall->all_pins, 0);

    const hub75_model_log *log =
        hub75_model_end(model, hub75_dpi_scanner_ns(&scanner, scanner.ticks));
    for (int fault = 0; fault < HUB75_FAULTS; fault++)
        CHECK(!log->faults[fault], "seed %d: %s at %lld ns", seed, hub75_fault_info[fault].name,
              (long long)log->first_fault_ns[fault]);
    check_light(&light, frame, lines->repeats, seed);
    hub75_model_destroy(model);
    free(light.ticks);
    free(buffer.pixels);
    free(scratch);
}

/* False if the settings are refused. */
static bool run_case(int seed)
{
    uint64_t random = (uint64_t)seed * 7919;
    hub75_wall *wall = random_wall(&random);
    const hub75_output_params params = {
        .wall = wall,
        .board.soc = (hub75_soc)PICK(&random, HUB75_SOC_BCM2837, HUB75_SOC_BCM2711,
                                     HUB75_SOC_BCM2712, HUB75_SOC_BCM2712),
        .pixel_clock_hz = PICK(&random, 0, 0, 25000000, 13000000, 3000000),
        .row_blank_ns = PICK(&random, 0, 250, 2000),
        .limits = {PICK(&random, 0, 0, 1, 4, 9), PICK(&random, 20, 100, 100, 3000),
                   PICK(&random, 0, 0, 1, 3)},
    };
    hub75_dpi_lines lines;
    hub75_schedule full;
    hub75_frame frame = {0};
    hub75_error error;
    bool accepted = hub75_dpi_plan(&params, &lines, &full, &error);
    CHECK(accepted || error.code == HUB75_ERROR_SETTINGS, "seed %d: %s", seed, error.message);
    if (accepted) {
        CHECK(params.limits.depth || full.depth == 1 || hub75_schedule_hz(&full) >= HUB75_STEADY_HZ,
              "seed %d: %d bits at %.1f Hz", seed, full.depth, hub75_schedule_hz(&full));
        CHECK(hub75_frame_init(&frame, wall, &full, &error), "%s", error.message);
        fill_frame(wall, &frame, &random);
        const double brightness = PICK(&random, 100, 100, 99, 70, 30, 2) / 100.0;
        hub75_schedule_dim(&frame.schedule, &full, brightness);
        const int count = hub75_dpi_fit(&lines, &full, brightness, &frame.schedule);
        CHECK(fabs(frame.schedule.white * frame.schedule.unit / (full.white * full.unit) -
                   brightness) < 1e-6,
              "seed %d", seed);
        check_frame(&lines, &frame, count, params.limits.min_pulse_ns, seed);
    }
    hub75_frame_finish(&frame);
    hub75_wall_destroy(wall);
    return accepted;
}

int main(int argc, char **argv)
{
    const int cases = argc > 1 ? (int)strtol(argv[1], NULL, 10) : CASES;
    int accepted = 0;
    for (int seed = 0; seed < cases; seed++)
        accepted += run_case(seed);
    CHECK(accepted > cases * 2 / 3, "only %d of %d walls were accepted", accepted, cases);
    return 0;
}
