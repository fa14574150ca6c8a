/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "backend/scanthread.h"

#include "base/util.h"

#include <errno.h>

#define RATE_WINDOW_NS 1000000000
#define SLOW_SHARE 0.75

void hub75_semaphore_wait(sem_t *semaphore)
{
    while (sem_wait(semaphore) < 0 && errno == EINTR)
        continue;
}

void hub75_scan_thread_init(hub75_scan_thread *self)
{
    self->showing_black = self->was_black = true;
    sem_init(&self->wake, 0, 0);
}

void hub75_scan_thread_finish(hub75_scan_thread *self)
{
    hub75_handover_finish(&self->handover);
    sem_destroy(&self->wake);
}

bool hub75_scan_thread_start(hub75_scan_thread *self, void *(*body)(void *), void *user,
                             const hub75_output_params *params, hub75_error *error)
{
    self->running = hub75_realtime_start(&self->thread, body, user, params->cpu, params->priority,
                                         &params->log, error);
    self->stats.realtime = self->thread.realtime;
    self->counted_at = hub75_now_ns();
    return self->running;
}

void hub75_scan_thread_ask_to_stop(hub75_scan_thread *self)
{
    atomic_store(&self->stop, true);
    sem_post(&self->wake);
}

void hub75_scan_thread_join(hub75_scan_thread *self)
{
    if (!self->running)
        return;
    hub75_scan_thread_ask_to_stop(self);
    pthread_join(self->thread.id, NULL);
    self->running = false;
}

/* Only the thread writes these counters, so it needs no locked instruction. */
static void count(atomic_uint *counter)
{
    atomic_store_explicit(counter, atomic_load_explicit(counter, memory_order_relaxed) + 1,
                          memory_order_relaxed);
}

void hub75_scan_thread_count_stall(hub75_scan_thread *self, int64_t late_ns)
{
    int64_t late_us = late_ns / 1000;
    if (late_us > atomic_load_explicit(&self->longest_stall_us, memory_order_relaxed))
        atomic_store_explicit(&self->longest_stall_us, (unsigned)HUB75_MIN(late_us, UINT32_MAX),
                              memory_order_relaxed);
    int size = 0;
    for (; late_us >= 10 && size < HUB75_STALL_CLASSES - 1; late_us /= 10)
        size++;
    count(&self->stalls[size]);
}

/* Scans until the picture is black or it is time to stop. False if a pass fails. */
static bool scan(hub75_scan_thread *self, const hub75_scan_steps *steps, void *user)
{
    const hub75_frame *frame = NULL;
    for (int pass = 0;; pass++) {
        /* Chips with frame memory must be sent one frame from the start to the end of a period. */
        if (!frame || !frame->schedule.chip_lit_ticks || pass == frame->schedule.pass_count) {
            if (atomic_load_explicit(&self->stop, memory_order_relaxed))
                break;
            frame = hub75_handover_take(&self->handover, NULL);
            if (frame->black)
                break;
        }
        if (pass >= frame->schedule.pass_count) {
            pass = 0;
            count(&self->periods);
        }
        if (!steps->pass(user, frame, pass))
            return false;
        count(&self->passes);
    }
    return true;
}

void hub75_scan_thread_loop(hub75_scan_thread *self, const hub75_scan_steps *steps, void *user)
{
    do {
        steps->wake(user);
        bool working = scan(self, steps, user);
        steps->darken(user);
        if (!working)
            return;
        atomic_store(&self->asleep, true);
        hub75_semaphore_wait(&self->wake);
        atomic_store(&self->asleep, false);
    } while (!atomic_load(&self->stop));
}

void hub75_scan_thread_publish(hub75_scan_thread *self)
{
    const bool black = hub75_handover_draft(&self->handover)->black;
    const bool wakes = self->showing_black && !black;
    self->showing_black = black;
    self->was_black |= black;
    hub75_handover_publish(&self->handover);
    if (wakes)
        sem_post(&self->wake);
}

/* Returns whether the refresh was slow in the window that ends now. */
static bool update_rates(hub75_scan_thread *self, int64_t now, double planned_hz)
{
    const double seconds = (double)(now - self->counted_at) / 1e9;
    const unsigned passes = atomic_load(&self->passes), periods = atomic_load(&self->periods);
    self->stats.passes_per_second = (passes - self->counted_passes) / seconds;
    self->stats.periods_per_second = (periods - self->counted_periods) / seconds;
    /* The count may be one short. A window of two seconds means that the process was stopped. */
    const bool slow = !self->was_black && seconds < 2 &&
                      periods - self->counted_periods + 1 < SLOW_SHARE * planned_hz * seconds;
    self->counted_passes = passes;
    self->counted_periods = periods;
    self->counted_at = now;
    self->was_black = self->showing_black;
    return slow;
}

bool hub75_scan_thread_poll(hub75_scan_thread *self, double planned_hz, hub75_output_stats *stats)
{
    const int64_t now = hub75_now_ns();
    const bool slow = now - self->counted_at >= RATE_WINDOW_NS &&
                      update_rates(self, now, planned_hz) && !self->reported_slow;
    self->reported_slow |= slow;
    self->stats.longest_stall_ns = (int64_t)atomic_load(&self->longest_stall_us) * 1000;
    for (int size = 0; size < HUB75_STALL_CLASSES; size++)
        self->stats.stalls[size] = atomic_load(&self->stalls[size]);
    *stats = self->stats;
    return slow;
}
