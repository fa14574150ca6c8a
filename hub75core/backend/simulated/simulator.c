/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The real waveform, wired to the panel model. */
#include "backend/simulated/simulator.h"

#include "backend/gpio/stores.h"
#include "sim/exposure.h"
#include "sim/model.h"

#include <stdlib.h>

struct hub75_simulator {
    const hub75_waveform_ops *ops;
    hub75_gpiochip pins;
    hub75_waveform wave;
    hub75_model *model;
    hub75_exposure exposure;
    double full_duty;
    int64_t readout_ns;
};

hub75_simulator *hub75_simulator_create(const hub75_output_params *params, hub75_error *error)
{
    const hub75_wall *wall = params->wall;
    const hub75_store_chip *chip = hub75_simulated_chip(wall);
    hub75_pace pace;
    hub75_schedule full;
    if (!hub75_stores_plan(chip, params, &pace, &full, error))
        return NULL;
    hub75_simulator *self = calloc(1, sizeof *self);
    if (self && hub75_exposure_init(&self->exposure, wall))
        self->model =
            hub75_model_create(wall, 0, (hub75_observer){hub75_exposure_add, &self->exposure});
    if (!self || !self->model) {
        hub75_simulator_destroy(self);
        hub75_fail_memory(error);
        return NULL;
    }
    self->full_duty = hub75_schedule_duty(&full);
    self->ops = chip->recorded[hub75_wall_banks(wall) - 1];
    self->pins = (hub75_gpiochip){{hub75_model_see, self->model}, wall->pins.oe, pace.tick_ps};
    hub75_model_see(self->model, 0, wall->pins.oe);
    self->wave = hub75_waveform_init(wall, &pace, &self->pins);
    self->ops->begin(&self->wave);
    return self;
}

void hub75_simulator_destroy(hub75_simulator *self)
{
    if (!self)
        return;
    hub75_model_destroy(self->model);
    hub75_exposure_finish(&self->exposure);
    free(self);
}

const float *hub75_simulator_run(hub75_simulator *self, const hub75_frame *frame, int64_t start_ns,
                                 int64_t exposure_ns)
{
    int64_t period = hub75_schedule_ns(&frame->schedule, frame->schedule.period);
    int64_t now = hub75_gpiochip_ns(&self->pins);
    int64_t opens = exposure_ns ? now + start_ns % period : now;
    int64_t closes = exposure_ns ? opens + exposure_ns : INT64_MAX;
    hub75_exposure_open(&self->exposure, opens, closes);
    self->exposure.readout_ns = exposure_ns ? self->readout_ns : 0;
    do
        hub75_waveform_period(self->ops, &self->wave, frame);
    while (exposure_ns && hub75_gpiochip_ns(&self->pins) < closes + self->readout_ns);
    self->ops->darken(&self->wave);
    return hub75_exposure_develop(&self->exposure,
                                  (double)(exposure_ns ? exposure_ns : period) * self->full_duty);
}

void hub75_simulator_set_readout(hub75_simulator *self, int64_t readout_ns)
{
    self->readout_ns = readout_ns;
}
