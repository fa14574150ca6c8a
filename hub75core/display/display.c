/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A wall that is being driven: pictures go in, and a back end shows them. */
#include "display/display.h"

#include "base/util.h"
#include "display/power.h"

#include <stdlib.h>

#define LEAST_GOOD_DEPTH 8

struct hub75_display {
    const hub75_backend *backend;
    hub75_output_params params;
    void *output;
    hub75_encoder *encoder;
    hub75_look look;
    hub75_curve curve;
    hub75_schedule full, dimmed;
    double dimmed_to, unlimited_white;
    double limiter_gain, limiter_goal;
    bool dithers_in_time;
};

bool hub75_schedule_is_good(const hub75_schedule *schedule, const hub75_output_params *params,
                            hub75_error *advice)
{
    double hz = hub75_schedule_hz(schedule);
    bool flickers = hz < HUB75_STEADY_HZ - 0.5;
    if (!flickers && (params->limits.depth || schedule->depth >= LEAST_GOOD_DEPTH))
        return true;
    return hub75_fail(advice, HUB75_ERROR_SETTINGS,
                      "This wall is too big for a %s picture: it gets %d bits a colour at %.0f Hz. "
                      "Spread the panels over more ports (parallel) or more Pis, %sor raise "
                      "pixel-clock.",
                      flickers ? "steady" : "smooth", schedule->depth, hz,
                      params->limits.depth ? "lower bit-depth, " : "");
}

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
    display->look = HUB75_PLAIN_LOOK;
    hub75_tone_curve(&display->look.tone, &display->curve);
    display->limiter_gain = display->limiter_goal = 1;
    display->unlimited_white = display->full.white;
    dim(display, 1);

    hub75_error advice;
    if (!backend->usual_wall && !hub75_schedule_is_good(&display->full, params, &advice))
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

bool hub75_display_set_look(hub75_display *display, const hub75_look *look)
{
    bool new_curve = !hub75_tone_equal(&look->tone, &display->look.tone);
    if (new_curve)
        hub75_tone_curve(&look->tone, &display->curve);
    if (look->brightness != display->look.brightness) {
        dim(display, look->brightness);
        display->unlimited_white = display->dimmed.white;
    }
    display->look = *look;
    return new_curve;
}

const hub75_curve *hub75_display_curve(const hub75_display *display)
{
    return &display->curve;
}

double hub75_display_white(const hub75_display *display)
{
    return display->unlimited_white;
}

static void limit_power(hub75_display *display, const hub75_picture *picture, double seconds)
{
    const hub75_look *look = &display->look;
    display->limiter_goal = 1;
    if (look->power_limit < 1) {
        /* Rounding may add half a level to every LED. */
        double budget = HUB75_MAX(look->power_limit - 0.5 / display->full.white, 0);
        double load =
            look->brightness * hub75_mean_light(display->params.wall, picture, &display->curve);
        if (load > budget)
            display->limiter_goal = budget / load;
    }
    display->limiter_gain =
        hub75_limiter_step(display->limiter_gain, display->limiter_goal, seconds);
    dim(display, look->brightness * display->limiter_gain);
}

bool hub75_display_show(hub75_display *display, const hub75_picture *picture, bool dithered,
                        double seconds, hub75_error *error)
{
    limit_power(display, picture, seconds);
    /* The power limit moves the levels that it was dithered for. */
    dithered = dithered && display->limiter_gain == 1;
    const hub75_scene scene = {
        .picture = picture,
        .curve = &display->curve,
        .dither = dithered ? HUB75_DITHER_NONE : display->look.dither,
        .brightness = display->dimmed_to,
        .schedule = &display->dimmed,
        .encoder = display->encoder,
    };
    display->dithers_in_time = scene.dither == HUB75_DITHER_TEMPORAL;
    return display->backend->show(display->output, &scene, error);
}

bool hub75_display_is_moving(const hub75_display *display)
{
    return display->dithers_in_time || display->limiter_gain != display->limiter_goal;
}

bool hub75_display_is_offline(const hub75_display *display)
{
    return display->params.capture;
}

double hub75_display_load(const hub75_display *display, const hub75_picture *picture)
{
    return display->dimmed_to * hub75_mean_light(display->params.wall, picture, &display->curve);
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
        .backend = display->backend->name,
        .depth = schedule->depth,
        .duty = hub75_schedule_duty(schedule) * hz / hub75_schedule_hz(schedule),
        .passes_per_second =
            measured.passes_per_second > 0 ? measured.passes_per_second : hz * schedule->pass_count,
        .periods_per_second = hz,
        .longest_stall_ns = measured.longest_stall_ns,
        .realtime = measured.realtime,
    };
    return working;
}

int64_t hub75_display_delay_ns(const hub75_display *display)
{
    if (display->backend->delay_ns)
        return display->backend->delay_ns;
    int64_t period = hub75_schedule_ns(&display->full, display->full.period);
    return display->backend->takes_whole_periods ? period : period / 2;
}

void *hub75_display_output(const hub75_display *display)
{
    return display->output;
}
