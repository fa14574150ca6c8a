/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Timing for the benchmarks. */
#pragma once

#include <math.h>
#include <time.h>

static inline double thread_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

/* The processor time of the quickest of `runs` calls, which other work disturbs the least. */
static inline double best_ns(void (*work)(void *user), void *user, int runs)
{
    double best = INFINITY;
    for (int run = 0; run < runs; run++) {
        double start = thread_ns();
        work(user);
        best = fmin(best, thread_ns() - start);
    }
    return best;
}
