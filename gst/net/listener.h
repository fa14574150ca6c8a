/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A socket on which lighting packets arrive: whom it hears, and how it answers them. */
#pragma once

#include "endpoint.h"
#include "net/assembler.h"

/* Thread-safety: unsafe. */
typedef struct _GstHub75Listener GstHub75Listener;

/* `allow` is a list of addresses and networks; NULL or empty lets everybody in. */
GstHub75Listener *gst_hub75_listener_open (
    const GstHub75Endpoint *endpoint, const gchar *allow, GError **error);
void gst_hub75_listener_close (GstHub75Listener *listener);

/* Makes room for a few pictures. FALSE, with the remedy, if the system allows less than one. */
gboolean gst_hub75_listener_size_buffer (
    GstHub75Listener *listener, const hub75_stream *stream, GError **error);

typedef struct {
  const guint8 *bytes;
  gsize size;
  gboolean allowed;
  hub75_sender sender;
  GInetSocketAddress *address;
} GstHub75Datagram;

/* Takes some of the datagrams that are waiting, and returns their number. They are valid until the
 * next call. `more` says whether others may be waiting. */
gint gst_hub75_listener_receive (
    GstHub75Listener *listener, const GstHub75Datagram **datagrams, gboolean *more);

/* Returns when a datagram is waiting, at `deadline_ns` (monotonic), or when cancelled. */
void gst_hub75_listener_wait (
    GstHub75Listener *listener, gint64 deadline_ns, GCancellable *cancellable);

/* Answers a query to its asker alone. FALSE if too many have been answered lately. */
gboolean gst_hub75_listener_answer (GstHub75Listener *listener, const hub75_stream *stream,
    gint subject, GInetSocketAddress *asker, gint64 now_ns);
