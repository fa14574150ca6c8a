/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the colour filters share: negotiation, passthrough, controlled properties and the way from
 * frames to rows and back. A subclass sees only rows of RGB codes. */
#pragma once

#include "base/error.h"
#include "color/tonemap.h"

#include <gst/video/gstvideofilter.h>

#define GST_HUB75_LIVE_PARAM                                                                       \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING | GST_PARAM_CONTROLLABLE)

#define GST_TYPE_HUB75_COLOR_FILTER (gst_hub75_color_filter_get_type ())
G_DECLARE_DERIVABLE_TYPE (
    GstHub75ColorFilter, gst_hub75_color_filter, GST, HUB75_COLOR_FILTER, GstVideoFilter)

/* All of these are called with the stream lock held, or while nothing streams. */
struct _GstHub75ColorFilterClass {
  GstVideoFilterClass parent_class;

  /* Rows come with the input's own coding. Otherwise HDR is first mapped to sRGB. */
  gboolean maps_hdr;
  /* Each pixel of a row must be one LED, so the picture is always fitted to a wall downstream.
   * Other filters only shrink it to the size that the wall will show, where that is safe. */
  gboolean needs_leds;

  /* Takes a copy of the properties for the next frame. FALSE if they leave sRGB video as it is. */
  gboolean (*take_settings) (GstHub75ColorFilter *filter);
  gboolean (*begin_frame) (GstHub75ColorFilter *filter, GstVideoFrame *out, hub75_error *error);
  void (*process_row) (GstHub75ColorFilter *filter, hub75_block *row, gint y);
  /* Frees all that depends on the caps or on earlier frames. */
  void (*reset) (GstHub75ColorFilter *filter);
};

const hub75_tone_source *gst_hub75_color_filter_get_source (GstHub75ColorFilter *filter);

/* What the wall downstream answered for this frame, or NULL. */
const GstStructure *gst_hub75_color_filter_get_wall (GstHub75ColorFilter *filter);
