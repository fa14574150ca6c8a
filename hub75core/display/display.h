/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A wall that is being driven: pictures go in, and a back end shows them. */
#pragma once

#include "backend/backend.h"

typedef struct hub75_display_stats {
    int depth;
    double duty, passes_per_second, periods_per_second;
    int64_t longest_stall_ns;
    bool realtime;
    hub75_output_stats measured; /* all that the back end said */
} hub75_display_stats;

/* Thread-safety: unsafe. */
typedef struct hub75_display hub75_display;

/* Opens the back end, dark. `params` is copied, but what it points to must outlive the display. */
hub75_display *hub75_display_create(const hub75_backend *backend, const hub75_output_params *params,
                                    hub75_error *error);

/* Darkens the wall, and frees the display even if that fails. Takes NULL. */
bool hub75_display_destroy(hub75_display *display, hub75_error *error);

/* The schedule for full brightness. */
const hub75_schedule *hub75_display_schedule(const hub75_display *display);

/* The level that white gets at `brightness`, which runs from 0 to 1. */
double hub75_display_white(hub75_display *display, double brightness);

/* The picture stays up until the next one. Allocates nothing. */
bool hub75_display_show(hub75_display *display, const hub75_picture *picture,
                        const hub75_curve *curve, hub75_dither dither, double brightness,
                        hub75_error *error);

/* Call it ten times a second or more. False if the back end has stopped working. */
bool hub75_display_poll(hub75_display *display, hub75_display_stats *stats, hub75_error *error);

/* The time from showing a picture to the middle of its first light. */
int64_t hub75_display_delay_ns(const hub75_display *display);

/* The back end's own object. */
void *hub75_display_output(const hub75_display *display);
