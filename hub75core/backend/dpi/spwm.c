/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* backend=dpi for S-PWM panels. Each display frame shows the last upload, and uploads a picture. */
#include "backend/dpi/plan.h"
#include "backend/dpi/spwmlines.h"
#include "base/util.h"

#include <stdlib.h>

/* A display frame carries one register word and repeats unchanged, so a still picture is drawn
 * again this often to send the next word. */
#define REDRAW_AFTER_NS 50000000

typedef struct spwm_output {
    hub75_dpi_spwm_lines lines;
    hub75_frame frame;
    hub75_dpi_scanout *scanout;
    bool recording;
    bool failed; /* the display has failed, so do not wait for it */
    int64_t drawn_at;
} spwm_output;

typedef enum content {
    NOTHING,
    ROW_RESET,
    SET_UP,
    CLEARING,
    PICTURE,
    BLACK_PICTURE,
    ONE_PASS,
} content;

/* Each kind of frame may repeat any number of times. `done` is only for SET_UP. */
static bool present(spwm_output *self, content what, bool *done, hub75_error *error)
{
    hub75_dpi_spwm_lines *lines = &self->lines;
    const hub75_dpi_buffer *buffer = hub75_dpi_scanout_draft(self->scanout, error);
    if (buffer) {
        hub75_dpi_spwm_start_frame(lines, buffer);
        if (what == ROW_RESET)
            hub75_spwm_reset_rows(&lines->sequence);
        else if (what == SET_UP)
            *done = hub75_dpi_spwm_draw_set_up(lines);
        else if (what == CLEARING)
            hub75_spwm_clear(&lines->sequence);
        else if (what == PICTURE || what == BLACK_PICTURE)
            hub75_spwm_period(&lines->sequence, what == PICTURE ? &self->frame : NULL,
                              lines->passes);
        else if (what == ONE_PASS)
            hub75_spwm_show(&lines->sequence, 1);
        hub75_dpi_spwm_end_frame(lines);
    }
    self->drawn_at = hub75_now_ns();
    self->failed = !buffer || !hub75_dpi_scanout_present(self->scanout, error);
    /* A display that has failed may hold the pins at any level. */
    if (self->failed)
        hub75_dpi_scanout_connect(self->scanout, 0);
    return !self->failed;
}

/* Pins are connected and disconnected only during an empty frame, since the chips would take half
 * of a command for a different command. */
static bool hand_over_pins(spwm_output *self, hub75_pins pins, hub75_error *error)
{
    if (!present(self, NOTHING, NULL, error) || !hub75_dpi_scanout_flush(self->scanout, error))
        return false;
    hub75_dpi_scanout_connect(self->scanout, pins);
    return true;
}

static bool start(spwm_output *self, const hub75_output_params *params, hub75_error *error)
{
    const hub75_dpi_scanout_params scanout = hub75_dpi_wall_scanout(params, &self->lines.mode);
    self->scanout = hub75_dpi_scanout_open(&scanout, error);
    if (!self->scanout || !hand_over_pins(self, params->wall->all_pins, error) ||
        !present(self, ROW_RESET, NULL, error))
        return false;
    for (bool done = false; !done;)
        if (!present(self, SET_UP, &done, error))
            return false;
    return present(self, CLEARING, NULL, error);
}

static bool free_output(spwm_output *self, hub75_error *error)
{
    const bool closed = hub75_dpi_scanout_close(self->scanout, error);
    hub75_frame_finish(&self->frame);
    free(self);
    return closed;
}

static bool spwm_plan(const hub75_output_params *params, hub75_schedule *schedule,
                      hub75_error *error)
{
    hub75_dpi_spwm_lines lines;
    return hub75_dpi_spwm_plan(params, &lines, schedule, error);
}

static void *spwm_open(const hub75_output_params *params, hub75_schedule *schedule,
                       hub75_error *error)
{
    spwm_output *self = calloc(1, sizeof *self);
    if (!self) {
        hub75_fail_memory(error);
        return NULL;
    }
    self->recording = params->capture != NULL;
    if (hub75_dpi_spwm_plan(params, &self->lines, schedule, error) &&
        hub75_frame_init(&self->frame, params->wall, schedule, error) && start(self, params, error))
        return self;
    free_output(self, NULL);
    return NULL;
}

static bool spwm_show(void *user, const hub75_scene *scene, hub75_error *error)
{
    spwm_output *self = user;
    hub75_scene_encode(scene, &self->frame);
    return present(self, PICTURE, NULL, error);
}

static bool spwm_poll(void *user, hub75_output_stats *stats, hub75_error *error)
{
    spwm_output *self = user;
    if (!hub75_dpi_scanout_check(self->scanout, error)) {
        self->failed = true;
        hub75_dpi_scanout_connect(self->scanout, 0);
        return false;
    }
    return self->recording || self->failed || hub75_now_ns() - self->drawn_at < REDRAW_AFTER_NS ||
           present(self, PICTURE, NULL, error);
}

/* If the display has failed, the guard sends black instead. */
static bool spwm_close(void *user, hub75_error *error)
{
    spwm_output *self = user;
    const bool had_failed = self->failed;
    const bool dark = !had_failed && present(self, BLACK_PICTURE, NULL, error) &&
                      present(self, ONE_PASS, NULL, error) && hand_over_pins(self, 0, error);
    if (dark)
        hub75_dpi_scanout_forget_wall(self->scanout);
    return free_output(self, dark || had_failed ? error : NULL) && (dark || had_failed);
}

static void spwm_examine(const hub75_output_params *params, const hub75_findings *findings)
{
    hub75_dpi_spwm_lines lines;
    hub75_schedule schedule;
    hub75_error error;
    if (hub75_dpi_spwm_plan(params, &lines, &schedule, &error))
        hub75_dpi_examine_mode(params, &lines.mode, &lines.pace, findings);
    else
        findings->report(findings->user, HUB75_VERDICT_PROBLEM, "mode", error.message);
}

static bool spwm_is_ready(const hub75_output_params *params, hub75_error *why_not)
{
    return hub75_dpi_is_ready(&hub75_dpi_for_spwm, params, why_not);
}

const hub75_backend hub75_dpi_for_spwm = {
    .name = "dpi",
    .takes_whole_periods = true,
    .plan = spwm_plan,
    .open = spwm_open,
    .show = spwm_show,
    .poll = spwm_poll,
    .close = spwm_close,
    .examine = spwm_examine,
    .is_ready = spwm_is_ready,
};
