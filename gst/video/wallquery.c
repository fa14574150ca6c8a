/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How an element asks the sink or preview downstream about its LEDs. */
#include "video/wallquery.h"

#include <gst/video/video.h>

GstStructure *
gst_hub75_query_wall (GstPad *srcpad)
{
  g_autoptr (GstQuery) query =
      gst_query_new_custom (GST_QUERY_CUSTOM, gst_structure_new_empty (GST_HUB75_WALL_QUERY));
  if (!gst_pad_peer_query (srcpad, query))
    return NULL;
  const GstStructure *answer = gst_query_get_structure (query);
  return gst_structure_has_field (answer, "width") ? gst_structure_copy (answer) : NULL;
}

gboolean
gst_hub75_query_wall_size (GstPad *srcpad, GstHub75WallSize *size)
{
  g_autoptr (GstStructure) answer = gst_hub75_query_wall (srcpad);
  return answer && gst_structure_get (answer, "width", G_TYPE_INT, &size->width, "height",
                       G_TYPE_INT, &size->height, NULL);
}

static void
register_dithered_meta (void)
{
  static gsize once;
  if (g_once_init_enter (&once)) {
    static const gchar *tags[] = {GST_META_TAG_VIDEO_STR, GST_META_TAG_VIDEO_SIZE_STR,
        GST_META_TAG_VIDEO_COLORSPACE_STR, NULL};
    gst_meta_register_custom (GST_HUB75_DITHERED_META, tags, NULL, NULL, NULL);
    g_once_init_leave (&once, 1);
  }
}

void
gst_hub75_mark_dithered (GstBuffer *buffer)
{
  if (!gst_hub75_is_dithered (buffer))
    gst_buffer_add_custom_meta (buffer, GST_HUB75_DITHERED_META);
}

gboolean
gst_hub75_is_dithered (GstBuffer *buffer)
{
  register_dithered_meta ();
  return gst_buffer_get_custom_meta (buffer, GST_HUB75_DITHERED_META) != NULL;
}
