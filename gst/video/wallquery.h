/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How an element asks the sink or preview downstream about its LEDs. */
#pragma once

#include <gst/gst.h>

/* The name of a custom query's structure. The answer's fields are internal to the plugin. */
#define GST_HUB75_WALL_QUERY "hub75-wall"

/* A buffer with this custom meta is on the wall's levels already, and gets no second dither.
 * Elements that scale or recolour the picture drop it. */
#define GST_HUB75_DITHERED_META "GstHub75DitheredMeta"

typedef struct {
  gint width, height;
} GstHub75WallSize;

/* FALSE if none of our sinks is downstream. */
gboolean gst_hub75_query_wall_size (GstPad *srcpad, GstHub75WallSize *size);

/* The answer's structure, or NULL if none of our sinks is downstream. It is cheap enough to ask for
 * every frame. A sink with a fixed size gives "width", "height", "fit" and "turned". HUB75 walls
 * add "white" (the level of white at the present brightness, which need not be whole), "curve"
 * (GBytes: the hub75_curve that turns codes into light) and "wall" (GBytes: a hub75_wall). */
GstStructure *gst_hub75_query_wall (GstPad *srcpad);

void gst_hub75_mark_dithered (GstBuffer *buffer);
gboolean gst_hub75_is_dithered (GstBuffer *buffer);
