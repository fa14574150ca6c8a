/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Pi 5: two state machines of its RP1 make every edge, from a stream that DMA feeds them. */
#include "backend/pio/capture.h"
#include "backend/pio/device.h"
#include "backend/pio/feeder.h"
#include "board/gpio.h"

#include <stdio.h>
#include <stdlib.h>

/* It has a feeder or a capture. */
typedef struct output {
    hub75_pio_plan plan;
    hub75_pio_feeder *feeder;
    hub75_pio_capture *capture;
} output;

static bool pio_plan(const hub75_output_params *params, hub75_schedule *schedule,
                     hub75_error *error)
{
    hub75_pio_plan plan;
    if (!hub75_pio_plan_make(&plan, params, HUB75_PIO_WORD_PS, error))
        return false;
    *schedule = plan.schedule;
    return true;
}

static bool check_board(const hub75_board *board, hub75_error *error)
{
    return board->soc == HUB75_SOC_BCM2712 || board->soc == HUB75_SOC_UNKNOWN ||
           board->soc == HUB75_SOC_NONE ||
           hub75_fail(error, HUB75_ERROR_SETTINGS,
                      "backend=pio is for a Pi 5, and this is a %s. Use backend=bcm or "
                      "backend=dpi.",
                      board->model);
}

static void *pio_open(const hub75_output_params *params, hub75_schedule *schedule,
                      hub75_error *error)
{
    output *self = calloc(1, sizeof *self);
    if (!self) {
        hub75_fail_memory(error);
        return NULL;
    }
    if (hub75_pio_plan_make(&self->plan, params, HUB75_PIO_WORD_PS, error)) {
        if (params->capture)
            self->capture = hub75_pio_capture_create(&self->plan, params->capture, error);
        else if (check_board(&params->board, error))
            self->feeder = hub75_pio_feeder_create(&self->plan, params, error);
        *schedule = self->plan.schedule;
    }
    if (self->capture || self->feeder)
        return self;
    free(self);
    return NULL;
}

static bool pio_show(void *opaque, const hub75_scene *scene, hub75_error *error)
{
    output *self = opaque;
    if (self->capture)
        return hub75_pio_capture_show(self->capture, scene, error);
    hub75_pio_feeder_show(self->feeder, scene);
    return true;
}

static bool pio_poll(void *opaque, hub75_output_stats *stats, hub75_error *error)
{
    output *self = opaque;
    return !self->feeder || hub75_pio_feeder_poll(self->feeder, stats, error);
}

static bool pio_close(void *opaque, hub75_error *error)
{
    output *self = opaque;
    bool finished = hub75_pio_capture_finish(self->capture, error);
    hub75_pio_feeder_destroy(self->feeder);
    free(self);
    return finished;
}

static void report(const hub75_findings *findings, const char *subject, bool good, const char *text,
                   const hub75_error *error)
{
    findings->report(findings->user, good ? HUB75_VERDICT_GOOD : HUB75_VERDICT_PROBLEM, subject,
                     good ? text : error->message);
}

static void examine_program(const hub75_pio_program *program, const hub75_findings *findings)
{
    char text[256];
    const bool fast = program->spread.bytes == 1;
    snprintf(text, sizeof text, "A column takes %d bits, and the pixel clock is %.1f MHz.%s",
             8 * program->spread.bytes, hub75_pio_clock_hz(program) / 1e6,
             fast ? "" : " DMA limits it; backend=rio shifts this wall faster.");
    findings->report(findings->user, fast ? HUB75_VERDICT_GOOD : HUB75_VERDICT_ADVICE, "pio", text);
}

static void pio_examine(const hub75_output_params *params, const hub75_findings *findings)
{
    const hub75_wall *wall = params->wall;
    hub75_error error;
    hub75_pio_plan plan;
    if (!check_board(&params->board, &error) ||
        !hub75_pio_plan_make(&plan, params, HUB75_PIO_WORD_PS, &error)) {
        report(findings, "pio", false, NULL, &error);
        return;
    }
    examine_program(&plan.program, findings);

    hub75_pio_device device;
    report(findings, "device",
           hub75_pio_device_open(&device, params->device, &error) &&
               hub75_pio_device_check_free(&device, &plan.program, &error),
           "PIO can be opened, and has two state machines and room for the program.", &error);
    hub75_pio_device_close(&device);

    hub75_gpio gpio;
    report(findings, "pins",
           hub75_gpio_open(&gpio, true, NULL, true, &error) &&
               hub75_gpio_check_free(&gpio, wall->all_pins | wall->pins.bridged, &error),
           "The GPIO registers can be opened, and no peripheral has any of the wall's pins.",
           &error);
    hub75_gpio_close(&gpio);
}

const hub75_backend hub75_backend_pio = {
    .name = "pio",
    .for_spwm = &hub75_backend_pio,
    .needs_realtime = true,
    .plan = pio_plan,
    .open = pio_open,
    .show = pio_show,
    .poll = pio_poll,
    .close = pio_close,
    .examine = pio_examine,
};
