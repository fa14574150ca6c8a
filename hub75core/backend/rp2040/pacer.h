/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* SPI has no flow control, so the host works out how far the firmware lags behind the wire, and
 * pauses before its ring can overflow. */
#pragma once

#include "backend/rp2040/plan.h"

/* It follows one frame. */
typedef struct hub75_rp2040_pacer {
    const hub75_rp2040_plan *plan;
    const hub75_schedule *schedule;
    double lag_us;   /* until the firmware has handled all that was sent */
    double total_us; /* for which the bus was busy */
    size_t total_bytes;
} hub75_rp2040_pacer;

hub75_rp2040_pacer hub75_rp2040_pacer_start(const hub75_rp2040_plan *plan,
                                            const hub75_schedule *schedule);

/* Returns the pause in microseconds that must follow the frame's next message. */
int hub75_rp2040_pacer_add(hub75_rp2040_pacer *pacer, hub75_rp2040_type type, size_t length,
                           bool precedes_show);
