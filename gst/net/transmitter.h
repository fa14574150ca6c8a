/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The part that the network sinks share: it turns each scene into channels, and sends those on a
 * thread of its own. Sending is mostly waiting, and the next frame is fitted meanwhile. */
#pragma once

#include "net/channels.h"
#include "sink/output.h"

/* For GstHub75OutputInfo: half the step in light between the two highest sRGB codes. */
#define GST_HUB75_TRANSMITTER_ROUNDING_LOAD 0.0045

typedef struct _GstHub75Transmitter GstHub75Transmitter;

typedef struct {
  const hub75_log *log;
  hub75_channel_layout layout;
  /* Runs on the thread, and must end within a frame or two. `interval_ns` is the time until the
   * next picture is due. Warnings must go to the `log` that it is given. */
  void (*send) (gpointer user, const guint8 *channels, gint64 interval_ns, const hub75_log *log);
  gpointer user;
  /* Send within show(), on the caller's thread. A capture has nothing to wait for. */
  gboolean synchronous;
} GstHub75TransmitterParams;

GstHub75Transmitter *gst_hub75_transmitter_new (const GstHub75TransmitterParams *params);

/* Waits while one picture is being sent and another is queued, so that none is lost. */
void gst_hub75_transmitter_show (GstHub75Transmitter *transmitter, const GstHub75Scene *scene);

/* Passes the thread's warnings on to the element's log. */
void gst_hub75_transmitter_poll (GstHub75Transmitter *transmitter);

/* Sends what is queued, and then black if anything was shown. Accepts NULL. */
void gst_hub75_transmitter_free (GstHub75Transmitter *transmitter);
