/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Captures of the chips' pins. */
#include "backend/rp2040/capture.h"

#include "backend/rp2040/simulation.h"
#include "sim/vcdwriter.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct hub75_rp2040_capture {
    hub75_rp2040_simulation chip;
    hub75_vcd_writer *writer;
    char path[PATH_MAX + 8];
};

hub75_rp2040_capture *hub75_rp2040_capture_create(const hub75_rp2040_plan *plan, int port,
                                                  const char *path, hub75_error *error)
{
    hub75_rp2040_capture *self = calloc(1, sizeof *self);
    if (!self) {
        hub75_fail_memory(error);
        return NULL;
    }
    const char *dot = strrchr(basename(path), '.');
    const char *extension = dot ? dot : path + strlen(path);
    snprintf(self->path, sizeof self->path, "%.*s-%d%s", (int)(extension - path), path, port + 1,
             extension);
    const hub75_schedule *schedule = &plan->schedule;
    self->writer = hub75_vcd_create(port ? self->path : path, (uint32_t)plan->wall->all_pins,
                                    plan->wall->pins.oe,
                                    (double)hub75_schedule_ns(schedule, schedule->period), error);
    if (!self->writer) {
        free(self);
        return NULL;
    }
    hub75_rp2040_simulation_init(&self->chip, plan->signals.layout.wiring,
                                 hub75_vcd_probe(self->writer));
    return self;
}

bool hub75_rp2040_capture_show(hub75_rp2040_capture *self, const hub75_rp2040_packet *packet,
                               hub75_error *error)
{
    if (!hub75_rp2040_simulation_take(&self->chip, packet, error))
        return false;
    hub75_rp2040_simulation_run_period(&self->chip);
    return hub75_vcd_flush(self->writer, error);
}

bool hub75_rp2040_capture_finish(hub75_rp2040_capture *self, hub75_error *error)
{
    if (!self)
        return true;
    bool closed = hub75_vcd_close(self->writer, hub75_rp2040_simulation_ns(&self->chip), error);
    free(self);
    return closed;
}
