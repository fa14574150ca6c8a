/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A copy of the picture that one of our sinks is showing, for a remote view. */
#pragma once

#include "encode/picture.h"

#include <gst/gst.h>

/* The name of a custom query's structure. The sink answers in the field "snapshot". */
#define GST_HUB75_SNAPSHOT_QUERY "hub75-snapshot"

/* It is one block of memory, which g_free() frees. */
typedef struct {
  gint width, height;
  gboolean linear;  /* as in hub75_picture: the values are 16-bit light, or else 8-bit codes */
  guint16 values[]; /* the red, green and blue of each pixel, row by row */
} GstHub75Snapshot;
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHub75Snapshot, g_free)

/* A NULL `picture` gives black. Of a very large picture only every few pixels are copied, so that a
 * sink is not held up. */
GstHub75Snapshot *gst_hub75_snapshot_new (const hub75_picture *picture, gint width, gint height);

/* The picture as it was fitted, before brightness and dither. NULL if `sinkpad` is not that of one
 * of our sinks, or if the sink has no picture. */
GstHub75Snapshot *gst_hub75_query_snapshot (GstPad *sinkpad);
