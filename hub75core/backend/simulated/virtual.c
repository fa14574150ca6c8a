/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The back end that shows the simulated wall in the terminal. */
#include "backend/simulated/null.h"
#include "backend/simulated/simulator.h"
#include "base/util.h"
#include "scan/handover.h"
#include "scan/realtime.h"
#include "sim/terminal.h"

#include <semaphore.h>
#include <stdlib.h>

#define SHORTEST_DRAW_NS (1000000000 / 30)

/* Drawing has its own thread, so that a slow terminal drops pictures and never delays the
 * pipeline. */
typedef struct output {
    hub75_handover handover;
    hub75_simulator *simulator;
    hub75_terminal *terminal; /* NULL if there is none; the thread then never starts */
    pthread_t thread;
    bool running;
    sem_t wake;
    atomic_bool stop;
} output;

static void *draw_frames(void *user)
{
    output *self = user;
    for (bool last = false; !last;) {
        sem_wait(&self->wake);
        last = atomic_load(&self->stop);
        bool fresh;
        const hub75_frame *frame = hub75_handover_take(&self->handover, &fresh);
        if (!fresh)
            continue;
        int64_t next = hub75_now_ns() + SHORTEST_DRAW_NS;
        hub75_terminal_draw(self->terminal, hub75_simulator_run(self->simulator, frame, 0, 0),
                            &self->stop);
        int64_t spare = next - hub75_now_ns();
        if (spare > 0 && !last)
            hub75_sleep_ns(spare);
    }
    return NULL;
}

static bool virtual_close(void *opaque, hub75_error *error)
{
    output *self = opaque;
    if (self->running) {
        atomic_store(&self->stop, true);
        sem_post(&self->wake);
        pthread_join(self->thread, NULL);
    }
    hub75_terminal_close(self->terminal);
    hub75_simulator_destroy(self->simulator);
    hub75_handover_finish(&self->handover);
    sem_destroy(&self->wake);
    free(self);
    return true;
}

static bool virtual_plan(const hub75_output_params *params, hub75_schedule *schedule,
                         hub75_error *error)
{
    return hub75_backend_null.plan(params, schedule, error);
}

static bool start(output *self, const hub75_output_params *params, hub75_schedule *schedule,
                  hub75_error *error)
{
    if (!virtual_plan(params, schedule, error) ||
        !hub75_handover_init(&self->handover, params->wall, schedule, error))
        return false;
    self->terminal = hub75_terminal_open(params->wall->width, params->wall->height);
    if (!self->terminal) {
        hub75_warn(&params->log,
                   "The wall is simulated, and there is no terminal to draw it in, so "
                   "the picture goes nowhere. Run this in a terminal, or use "
                   "hub75preview or the capture property.");
        return true;
    }
    self->simulator = hub75_simulator_create(params, error);
    self->running = self->simulator && hub75_thread_start(&self->thread, draw_frames, self, error);
    return self->running;
}

static void *virtual_open(const hub75_output_params *params, hub75_schedule *schedule,
                          hub75_error *error)
{
    output *self = calloc(1, sizeof *self);
    if (!self) {
        hub75_fail_memory(error);
        return NULL;
    }
    sem_init(&self->wake, 0, 0);
    if (start(self, params, schedule, error))
        return self;
    virtual_close(self, NULL);
    return NULL;
}

static bool virtual_show(void *opaque, const hub75_scene *scene, hub75_error *error)
{
    output *self = opaque;
    hub75_scene_encode(scene, hub75_handover_draft(&self->handover));
    hub75_handover_publish(&self->handover);
    if (self->running)
        sem_post(&self->wake);
    return true;
}

const hub75_backend hub75_backend_virtual = {
    .name = "virtual",
    .for_spwm = &hub75_backend_virtual,
    .plan = virtual_plan,
    .open = virtual_open,
    .show = virtual_show,
    .close = virtual_close,
};
