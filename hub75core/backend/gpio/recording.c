/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The waveform of rio or bcm, written to a capture. */
#include "backend/gpio/recording.h"

#include "backend/gpio/driver.h"
#include "sim/vcdwriter.h"

#include <stdlib.h>

struct hub75_recording {
    hub75_gpiochip pins;
    hub75_driver driver;
    hub75_frame frame;
    hub75_vcd_writer *writer;
};

hub75_recording *hub75_recording_create(const hub75_store_chip *chip,
                                        const hub75_output_params *params, hub75_schedule *schedule,
                                        hub75_error *error)
{
    const hub75_wall *wall = params->wall;
    hub75_recording *self = calloc(1, sizeof *self);
    if (!self) {
        hub75_fail_memory(error);
        return NULL;
    }
    if (hub75_driver_init_recorded(&self->driver, chip, params, &self->pins, schedule, error) &&
        hub75_frame_init(&self->frame, wall, schedule, error))
        self->writer =
            hub75_vcd_create(params->capture, wall->all_pins, wall->rest_levels,
                             (double)hub75_schedule_ns(schedule, schedule->period), error);
    if (!self->writer) {
        hub75_recording_finish(self, NULL);
        return NULL;
    }
    self->pins.probe = hub75_vcd_probe(self->writer);
    self->driver.ops->begin(&self->driver);
    return self;
}

bool hub75_recording_show(hub75_recording *self, const hub75_scene *scene, hub75_error *error)
{
    hub75_scene_encode(scene, &self->frame);
    hub75_driver_period(&self->driver, &self->frame);
    return hub75_vcd_flush(self->writer, error);
}

bool hub75_recording_finish(hub75_recording *self, hub75_error *error)
{
    if (!self)
        return true;
    if (self->writer)
        self->driver.ops->darken(&self->driver);
    bool written = hub75_vcd_close(self->writer, hub75_gpiochip_ns(&self->pins), error);
    hub75_frame_finish(&self->frame);
    free(self);
    return written;
}
