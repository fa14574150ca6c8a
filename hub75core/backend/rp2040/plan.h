/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What fits the chips and their links: the schedule, the format of frames, and their rate. */
#pragma once

#include "backend/rp2040/chip/expand.h"
#include "backend/rp2040/layout.h"

#include <limits.h>

/* With fewer frames a second than this in full colour, link-format=auto uses a palette. */
#define HUB75_RP2040_WANTED_FPS 30

typedef struct hub75_rp2040_device {
    char path[PATH_MAX]; /* "" if none was named, which is planned as USB */
    bool spi;
    int bus; /* the number of an SPI bus, on which devices take turns */
} hub75_rp2040_device;

/* Plain data. Each of the wall's ports is one chip. */
typedef struct hub75_rp2040_plan {
    const hub75_wall *wall;
    hub75_rp2040_signals signals;
    hub75_schedule schedule;
    hub75_rp2040_device devices[HUB75_MAX_PORTS];
    int spi_hz;
    bool memory_limits_depth;
    size_t frame_bytes; /* for one chip */
    double frames_per_second;
} hub75_rp2040_plan;

/* Touches no device. */
bool hub75_rp2040_plan_make(hub75_rp2040_plan *plan, const hub75_output_params *params,
                            hub75_error *error);

/* The `plan` function of a hub75_backend. */
bool hub75_rp2040_predict(const hub75_output_params *params, hub75_schedule *schedule,
                          hub75_error *error);

/* The payload of each PIXELS message but the last. */
static inline size_t hub75_rp2040_pixels_length(int format)
{
    size_t group = hub75_rp2040_group_bytes(format);
    return HUB75_RP2040_PAYLOAD_BYTES / group * group;
}
