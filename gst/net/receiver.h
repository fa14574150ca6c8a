/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The thread of udpledsrc that empties the socket, so that no packet is lost while the pipeline is
 * busy, and the queue of frames that it has put together. */
#pragma once

#include "listener.h"

#include <gst/gst.h>

typedef struct _GstHub75Receiver GstHub75Receiver;

typedef struct {
  GstElement *element; /* for the log and for warnings */
  GstHub75Listener *listener;
  hub75_stream stream;
  gdouble gamma;
  gint64 timeout_ns;
  gboolean join_groups;
  const gchar *multicast_iface;
} GstHub75ReceiverParams;

typedef struct {
  hub75_reception reception;
  guint64 refused;  /* packets of senders that are not allowed, and queries past the rate limit */
  guint64 overruns; /* frames that the pipeline did not take in time */
} GstHub75ReceiverCounts;

/* The listener is the receiver's alone until that is stopped. */
GstHub75Receiver *gst_hub75_receiver_start (const GstHub75ReceiverParams *params, GError **error);
void gst_hub75_receiver_stop (GstHub75Receiver *receiver);

/* Waits for an RGB frame; NULL while flushing. Its PTS is when it came, by hub75_now_ns(). */
GstBuffer *gst_hub75_receiver_pop (GstHub75Receiver *receiver);
void gst_hub75_receiver_set_flushing (GstHub75Receiver *receiver, gboolean flushing);

GstHub75ReceiverCounts gst_hub75_receiver_counts (GstHub75Receiver *receiver);
