/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What an element that ends in LEDs asks of the elements upstream. */
#include "sink/upstream.h"

#include "video/fitting.h"

#include <string.h>

#define RGB_CAPS                                                                                   \
  "video/x-raw, format = (string) { RGBx, BGRx, xRGB, xBGR, RGB, BGR, RGBA, BGRA, ARGB, ABGR, "    \
  "RGBA64_LE, ARGB64 }, width = (int) [ 1, 16384 ], height = (int) [ 1, 16384 ], "                 \
  "framerate = " GST_VIDEO_FPS_RANGE
#define LONGEST_SIDE 16384
/* A pipeline may contain a loop. */
#define MOST_PADS_FOLLOWED 200

void
gst_hub75_class_add_video_sink_pad (GstElementClass *klass)
{
  static GstStaticPadTemplate sink = GST_STATIC_PAD_TEMPLATE (
      "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_HUB75_VIDEO_CAPS));
  gst_element_class_add_static_pad_template (klass, &sink);
}

/* Returns a reference to the source pad from which the data of `srcpad` comes, or NULL. */
static GstPad *
feeding_pad (GstPad *srcpad)
{
  if (GST_IS_GHOST_PAD (srcpad))
    return gst_ghost_pad_get_target (GST_GHOST_PAD (srcpad));
  g_auto (GValue) input = G_VALUE_INIT;
  g_autoptr (GstIterator) inputs = gst_pad_iterate_internal_links (srcpad);
  if (!inputs || gst_iterator_next (inputs, &input) != GST_ITERATOR_OK)
    return NULL;
  return gst_pad_get_peer (g_value_get_object (&input));
}

GstPad *
gst_hub75_find_upstream (GstPad *pad, GstHub75PadTest matches)
{
  g_autoptr (GstPad) next = GST_PAD_IS_SINK (pad) ? gst_pad_get_peer (pad) : feeding_pad (pad);
  for (gint step = 0; next && step < MOST_PADS_FOLLOWED; step++) {
    g_autoptr (GstPad) srcpad = g_steal_pointer (&next);
    g_autoptr (GstElement) element =
        GST_IS_PROXY_PAD (srcpad) ? NULL : gst_pad_get_parent_element (srcpad);
    if (element && matches (element, srcpad))
      return g_steal_pointer (&srcpad);
    next = feeding_pad (srcpad);
  }
  return NULL;
}

static gboolean
is_of_class (GstElement *element, const gchar *word)
{
  const gchar *classes = gst_element_get_metadata (element, GST_ELEMENT_METADATA_KLASS);
  return classes && strstr (classes, word);
}

static gboolean
is_compositor (GstElement *element, GstPad *srcpad)
{
  return is_of_class (element, "Compositor");
}

static gboolean
starts_with_fixed_size (const GstCaps *caps)
{
  return caps && gst_caps_get_size (caps) > 0 &&
         gst_structure_has_field_typed (gst_caps_get_structure (caps, 0), "width", G_TYPE_INT);
}

/* As that of a decoder or a parser has. */
static gboolean
has_fixed_caps (GstElement *element, GstPad *srcpad)
{
  return GST_PAD_IS_FIXED_CAPS (srcpad);
}

/* A scaler would bring a picture to any size that we prefer, and `fit` would have nothing left to
 * do. A bin without ghost pads, such as autovideoconvert, may hide a scaler. */
static gboolean
would_scale_a_picture (GstElement *element, GstPad *srcpad)
{
  if (!is_of_class (element, "Scale") && !GST_IS_BIN (element))
    return FALSE;
  g_autoptr (GstPad) decoder = gst_hub75_find_upstream (srcpad, has_fixed_caps);
  g_autoptr (GstPad) source = decoder ? NULL : feeding_pad (srcpad);
  g_autoptr (GstCaps) caps = source ? gst_pad_query_caps (source, NULL) : NULL;
  return decoder || starts_with_fixed_size (caps);
}

static void
set_size (GstCaps *caps, const gchar *field, gint size, gboolean or_more)
{
  if (or_more && size < LONGEST_SIDE)
    gst_caps_set_simple (caps, field, GST_TYPE_INT_RANGE, size, LONGEST_SIDE, NULL);
  else
    gst_caps_set_simple (caps, field, G_TYPE_INT, size, NULL);
}

GstCaps *
gst_hub75_preferred_caps (GstPad *sinkpad, gint width, gint height, GstCaps *filter)
{
  g_autoptr (GstCaps) any = gst_pad_get_pad_template_caps (sinkpad);
  g_autoptr (GstPad) scaler = gst_hub75_find_upstream (sinkpad, would_scale_a_picture);
  if (scaler || starts_with_fixed_size (filter))
    return filter ? gst_caps_intersect_full (filter, any, GST_CAPS_INTERSECT_FIRST)
                  : g_steal_pointer (&any);

  g_autoptr (GstCaps) caps = gst_caps_from_string (RGB_CAPS);
  if (width) {
    /* A compositor cuts off what lies outside its output, so it may choose a larger one. */
    g_autoptr (GstPad) compositor = gst_hub75_find_upstream (sinkpad, is_compositor);
    gst_caps_append (caps, gst_caps_copy (any));
    set_size (caps, "width", width, compositor != NULL);
    set_size (caps, "height", height, compositor != NULL);
    gst_caps_set_simple (caps, "pixel-aspect-ratio", GST_TYPE_FRACTION, 1, 1, NULL);
  }
  gst_caps_append (caps, gst_caps_copy (any));
  return filter ? gst_caps_intersect_full (caps, filter, GST_CAPS_INTERSECT_FIRST)
                : g_steal_pointer (&caps);
}

gboolean
gst_hub75_propose_allocation (GstQuery *query)
{
  GstCaps *caps;
  GstVideoInfo info;
  gst_query_parse_allocation (query, &caps, NULL);
  if (!caps || !gst_video_info_from_caps (&info, caps))
    return FALSE;
  gst_query_add_allocation_pool (query, NULL, (guint) info.size, 2, 0);
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}
