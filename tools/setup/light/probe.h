/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A picture, and the guess at the wall with which it is sent. */
#pragma once

#include "description.h"
#include "display/display.h"
#include "image.h"

/* While the row driver is a guess, one row may stay selected throughout. With this share of the
 * light, such a row still gets no more than it is built for. */
#define PROBE_BRIGHTNESS (1.0 / HUB75_MAX_ADDRESSES)

/* S-PWM signals hold OE low, so they cannot be dimmed on a plain panel. Until a panel has proved to
 * be of the S-PWM kind, they are sent for only this long at a time. */
#define BRIEF_PROBE_SECONDS 3

typedef struct probe {
    const description *guess;
    const image *picture; /* of the size of the guess's canvas */
    double brightness;    /* 0 to 1 */
    bool whole_wall;      /* otherwise only the first panel of the first port is looked at */
} probe;

/* A back end that is showing a probe. Zeroed, it is closed. */
typedef struct probe_output {
    hub75_wall *wall;
    hub75_output_params params;
    hub75_display *display;
} probe_output;

/* Opens `backend` for the guess, dark. `defaults` gives all that a guess does not describe. */
bool probe_output_open(probe_output *self, const hub75_backend *backend,
                       const hub75_output_params *defaults, const description *guess,
                       hub75_error *error);
bool probe_output_show(probe_output *self, const probe *shown, hub75_error *error);

/* Leaves the panels dark. */
void probe_output_close(probe_output *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(probe_output, probe_output_close)

/* The parameters for `wall`, which was made from `guess`. */
hub75_output_params probe_params(const hub75_output_params *defaults, const description *guess,
                                 const hub75_wall *wall);
