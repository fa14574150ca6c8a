/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a scan-out thread counts, and the rates that its owner makes of that. */
#pragma once

#include "backend/backend.h"
#include "base/util.h"

#include <stdatomic.h>

#define HUB75_RATE_WINDOW_NS 1000000000

/* Thread-safety: one thread counts, and one at a time reads. */
typedef struct hub75_tally {
    atomic_uint passes, periods, longest_stall_us;
    /* The reader's own. It sets `counted_at` when the thread starts. */
    int64_t counted_at;
    unsigned counted_passes, counted_periods;
} hub75_tally;

static inline void hub75_tally_add(atomic_uint *counter)
{
    atomic_store_explicit(counter, atomic_load_explicit(counter, memory_order_relaxed) + 1,
                          memory_order_relaxed);
}

static inline void hub75_tally_stall(hub75_tally *tally, int64_t late_ns)
{
    int64_t late_us = late_ns / 1000;
    if (late_us > atomic_load_explicit(&tally->longest_stall_us, memory_order_relaxed))
        atomic_store_explicit(&tally->longest_stall_us, (unsigned)HUB75_MIN(late_us, UINT32_MAX),
                              memory_order_relaxed);
}

/* Brings `stats` up to date. Returns the seconds that its rates cover if they are new, or 0. */
static inline double hub75_tally_read(hub75_tally *tally, hub75_output_stats *stats)
{
    stats->longest_stall_ns = (int64_t)atomic_load(&tally->longest_stall_us) * 1000;
    int64_t now = hub75_now_ns();
    if (now - tally->counted_at < HUB75_RATE_WINDOW_NS)
        return 0;
    double seconds = (double)(now - tally->counted_at) / 1e9;
    unsigned passes = atomic_load(&tally->passes), periods = atomic_load(&tally->periods);
    stats->passes_per_second = (passes - tally->counted_passes) / seconds;
    stats->periods_per_second = (periods - tally->counted_periods) / seconds;
    tally->counted_passes = passes;
    tally->counted_periods = periods;
    tally->counted_at = now;
    return seconds;
}
