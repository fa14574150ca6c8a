/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What hub75sink and hub75preview share: properties, negotiation, and the picture that is up. */
#pragma once

#include "display/display.h"
#include "settings/setup.h"
#include "video/fitting.h"

/* Setting n is property n + 1; an element's own properties start here. */
#define GST_HUB75_SCREEN_FIRST_FREE_PROPERTY (SETTING_COUNT + 1)

/* Every function takes the locks that it needs, and posts only after it has let go of them. */
typedef struct {
  GstElement *element;

  /* Under the element's object lock, which is never held for long. */
  GstHub75Settings given;                        /* as properties */
  GstHub75Settings in_force;                     /* the same on top of the config file */
  GHashTable *bad_flags;                         /* a GError for the quark of each flag's name */
  GstVideoOrientationMethod tagged, next_tagged; /* of the held frame, and of those to come */
  gboolean rewired, look_changed;

  /* Under `lock`, which is taken first. The scan-out thread needs neither lock. */
  GMutex lock;
  GstHub75Setup *setup;
  hub75_display *display;
  GBytes *curve; /* a copy for queries, made when first asked for */
  GPtrArray *warnings;
  GError *unposted; /* set only along with `failed` */
  hub75_fit_params fit;
  GstHub75Fitting fitting;
  GstVideoFrame held; /* its buffer is NULL until the first frame */
  hub75_picture picture;
  guint64 frames;
  gboolean borrowed; /* `held` is upstream's memory, and not our copy */
  gboolean dithered, stale, needs_fitting, failed;
} GstHub75Screen;

/* Installs the sink pad's template, and the settings below `end`. */
void gst_hub75_screen_class_init (GstElementClass *klass, GstHub75Setting end);
void gst_hub75_screen_init (GstHub75Screen *screen, GstElement *element);
void gst_hub75_screen_finalize (GstHub75Screen *screen);

void gst_hub75_screen_set (GstHub75Screen *screen, GstHub75Setting setting, const GValue *value);
void gst_hub75_screen_get (GstHub75Screen *screen, GstHub75Setting setting, GValue *value);

/* Takes a flag of rpi-rgb-led-matrix. A bad value fails each start until it is put right. */
void gst_hub75_screen_set_peer_flag (GstHub75Screen *screen, const gchar *name, const gchar *value);

/* Opens the wall, or does so again if its wiring has changed. A NULL `backend` is the one that the
 * settings choose. These two post their errors. */
gboolean gst_hub75_screen_start (GstHub75Screen *screen, const hub75_backend *backend);
gboolean gst_hub75_screen_stop (GstHub75Screen *screen);

/* For the sink pad. */
GstCaps *gst_hub75_screen_caps (GstHub75Screen *screen, GstCaps *filter);
void gst_hub75_screen_check_format (GstHub75Screen *screen, const GstVideoInfo *info);
void gst_hub75_screen_see_event (GstHub75Screen *screen, GstEvent *event);
gboolean gst_hub75_screen_answer (GstHub75Screen *screen, GstQuery *query);
gboolean gst_hub75_screen_propose_allocation (GstQuery *query);

/* Lets controllers set the properties for `buffer`. */
void gst_hub75_screen_sync_values (
    GstHub75Screen *screen, const GstSegment *segment, GstBuffer *buffer);

/* Shows a frame, and keeps it until the next. Posts its errors. */
gboolean gst_hub75_screen_show (
    GstHub75Screen *screen, const GstVideoInfo *info, GstBuffer *buffer, gdouble seconds);

/* Swaps the held frame for a copy, since upstream wants its memory back or is about to free it. */
void gst_hub75_screen_give_back (GstHub75Screen *screen);

/* Shows the held frame again if that would change it. Returns whether the next call may too.
 * An error is left for gst_hub75_screen_poll(). */
gboolean gst_hub75_screen_refresh (GstHub75Screen *screen, gdouble seconds);

/* Posts an error, once, if the back end has stopped working. Another thread does the posting, so
 * that a bus handler may stop the element, and with it the thread that calls this. */
void gst_hub75_screen_poll (GstHub75Screen *screen);

/* The panel-stats structure; it has no fields while the wall is closed. */
GstStructure *gst_hub75_screen_stats (GstHub75Screen *screen);
