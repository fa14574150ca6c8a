/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What /proc and /sys say of this machine. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

/* Prefixes `path` with the folder that HUB75_SYSROOT names, so that tests can imitate a board.
 * Returns `buffer`. */
const char *hub75_system_path(const char *path, char buffer[PATH_MAX]);

/* Reads at most size - 1 bytes and ends them with a NUL. Returns their number, or -1. */
ssize_t hub75_system_read(const char *path, char *buffer, size_t size);

/* The number that the file starts with, or `fallback`. */
long hub75_system_number(const char *path, long fallback);

bool hub75_system_exists(const char *path);

/* The highest core that the kernel keeps other tasks off, or -1. */
int hub75_system_isolated_core(void);

/* The share of each second for which the kernel stops a spinning real-time thread; 0 if none. */
double hub75_system_throttled_share(void);

/* The share of each second that a real-time thread on `core` (-1 for any) loses while other tasks
 * want every core. */
double hub75_system_claimed_share(int core);

/* Whether the governor has the processor below its highest clock. */
bool hub75_system_is_slowed(void);

/* Whether a scan-out thread would have to share its core with all else that this process does. */
bool hub75_system_has_one_core(void);

/* The reasons for which a Pi's firmware lowers its clocks. */
typedef struct hub75_health {
    int under_voltage; /* 1 if there was any in the last two seconds; -1 if unknown */
    int celsius;       /* of the processor; -1 if unknown */
    bool throttled;    /* Either is bad enough to slow the Pi down. */
} hub75_health;

hub75_health hub75_system_health(void);
