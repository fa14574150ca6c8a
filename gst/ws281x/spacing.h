/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How much room each of a set of points has to itself. */
#pragma once

#include <glib.h>

typedef struct {
  gdouble at[2];   /* x and y */
  gdouble size[2]; /* of the rectangle around it */
  guint id;        /* the caller's */
} GstWs281xSpot;

/* Sets each spot's size, and reorders them. It is a square that reaches half-way to the nearest
 * other place, stretched half-way to the next one across or down if that is near too: so the
 * rectangles of any grid tile it. None is larger than `largest_area`. */
void gst_ws281x_space_out (GstWs281xSpot *spots, guint count, gdouble largest_area);
