/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Darkens the panels when the process that drives them stops or dies. */
#include "base/util.h"
#include "board/guardlink.h"

#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/socket.h>

#define POLL_INTERVAL_MS 10
#define HOLD_OFF_FACTOR 4 /* times as long as the black frame took */

static void rest_pins(hub75_gpio *gpio, const hub75_guard_shared *shared)
{
    hub75_gpio_drive(gpio, shared->high | shared->low, shared->high);
}

static void darken(hub75_gpio *gpio, hub75_guard_shared *shared, bool send_black)
{
    atomic_store(&shared->watchdog.busy, send_black);
    atomic_fetch_add(&shared->watchdog.trips, 1);
    rest_pins(gpio, shared);
    if (send_black) {
        hub75_darkening_run(&shared->darkening, gpio);
        rest_pins(gpio, shared);
    }
    atomic_store(&shared->watchdog.busy, false);
}

/* OE alone darkens plain panels while the process is suspended. S-PWM chips need a black frame,
 * once for each suspension. Sending one takes a while at real-time priority, so the guard then
 * holds off: it could otherwise starve a slow scan, and take that for the next suspension. */
static void watch(hub75_gpio *gpio, hub75_guard_shared *shared)
{
    struct pollfd parent = {HUB75_GUARD_SOCKET, POLLIN, 0};
    unsigned last_beat = 0;
    int64_t last_alive = hub75_now_ns();
    int64_t held_off_until = 0;
    bool sent_black = false;
    while (poll(&parent, 1, POLL_INTERVAL_MS) <= 0) {
        unsigned beat = atomic_load(&shared->watchdog.heartbeat);
        int64_t now = hub75_now_ns();
        if (beat != last_beat || !atomic_load(&shared->watchdog.watched)) {
            last_alive = now;
            sent_black = false;
        } else if (now - last_alive > HUB75_HEARTBEAT_MS * INT64_C(1000000) && !sent_black &&
                   now >= held_off_until) {
            sent_black =
                atomic_load(&shared->has_wall) && shared->darkening.protocol == HUB75_PANEL_SPWM;
            darken(gpio, shared, sent_black);
            if (sent_black)
                held_off_until = now + (1 + HOLD_OFF_FACTOR) * (hub75_now_ns() - now);
        }
        last_beat = beat;
    }
}

static void *map(int fd, size_t bytes)
{
    return mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
}

int main(void)
{
    hub75_guard_shared *shared = map(HUB75_GUARD_SHARED, sizeof *shared);
    void *registers =
        shared == MAP_FAILED ? MAP_FAILED : map(HUB75_GUARD_REGISTERS, shared->register_bytes);
    if (registers == MAP_FAILED) {
        fputs("hub75-guard is started by hub75sink, and is of no use alone.\n", stderr);
        return 2;
    }
    hub75_gpio gpio = {shared->rp1, HUB75_GUARD_REGISTERS, registers, shared->register_bytes};

    /* Where real-time priority and locked memory are allowed, neither load nor swapping can delay
     * the guard. */
    sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){.sched_priority = 1});
    mlockall(MCL_CURRENT | MCL_ONFAULT);

    if (send(HUB75_GUARD_SOCKET, "", 1, MSG_NOSIGNAL) == 1)
        watch(&gpio, shared);
    darken(&gpio, shared, atomic_load(&shared->has_wall));
    return 0;
}
