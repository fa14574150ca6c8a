/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is known or guessed about a wall: all that goes into wall.conf. */
#pragma once

#include "wall/wall.h"

#include <glib.h>

/* Slow enough for any cable. */
#define SAFE_CLOCK_HZ 5000000

typedef struct panel_place {
    int16_t x, y;
    int8_t turns; /* quarter turns clockwise */
} panel_place;

/* Plain data, which owns nothing that it points to. */
typedef struct description {
    const hub75_pinmap *pinmap;
    const char *chip;
    hub75_row_type row_type;
    bool inverse;
    int cols, rows, multiplexing;
    const GArray *table; /* of hub75_table_entry, in place of `multiplexing`; may be NULL */
    char rgb_sequence[4];

    int chain, parallel;
    panel_place places[HUB75_MAX_PORTS][HUB75_MAX_CHAIN]; /* [port][position from the Pi] */

    /* Each of these is 0 or NULL for the sink's default. */
    int clock_hz, row_visits, row_blank_ns, depth, power_limit;
    const char *backend;
} description;

/* One panel with no multiplexing, so that a pixel's x is its place on the wire, and its y is its
 * lane times `addresses` plus its address. */
description describe_wire(const hub75_pinmap *pinmap, const char *chip, hub75_row_type row_type,
                          int wire_width, int addresses);

hub75_wall *description_create_wall(const description *self, hub75_error *error);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(hub75_wall, hub75_wall_destroy)

/* Puts the panels side by side and upright, where the sink expects them by default. */
void description_line_up(description *self);
bool description_is_lined_up(const description *self);
