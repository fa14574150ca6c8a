/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plain panels on a GPIO block. */
#include "backend/gpio/driver.h"

#include "board/pwm.h"

/* Converts `costs` to the PWM block's ticks, and adds the overhead of a pulse to the gap. */
static hub75_costs costs_with_pwm(hub75_costs costs, int64_t overhead_ps)
{
    int64_t *const times[] = {&costs.overlap, &costs.gap, &costs.row_change, &costs.per_period};
    for (int i = 0; i < HUB75_COUNT(times); i++) {
        const int64_t ps = *times[i] * costs.tick_ps + (times[i] == &costs.gap ? overhead_ps : 0);
        *times[i] = (ps + HUB75_PWM_TICK_PS - 1) / HUB75_PWM_TICK_PS;
    }
    costs.tick_ps = HUB75_PWM_TICK_PS;
    return costs;
}

static bool plain_init(hub75_driver *self, const hub75_driver_params *params,
                       hub75_schedule *schedule, hub75_error *error)
{
    const hub75_store_chip *chip = params->chip;
    const hub75_waveform_ops *ops =
        (params->recorded ? chip->recorded : chip->real)[hub75_wall_banks(self->wall) - 1];
    const hub75_pace_params wanted = hub75_stores_wanted_pace(chip, params->output);
    hub75_pace pace =
        params->pace ? *params->pace
                     : hub75_pace_plan(self->wall, &wanted, params->tick_ps, ops->change_steps);
    hub75_costs costs = hub75_pace_costs(&pace, self->wall, params->rest_share);
    hub75_limits limits = params->output->limits;
    self->plain.paced_pins = NULL;
    self->plain.due_ps = 0;
    if (params->pwm_overhead_ps) {
        ops = params->recorded ? chip->recorded_pwm : chip->real_pwm;
        costs = costs_with_pwm(costs, params->pwm_overhead_ps);
        pace.schedule_tick = (uint32_t)((int64_t)HUB75_PWM_TICK_PS * HUB75_PACE_ONE / pace.tick_ps);
        limits.min_pulse_ns =
            HUB75_MAX(limits.min_pulse_ns, HUB75_PWM_SHORTEST_PULSE * HUB75_PWM_TICK_PS / 1000);
        self->plain.paced_pins = params->recorded ? params->port : NULL;
    }
    if (!hub75_schedule_solve(schedule, &costs, &limits, error))
        return false;
    self->plain.ops = ops;
    self->plain.wave = hub75_waveform_init(self->wall, &pace, params->port);
    self->plain.wave.heartbeat = params->watchdog ? &params->watchdog->heartbeat : NULL;
    return true;
}

static void plain_begin(hub75_driver *self)
{
    self->plain.ops->begin(&self->plain.wave);
}

/* Restarts the count of periods, so that the next period sends the chips' set-up. */
static void plain_wake(hub75_driver *self)
{
    self->plain.wave.periods = 0;
}

static void plain_pass(hub75_driver *self, const hub75_frame *frame, int index)
{
    hub75_gpiochip *pins = self->plain.paced_pins;
    if (pins && index == 0)
        self->plain.due_ps =
            HUB75_MAX(self->plain.due_ps, pins->ticks * pins->tick_ps - pins->tick_ps);
    self->plain.ops->pass(&self->plain.wave, frame, index);
    if (!pins)
        return;
    /* Waiting for the PWM block may take less time than planned. A capture states its period, so
     * the remaining time is added here. */
    const hub75_pass *pass = &frame->schedule.passes[index];
    self->plain.due_ps += (pass->ticks + pass->rest) * HUB75_PWM_TICK_PS;
    pins->ticks = HUB75_MAX(pins->ticks, self->plain.due_ps / pins->tick_ps);
}

static void plain_darken(hub75_driver *self)
{
    self->plain.ops->darken(&self->plain.wave);
}

const hub75_driver_ops hub75_plain_driver = {plain_init, plain_begin, plain_wake, plain_pass,
                                             plain_darken};
