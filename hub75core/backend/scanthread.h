/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scan-out thread of a back end that must be given every pass: it takes frames, sleeps while
 * the picture is black, and counts what it does. */
#pragma once

#include "backend/backend.h"
#include "scan/handover.h"
#include "scan/realtime.h"

#include <semaphore.h>

/* What the back end does in the thread. None of these may lock, allocate or log. */
typedef struct hub75_scan_steps {
    void (*wake)(void *user); /* before the first pass, and when a picture follows black */
    /* Returns false if the device has failed, which ends the loop. */
    bool (*pass)(void *user, const hub75_frame *frame, int index);
    void (*darken)(void *user); /* before the thread sleeps or ends */
} hub75_scan_steps;

/* Thread-safety: one owner at a time, beside the thread itself. */
typedef struct hub75_scan_thread {
    hub75_realtime_thread thread;
    bool running;

    /* Shared with the thread. */
    hub75_handover handover;
    sem_t wake;
    atomic_bool stop, asleep;
    atomic_uint passes, periods, longest_stall_us, stalls[HUB75_STALL_CLASSES];

    /* Only the owner uses these. */
    hub75_output_stats stats;
    bool showing_black, was_black, reported_slow;
    int64_t counted_at;
    unsigned counted_passes, counted_periods;
} hub75_scan_thread;

/* `self` must be zeroed. The owner initialises `handover` before the loop begins. */
void hub75_scan_thread_init(hub75_scan_thread *self);
/* The thread must have been joined. */
void hub75_scan_thread_finish(hub75_scan_thread *self);

/* Starts `body`, which prepares the device and then calls hub75_scan_thread_loop(). */
bool hub75_scan_thread_start(hub75_scan_thread *self, void *(*body)(void *), void *user,
                             const hub75_output_params *params, hub75_error *error);
void hub75_scan_thread_ask_to_stop(hub75_scan_thread *self);
/* Asks the thread to stop, and waits for it. Does nothing if it is not running. */
void hub75_scan_thread_join(hub75_scan_thread *self);

/* For the thread: scans until it is asked to stop, or a pass fails. */
void hub75_scan_thread_loop(hub75_scan_thread *self, const hub75_scan_steps *steps, void *user);
/* For the thread: counts how late a pass or a buffer was. */
void hub75_scan_thread_count_stall(hub75_scan_thread *self, int64_t late_ns);

/* Hands over the frame from hub75_handover_draft(). Never waits for the thread. */
void hub75_scan_thread_publish(hub75_scan_thread *self);

/* Fills `stats`. Returns true, only once, when the wall is refreshed much less often than
 * `planned_hz`, so that the back end can warn with its own remedy. */
bool hub75_scan_thread_poll(hub75_scan_thread *self, double planned_hz, hub75_output_stats *stats);

/* Waits for a semaphore, whatever signals arrive. */
void hub75_semaphore_wait(sem_t *semaphore);
