/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Darkens the panels when the process that drives them stops or dies. */
#include "base/util.h"
#include "board/guardlink.h"

#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/socket.h>

#define LOOK_EVERY_MS 10

static void rest_pins(hub75_gpio *gpio, const hub75_guard_orders *orders)
{
    hub75_gpio_drive(gpio, orders->high | orders->low, orders->high);
}

static void darken(hub75_gpio *gpio, hub75_guard_orders *orders, bool send_black)
{
    atomic_store(&orders->watchdog.busy, send_black);
    atomic_fetch_add(&orders->watchdog.trips, 1);
    rest_pins(gpio, orders);
    if (send_black) {
        hub75_darkening_run(&orders->darkening, gpio);
        rest_pins(gpio, orders);
    }
    atomic_store(&orders->watchdog.busy, false);
}

/* OE alone darkens plain panels while the process is suspended. S-PWM chips need a black frame,
 * once for each suspension. */
static void watch(hub75_gpio *gpio, hub75_guard_orders *orders)
{
    struct pollfd parent = {HUB75_GUARD_SOCKET, POLLIN, 0};
    unsigned last_beat = 0;
    int64_t last_alive = hub75_now_ns();
    bool sent_black = false;
    while (poll(&parent, 1, LOOK_EVERY_MS) <= 0) {
        unsigned beat = atomic_load(&orders->watchdog.heartbeat);
        int64_t now = hub75_now_ns();
        if (beat != last_beat || !atomic_load(&orders->watchdog.watched)) {
            last_alive = now;
            sent_black = false;
        } else if (now - last_alive > HUB75_HEARTBEAT_MS * INT64_C(1000000) && !sent_black) {
            sent_black =
                atomic_load(&orders->has_wall) && orders->darkening.protocol == HUB75_PANEL_SPWM;
            darken(gpio, orders, sent_black);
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
    hub75_guard_orders *orders = map(HUB75_GUARD_ORDERS, sizeof *orders);
    void *registers =
        orders == MAP_FAILED ? MAP_FAILED : map(HUB75_GUARD_REGISTERS, orders->register_bytes);
    if (registers == MAP_FAILED) {
        fputs("hub75-guard is started by hub75sink, and is of no use alone.\n", stderr);
        return 2;
    }
    hub75_gpio gpio = {orders->rp1, HUB75_GUARD_REGISTERS, registers, orders->register_bytes};

    /* Where these are allowed, neither load nor swapping can make us late. */
    sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){.sched_priority = 1});
    mlockall(MCL_CURRENT | MCL_ONFAULT);

    if (send(HUB75_GUARD_SOCKET, "", 1, MSG_NOSIGNAL) == 1)
        watch(&gpio, orders);
    darken(&gpio, orders, atomic_load(&orders->has_wall));
    return 0;
}
