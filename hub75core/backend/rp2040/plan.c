/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What fits the chips and their links: the schedule, the format of frames, and their rate. */
#include "backend/rp2040/plan.h"

#include "backend/rp2040/pacer.h"
#include "base/util.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* These are the rates of a Pi 5's 200 MHz, divided by 12 and by 10. */
#define DEFAULT_SPI_HZ 16666667
#define FASTEST_SPI_HZ 20000000
#define SLOWEST_SPI_HZ 1000000

/* Full speed carries 1.2 MB/s at most, but the chip's endpoint has one buffer, and so misses about
 * every other packet. */
#define USB_BYTES_PER_SECOND 500000
#define USB_ANSWER_US 2000

#define SHORTEST_SILENCE_MS 1000
#define FRAMES_OF_SILENCE 4
/* A wall whose depth is limited by memory has time to spare, which goes into this rate. */
#define BRISK_HZ 100

static bool read_device(hub75_rp2040_device *device, const char *name, size_t length)
{
    for (; length && *name == ' '; length--)
        name++;
    while (length && name[length - 1] == ' ')
        length--;
    if (!length || length >= sizeof device->path)
        return false;
    memcpy(device->path, name, length);
    char resolved[PATH_MAX];
    const char *spidev = strstr(basename(device->path), "spidev");
    if (!spidev && realpath(device->path, resolved))
        spidev = strstr(basename(resolved), "spidev");
    device->spi = spidev != NULL;
    device->bus = spidev ? (int)strtol(spidev + strlen("spidev"), NULL, 10) : 0;
    return true;
}

static bool read_devices(hub75_rp2040_plan *plan, const char *list, hub75_error *error)
{
    int count = 0;
    for (const char *name = list; name; count++) {
        const size_t length = strcspn(name, ",");
        if (count < HUB75_MAX_PORTS && !read_device(&plan->devices[count], name, length))
            return hub75_fail(error, HUB75_ERROR_SETTINGS,
                              "device=%.200s has an empty or overlong name in it. Separate the "
                              "devices with single commas.",
                              list);
        name = name[length] ? name + length + 1 : NULL;
    }
    return !list || count == plan->wall->ports ||
           hub75_fail(
               error, HUB75_ERROR_SETTINGS,
               "device names %d board%s, but the wall has parallel=%d. Each board drives one "
               "port: name one for each, separated by commas, %d at most.",
               count, count == 1 ? "" : "s", plan->wall->ports, HUB75_MAX_PORTS);
}

/* Whether `schedule` fits the chip however it is dimmed, which may add pulses and visits. */
static bool fits_memory(const hub75_rp2040_signals *signals, const hub75_schedule *schedule)
{
    const hub75_costs *costs = &signals->costs;
    const int64_t row_time = schedule->period / costs->rows, pulse = costs->overlap + costs->gap;
    const int64_t pulses = HUB75_MIN(row_time / pulse, HUB75_MAX_PULSES);
    const int64_t visits =
        HUB75_MIN(HUB75_MIN(row_time / (pulse + costs->row_change), pulses), schedule->visit_limit);
    hub75_rp2040_layout layout = signals->layout;
    layout.depth = (uint8_t)schedule->depth;
    layout.pulse_count = (uint16_t)pulses;
    const uint32_t clocks =
        (uint32_t)visits * layout.addresses * signals->row_clocks + signals->clearing_clocks;
    return hub75_rp2040_replay_words(&layout, (uint32_t)visits, clocks) <= HUB75_RP2040_FRAME_WORDS;
}

/* A serial row driver's steps take memory too, so fewer visits may make room. */
static bool solve_in_memory(hub75_rp2040_plan *plan, hub75_limits limits, bool *fits,
                            hub75_error *error)
{
    const hub75_rp2040_signals *signals = &plan->signals;
    hub75_schedule *schedule = &plan->schedule;
    do {
        if (!hub75_schedule_solve(schedule, &signals->costs, &limits, error))
            return false;
        *fits = fits_memory(signals, schedule);
        limits.row_visits = HUB75_MIN(schedule->visit_limit - 1, schedule->pass_count);
    } while (!*fits && signals->row_clocks && limits.row_visits > 0);
    return true;
}

/* The most planes that fit with one pulse each. */
static int most_planes(const hub75_rp2040_signals *signals)
{
    hub75_rp2040_layout layout = signals->layout;
    const uint32_t clocks = layout.addresses * signals->row_clocks + signals->clearing_clocks;
    for (layout.depth = HUB75_RP2040_MAX_DEPTH; layout.depth; layout.depth--) {
        layout.pulse_count = layout.depth;
        if (hub75_rp2040_replay_words(&layout, 1, clocks) <= HUB75_RP2040_FRAME_WORDS)
            break;
    }
    return layout.depth;
}

static bool refuse_size(const hub75_output_params *params, hub75_error *error)
{
    return hub75_fail(error, HUB75_ERROR_SETTINGS,
                      "An RP2040 has too little memory for chain=%d of these panels%s, or spread "
                      "the panels over more boards (parallel).",
                      params->wall->chain,
                      params->limits.depth ? " at this bit-depth. Lower it or leave it unset"
                                           : ". Shorten the chain");
}

static bool solve(hub75_rp2040_plan *plan, const hub75_output_params *params, hub75_error *error)
{
    const hub75_costs *costs = &plan->signals.costs;
    hub75_limits limits = params->limits;
    limits.min_pulse_ns =
        HUB75_MAX(limits.min_pulse_ns, (int)(HUB75_RP2040_SHORTEST_PULSE * costs->tick_ps / 1000));
    if (limits.depth > HUB75_RP2040_MAX_DEPTH)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "bit-depth=%d is more than backend=rp2040 has. Use %d or fewer.",
                          limits.depth, HUB75_RP2040_MAX_DEPTH);
    bool fits = false;
    if (limits.depth)
        return solve_in_memory(plan, limits, &fits, error) && (fits || refuse_size(params, error));

    if (!hub75_schedule_solve(&plan->schedule, costs, &limits, error))
        return false;
    const int timely_depth = HUB75_MIN(plan->schedule.depth, HUB75_RP2040_MAX_DEPTH);
    if (plan->schedule.depth == timely_depth && fits_memory(&plan->signals, &plan->schedule))
        return true;
    for (limits.depth = HUB75_MIN(timely_depth, most_planes(&plan->signals)); limits.depth;
         limits.depth--) {
        plan->memory_limits_depth = limits.depth < timely_depth;
        hub75_limits brisk = limits;
        brisk.min_hz = BRISK_HZ;
        if (plan->memory_limits_depth && solve_in_memory(plan, brisk, &fits, NULL) && fits &&
            hub75_schedule_hz(&plan->schedule) >= BRISK_HZ)
            return true;
        if (!solve_in_memory(plan, limits, &fits, error))
            return false;
        if (fits)
            return true;
    }
    return refuse_size(params, error);
}

/* Follows the largest frame that the plan can have at full brightness. */
static hub75_rp2040_pacer pace_frame(const hub75_rp2040_plan *plan)
{
    const hub75_rp2040_layout *layout = &plan->signals.layout;
    hub75_rp2040_pacer pacer = hub75_rp2040_pacer_start(plan, &plan->schedule);
    hub75_rp2040_message scratch;
    hub75_rp2040_pacer_add(
        &pacer, HUB75_RP2040_LAYOUT,
        hub75_rp2040_layout_write(&plan->signals, &plan->schedule, scratch.words), false);
    hub75_rp2040_pacer_add(&pacer, HUB75_RP2040_COLOURS,
                           sizeof(uint16_t[3][HUB75_RP2040_COLOUR_COUNT]), false);
    size_t left = (size_t)hub75_rp2040_groups(layout->columns) * layout->addresses *
                  hub75_rp2040_group_bytes(layout->format);
    while (left) {
        const size_t length = HUB75_MIN(left, hub75_rp2040_pixels_length(layout->format));
        left -= length;
        hub75_rp2040_pacer_add(&pacer, HUB75_RP2040_PIXELS, length, !left);
    }
    hub75_rp2040_pacer_add(&pacer, HUB75_RP2040_SHOW, 0, false);
    return pacer;
}

static void choose_format(hub75_rp2040_plan *plan, hub75_rp2040_format format)
{
    plan->signals.layout.format = (uint8_t)format;
    const hub75_rp2040_pacer paced = pace_frame(plan);
    const double spi_us = paced.total_us;
    plan->frame_bytes = paced.total_bytes;
    double slowest_us = 0;
    for (int port = 0; port < plan->wall->ports; port++) {
        const hub75_rp2040_device *device = &plan->devices[port];
        double us = device->spi
                        ? 0
                        : (double)plan->frame_bytes * 1e6 / USB_BYTES_PER_SECOND + USB_ANSWER_US;
        for (int other = 0; device->spi && other < plan->wall->ports; other++)
            us += plan->devices[other].spi && plan->devices[other].bus == device->bus ? spi_us : 0;
        slowest_us = fmax(slowest_us, us);
    }
    plan->frames_per_second = 1e6 / slowest_us;
    plan->signals.layout.silence_ms = (uint16_t)HUB75_CLAMP(FRAMES_OF_SILENCE * slowest_us / 1000,
                                                            SHORTEST_SILENCE_MS, UINT16_MAX);
}

bool hub75_rp2040_plan_make(hub75_rp2040_plan *plan, const hub75_output_params *params,
                            hub75_error *error)
{
    memset(plan, 0, sizeof *plan);
    plan->wall = params->wall;
    plan->spi_hz = params->spi_clock_hz ? params->spi_clock_hz : DEFAULT_SPI_HZ;
    if (plan->spi_hz < SLOWEST_SPI_HZ || plan->spi_hz > FASTEST_SPI_HZ)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "spi-clock=%d is out of the firmware's range. It is in Hz: use %d to %d.",
                          plan->spi_hz, SLOWEST_SPI_HZ, FASTEST_SPI_HZ);
    if (!read_devices(plan, params->device, error) ||
        !hub75_rp2040_signals_plan(&plan->signals, params, error) || !solve(plan, params, error))
        return false;
    choose_format(plan, HUB75_RP2040_FULL);
    if (params->link_format == HUB75_LINK_PALETTE ||
        (params->link_format == HUB75_LINK_AUTO &&
         plan->frames_per_second < HUB75_RP2040_WANTED_FPS))
        choose_format(plan, HUB75_RP2040_PALETTE);
    return true;
}

bool hub75_rp2040_predict(const hub75_output_params *params, hub75_schedule *schedule,
                          hub75_error *error)
{
    hub75_rp2040_plan plan;
    if (!hub75_rp2040_plan_make(&plan, params, error))
        return false;
    *schedule = plan.schedule;
    return true;
}
