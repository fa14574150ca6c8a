/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The real-time thread that drives the pins for rio and bcm. */
#include "backend/scanner.h"

#include "backend/guard.h"
#include "backend/tally.h"
#include "base/system.h"
#include "scan/handover.h"
#include "scan/realtime.h"

#include <errno.h>
#include <semaphore.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#define MEASURED_STORES 8192
#define MEASURING_NS 30000000
/* Raspberry Pi OS has the governor look at the load only ten times a second. */
#define GOVERNOR_PATIENCE_NS 500000000
#define BREATH_NS 100000 /* RLIMIT_RTTIME kills a thread that never blocks */

struct hub75_scanner {
    const hub75_store_chip *chip;
    const hub75_waveform_ops *ops;
    hub75_gpio gpio;
    hub75_guard *guard;
    hub75_realtime_thread thread;
    bool running;

    /* The thread's own, once it has been woken for the first time. */
    hub75_register_port port;
    hub75_waveform wave;

    /* Shared. */
    hub75_handover handover;
    sem_t measured, wake;
    atomic_bool stop;
    hub75_tally tally;

    /* The caller's own. */
    bool showing_black;
    hub75_output_stats stats;
};

static void wait_for(sem_t *semaphore)
{
    while (sem_wait(semaphore) < 0 && errno == EINTR)
        continue;
}

/* The quickest burst counts: padding for it keeps the clock below its limit at all times. */
static int64_t quickest_burst_ns(hub75_scanner *self)
{
    int64_t quickest = INT64_MAX, end = hub75_now_ns() + MEASURING_NS;
    for (int bursts = 0; bursts < 8 || hub75_now_ns() < end; bursts++) {
        int64_t start = hub75_now_ns();
        hub75_real_idle(&self->port, self->chip->idle_register, MEASURED_STORES);
        hub75_real_flush(&self->port);
        int64_t taken = hub75_now_ns() - start;
        quickest = HUB75_MIN(quickest, taken);
    }
    return quickest;
}

/* Up to the Pi 4, stores speed up with the processor's clock. The bursts are the load that makes
 * the governor raise it, and the last round is begun at full speed. */
static int64_t measure_tick_ps(hub75_scanner *self)
{
    int64_t quickest = INT64_MAX, end = hub75_now_ns() + GOVERNOR_PATIENCE_NS;
    for (bool last = false; !last;) {
        last = !hub75_system_is_slowed() || hub75_now_ns() >= end;
        int64_t taken = quickest_burst_ns(self);
        quickest = HUB75_MIN(quickest, taken);
        hub75_sleep_ns(BREATH_NS);
    }
    int64_t tick_ps = HUB75_MAX(quickest * 1000 / MEASURED_STORES, 100);
    /* RP1's stores are paced by a crystal. Reading 24.99 ns would cost a third store a column. */
    int64_t nominal = self->chip->nominal_tick_ps;
    return self->chip->rp1 && llabs(tick_ps - nominal) < nominal / 25 ? nominal : tick_ps;
}

/* Until the picture is black, or it is time to stop. No lock, allocation or log call in here. */
static void scan(hub75_scanner *self)
{
    int64_t started = hub75_now_ns();
    for (int pass = 0; !atomic_load_explicit(&self->stop, memory_order_relaxed); pass++) {
        const hub75_frame *frame = hub75_handover_take(&self->handover, NULL);
        const hub75_schedule *schedule = &frame->schedule;
        if (frame->black)
            return;
        if (pass >= schedule->pass_count) {
            pass = 0;
            hub75_tally_add(&self->tally.periods);
        }
        self->ops->pass(&self->wave, frame, pass);
        hub75_tally_add(&self->tally.passes);

        int64_t now = hub75_now_ns();
        int64_t planned = hub75_schedule_ns(schedule, hub75_schedule_pass_ticks(schedule, pass));
        hub75_tally_stall(&self->tally, now - started - planned);
        started = now;
    }
}

static void *run(void *user)
{
    hub75_scanner *self = user;
    hub75_vigil *vigil = hub75_guard_vigil(self->guard);
    prctl(PR_SET_TIMERSLACK, 1UL); /* or an ordinary thread's rests would be 50 us longer */
    self->port.tick_ps = measure_tick_ps(self);
    sem_post(&self->measured);
    wait_for(&self->wake);
    if (!self->wave.wall)
        return NULL;

    self->ops->begin(&self->wave);
    while (!atomic_load(&self->stop)) {
        atomic_store(&vigil->watched, 1);
        self->wave.periods = 0; /* the panels may have lost power during the black */
        scan(self);
        self->ops->darken(&self->wave);
        hub75_real_flush(&self->port);
        atomic_store(&vigil->watched, 0);
        wait_for(&self->wake);
    }
    return NULL;
}

static bool take_pins(hub75_scanner *self, const hub75_output_params *params, hub75_error *error)
{
    const hub75_wall *wall = params->wall;
    if (!hub75_gpio_check_exist(self->chip->rp1, wall->all_pins, error) ||
        !hub75_gpio_open(&self->gpio, self->chip->rp1, params->device, false, error) ||
        !hub75_gpio_check_free(&self->gpio, wall->all_pins | wall->pins.bridged, error))
        return false;
    self->guard = hub75_guard_start(&self->gpio, wall->pins.oe, 0, error);
    if (!self->guard)
        return false;
    hub75_gpio_make_inputs(&self->gpio, wall->pins.bridged);
    hub75_gpio_drive(&self->gpio, wall->all_pins, wall->pins.oe);
    hub75_guard_mind_wall(self->guard, wall);
    self->port = (hub75_register_port){self->gpio.registers, self->chip->readable_register};
    return true;
}

static bool start(hub75_scanner *self, const hub75_output_params *params, hub75_schedule *schedule,
                  hub75_error *error)
{
    self->running = hub75_realtime_start(&self->thread, run, self, params->cpu, params->priority,
                                         &params->log, error);
    if (!self->running)
        return false;
    wait_for(&self->measured);

    /* Resting for longer than the kernel would stop us keeps it from ever doing so. */
    double throttled = self->thread.realtime ? hub75_system_claimed_share(self->thread.core) : 0;
    double rest_share = HUB75_CLAMP(throttled + 0.015, HUB75_REST_SHARE, 0.9);
    hub75_pace pace;
    if (!hub75_stores_solve(self->chip, params, self->port.tick_ps, rest_share, &pace, schedule,
                            error) ||
        !hub75_handover_init(&self->handover, params->wall, schedule, error))
        return false;
    for (int i = 0; i < HUB75_COUNT(self->handover.frames); i++)
        mlock(self->handover.frames[i].words, self->handover.frames[i].bytes); /* where allowed */

    self->ops = self->chip->real[hub75_wall_banks(params->wall) - 1];
    self->wave = hub75_waveform_init(params->wall, &pace, &self->port);
    self->wave.heartbeat = &hub75_guard_vigil(self->guard)->heartbeat;
    self->stats.realtime = self->thread.realtime;
    self->tally.counted_at = hub75_now_ns();
    sem_post(&self->wake);
    return true;
}

hub75_scanner *hub75_scanner_create(const hub75_store_chip *chip, const hub75_output_params *params,
                                    hub75_schedule *schedule, hub75_error *error)
{
    hub75_scanner *self = calloc(1, sizeof *self);
    if (!self) {
        hub75_fail_memory(error);
        return NULL;
    }
    self->chip = chip;
    self->showing_black = true;
    sem_init(&self->measured, 0, 0);
    sem_init(&self->wake, 0, 0);
    if (take_pins(self, params, error) && start(self, params, schedule, error))
        return self;
    hub75_scanner_destroy(self);
    return NULL;
}

static void stop_thread(hub75_scanner *self)
{
    if (!self->running)
        return;
    atomic_store(&self->stop, true);
    sem_post(&self->wake);
    pthread_join(self->thread.id, NULL);
    self->running = false;
}

void hub75_scanner_destroy(hub75_scanner *self)
{
    if (!self)
        return;
    stop_thread(self);
    hub75_guard_stop(self->guard);
    hub75_gpio_close(&self->gpio);
    for (int i = 0; i < HUB75_COUNT(self->handover.frames); i++)
        munlock(self->handover.frames[i].words, self->handover.frames[i].bytes);
    hub75_handover_finish(&self->handover);
    sem_destroy(&self->measured);
    sem_destroy(&self->wake);
    free(self);
}

void hub75_scanner_show(hub75_scanner *self, const hub75_scene *scene)
{
    hub75_frame *frame = hub75_handover_draft(&self->handover);
    hub75_scene_encode(scene, frame);
    bool wakes = self->showing_black && !frame->black;
    self->showing_black = frame->black;
    hub75_handover_publish(&self->handover);
    if (wakes)
        sem_post(&self->wake);
}

bool hub75_scanner_poll(hub75_scanner *self, hub75_output_stats *stats, hub75_error *error)
{
    if (!hub75_guard_check(self->guard, error)) {
        stop_thread(self);
        hub75_gpio_drive(&self->gpio, self->wave.wall->pins.oe, self->wave.wall->pins.oe);
        return false;
    }
    hub75_tally_read(&self->tally, &self->stats);
    *stats = self->stats;
    return true;
}
