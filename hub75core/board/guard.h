/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A separate process that darkens the panels when the driving process is suspended or dies. */
#pragma once

#include "board/gpio.h"
#include "wall/wall.h"

#include <stdatomic.h>

/* The guard drives the `high` pins high and then the `low` pins low, as plain outputs, whichever
 * peripheral had them. It does so once when this process ends, and repeatedly while a watched
 * heartbeat stands still. Thread-safety: as noted. */
typedef struct hub75_guard hub75_guard;

/* Returns once the guard is watching. It shares the lock on `gpio` until it has ended. */
hub75_guard *hub75_guard_start(const hub75_gpio *gpio, hub75_pins high, hub75_pins low,
                               hub75_error *error);

/* Like hub75_guard_start(), but the guard also keeps `held_fd` open until it has darkened the pins
 * for the last time. */
hub75_guard *hub75_guard_start_holding(const hub75_gpio *gpio, hub75_pins high, hub75_pins low,
                                       int held_fd, hub75_error *error);

/* From now on the guard also sends black to `wall`. Otherwise a reboot, which releases OE, would
 * light the latched row, and S-PWM chips would keep their picture. Call this once the pins have
 * been taken. */
void hub75_guard_set_wall(hub75_guard *guard, const hub75_wall *wall);

/* Tells the guard not to send black, since the wall holds black and will get no more pictures. */
void hub75_guard_forget_wall(hub75_guard *guard);

/* Ends the guard, which darkens the pins a last time. `guard` may be NULL. */
void hub75_guard_stop(hub75_guard *guard);

/* False with an error if somebody has killed the guard. */
bool hub75_guard_check(hub75_guard *guard, hub75_error *error);

/* Memory that both processes see. Any one thread may use it, with no system call. */
typedef struct hub75_watchdog {
    atomic_uint watched;   /* set while the panels may be lit; starts at 0 */
    atomic_uint heartbeat; /* while watched, must change at least every HUB75_HEARTBEAT_MS */
    atomic_uint trips;     /* the guard advances it each time that it takes the pins */
    atomic_bool busy;      /* the guard is sending black; it is set before `trips` advances */
} hub75_watchdog;

#define HUB75_HEARTBEAT_MS 30

hub75_watchdog *hub75_guard_watchdog(hub75_guard *guard);

/* Advances the heartbeat. False if the guard has taken the pins since its count was `trips`. */
static inline bool hub75_watchdog_beat(hub75_watchdog *watchdog, unsigned trips)
{
    atomic_store_explicit(&watchdog->heartbeat,
                          atomic_load_explicit(&watchdog->heartbeat, memory_order_relaxed) + 1,
                          memory_order_relaxed);
    return atomic_load_explicit(&watchdog->trips, memory_order_relaxed) == trips;
}

/* Waits until the guard has let go of the pins, and returns its count of trips. */
unsigned hub75_watchdog_await_guard(hub75_watchdog *watchdog);
