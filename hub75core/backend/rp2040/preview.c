/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated chips, wired to the panel model, for hub75preview. */
#include "backend/rp2040/preview.h"

#include "backend/rp2040/simulation.h"
#include "base/util.h"
#include "sim/exposure.h"

#include <stdlib.h>

/* Each chip has a model of the whole wall, in which only its own port is ever lit. */
typedef struct chip {
    const hub75_wall *wall;
    int port;
    hub75_rp2040_packer *packer;
    hub75_model *model;
    hub75_rp2040_simulation simulation;
} chip;

typedef struct output {
    hub75_rp2040_plan plan;
    hub75_rp2040_packet *packet;
    uint32_t frames;
    hub75_exposure exposure;
    chip chips[];
} output;

/* Moves the chip's colour pins to where the pin map has its port. */
static void see_chip(void *user, int64_t ns, hub75_pins levels)
{
    const chip *self = user;
    const hub75_wall *wall = self->wall;
    hub75_pins moved = (levels & ~wall->data_pins) | hub75_dark_data(wall);
    for (int i = 0; i < 6; i++) {
        const hub75_pins pin = wall->pins.data[self->port][i];
        moved = levels & wall->pins.data[0][i] ? moved | pin : moved & ~pin;
    }
    hub75_model_see(self->model, ns, moved);
}

static bool preview_close(void *opaque, hub75_error *error)
{
    output *self = opaque;
    for (int port = 0; port < self->plan.wall->ports; port++) {
        hub75_rp2040_packer_destroy(self->chips[port].packer);
        hub75_model_destroy(self->chips[port].model);
    }
    hub75_exposure_finish(&self->exposure);
    free(self->packet);
    free(self);
    return true;
}

static bool start(output *self, hub75_error *error)
{
    const hub75_wall *wall = self->plan.wall;
    self->packet = hub75_rp2040_packet_create(&self->plan);
    if (!self->packet || !hub75_exposure_init(&self->exposure, wall))
        return hub75_fail_memory(error);
    for (int port = 0; port < wall->ports; port++) {
        chip *next = &self->chips[port];
        next->wall = wall;
        next->port = port;
        next->packer = hub75_rp2040_packer_create(&self->plan, port);
        next->model =
            hub75_model_create(wall, 0, (hub75_observer){hub75_exposure_add, &self->exposure});
        if (!next->packer || !next->model)
            return hub75_fail_memory(error);
        hub75_rp2040_simulation_init(&next->simulation, self->plan.signals.layout.wiring,
                                     (hub75_probe){see_chip, next});
        see_chip(next, 0, wall->pins.oe);
    }
    return true;
}

static void *preview_open(const hub75_output_params *params, hub75_schedule *schedule,
                          hub75_error *error)
{
    output *self = calloc(1, sizeof *self + params->wall->ports * sizeof(chip));
    if (!self) {
        hub75_fail_memory(error);
        return NULL;
    }
    if (hub75_rp2040_plan_make(&self->plan, params, error) && start(self, error)) {
        *schedule = self->plan.schedule;
        return self;
    }
    preview_close(self, NULL);
    return NULL;
}

static bool preview_show(void *opaque, const hub75_scene *scene, hub75_error *error)
{
    output *self = opaque;
    self->frames = hub75_rp2040_next_number(self->frames);
    for (chip *each = self->chips; each < self->chips + self->plan.wall->ports; each++) {
        hub75_rp2040_pack(each->packer, scene, self->frames, self->packet);
        if (!hub75_rp2040_simulation_take(&each->simulation, self->packet, error))
            return false;
    }
    return true;
}

const float *hub75_rp2040_preview_run(void *opaque, int64_t start_ns, int64_t exposure_ns,
                                      int64_t readout_ns)
{
    output *self = opaque;
    const hub75_schedule *full = &self->plan.schedule;
    const int64_t period = hub75_schedule_ns(full, full->period);
    const int64_t now = hub75_rp2040_simulation_ns(&self->chips[0].simulation);
    const int64_t opens = exposure_ns ? now + start_ns % period : now;
    const int64_t closes = exposure_ns ? opens + exposure_ns : INT64_MAX;
    hub75_exposure_open(&self->exposure, opens, closes);
    self->exposure.readout_ns = exposure_ns ? readout_ns : 0;
    for (chip *each = self->chips; each < self->chips + self->plan.wall->ports; each++) {
        do
            hub75_rp2040_simulation_run_period(&each->simulation);
        while (exposure_ns && hub75_rp2040_simulation_ns(&each->simulation) < closes + readout_ns);
    }
    return hub75_exposure_develop(&self->exposure, (double)(exposure_ns ? exposure_ns : period) *
                                                       hub75_schedule_duty(full));
}

const hub75_backend hub75_backend_rp2040_preview = {
    .name = "rp2040",
    .plan = hub75_rp2040_predict,
    .open = preview_open,
    .show = preview_show,
    .close = preview_close,
};
