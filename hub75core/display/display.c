/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A wall that is being driven: pictures go in, and a back end shows them. */
#include "display/display.h"

#include "display/advice.h"

#include <stdlib.h>

struct hub75_display {
    const hub75_backend *backend;
    hub75_output_params params;
    void *output;
    hub75_encoder *encoder;
    hub75_schedule full, dimmed;
    double dimmed_to;
    double white, white_brightness; /* the last answer of hub75_display_white(), and its question */
};

static void dim(hub75_display *display, double brightness)
{
    if (brightness != display->dimmed_to)
        hub75_schedule_dim(&display->dimmed, &display->full, brightness);
    display->dimmed_to = brightness;
}

hub75_display *hub75_display_create(const hub75_backend *backend, const hub75_output_params *params,
                                    hub75_error *error)
{
    hub75_display *display = calloc(1, sizeof *display);
    if (!display) {
        hub75_fail_memory(error);
        return NULL;
    }
    display->backend = backend;
    display->params = *params;
    display->encoder = hub75_encoder_create(params->wall, error);
    if (display->encoder)
        display->output = backend->open(&display->params, &display->full, error);
    if (!display->output) {
        hub75_display_destroy(display, NULL);
        return NULL;
    }
    dim(display, 1);
    display->white = display->full.white;
    display->white_brightness = 1;

    const hub75_schedule *full = &display->full;
    if (full->chip_lit_ticks)
        hub75_note(&params->log,
                   "schedule: %d bits a colour, with a new frame at %.1f Hz after %d passes",
                   full->depth, hub75_schedule_hz(full), full->pass_count);
    else
        hub75_note(&params->log,
                   "schedule: %d bits a colour at %.1f Hz, in %d passes of %d pulses in all; the "
                   "faintest plane is lit for %lld ns; duty %.2f",
                   full->depth, hub75_schedule_hz(full), full->pass_count, full->pulse_count,
                   (long long)hub75_schedule_ns(full, full->unit), hub75_schedule_duty(full));
    hub75_error advice;
    if (!backend->default_wall && !hub75_schedule_is_good(&display->full, params, &advice))
        hub75_warn(&params->log, "%s", advice.message);
    return display;
}

bool hub75_display_destroy(hub75_display *display, hub75_error *error)
{
    if (!display)
        return true;
    bool closed = !display->output || display->backend->close(display->output, error);
    hub75_encoder_destroy(display->encoder);
    free(display);
    return closed;
}

double hub75_display_white(hub75_display *display, double brightness)
{
    if (brightness != display->white_brightness) {
        dim(display, brightness);
        display->white = display->dimmed.white;
        display->white_brightness = brightness;
    }
    return display->white;
}

bool hub75_display_show(hub75_display *display, const hub75_picture *picture,
                        const hub75_curve *curve, hub75_dither dither, double brightness,
                        hub75_error *error)
{
    dim(display, brightness);
    const hub75_scene scene = {
        .picture = picture,
        .curve = curve,
        .dither = dither,
        .brightness = brightness,
        .schedule = &display->dimmed,
        .encoder = display->encoder,
    };
    return display->backend->show(display->output, &scene, error);
}

bool hub75_display_poll(hub75_display *display, hub75_display_stats *stats, hub75_error *error)
{
    hub75_output_stats measured = {0};
    bool working =
        !display->backend->poll || display->backend->poll(display->output, &measured, error);
    const hub75_schedule *schedule = &display->dimmed;
    double hz =
        measured.periods_per_second > 0 ? measured.periods_per_second : hub75_schedule_hz(schedule);
    *stats = (hub75_display_stats){
        .depth = schedule->depth,
        .duty = hub75_schedule_duty(schedule) * hz / hub75_schedule_hz(schedule),
        .passes_per_second =
            measured.passes_per_second > 0 ? measured.passes_per_second : hz * schedule->pass_count,
        .periods_per_second = hz,
        .longest_stall_ns = measured.longest_stall_ns,
        .realtime = measured.realtime,
        .measured = measured,
    };
    return working;
}

int64_t hub75_display_delay_ns(const hub75_display *display)
{
    if (display->backend->delay_ns)
        return display->backend->delay_ns;
    int64_t period = hub75_schedule_ns(&display->full, display->full.period);
    /* A frame for S-PWM chips waits for the next period, which only uploads it. */
    if (display->full.chip_lit_ticks)
        return 2 * period;
    return display->backend->takes_whole_periods ? period : period / 2;
}

const hub75_schedule *hub75_display_schedule(const hub75_display *display)
{
    return &display->full;
}

void *hub75_display_output(const hub75_display *display)
{
    return display->output;
}
