/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The socket of udpledsink. */
#include "sender.h"

#include "base/util.h"
#include "errors/errors.h"

#include <gio/gnetworking.h>

/* Small receivers have room for a few dozen packets, and most have a link of 100 Mbit/s. So bursts
 * are short, and are spaced for that link; but closer if a picture would otherwise take more than
 * half the time until the next. */
#define BURST 16
#define NS_PER_BYTE 80
#define HEADER_BYTES 66 /* of Ethernet, IP and UDP, on the wire */
#define LEAST_SPREAD_NS (4 * (gint64) GST_MSECOND)
#define MOST_SPREAD_NS (25 * (gint64) GST_MSECOND)
#define TYPICAL_SPREAD_NS (8 * (gint64) GST_MSECOND)
#define SEND_TIMEOUT_US 20000
#define QUIET_BEFORE_WARNING_NS (10 * (gint64) GST_SECOND)
#define MULTICAST_HOPS 16

typedef bool (*PackFunc) (const hub75_packer *, const uint8_t *, int, hub75_packet *);

struct _GstHub75Sender {
  GSocket *socket;
  GSocketAddress *destination;
  GPtrArray *groups;          /* a GSocketAddress for each universe, if it sends multicast */
  GSocketAddress *sync_group; /* for a sync universe that is not one of them */
  hub75_packer packer;
  guint8 *black;
  gint picture_packets;
  gint64 picture_ns;   /* at 100 Mbit/s */
  gint64 failed_at_ns; /* 0 if no send has failed */
  hub75_packet packets[BURST];
};

static GSocketAddress *
group_of (gint universe, guint16 port)
{
  g_autoptr (GInetAddress) group = gst_hub75_group_address (universe);
  return g_inet_socket_address_new (group, port);
}

static gboolean
prepare_multicast (
    GstHub75Sender *self, const GstHub75Endpoint *endpoint, gint iface, GError **error)
{
  const hub75_stream *stream = &self->packer.stream;
  g_socket_set_multicast_ttl (self->socket, MULTICAST_HOPS);
  if (g_inet_address_get_family (endpoint->address) != G_SOCKET_FAMILY_IPV4)
    return gst_hub75_set_settings_error (
        error, "Multicast works only with IPv4. Write e131://239.255.0.1, or name the receiver.");
  const struct ip_mreqn choice = {.imr_ifindex = iface};
  if (setsockopt (
          g_socket_get_fd (self->socket), IPPROTO_IP, IP_MULTICAST_IF, &choice, sizeof choice) < 0)
    return gst_hub75_set_settings_error (error,
        "Cannot send multicast on that interface: %s. Change multicast-iface.", g_strerror (errno));
  if (!stream->protocol->multicast)
    return TRUE;
  self->groups = g_ptr_array_new_with_free_func (g_object_unref);
  for (gint i = 0; i < hub75_stream_universes (stream); i++)
    g_ptr_array_add (self->groups, group_of (stream->universe + i, endpoint->port));
  self->sync_group = group_of (stream->sync_universe, endpoint->port);
  return TRUE;
}

static void
measure_picture (GstHub75Sender *self)
{
  hub75_packet *packet = &self->packets[0];
  while (self->packer.stream.protocol->pack (
      &self->packer, self->black, self->picture_packets, packet)) {
    self->picture_packets++;
    self->picture_ns += (gint64) (packet->size + HEADER_BYTES) * NS_PER_BYTE;
  }
}

GstHub75Sender *
gst_hub75_sender_open (const GstHub75Endpoint *endpoint, const hub75_packer *packer,
    gint multicast_iface, GError **error)
{
  if (g_inet_address_get_is_any (endpoint->address)) {
    gst_hub75_set_settings_error (
        error, "The URI names no receiver. Put the address of the LED controller in it.");
    return NULL;
  }
  GSocket *socket = g_socket_new (g_inet_address_get_family (endpoint->address),
      G_SOCKET_TYPE_DATAGRAM, G_SOCKET_PROTOCOL_UDP, error);
  if (!socket)
    return NULL;
  GstHub75Sender *self = g_new0 (GstHub75Sender, 1);
  self->socket = socket;
  self->destination = g_inet_socket_address_new (endpoint->address, endpoint->port);
  self->packer = *packer;
  self->black = g_malloc0 (hub75_channel_count (&packer->stream.layout));
  measure_picture (self);
  g_socket_set_blocking (socket, FALSE);
  g_socket_set_broadcast (socket, TRUE);
  if (!g_inet_address_get_is_multicast (endpoint->address) ||
      prepare_multicast (self, endpoint, multicast_iface, error))
    return self;
  gst_hub75_sender_close (self);
  return NULL;
}

static GSocketAddress *
destination_of (const GstHub75Sender *self, const hub75_packet *packet)
{
  if (!self->groups)
    return self->destination;
  const guint index = (guint) (packet->universe - self->packer.stream.universe);
  return index < self->groups->len ? self->groups->pdata[index] : self->sync_group;
}

static gboolean
send_burst (GstHub75Sender *self, gint count, GError **error)
{
  GOutputVector vectors[BURST];
  GOutputMessage messages[BURST];
  for (gint i = 0; i < count; i++) {
    vectors[i] = (GOutputVector){self->packets[i].bytes, self->packets[i].size};
    messages[i] = (GOutputMessage){destination_of (self, &self->packets[i]), &vectors[i], 1};
  }
  for (gint done = 0; done < count;) {
    const gint sent = g_datagram_based_send_messages (G_DATAGRAM_BASED (self->socket),
        messages + done, (guint) (count - done), 0, SEND_TIMEOUT_US, NULL, error);
    if (sent < 0)
      return FALSE;
    done += sent;
  }
  return TRUE;
}

static gboolean
send_packets (
    GstHub75Sender *self, PackFunc pack, const guint8 *channels, gint64 spread_ns, GError **error)
{
  const gint64 start_ns = hub75_now_ns ();
  gboolean sent = TRUE;
  for (gint first = 0, count = BURST; count == BURST && sent; first += count) {
    for (count = 0; count < BURST; count++)
      if (!pack (&self->packer, channels, first + count, &self->packets[count]))
        break;
    const gint64 early_ns = start_ns + spread_ns * first / self->picture_packets - hub75_now_ns ();
    if (count && early_ns > 0)
      hub75_sleep_ns (early_ns);
    sent = send_burst (self, count, error);
  }
  self->packer.pictures++;
  return sent;
}

void
gst_hub75_sender_send (
    gpointer sender, const guint8 *channels, gint64 interval_ns, const hub75_log *log)
{
  GstHub75Sender *self = sender;
  const gint64 spread_ns =
      MIN (self->picture_ns, CLAMP (interval_ns / 2, LEAST_SPREAD_NS, MOST_SPREAD_NS));
  g_autoptr (GError) error = NULL;
  if (send_packets (self, self->packer.stream.protocol->pack, channels, spread_ns, &error))
    return;
  /* While a receiver is off, failures come in runs, with a few sends that seem to work between. */
  const gint64 now_ns = hub75_now_ns ();
  if (!self->failed_at_ns || now_ns - self->failed_at_ns > QUIET_BEFORE_WARNING_NS) {
    g_autofree gchar *name =
        g_socket_connectable_to_string (G_SOCKET_CONNECTABLE (self->destination));
    hub75_warn (log,
        "Cannot send to %s, but will keep trying. Check the network, and that the receiver is on. "
        "(%s)",
        name, error->message);
  }
  self->failed_at_ns = now_ns;
}

GstClockTime
gst_hub75_sender_delay (const GstHub75Sender *self)
{
  return (GstClockTime) MIN (self->picture_ns, TYPICAL_SPREAD_NS);
}

void
gst_hub75_sender_close (GstHub75Sender *self)
{
  const PackFunc farewell = self->packer.stream.protocol->pack_farewell;
  if (farewell && self->packer.pictures)
    send_packets (self, farewell, self->black, MIN (self->picture_ns, MOST_SPREAD_NS), NULL);
  g_object_unref (self->socket);
  g_object_unref (self->destination);
  g_clear_pointer (&self->groups, g_ptr_array_unref);
  g_clear_object (&self->sync_group);
  g_free (self->black);
  g_free (self);
}
