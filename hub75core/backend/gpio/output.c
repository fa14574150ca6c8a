/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rio and bcm back ends. Each scans the panels or, with `capture`, records its waveform. */
#include "backend/gpio/driver.h"
#include "backend/gpio/pulses.h"
#include "backend/gpio/recording.h"
#include "backend/gpio/scanner.h"

#include <stdlib.h>

/* An output has either a scanner or a recording. */
typedef struct output {
    hub75_scanner *scanner;
    hub75_recording *recording;
} output;

/* Refuses rio on a Pi 0 to 4 and bcm on a Pi 5. Their registers differ, so the stores would do
 * harm. */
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

static void *stores_open(const hub75_store_chip *chip, const hub75_output_params *params,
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

static bool stores_show(void *opaque, const hub75_scene *scene, hub75_error *error)
{
    output *self = opaque;
    if (self->recording)
        return hub75_recording_show(self->recording, scene, error);
    hub75_scanner_show(self->scanner, scene);
    return true;
}

static bool stores_poll(void *opaque, hub75_output_stats *stats, hub75_error *error)
{
    output *self = opaque;
    return !self->scanner || hub75_scanner_poll(self->scanner, stats, error);
}

static bool stores_close(void *opaque, hub75_error *error)
{
    output *self = opaque;
    bool finished = hub75_recording_finish(self->recording, error);
    hub75_scanner_destroy(self->scanner);
    free(self);
    return finished;
}

static void stores_examine(const hub75_store_chip *chip, const hub75_output_params *params,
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
    hub75_pulses_examine(chip, params, findings);
}

/* Defines hub75_backend_NAME for hub75_NAME_chip. */
#define DEFINE_BACKEND(NAME)                                                                       \
    static bool NAME##_plan(const hub75_output_params *params, hub75_schedule *schedule,           \
                            hub75_error *error)                                                    \
    {                                                                                              \
        return hub75_driver_plan(&hub75_##NAME##_chip, params, schedule, error);                   \
    }                                                                                              \
    static void *NAME##_open(const hub75_output_params *params, hub75_schedule *schedule,          \
                             hub75_error *error)                                                   \
    {                                                                                              \
        return stores_open(&hub75_##NAME##_chip, params, schedule, error);                         \
    }                                                                                              \
    static void NAME##_examine(const hub75_output_params *params, const hub75_findings *findings)  \
    {                                                                                              \
        stores_examine(&hub75_##NAME##_chip, params, findings);                                    \
    }                                                                                              \
    const hub75_backend hub75_backend_##NAME = {                                                   \
        .name = #NAME,                                                                             \
        .for_spwm = &hub75_backend_##NAME,                                                         \
        .needs_realtime = true,                                                                    \
        .spins = true,                                                                             \
        .plan = NAME##_plan,                                                                       \
        .open = NAME##_open,                                                                       \
        .show = stores_show,                                                                       \
        .poll = stores_poll,                                                                       \
        .close = stores_close,                                                                     \
        .examine = NAME##_examine,                                                                 \
    }

DEFINE_BACKEND(rio);
DEFINE_BACKEND(bcm);
