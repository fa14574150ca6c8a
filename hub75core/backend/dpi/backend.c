/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* backend=dpi: the display controller plays the waveform out of a frame buffer. */
#include "backend/dpi/plan.h"

#include <stdlib.h>

typedef struct dpi_output {
    hub75_dpi_lines lines;
    hub75_schedule full;
    hub75_frame frame;
    uint32_t *scratch;
    hub75_dpi_scanout *scanout;
    bool failed; /* the display has failed, so do not wait for it */
} dpi_output;

static bool dpi_plan(const hub75_output_params *params, hub75_schedule *schedule,
                     hub75_error *error)
{
    hub75_dpi_lines lines;
    return hub75_dpi_plan(params, &lines, schedule, error);
}

static bool dpi_is_ready(const hub75_output_params *params, hub75_error *why_not)
{
    return hub75_dpi_is_ready(hub75_backend_named("dpi"), params, why_not);
}

static bool present_rest(dpi_output *output, hub75_error *error)
{
    const hub75_dpi_buffer *buffer = hub75_dpi_scanout_draft(output->scanout, error);
    if (buffer)
        hub75_dpi_lines_draw_rest(&output->lines, output->scratch, buffer);
    return buffer && hub75_dpi_scanout_present(output->scanout, error);
}

static bool free_output(dpi_output *output, hub75_error *error)
{
    bool closed = hub75_dpi_scanout_close(output->scanout, error);
    hub75_frame_finish(&output->frame);
    free(output->scratch);
    free(output);
    return closed;
}

/* Panels power up with anything in their latches, so OE stays high until they hold black. */
static bool start(dpi_output *output, const hub75_output_params *params, hub75_error *error)
{
    const hub75_wall *wall = params->wall;
    const hub75_dpi_scanout_params scanout = hub75_dpi_wall_scanout(params, &output->lines.mode);
    output->scratch = calloc((size_t)scanout.mode.width, sizeof(uint32_t));
    if (!output->scratch)
        return hub75_fail_memory(error);
    output->scanout = hub75_dpi_scanout_open(&scanout, error);
    /* On hardware, a first frame sets the mode before the pins are connected. A capture skips that
     * frame, so that it records the rest frame only once. */
    if (!output->scanout || (!params->capture && !present_rest(output, error)))
        return false;
    hub75_dpi_scanout_connect(output->scanout, wall->all_pins & ~wall->pins.oe);
    if (!present_rest(output, error) || !hub75_dpi_scanout_flush(output->scanout, error))
        return false;
    hub75_dpi_scanout_connect(output->scanout, wall->all_pins);
    return true;
}

static void *dpi_open(const hub75_output_params *params, hub75_schedule *schedule,
                      hub75_error *error)
{
    dpi_output *output = calloc(1, sizeof *output);
    if (!output) {
        hub75_fail_memory(error);
        return NULL;
    }
    if (!hub75_dpi_plan(params, &output->lines, &output->full, error) ||
        !hub75_frame_init(&output->frame, params->wall, &output->full, error) ||
        !start(output, params, error)) {
        free_output(output, NULL);
        return NULL;
    }
    *schedule = output->full;
    return output;
}

/* Disconnects the pins unless `working`, since a failed display may hold them at any level. */
static bool disconnect_on_failure(dpi_output *output, bool working)
{
    if (!working) {
        output->failed = true;
        hub75_dpi_scanout_connect(output->scanout, 0);
    }
    return working;
}

static bool dpi_show(void *user, const hub75_scene *scene, hub75_error *error)
{
    dpi_output *output = user;
    hub75_schedule schedule = *scene->schedule;
    const int count = hub75_dpi_fit(&output->lines, &output->full, scene->brightness, &schedule);
    hub75_scene fitted = *scene;
    fitted.schedule = &schedule;
    hub75_scene_encode(&fitted, &output->frame);

    const hub75_dpi_buffer *buffer = hub75_dpi_scanout_draft(output->scanout, error);
    if (buffer)
        hub75_dpi_lines_draw(&output->lines, &output->frame, count, output->scratch, buffer);
    return disconnect_on_failure(output,
                                 buffer && hub75_dpi_scanout_present(output->scanout, error));
}

static bool dpi_poll(void *user, hub75_output_stats *stats, hub75_error *error)
{
    dpi_output *output = user;
    return disconnect_on_failure(output, hub75_dpi_scanout_check(output->scanout, error));
}

/* OE goes high at once. Black is then latched, so that the next user of the pins lights nothing. */
static bool dpi_close(void *user, hub75_error *error)
{
    dpi_output *output = user;
    const hub75_wall *wall = output->lines.wall;
    bool rested = true;
    if (!output->failed) {
        hub75_dpi_scanout_connect(output->scanout, wall->all_pins & ~wall->pins.oe);
        rested = present_rest(output, error) && hub75_dpi_scanout_flush(output->scanout, error);
    }
    return free_output(output, rested ? error : NULL) && rested;
}

const hub75_backend hub75_backend_dpi = {
    .name = "dpi",
    .for_spwm = &hub75_dpi_for_spwm,
    .takes_whole_periods = true,
    .plan = dpi_plan,
    .open = dpi_open,
    .show = dpi_show,
    .poll = dpi_poll,
    .close = dpi_close,
    .examine = hub75_dpi_examine,
    .is_ready = dpi_is_ready,
};
