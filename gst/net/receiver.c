/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The thread of udpledsrc, and its queue of frames. */
#include "receiver.h"

#include "base/util.h"
#include "errors/errors.h"
#include "groups.h"

GST_DEBUG_CATEGORY_EXTERN (udpledsrc_debug);
#define GST_CAT_DEFAULT udpledsrc_debug

/* Frames wait here while a sink waits for its clock. The sink drops those that are late. */
#define QUEUED_FRAMES 16
/* Other devices' packets are normal on a lighting network. They deserve a warning only if nothing
 * else has come for so long. */
#define COMPLAIN_AFTER_NS (GST_SECOND / 2)
#define REJOIN_AFTER_NS (2 * GST_SECOND)

struct _GstHub75Receiver {
  GstHub75ReceiverParams params;
  gchar *multicast_iface;
  GThread *thread;
  GCancellable *stopping;

  /* The thread's own. */
  hub75_assembler *assembler;
  hub75_channel_reader reader;
  GstHub75Groups *groups, *sync_group;
  gint joined_sync_universe;
  gint64 next_join_ns;
  gboolean join_has_failed;
  guint64 refused;
  gchar *complaint; /* about the first packet that was of no use */
  gint64 complain_ns;

  GMutex lock; /* guards the rest */
  GCond changed;
  GQueue frames;
  gboolean flushing;
  GstHub75ReceiverCounts counts;
};

static void
post (GstElement *element, gpointer message)
{
  gst_element_post_message (element, gst_message_ref (message));
}

/* Another thread posts, because a bus handler may stop the element, which waits for this one. */
static void G_GNUC_PRINTF (2, 3) warn (GstHub75Receiver *self, const gchar *format, ...)
{
  va_list values;
  va_start (values, format);
  g_autoptr (GError) cause =
      g_error_new_valist (GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_READ, format, values);
  va_end (values);
  const hub75_stream *stream = &self->params.stream;
  GstMessage *message =
      GST_HUB75_MESSAGE (self->params.element, GST_MESSAGE_WARNING, cause, "receiving %dx%d by %s",
          stream->layout.width, stream->layout.height, stream->protocol->title);
  gst_element_call_async (
      self->params.element, post, message, (GDestroyNotify) gst_mini_object_unref);
}

static void
queue_frame (void *user, const uint8_t *channels)
{
  GstHub75Receiver *self = user;
  const hub75_channel_layout *layout = &self->params.stream.layout;
  const gsize row_size = (gsize) 3 * layout->width, stride = GST_ROUND_UP_4 (row_size);
  guint8 *rgb = (stride == row_size ? g_malloc : g_malloc0) (stride * layout->height);
  hub75_channels_to_rgb (&self->reader, channels, rgb, stride);
  GstBuffer *frame = gst_buffer_new_wrapped (rgb, stride * layout->height);
  GST_BUFFER_PTS (frame) = (GstClockTime) hub75_now_ns ();
  const hub75_reception *reception = hub75_assembler_reception (self->assembler);
  GST_BUFFER_OFFSET (frame) = reception->pictures - 1;
  GST_BUFFER_OFFSET_END (frame) = reception->pictures;

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  self->counts.reception = *reception;
  if (self->frames.length == QUEUED_FRAMES) {
    gst_buffer_unref (g_queue_pop_head (&self->frames));
    self->counts.overruns++;
  }
  g_queue_push_tail (&self->frames, frame);
  g_cond_signal (&self->changed);
}

static void
note_problem (
    GstHub75Receiver *self, const GstHub75Datagram *datagram, const gchar *problem, gint64 now_ns)
{
  GST_LOG_OBJECT (self->params.element, "dropped a packet, because %s", problem);
  if (self->complaint)
    return;
  g_autofree gchar *host =
      g_inet_address_to_string (g_inet_socket_address_get_address (datagram->address));
  self->complaint = g_strdup_printf (
      "No picture has come yet. A packet from %s was dropped, because %s.", host, problem);
  self->complain_ns = now_ns + COMPLAIN_AFTER_NS;
}

/* These two return when they next have something to do. */
static gint64
complain_when_due (GstHub75Receiver *self, gint64 now_ns)
{
  if (now_ns < self->complain_ns)
    return self->complain_ns;
  if (hub75_assembler_reception (self->assembler)->pictures == 0)
    warn (self, "%s", self->complaint);
  return self->complain_ns = G_MAXINT64;
}

/* A kiosk may start before its network is up, so a join that fails is tried again. */
static gint64
join_when_due (GstHub75Receiver *self, gint64 now_ns)
{
  const hub75_stream *stream = &self->params.stream;
  const gint sync_universe = hub75_assembler_sync_universe (self->assembler);
  if (!self->params.join_groups || (self->groups && sync_universe == self->joined_sync_universe))
    return G_MAXINT64;
  if (now_ns < self->next_join_ns)
    return self->next_join_ns;

  g_autoptr (GError) cause = NULL;
  if (!self->groups)
    self->groups = gst_hub75_groups_join (
        stream->universe, hub75_stream_universes (stream), self->multicast_iface, &cause);
  if (self->groups && sync_universe != self->joined_sync_universe) {
    g_clear_pointer (&self->sync_group, g_ptr_array_unref);
    self->sync_group =
        gst_hub75_groups_join (sync_universe, sync_universe != 0, self->multicast_iface, &cause);
    self->joined_sync_universe = self->sync_group ? sync_universe : 0;
    self->next_join_ns = now_ns + REJOIN_AFTER_NS;
  }
  if (!cause)
    return G_MAXINT64;
  if (!self->join_has_failed)
    warn (self,
        "Cannot join E1.31's multicast groups yet, so only unicast arrives. Connect the network, "
        "or name its interface with multicast-iface. (%s)",
        cause->message);
  self->join_has_failed = TRUE;
  return self->next_join_ns = now_ns + REJOIN_AFTER_NS;
}

static void
take_datagram (GstHub75Receiver *self, const GstHub75Datagram *datagram, gint64 now_ns)
{
  if (!datagram->allowed) {
    self->refused++;
    note_problem (
        self, datagram, "allow does not list that address. Add it if it is yours", now_ns);
    return;
  }
  const hub75_message message = hub75_assembler_feed (
      self->assembler, datagram->bytes, datagram->size, &datagram->sender, now_ns);
  if (message.problem)
    note_problem (self, datagram, message.problem, now_ns);
  if (message.kind == HUB75_MESSAGE_QUERY)
    self->refused += !gst_hub75_listener_answer (
        self->params.listener, &self->params.stream, message.subject, datagram->address, now_ns);
}

static gpointer
run (gpointer user)
{
  GstHub75Receiver *self = user;
  while (!g_cancellable_is_cancelled (self->stopping)) {
    /* Taken before the socket is found empty, so that a delay of ours is not taken for silence. */
    const gint64 now_ns = hub75_now_ns ();
    const GstHub75Datagram *datagrams;
    gboolean more;
    const gint count = gst_hub75_listener_receive (self->params.listener, &datagrams, &more);
    for (gint i = 0; i < count; i++)
      take_datagram (self, &datagrams[i], hub75_now_ns ());
    const gint64 tick_ns = more ? 0 : hub75_assembler_tick (self->assembler, now_ns);
    const gint64 complain_ns = complain_when_due (self, now_ns);
    const gint64 join_ns = join_when_due (self, now_ns);

    g_mutex_lock (&self->lock);
    self->counts.reception = *hub75_assembler_reception (self->assembler);
    self->counts.refused = self->refused;
    g_mutex_unlock (&self->lock);
    if (!more)
      gst_hub75_listener_wait (
          self->params.listener, MIN (tick_ns, MIN (complain_ns, join_ns)), self->stopping);
  }
  return NULL;
}

GstHub75Receiver *
gst_hub75_receiver_start (const GstHub75ReceiverParams *params, GError **error)
{
  GstHub75Receiver *self = g_new0 (GstHub75Receiver, 1);
  self->params = *params;
  self->multicast_iface = g_strdup (params->multicast_iface);
  self->stopping = g_cancellable_new ();
  self->complain_ns = G_MAXINT64;
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  hub75_channel_reader_init (&self->reader, &params->stream.layout, params->gamma);

  hub75_error cause;
  self->assembler = hub75_assembler_create (
      &(hub75_assembler_params){params->stream, params->timeout_ns, queue_frame, self}, &cause);
  if (self->assembler)
    self->thread = g_thread_try_new ("udpled-receive", run, self, error);
  else
    gst_hub75_set_core_error (error, &cause);
  if (self->thread)
    return self;
  gst_hub75_receiver_stop (self);
  return NULL;
}

void
gst_hub75_receiver_stop (GstHub75Receiver *self)
{
  g_cancellable_cancel (self->stopping);
  g_clear_pointer (&self->thread, g_thread_join);
  g_object_unref (self->stopping);
  hub75_assembler_destroy (self->assembler);
  g_clear_pointer (&self->groups, g_ptr_array_unref);
  g_clear_pointer (&self->sync_group, g_ptr_array_unref);
  g_queue_clear_full (&self->frames, (GDestroyNotify) gst_mini_object_unref);
  g_mutex_clear (&self->lock);
  g_cond_clear (&self->changed);
  g_free (self->multicast_iface);
  g_free (self->complaint);
  g_free (self);
}

GstBuffer *
gst_hub75_receiver_pop (GstHub75Receiver *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  while (!self->flushing && self->frames.length == 0)
    g_cond_wait (&self->changed, &self->lock);
  return self->flushing ? NULL : g_queue_pop_head (&self->frames);
}

void
gst_hub75_receiver_set_flushing (GstHub75Receiver *self, gboolean flushing)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  self->flushing = flushing;
  g_cond_signal (&self->changed);
}

GstHub75ReceiverCounts
gst_hub75_receiver_counts (GstHub75Receiver *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  return self->counts;
}
