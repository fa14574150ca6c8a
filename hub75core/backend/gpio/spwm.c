/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* S-PWM panels on a GPIO block. */
#include "backend/gpio/driver.h"
#include "spwm/period.h"

/* The pins wait while the processor works out the next row. */
#define SEQUENCE_SHARE 0.05

static bool play(void *user, const hub75_spwm_clock *clocks, int count)
{
    hub75_driver *self = user;
    if (self->spwm.watchdog && !hub75_watchdog_beat(self->spwm.watchdog, self->spwm.trips))
        return false;
    self->spwm.ops->play(&self->spwm.clocker, clocks, count);
    return true;
}

static bool spwm_init(hub75_driver *self, const hub75_driver_params *params,
                      hub75_schedule *schedule, hub75_error *error)
{
    const hub75_output_params *output = params->output;
    const hub75_wall *wall = output->wall;
    const hub75_store_chip *chip = params->chip;
    self->spwm.ops = (params->recorded ? chip->recorded_clocker
                                       : chip->real_clocker)[hub75_wall_banks(wall) - 1];
    const hub75_pace_params wanted = {hub75_spwm_clock_hz(wall, output->pixel_clock_hz)};
    const hub75_pace pace =
        hub75_pace_plan(wall, &wanted, params->tick_ps, self->spwm.ops->change_steps);
    const hub75_spwm_costs costs = {params->tick_ps, pace.clock_low + pace.clock_high,
                                    HUB75_CLOCKER_ANCHOR_TICKS, params->rest_share, SEQUENCE_SHARE};
    if (!hub75_spwm_timing_init(&self->spwm.timing, wall, costs.clock * costs.tick_ps,
                                output->row_blank_ns, error) ||
        !hub75_spwm_schedule(schedule, &self->spwm.timing, &costs, &output->limits, error))
        return false;

    self->spwm.clocker = (hub75_clocker){.port = params->port,
                                         .clk = (uint32_t)wall->pins.clk,
                                         .oe = (uint32_t)wall->pins.oe,
                                         .all_pins = (uint32_t)wall->all_pins,
                                         .clock_low = pace.clock_low,
                                         .clock_high = pace.clock_high};
    self->spwm.watchdog = params->watchdog;
    self->spwm.passes = schedule->pass_count;
    self->spwm.rest = schedule->passes[schedule->pass_count - 1].rest;
    hub75_spwm_sequence_init(&self->spwm.sequence, &self->spwm.timing,
                             (hub75_spwm_player){.play = play, .user = self});
    return true;
}

/* After a suspension the guard has moved the pins, and it has left them all low. */
static void spwm_begin(hub75_driver *self)
{
    if (self->spwm.watchdog)
        self->spwm.trips = hub75_watchdog_await_guard(self->spwm.watchdog);
    self->spwm.ops->rest(&self->spwm.clocker, 0, 0);
    hub75_spwm_begin(&self->spwm.sequence);
}

/* Every period writes registers and a whole frame, so waking needs nothing even after power loss.
 */
static void spwm_wake(hub75_driver *self)
{
}

static void spwm_pass(hub75_driver *self, const hub75_frame *frame, int index)
{
    if (index == 0 && self->spwm.sequence.abandoned)
        spwm_begin(self);
    hub75_spwm_pass(&self->spwm.sequence, frame, index, self->spwm.passes);
    if (index == self->spwm.passes - 1 && !self->spwm.sequence.abandoned)
        self->spwm.ops->rest(&self->spwm.clocker, self->wall->address_pins, self->spwm.rest);
}

/* Black is uploaded in an ordinary period, since the last picture is still shown during it. */
static void spwm_darken(hub75_driver *self)
{
    do {
        for (int index = 0; index < self->spwm.passes; index++)
            spwm_pass(self, NULL, index);
        hub75_spwm_show(&self->spwm.sequence, 1);
    } while (self->spwm.sequence.abandoned);
    self->spwm.ops->rest(&self->spwm.clocker, 0, 0);
}

const hub75_driver_ops hub75_spwm_driver = {spwm_init, spwm_begin, spwm_wake, spwm_pass,
                                            spwm_darken};
