/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a URI such as ddp://wled.local:4048 names: a protocol and a socket address. */
#pragma once

#include "net/protocol.h"

#include <gio/gio.h>

typedef struct {
  const hub75_protocol *protocol;
  GInetAddress *address;
  guint16 port;
  gchar *query; /* what follows a question mark, or NULL */
} GstHub75Endpoint;

/* Looks the host up, which may take a while. `example` is a host to show in errors. */
gboolean gst_hub75_endpoint_init (
    GstHub75Endpoint *endpoint, const gchar *uri, const gchar *example, GError **error);
void gst_hub75_endpoint_clear (GstHub75Endpoint *endpoint);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstHub75Endpoint, gst_hub75_endpoint_clear)

/* The schemes of all protocols, ended by NULL. */
const gchar *const *gst_hub75_endpoint_schemes (void);

/* The multicast group of an E1.31 universe. */
GInetAddress *gst_hub75_group_address (gint universe);
