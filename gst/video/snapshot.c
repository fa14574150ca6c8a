/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A copy of the picture that one of our sinks is showing. */
#include "video/snapshot.h"

#include <string.h>

#define MOST_PIXELS (512 * 256)

GstHub75Snapshot *
gst_hub75_snapshot_new (const hub75_picture *picture, gint width, gint height)
{
  gint step = 1;
  while ((width / step) * (height / step) > MOST_PIXELS)
    step++;
  width = (width + step - 1) / step;
  height = (height + step - 1) / step;
  GstHub75Snapshot *self = g_malloc0 (sizeof *self + sizeof (guint16[3]) * width * height);
  self->width = width;
  self->height = height;
  self->linear = picture && picture->linear;
  guint16 *to = self->values;
  for (gssize y = 0; picture && y < height; y++) {
    for (gssize x = 0; x < width; x++) {
      gssize offset = step * (y * picture->row_stride + x * picture->pixel_stride);
      for (gint colour = 0; colour < 3; colour++, to++) {
        if (picture->linear)
          memcpy (to, picture->colours[colour] + offset, sizeof *to);
        else
          *to = picture->colours[colour][offset];
      }
    }
  }
  return self;
}

GstHub75Snapshot *
gst_hub75_query_snapshot (GstPad *sinkpad)
{
  g_autoptr (GstQuery) query =
      gst_query_new_custom (GST_QUERY_CUSTOM, gst_structure_new_empty (GST_HUB75_SNAPSHOT_QUERY));
  gpointer snapshot = NULL;
  if (gst_pad_query (sinkpad, query))
    gst_structure_get (
        gst_query_get_structure (query), "snapshot", G_TYPE_POINTER, &snapshot, NULL);
  return snapshot;
}
