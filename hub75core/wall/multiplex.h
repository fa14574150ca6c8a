/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How one panel's pixels lie along its shift registers. */
#pragma once

#include "base/error.h"
#include "wall/point.h"

#include <stddef.h>

#define HUB75_MULTIPLEX_TYPES 27

/* What the two lanes of a port carry. */
typedef enum hub75_lanes {
    HUB75_LANES_TOP_BOTTOM,
    /* In the layouts below, every row has an address of its own. */
    HUB75_LANES_RIGHT_LEFT,
    HUB75_LANES_LEFT_RIGHT,
    HUB75_LANES_WHOLE_NONE,
} hub75_lanes;

/* One rule covers every type that has a top and a bottom half. One address lights `stretch` rows of
 * each half of the panel, one from each band of rows. The wire takes a block of pixels from each
 * band in turn. */
typedef struct hub75_multiplex {
    const char *name;
    const char *peer_name; /* in rpi-rgb-led-matrix */
    /* The bands in wire order, with 0 at the top. A ' after a band means that its blocks run from
     * right to left. A | means that the bands before it cross the whole panel before those after it
     * start. */
    const char *order;
    int block;         /* pixels in a block, or 0 to use `blocks_across` */
    int blocks_across; /* blocks in the panel's width */
    int first_block;   /* length of the very first block, where that differs */
    int band_rows;     /* 0: as many as there are addresses */
    bool upside_down;  /* rows count from the bottom, and blocks from the right */
    bool one_lane; /* the panel uses only the first lane; the second lane adds as many rows again */
    int only_cols, only_rows; /* the only size that is allowed; 0: any size that divides evenly */
    hub75_lanes lanes;
    int gaps[4]; /* the places on the wire that have no LED, in order; 0 for none */
} hub75_multiplex;

/* Indices up to 22 are the numbers of rpi-rgb-led-matrix's --led-multiplexing. */
extern const hub75_multiplex hub75_multiplexes[HUB75_MULTIPLEX_TYPES];

/* One line of a user's table. */
typedef struct hub75_table_entry {
    int x, y, wire_x, wire_y;
} hub75_table_entry;

/* The size of one panel in pixels and on the wire, and the map between the two. wire_y is lane *
 * addresses + address. */
typedef struct hub75_panel_layout {
    int width, height;
    int wire_width, wire_height;
    hub75_point *pixels; /* [wire_y][wire_x]; the caller frees it */
} hub75_panel_layout;

bool hub75_layout_from_type(hub75_panel_layout *layout, int type, int cols, int rows,
                            hub75_error *error);

/* Pixels and wire positions that the table leaves out are not shown. */
bool hub75_layout_from_table(hub75_panel_layout *layout, const hub75_table_entry *table,
                             size_t entries, int cols, int rows, hub75_error *error);
