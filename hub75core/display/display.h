/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A wall that is being driven: pictures go in, and a back end shows them. */
#pragma once

#include "backend/backend.h"
#include "display/look.h"

typedef struct hub75_display_stats {
    const char *backend;
    int depth;
    double duty, passes_per_second, periods_per_second;
    int64_t longest_stall_ns;
    bool realtime;
} hub75_display_stats;

/* Thread-safety: unsafe. */
typedef struct hub75_display hub75_display;

/* Opens the back end, dark. `params` is copied, but what it points to must outlive the display. */
hub75_display *hub75_display_create(const hub75_backend *backend, const hub75_output_params *params,
                                    hub75_error *error);

/* Darkens the wall, and frees the display even if that fails. Takes NULL. */
bool hub75_display_destroy(hub75_display *display, hub75_error *error);

/* Applies to the pictures shown from now on. Returns whether the curve changed. */
bool hub75_display_set_look(hub75_display *display, const hub75_look *look);

const hub75_curve *hub75_display_curve(const hub75_display *display);

/* The level that white gets at the present brightness, before any power limit. */
double hub75_display_white(const hub75_display *display);

/* `seconds` since the last picture pace the power limit's recovery. A picture that is `dithered`
 * already is only rounded. Allocates nothing. */
bool hub75_display_show(hub75_display *display, const hub75_picture *picture, bool dithered,
                        double seconds, hub75_error *error);

/* Whether showing the same picture again would change what is seen. */
bool hub75_display_is_moving(const hub75_display *display);

/* Whether each picture shown is recorded for a period, so that none may be shown twice. */
bool hub75_display_is_offline(const hub75_display *display);

/* The mean light of `picture` as it is now dimmed: 1 is all white at full brightness. */
double hub75_display_load(const hub75_display *display, const hub75_picture *picture);

/* Call it ten times a second or more. False if the back end has stopped working. */
bool hub75_display_poll(hub75_display *display, hub75_display_stats *stats, hub75_error *error);

/* From showing a picture to the middle of its first light. */
int64_t hub75_display_delay_ns(const hub75_display *display);

/* The back end's own object. */
void *hub75_display_output(const hub75_display *display);

/* False, with what would help, if `schedule` gives a flickering or coarse picture. */
bool hub75_schedule_is_good(const hub75_schedule *schedule, const hub75_output_params *params,
                            hub75_error *advice);
