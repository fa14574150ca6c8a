/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What passes between a back end and its guard process. */
#pragma once

#include "board/darken.h"
#include "board/guard.h"

/* The guard starts with these descriptors open. */
enum {
    /* The guard sends a byte once it is ready, and exits on reading a byte or end of file. */
    HUB75_GUARD_SOCKET = 3,
    HUB75_GUARD_SHARED,    /* memory to map, holding a hub75_guard_shared */
    HUB75_GUARD_REGISTERS, /* the GPIO device */
    HUB75_GUARD_HELD,      /* not used, but kept open until the guard exits */
    HUB75_GUARD_FIRST_FREE,
};

typedef struct hub75_guard_shared {
    hub75_pins high, low;
    uint32_t rp1, register_bytes;
    hub75_watchdog watchdog;

    hub75_darkening darkening;
    atomic_bool has_wall; /* It is set once `darkening` has been filled in. */
} hub75_guard_shared;
