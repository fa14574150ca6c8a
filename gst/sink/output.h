/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What an output must supply: the last step of a frame's way, from a fitted picture to the LEDs. */
#pragma once

#include "base/error.h"
#include "settings/settings.h"

/* What open() says about the output. The struct starts zeroed. */
typedef struct {
  const gchar *name;  /* the `backend` of panel-stats */
  gint width, height; /* in LEDs; 0 only if the output has choose_size() */
  GstClockTime delay; /* from show() to light; it becomes the sink's render-delay */
  /* Unless 0, a still picture is shown again this often, for receivers that time out. */
  GstClockTime repeat_interval;
  /* Each picture is recorded, so a still picture is shown again only when a property changes. */
  gboolean is_capture;
  /* The most that rounding adds to the load. The power limit leaves room for it. */
  gdouble rounding_load;
  /* After a bright frame, the power limit lets the light return at once and not gradually. */
  gboolean recovers_at_once;
  /* Unless NULL, the settings from a config file, which lie under the element's properties. */
  const GstHub75Settings *file_settings;
} GstHub75OutputInfo;

/* One picture for the output, valid only during the call. An LED's light is the picture's light
 * times `brightness`. */
typedef struct {
  /* Fitted and turned. It holds 16-bit light, or 8-bit codes that `curve` turns into light. */
  const hub75_picture *picture;
  gint width, height;
  const hub75_curve *curve; /* has gamma, gains and offsets in it */
  const hub75_tone *tone;   /* what the curve was made from */
  guint curve_serial;       /* changes whenever the curve does, and is never 0 */
  gdouble brightness;       /* 0 to 1, with the power limit applied */
  gboolean power_limited;
  hub75_dither dither;
  GstClockTime duration; /* until the next frame; GST_CLOCK_TIME_NONE if that is unknown */
} GstHub75Scene;

/* Calls for one output never overlap, but come from different threads. They hold a lock that
 * queries need too, so they must not post messages (use `log`) or wait for more than a frame or
 * two. They may read the element's properties with g_object_get(). A capture that is written
 * through a hub75_outfile never waits. */
typedef struct {
  /* Required. Takes the device, dark, and returns the `state` that the other functions get, or NULL
   * with an error. `log` lasts until close(): its warnings go to the bus, and its notes to the
   * debug log at INFO. */
  gpointer (*open) (GstElement *element, const GstHub75Settings *settings, const hub75_log *log,
      GstHub75OutputInfo *info, GError **error);
  /* Required. The picture stays up until the next one. */
  gboolean (*show) (gpointer state, const GstHub75Scene *scene, GError **error);
  /* Required. Darkens the LEDs, and frees `state` even if that fails. */
  gboolean (*close) (gpointer state, GError **error);

  /* Called ten times a second. FALSE if the device has stopped working. */
  gboolean (*poll) (gpointer state, GError **error);
  /* Overwrites the fields of panel-stats that the output knows better, and may add others. */
  void (*add_stats) (gpointer state, GstStructure *stats);
  /* The share of full power that the picture takes at full brightness. The default is the mean
   * light of all its pixels. */
  gdouble (*measure_load) (gpointer state, const GstHub75Scene *scene);
  /* For LEDs that are not a grid of pixels. It is given the size of the turned frame, and changes
   * that to the size to which the frame is to be stretched. */
  void (*choose_size) (gpointer state, gint *width, gint *height);
  /* For HUB75 walls: adds "white" and "wall" to the answer of GST_HUB75_WALL_QUERY. */
  void (*describe_wall) (gpointer state, gdouble brightness, GstStructure *answer);
} GstHub75Output;
