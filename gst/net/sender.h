/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The socket of udpledsink, which packs pictures and sends them in paced bursts. */
#pragma once

#include "endpoint.h"

#include <gst/gst.h>

/* Thread-safety: unsafe. */
typedef struct _GstHub75Sender GstHub75Sender;

/* `multicast_iface` is an interface's index, or 0 to let the routing table decide. */
GstHub75Sender *gst_hub75_sender_open (const GstHub75Endpoint *endpoint, const hub75_packer *packer,
    gint multicast_iface, GError **error);

/* Says the protocol's farewell, if any picture has been sent. */
void gst_hub75_sender_close (GstHub75Sender *sender);

/* A `send` for GstHub75TransmitterParams. A picture that cannot be sent is given up, with a warning
 * for the first of a run, because networks come and go. */
void gst_hub75_sender_send (
    gpointer sender, const guint8 *channels, gint64 interval_ns, const hub75_log *log);

/* About how long a picture takes to send. */
GstClockTime gst_hub75_sender_delay (const GstHub75Sender *sender);
