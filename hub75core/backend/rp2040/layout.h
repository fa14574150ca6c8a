/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The wall's signals in the chip's terms: what they cost, and the LAYOUT message. */
#pragma once

#include "backend/backend.h"
#include "backend/rp2040/chip/replay.h"

/* How a row is selected. There are at most four runs of clock pulses: before the row's own, that
 * one, after it, and one more. */
typedef struct hub75_rp2040_steps {
    uint8_t lines, run_count;
    hub75_rp2040_run runs[4];
} hub75_rp2040_steps;

/* The part of a LAYOUT that does not depend on the schedule. */
typedef struct hub75_rp2040_signals {
    hub75_rp2040_layout layout;
    hub75_rp2040_steps selections[HUB75_RP2040_MAX_ADDRESSES], clearing;
    uint32_t row_clocks, clearing_clocks; /* of a serial row driver */
    hub75_costs costs;
} hub75_rp2040_signals;

/* Refuses pin maps and chips that the firmware cannot drive. */
bool hub75_rp2040_signals_plan(hub75_rp2040_signals *signals, const hub75_output_params *params,
                               hub75_error *error);

/* Writes the payload of a LAYOUT, and returns its bytes. */
size_t hub75_rp2040_layout_write(const hub75_rp2040_signals *signals,
                                 const hub75_schedule *schedule, uint32_t *payload);
