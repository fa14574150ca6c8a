/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How an element asks the hub75sink or hub75preview downstream about its wall. */
#pragma once

#include <gst/gst.h>

/* The name of a custom query's structure. The answer's fields are internal to the plugin. */
#define GST_HUB75_WALL_QUERY "hub75-wall"

/* A buffer with this custom meta is on the wall's levels already, and gets no second dither.
 * Elements that scale or recolour the picture drop it. */
#define GST_HUB75_DITHERED_META "GstHub75DitheredMeta"

typedef struct {
  gint width, height;
  /* An LED shows whole levels, and white is level `white`, which need not be whole. */
  gdouble white;
} GstHub75WallLevels;

/* The levels at the brightness now in force; FALSE if no wall is downstream. */
gboolean gst_hub75_query_levels (GstPad *srcpad, GstHub75WallLevels *levels);

/* The answer's structure, or NULL if no wall is downstream. Besides the levels it has "curve"
 * (GBytes: the hub75_curve by which the wall turns codes into light) and "wall" (GBytes that
 * hold the hub75_wall itself). Cheap enough to ask for every frame. */
GstStructure *gst_hub75_query_wall (GstPad *srcpad);

void gst_hub75_mark_dithered (GstBuffer *buffer);
gboolean gst_hub75_is_dithered (GstBuffer *buffer);
