/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The real waveform, wired to the panel model. */
#include "backend/simulated/simulator.h"

#include "backend/gpio/driver.h"
#include "sim/exposure.h"
#include "sim/model.h"

#include <stdlib.h>

struct hub75_simulator {
    hub75_gpiochip pins;
    hub75_driver driver;
    hub75_model *model;
    hub75_exposure exposure;
    double full_duty;
    int64_t readout_ns;
    int64_t open_ns; /* the sum of all flashes so far */
};

static void see_flash(void *user, const hub75_flash *flash)
{
    hub75_simulator *self = user;
    self->open_ns += flash->end - flash->start;
    hub75_exposure_add(&self->exposure, flash);
}

/* One pass shows a whole S-PWM picture. Returns the time that a white LED would have been lit,
 * times the number of rows. */
static double show_one_pass(hub75_simulator *self)
{
    self->open_ns = 0;
    hub75_spwm_show(&self->driver.spwm.sequence, 1);
    return (double)self->open_ns;
}

hub75_simulator *hub75_simulator_create(const hub75_output_params *params, hub75_error *error)
{
    const hub75_wall *wall = params->wall;
    hub75_simulator *self = calloc(1, sizeof *self);
    if (self && hub75_exposure_init(&self->exposure, wall))
        self->model = hub75_model_create(wall, 0, (hub75_observer){see_flash, self});
    hub75_schedule full;
    if (!self || !self->model) {
        hub75_fail_memory(error);
    } else if (hub75_driver_init_recorded(&self->driver, hub75_simulated_chip(wall), params,
                                          &self->pins, &full, error)) {
        self->pins.probe = (hub75_probe){hub75_model_see, self->model};
        hub75_model_see(self->model, 0, wall->rest_levels);
        self->driver.ops->begin(&self->driver);
        /* Only the model knows for how much of a row S-PWM chips are lit. */
        self->full_duty = wall->protocol == HUB75_PANEL_SPWM
                              ? show_one_pass(self) * full.pass_count /
                                    (double)hub75_schedule_ns(&full, full.period)
                              : hub75_schedule_duty(&full);
        return self;
    }
    hub75_simulator_destroy(self);
    return NULL;
}

void hub75_simulator_destroy(hub75_simulator *self)
{
    if (!self)
        return;
    hub75_model_destroy(self->model);
    hub75_exposure_finish(&self->exposure);
    free(self);
}

/* Runs whole periods until the shutter has closed; if `exposure_ns` is 0, it runs one period.
 * Returns the time that the light is measured against. */
static double run_periods(hub75_simulator *self, const hub75_frame *frame, int64_t start_ns,
                          int64_t exposure_ns)
{
    int64_t period = hub75_schedule_ns(&frame->schedule, frame->schedule.period);
    int64_t now = hub75_gpiochip_ns(&self->pins);
    int64_t opens = exposure_ns ? now + start_ns % period : now;
    int64_t closes = exposure_ns ? opens + exposure_ns : INT64_MAX;
    hub75_exposure_open(&self->exposure, opens, closes);
    self->exposure.readout_ns = exposure_ns ? self->readout_ns : 0;
    do
        hub75_driver_period(&self->driver, frame);
    while (exposure_ns && hub75_gpiochip_ns(&self->pins) < closes + self->readout_ns);
    return (double)(exposure_ns ? exposure_ns : period) * self->full_duty;
}

/* The last row is lit only when another row or black is shifted in, so this ends by darkening. */
static double run_plain(hub75_simulator *self, const hub75_frame *frame, int64_t start_ns,
                        int64_t exposure_ns)
{
    const double full_ns = run_periods(self, frame, start_ns, exposure_ns);
    self->driver.ops->darken(&self->driver);
    return full_ns;
}

/* A frame is seen only in the period after its upload. */
static double run_spwm(hub75_simulator *self, const hub75_frame *frame, int64_t start_ns,
                       int64_t exposure_ns)
{
    hub75_exposure_open(&self->exposure, 0, 0);
    self->exposure.readout_ns = 0;
    hub75_spwm_period(&self->driver.spwm.sequence, frame, self->driver.spwm.timing.least_passes);
    if (exposure_ns)
        return run_periods(self, frame, start_ns, exposure_ns);
    hub75_exposure_open(&self->exposure, 0, INT64_MAX);
    return show_one_pass(self);
}

const float *hub75_simulator_run(hub75_simulator *self, const hub75_frame *frame, int64_t start_ns,
                                 int64_t exposure_ns)
{
    const bool spwm = self->driver.wall->protocol == HUB75_PANEL_SPWM;
    return hub75_exposure_develop(
        &self->exposure, (spwm ? run_spwm : run_plain)(self, frame, start_ns, exposure_ns));
}

void hub75_simulator_set_readout(hub75_simulator *self, int64_t readout_ns)
{
    self->readout_ns = readout_ns;
}
