/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Starts threads with real-time priority. */
#pragma once

#include "base/error.h"

#include <pthread.h>

typedef struct hub75_realtime_thread {
    pthread_t id;
    bool realtime; /* it got SCHED_FIFO */
    int core;      /* -1 if it is bound to none */
} hub75_realtime_thread;

/* Runs `body` with every signal blocked, on core `cpu` at SCHED_FIFO `priority`. Either may be -1
 * for an automatic choice, and priority 0 is normal scheduling. If real-time priority is refused,
 * this warns once and runs the thread without it. The caller joins the thread. */
bool hub75_realtime_start(hub75_realtime_thread *thread, void *(*body)(void *), void *user, int cpu,
                          int priority, const hub75_log *log, hub75_error *error);

/* An ordinary thread, with every signal blocked. */
bool hub75_thread_start(pthread_t *id, void *(*body)(void *), void *user, hub75_error *error);

/* The highest priority that this process may ask for; 0 for none. */
int hub75_realtime_limit(void);

/* Advice for the user on how to get permission for real-time priority. */
extern const char hub75_realtime_remedy[];

/* Why a thread that times the pins needs a core of its own, and what to do without one. */
extern const char hub75_one_core_advice[];
