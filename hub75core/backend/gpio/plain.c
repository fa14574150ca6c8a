/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plain panels on a GPIO block. */
#include "backend/gpio/driver.h"

bool hub75_stores_solve(const hub75_store_chip *chip, const hub75_output_params *params,
                        int64_t tick_ps, double rest_share, hub75_pace *pace,
                        hub75_schedule *schedule, hub75_error *error)
{
    const hub75_wall *wall = params->wall;
    hub75_pace_params wanted = {params->pixel_clock_hz ? params->pixel_clock_hz
                                                       : chip->default_clock_hz,
                                params->row_blank_ns};
    *pace = hub75_pace_plan(wall, &wanted, tick_ps,
                            chip->real[hub75_wall_banks(wall) - 1]->change_steps);
    hub75_costs costs = hub75_pace_costs(pace, wall, rest_share);
    return hub75_schedule_solve(schedule, &costs, &params->limits, error);
}

static bool plain_init(hub75_driver *self, const hub75_driver_params *params,
                       hub75_schedule *schedule, hub75_error *error)
{
    const hub75_store_chip *chip = params->chip;
    hub75_pace pace;
    if (!hub75_stores_solve(chip, params->output, params->tick_ps, params->rest_share, &pace,
                            schedule, error))
        return false;
    self->plain.ops =
        (params->recorded ? chip->recorded : chip->real)[hub75_wall_banks(self->wall) - 1];
    self->plain.wave = hub75_waveform_init(self->wall, &pace, params->port);
    self->plain.wave.heartbeat = params->watchdog ? &params->watchdog->heartbeat : NULL;
    return true;
}

static void plain_begin(hub75_driver *self)
{
    self->plain.ops->begin(&self->plain.wave);
}

/* The first period of a count sends the chips' set-up. */
static void plain_wake(hub75_driver *self)
{
    self->plain.wave.periods = 0;
}

static void plain_pass(hub75_driver *self, const hub75_frame *frame, int index)
{
    self->plain.ops->pass(&self->plain.wave, frame, index);
}

static void plain_darken(hub75_driver *self)
{
    self->plain.ops->darken(&self->plain.wave);
}

const hub75_driver_ops hub75_plain_driver = {plain_init, plain_begin, plain_wake, plain_pass,
                                             plain_darken};
