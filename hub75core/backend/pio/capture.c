/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The real program and stream, run by the interpreter and written to a capture. */
#include "backend/pio/capture.h"

#include "sim/vcdwriter.h"

#include <stdlib.h>
#include <string.h>

/* Two seconds, since no period is longer than one second. */
#define TIMEOUT_CYCLES 400000000

struct hub75_pio_capture {
    hub75_piosim pio;
    hub75_pio_stream stream;
    hub75_frame frame;
    hub75_vcd_writer *writer;
    bool stuck;
};

static void configure(hub75_piosim *pio, int index, const hub75_pio_machine *machine)
{
    hub75_piosim_configure(pio, index, machine->start, machine->clkdiv, machine->execctrl,
                           machine->shiftctrl, machine->pinctrl);
}

void hub75_pio_simulate(hub75_piosim *pio, const hub75_pio_plan *plan)
{
    hub75_piosim_init(pio);
    memcpy(pio->program, plan->program.code, sizeof pio->program);
    configure(pio, 0, &plan->program.shifter);
    configure(pio, 1, &plan->program.timer);
    pio->levels = (uint32_t)plan->wall->rest_levels;
    pio->readable = (uint32_t)plan->wall->all_pins;
    hub75_piosim_start(pio, 3);
}

static void write_levels(void *writer, int64_t ns, uint32_t levels)
{
    hub75_vcd_write(writer, ns, levels);
}

static void feed(void *user, const uint32_t *words, size_t count)
{
    hub75_pio_capture *self = user;
    self->stuck = self->stuck || !hub75_piosim_feed(&self->pio, 0, words, count, HUB75_PIO_WORD_PS,
                                                    TIMEOUT_CYCLES);
}

static bool check_running(const hub75_pio_capture *self, hub75_error *error)
{
    return !self->stuck || hub75_fail(error, HUB75_ERROR_SYSTEM,
                                      "The PIO program has stopped taking data. This is a fault in "
                                      "gst-hub75: please report it with these settings.");
}

hub75_pio_capture *hub75_pio_capture_create(const hub75_pio_plan *plan, const char *path,
                                            hub75_error *error)
{
    const hub75_wall *wall = plan->wall;
    const hub75_schedule *schedule = &plan->schedule;
    hub75_pio_capture *self = calloc(1, sizeof *self);
    if (!self) {
        hub75_fail_memory(error);
        return NULL;
    }
    if (hub75_frame_init(&self->frame, wall, schedule, error))
        self->writer =
            hub75_vcd_create(path, wall->all_pins, wall->rest_levels,
                             (double)hub75_schedule_ns(schedule, schedule->period), error);
    if (!self->writer) {
        hub75_pio_capture_finish(self, NULL);
        return NULL;
    }
    hub75_pio_simulate(&self->pio, plan);
    self->pio.observe = write_levels;
    self->pio.user = self->writer;
    hub75_pio_stream_init(&self->stream, plan, feed, self);
    plan->protocol->begin(&self->stream);
    return self;
}

bool hub75_pio_capture_show(hub75_pio_capture *self, const hub75_scene *scene, hub75_error *error)
{
    const hub75_pio_plan *plan = self->stream.plan;
    hub75_scene_encode(scene, &self->frame);
    plan->protocol->prepare(plan, &self->frame);
    for (int pass = 0; pass < self->frame.schedule.pass_count; pass++)
        plan->protocol->pass(&self->stream, &self->frame, pass);
    return check_running(self, error) && hub75_vcd_flush(self->writer, error);
}

bool hub75_pio_capture_finish(hub75_pio_capture *self, hub75_error *error)
{
    if (!self)
        return true;
    if (self->writer) {
        self->stream.plan->protocol->end(&self->stream);
        self->stuck = self->stuck || !hub75_piosim_drain(&self->pio, 0, TIMEOUT_CYCLES);
    }
    bool finished = hub75_vcd_close(self->writer, hub75_piosim_ns(&self->pio), error) &&
                    check_running(self, error);
    hub75_frame_finish(&self->frame);
    free(self);
    return finished;
}
