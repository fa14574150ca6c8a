/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The way of a frame to an output: it is held, fitted, power-limited and shown. */
#pragma once

#include "base/outfile.h"
#include "display/power.h"
#include "sink/output.h"
#include "sink/properties.h"
#include "video/fitting.h"

/* It is a part of the base sink, and of hub75preview, which is a filter. Every function takes the
 * locks that it needs, and posts messages only after it has released them. */
typedef struct {
  GstElement *element;
  GstDebugCategory *category;
  const GstHub75Output *output;
  GstHub75Properties properties;
  hub75_backlog backlog; /* of a capture to a pipe */

  /* Under the element's object lock, which is never held for long. */
  GstVideoOrientationMethod stream_direction; /* from the tags, for the frames to come */
  gint width, height;                         /* of the output; 0 while it is closed */

  /* Under `lock`, which is taken before the object lock. */
  GMutex lock;
  gpointer state; /* the output's; NULL while it is closed */
  GstHub75OutputInfo info;
  hub75_log log;
  GQueue messages; /* that are yet to be posted */
  gboolean failed;

  hub75_adjustments adjustments;
  hub75_curve *curve;
  GBytes *curve_copy; /* for queries, made when it is first asked for */
  hub75_limiter limiter;
  hub75_fit_params fit;
  GstHub75Fitting fitting;
  hub75_picture picture;
  GstHub75Scene scene;

  GstVideoFrame held; /* its buffer is NULL until the first frame */
  GstVideoOrientationMethod held_direction;
  gboolean held_is_upstreams, held_is_dithered;
  gboolean needs_fitting, needs_showing;
  guint64 frames;
  gint64 shown_at_us;
  gdouble mean_interval; /* between two pictures, in seconds */
} GstHub75Presenter;

void gst_hub75_presenter_init (GstHub75Presenter *self, GstElement *element,
    const GstHub75Output *output, GstDebugCategory *category);
void gst_hub75_presenter_clear (GstHub75Presenter *self);

/* Also asks upstream to negotiate again if the preferred size has changed. */
void gst_hub75_presenter_set_property (
    GstHub75Presenter *self, guint id, const GValue *value, GParamSpec *spec);

/* Opens the output, or opens it anew if it has failed or its wiring has been set since. `streaming`
 * says that frames are about to flow. Both functions post their errors. */
gboolean gst_hub75_presenter_open (GstHub75Presenter *self, gboolean streaming);
gboolean gst_hub75_presenter_close (GstHub75Presenter *self);

/* For the sink pad. gst_hub75_presenter_query() returns whether it has answered. */
GstCaps *gst_hub75_presenter_caps (GstHub75Presenter *self, GstCaps *filter);
void gst_hub75_presenter_set_caps (GstHub75Presenter *self, GstCaps *caps);
void gst_hub75_presenter_event (GstHub75Presenter *self, GstEvent *event);
gboolean gst_hub75_presenter_query (GstHub75Presenter *self, GstQuery *query);

/* Lets controllers set the properties, shows the frame and holds it until the next. Posts its
 * errors. */
gboolean gst_hub75_presenter_show (GstHub75Presenter *self, const GstSegment *segment,
    const GstVideoInfo *info, GstBuffer *buffer);

/* Replaces the held frame with a copy, since upstream wants its memory back or will free it. */
void gst_hub75_presenter_copy_held_frame (GstHub75Presenter *self);

/* Shows the held frame again if there is a reason to. Returns the monotonic time at which to call
 * it next, or G_MAXINT64. An error is left for gst_hub75_presenter_poll() to post. */
gint64 gst_hub75_presenter_redraw (GstHub75Presenter *self);

/* Posts an error, once, if the output has stopped working. Another thread does the posting, so that
 * a bus handler may stop the element, and with it the thread that calls this. */
void gst_hub75_presenter_poll (GstHub75Presenter *self);

/* The panel-stats structure. It has no fields while the output is closed. */
GstStructure *gst_hub75_presenter_stats (GstHub75Presenter *self);
