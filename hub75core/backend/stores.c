/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the rio and bcm back ends share. */
#include "backend/stores.h"

#include "backend/recording.h"
#include "backend/scanner.h"

#include <stdlib.h>

/* One of the two. */
typedef struct output {
    hub75_scanner *scanner;
    hub75_recording *recording;
} output;

bool hub75_stores_solve(const hub75_store_chip *chip, const hub75_output_params *params,
                        int64_t tick_ps, double rest_share, hub75_pace *pace,
                        hub75_schedule *schedule, hub75_error *error)
{
    const hub75_wall *wall = params->wall;
    if (!hub75_gpio_check_exist(chip->rp1, wall->all_pins, error))
        return false;
    hub75_pace_params wanted = {params->pixel_clock_hz ? params->pixel_clock_hz
                                                       : chip->usual_clock_hz,
                                params->row_blank_ns};
    *pace = hub75_pace_plan(wall, &wanted, tick_ps,
                            chip->real[hub75_wall_banks(wall) - 1]->change_steps);
    hub75_costs costs = hub75_pace_costs(pace, wall, rest_share);
    return hub75_schedule_solve(schedule, &costs, &params->limits, error);
}

/* The other chip's registers lie elsewhere, so our stores would do harm. */
static bool check_board(const hub75_store_chip *chip, const hub75_output_params *params,
                        hub75_error *error)
{
    hub75_soc soc = params->board.soc;
    if (soc == HUB75_SOC_NONE || soc == HUB75_SOC_UNKNOWN ||
        (soc == HUB75_SOC_BCM2712) == chip->rp1)
        return true;
    return hub75_fail(error, HUB75_ERROR_SETTINGS,
                      "backend=%s is for a Pi %s, and this is a %s. Use backend=%s.",
                      chip->rp1 ? "rio" : "bcm", chip->rp1 ? "5" : "0 to 4", params->board.model,
                      chip->rp1 ? "bcm" : "rio");
}

void *hub75_stores_open(const hub75_store_chip *chip, const hub75_output_params *params,
                        hub75_schedule *schedule, hub75_error *error)
{
    output *self = calloc(1, sizeof *self);
    if (!self)
        hub75_fail_memory(error);
    else if (params->capture)
        self->recording = hub75_recording_create(chip, params, schedule, error);
    else if (check_board(chip, params, error))
        self->scanner = hub75_scanner_create(chip, params, schedule, error);
    if (self && (self->scanner || self->recording))
        return self;
    free(self);
    return NULL;
}

bool hub75_stores_show(void *opaque, const hub75_scene *scene, hub75_error *error)
{
    output *self = opaque;
    if (self->recording)
        return hub75_recording_show(self->recording, scene, error);
    hub75_scanner_show(self->scanner, scene);
    return true;
}

bool hub75_stores_poll(void *opaque, hub75_output_stats *stats, hub75_error *error)
{
    output *self = opaque;
    return !self->scanner || hub75_scanner_poll(self->scanner, stats, error);
}

bool hub75_stores_close(void *opaque, hub75_error *error)
{
    output *self = opaque;
    bool finished = hub75_recording_finish(self->recording, error);
    hub75_scanner_destroy(self->scanner);
    free(self);
    return finished;
}

void hub75_stores_examine(const hub75_store_chip *chip, const hub75_output_params *params,
                          const hub75_findings *findings)
{
    hub75_error error;
    hub75_gpio gpio;
    if (!check_board(chip, params, &error) ||
        !hub75_gpio_open(&gpio, chip->rp1, params->device, true, &error)) {
        findings->report(findings->user, HUB75_VERDICT_PROBLEM, "device", error.message);
        return;
    }
    findings->report(findings->user, HUB75_VERDICT_GOOD, "device",
                     "The GPIO registers can be opened.");
    if (hub75_gpio_check_free(&gpio, params->wall->all_pins | params->wall->pins.bridged, &error))
        findings->report(findings->user, HUB75_VERDICT_GOOD, "pins",
                         "No peripheral has any of the wall's pins.");
    else
        findings->report(findings->user, HUB75_VERDICT_PROBLEM, "pins", error.message);
    hub75_gpio_close(&gpio);
}
