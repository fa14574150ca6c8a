/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How the guard process sends black to the panels, whatever state their driver stopped in. */
#pragma once

#include "board/gpio.h"
#include "spwm/timing.h"

/* Plain data with no pointers, since it passes to the guard process. */
typedef struct hub75_darkening {
    hub75_panel_protocol protocol;
    union {
        struct {
            hub75_pins clk, lat, data, dark_data;
            int columns, latch_clocks;
        } plain;
        hub75_spwm_timing spwm;
    };
} hub75_darkening;

void hub75_darkening_init(hub75_darkening *darkening, const hub75_wall *wall);

/* Sends black. OE must be at its rest level. The other pins are taken from whichever peripheral has
 * them, and are left low. */
void hub75_darkening_run(const hub75_darkening *darkening, hub75_gpio *gpio);
