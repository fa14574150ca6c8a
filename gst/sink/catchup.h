/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps the picture moving when frames arrive late all the time. */
#pragma once

#include <gst/base/gstbasesink.h>
#include <gst/video/video.h>

typedef struct _GstHub75Skipper GstHub75Skipper;

/* It works from the sink's own QoS events, so qos=false or sync=false turns it off. Only the sink's
 * streaming thread uses it, or another thread while that one is stopped. */
typedef struct {
  GstBaseSink *sink;
  GstDebugCategory *category;
  gboolean has_warned;

  /* What follows is cleared by a reset. */
  GstVideoDecoder *decoder; /* NULL until one has fallen behind */
  GstHub75Skipper *skipper;
  gulong skipper_probe;

  GstClockTimeDiff lateness;
  guint run_length;    /* of frames that were all late, or all on time */
  gint64 run_start_us; /* when the first of them came */
  gboolean lifted_max_lateness;
  gint64 steering_since_us; /* 0 unless the decoder is being steered */
  gboolean decoder_had_qos;
} GstHub75CatchUp;

void gst_hub75_catch_up_init (GstHub75CatchUp *self, GstBaseSink *sink, GstDebugCategory *category);

/* Puts the sink and the decoder back as they were. Call it after a flush, for a new stream, and
 * when the sink stops. */
void gst_hub75_catch_up_reset (GstHub75CatchUp *self);
