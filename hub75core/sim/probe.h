/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Something that watches the pins. */
#pragma once

#include "wall/pinmap.h"

/* Gets every change of the levels, in order of time. */
typedef struct hub75_probe {
    void (*see)(void *user, int64_t ns, hub75_pins levels);
    void *user;
} hub75_probe;
