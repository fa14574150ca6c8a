/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A socket on which lighting packets arrive. */
#include "listener.h"

#include "base/util.h"
#include "errors/errors.h"

#include <gio/gnetworking.h>

#define BATCH 32
#define LARGEST_DATAGRAM 65536
/* What the kernel charges the receive buffer for a packet, as network drivers allocate them. */
#define BUFFER_PER_PACKET 2304
#define BUFFERED_PICTURES 16
#define LEAST_BUFFER (1 << 20)
#define MOST_BUFFER (64 << 20)
/* An asker's address can be forged, so answers must not become a flood for somebody else. Once so
 * many packets have gone out within a second, no further answer is begun. */
#define ANSWERS_PER_SECOND 16

struct _GstHub75Listener {
  GSocket *socket;
  GInetAddress *address;
  GPtrArray *allowed; /* of GInetAddressMask; NULL for everybody */
  gint64 answering_since_ns;
  gint answers;
  GSocketAddress *senders[BATCH];
  GstHub75Datagram datagrams[BATCH];
  guint8 bytes[BATCH][LARGEST_DATAGRAM];
};

static gboolean
allow_word (GPtrArray *masks, const gchar *word, GError **error)
{
  GInetAddressMask *mask = g_inet_address_mask_new_from_string (word, NULL);
  if (mask) {
    g_ptr_array_add (masks, mask);
    return TRUE;
  }
  return gst_hub75_set_settings_error (error,
      "allow has \"%s\", which is no IP address or network. Write a list such as "
      "allow=192.168.1.20,10.0.0.0/8.",
      word);
}

static gboolean
parse_allow (GstHub75Listener *self, const gchar *allow, GError **error)
{
  if (!allow || !*allow)
    return TRUE;
  self->allowed = g_ptr_array_new_with_free_func (g_object_unref);
  g_auto (GStrv) words = g_strsplit_set (allow, ", ", -1);
  for (gchar **word = words; *word; word++)
    if (**word && !allow_word (self->allowed, *word, error))
      return FALSE;
  return self->allowed->len || allow_word (self->allowed, allow, error);
}

static gboolean
bind_socket (GstHub75Listener *self, const GstHub75Endpoint *endpoint, GError **error)
{
  const GSocketFamily family = g_inet_address_get_family (endpoint->address);
  g_autoptr (GSocketAddress) local = g_inet_socket_address_new (endpoint->address, endpoint->port);
  g_autoptr (GError) cause = NULL;
  self->socket = g_socket_new (family, G_SOCKET_TYPE_DATAGRAM, G_SOCKET_PROTOCOL_UDP, &cause);
  if (self->socket && family == G_SOCKET_FAMILY_IPV6)
    g_socket_set_option (self->socket, IPPROTO_IPV6, IPV6_V6ONLY, 1, NULL);
  /* Without address reuse, a second listener fails here instead of taking some of the packets. */
  if (self->socket && g_socket_bind (self->socket, local, FALSE, &cause)) {
    g_socket_set_blocking (self->socket, FALSE);
    return TRUE;
  }
  g_autofree gchar *host = g_inet_address_to_string (endpoint->address);
  if (g_error_matches (cause, G_IO_ERROR, G_IO_ERROR_ADDRESS_IN_USE))
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_BUSY,
        "Another program listens on port %u of %s. Stop it (\"ss -ulpn\" names it), or put another "
        "port in the URI.",
        endpoint->port, host);
  else
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_OPEN_READ,
        "Cannot listen on port %u of %s. The URI must name an address of this machine, or 0.0.0.0 "
        "for all of them, and not the sender. (%s)",
        endpoint->port, host, cause->message);
  return FALSE;
}

GstHub75Listener *
gst_hub75_listener_open (const GstHub75Endpoint *endpoint, const gchar *allow, GError **error)
{
  if (g_inet_address_get_is_multicast (endpoint->address)) {
    gst_hub75_set_settings_error (error,
        "The URI names a multicast group. Write e131://0.0.0.0, which joins the group of each "
        "universe.");
    return NULL;
  }
  GstHub75Listener *self = g_new0 (GstHub75Listener, 1);
  self->address = g_object_ref (endpoint->address);
  if (parse_allow (self, allow, error) && bind_socket (self, endpoint, error))
    return self;
  gst_hub75_listener_close (self);
  return NULL;
}

static void
forget_senders (GstHub75Listener *self)
{
  for (gint i = 0; i < BATCH; i++)
    g_clear_object (&self->senders[i]);
}

void
gst_hub75_listener_close (GstHub75Listener *self)
{
  forget_senders (self);
  g_clear_object (&self->socket);
  g_clear_object (&self->address);
  g_clear_pointer (&self->allowed, g_ptr_array_unref);
  g_free (self);
}

gboolean
gst_hub75_listener_size_buffer (GstHub75Listener *self, const hub75_stream *stream, GError **error)
{
  const gint64 packets = MAX (
      hub75_stream_universes (stream), (gint64) hub75_channel_count (&stream->layout) / 1024 + 1);
  const gint64 picture = MIN (packets * BUFFER_PER_PACKET, MOST_BUFFER);
  const gint wanted = (gint) CLAMP (BUFFERED_PICTURES * picture, LEAST_BUFFER, MOST_BUFFER);
  /* Linux doubles what it is asked for. Only root may pass net.core.rmem_max. */
  if (!g_socket_set_option (self->socket, SOL_SOCKET, SO_RCVBUFFORCE, wanted / 2, NULL))
    g_socket_set_option (self->socket, SOL_SOCKET, SO_RCVBUF, wanted / 2, NULL);
  gint granted = 0;
  g_socket_get_option (self->socket, SOL_SOCKET, SO_RCVBUF, &granted, NULL);
  return granted >= picture ||
         gst_hub75_set_settings_error (error,
             "The receive buffer of %d kB holds less than one picture, so parts may be lost. Run "
             "\"sudo sysctl net.core.rmem_max=%d\", and put that setting in /etc/sysctl.d.",
             granted / 1000, wanted / 2);
}

static gboolean
is_allowed (const GstHub75Listener *self, GInetAddress *address)
{
  for (guint i = 0; self->allowed && i < self->allowed->len; i++)
    if (g_inet_address_mask_matches (self->allowed->pdata[i], address))
      return TRUE;
  return !self->allowed;
}

gint
gst_hub75_listener_receive (
    GstHub75Listener *self, const GstHub75Datagram **datagrams, gboolean *more)
{
  GInputVector vectors[BATCH];
  GInputMessage messages[BATCH];
  forget_senders (self);
  for (gint i = 0; i < BATCH; i++) {
    vectors[i] = (GInputVector){self->bytes[i], LARGEST_DATAGRAM};
    messages[i] = (GInputMessage){&self->senders[i], &vectors[i], 1};
  }
  const gint count = g_socket_receive_messages (self->socket, messages, BATCH, 0, NULL, NULL);
  for (gint i = 0; i < count; i++) {
    GInetSocketAddress *from = G_INET_SOCKET_ADDRESS (self->senders[i]);
    GInetAddress *host = g_inet_socket_address_get_address (from);
    GstHub75Datagram *datagram = &self->datagrams[i];
    *datagram = (GstHub75Datagram){self->bytes[i], messages[i].bytes_received,
        is_allowed (self, host), {.port = g_inet_socket_address_get_port (from)}, from};
    memcpy (datagram->sender.address, g_inet_address_to_bytes (host),
        g_inet_address_get_native_size (host));
  }
  *datagrams = self->datagrams;
  *more = count == BATCH;
  return MAX (count, 0);
}

void
gst_hub75_listener_wait (GstHub75Listener *self, gint64 deadline_ns, GCancellable *cancellable)
{
  /* GIO rounds down to milliseconds, which would leave the caller spinning through the last one. */
  const gint64 timeout_us =
      deadline_ns == G_MAXINT64 ? -1 : MAX (deadline_ns - hub75_now_ns (), 0) / 1000 + 1000;
  g_socket_condition_timed_wait (self->socket, G_IO_IN, timeout_us, cancellable, NULL);
}

/* Connecting a UDP socket sends nothing, but makes the kernel choose our address for that peer. */
static void
find_own_address (const GstHub75Listener *self, GInetSocketAddress *asker, guint8 address[4])
{
  if (g_inet_address_get_family (self->address) != G_SOCKET_FAMILY_IPV4)
    return;
  memcpy (address, g_inet_address_to_bytes (self->address), 4);
  if (!g_inet_address_get_is_any (self->address))
    return;
  g_autoptr (GSocket) probe =
      g_socket_new (G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_DATAGRAM, G_SOCKET_PROTOCOL_UDP, NULL);
  if (!probe || !g_socket_connect (probe, G_SOCKET_ADDRESS (asker), NULL, NULL))
    return;
  g_autoptr (GSocketAddress) local = g_socket_get_local_address (probe, NULL);
  if (local)
    memcpy (address,
        g_inet_address_to_bytes (g_inet_socket_address_get_address (G_INET_SOCKET_ADDRESS (local))),
        4);
}

gboolean
gst_hub75_listener_answer (GstHub75Listener *self, const hub75_stream *stream, gint subject,
    GInetSocketAddress *asker, gint64 now_ns)
{
  if (now_ns - self->answering_since_ns >= (gint64) GST_SECOND) {
    self->answering_since_ns = now_ns;
    self->answers = 0;
  }
  if (self->answers >= ANSWERS_PER_SECOND)
    return FALSE;
  hub75_identity identity = {g_get_host_name ()};
  find_own_address (self, asker, identity.address);
  hub75_packet packet;
  for (gint i = 0; stream->protocol->answer (stream, &identity, subject, i, &packet); i++) {
    g_socket_send_to (self->socket, G_SOCKET_ADDRESS (asker), (const gchar *) packet.bytes,
        packet.size, NULL, NULL);
    self->answers++;
  }
  return TRUE;
}
