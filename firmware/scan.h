/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scan-out: PIO makes every edge, and DMA feeds it from a frame's lists. */
#pragma once

#include "backend/rp2040/chip/replay.h"

/* Gives the panel's pins to PIO, with OE high. */
void scan_init(void);

/* Waits for the end of the pass that is under way, and goes on from there with `replay`. */
void scan_show(hub75_rp2040_replay *replay);

/* Ends the pass that is under way, and leaves a black row latched with OE high. */
void scan_darken(void);

/* The main loop calls this all the time. Without it the scan stops dark at the end of a period, so
 * that nothing is latched when a watchdog reset lets go of OE. */
void scan_keep_alive(void);
