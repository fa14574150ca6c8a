/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What an element that ends in LEDs asks of the elements upstream. */
#pragma once

#include <gst/gst.h>

void gst_hub75_class_add_video_sink_pad (GstElementClass *klass);

/* Answers a caps query on `sinkpad`. Any video is taken, but a source that can draw at any size is
 * offered RGB at `width` by `height` first. With a `width` of 0, no size is preferred. */
GstCaps *gst_hub75_preferred_caps (GstPad *sinkpad, gint width, gint height, GstCaps *filter);

/* For an element that holds on to one frame. */
gboolean gst_hub75_propose_allocation (GstQuery *query);

typedef gboolean (*GstHub75PadTest) (GstElement *element, GstPad *srcpad);

/* Returns a reference to the nearest source pad before `pad` that `matches`, or NULL. It looks into
 * bins, and follows one input of an element that mixes several. */
GstPad *gst_hub75_find_upstream (GstPad *pad, GstHub75PadTest matches);
