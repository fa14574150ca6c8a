/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What passes between a back end and its guard process. */
#pragma once

#include "board/darken.h"
#include "board/guard.h"

/* The guard starts with these descriptors open. */
enum {
    HUB75_GUARD_SOCKET = 3, /* it sends a byte once ready, and ends at a byte or at end of file */
    HUB75_GUARD_ORDERS,     /* a hub75_guard_orders, to be mapped */
    HUB75_GUARD_REGISTERS,  /* the GPIO device */
    HUB75_GUARD_HELD,       /* only kept open */
    HUB75_GUARD_FIRST_FREE,
};

typedef struct hub75_guard_orders {
    hub75_pins high, low;
    uint32_t rp1, register_bytes;
    hub75_watchdog watchdog;

    hub75_darkening darkening;
    atomic_bool has_wall; /* It is set once `darkening` has been filled in. */
} hub75_guard_orders;
