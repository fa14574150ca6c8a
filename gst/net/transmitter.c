/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The thread that sends the pictures of a network sink. */
#include "transmitter.h"

#define DEFAULT_INTERVAL_NS ((gint64) GST_SECOND / 60)

struct _GstHub75Transmitter {
  GstHub75TransmitterParams params;
  GThread *thread;
  hub75_log thread_log;
  GAsyncQueue *warnings;

  gboolean has_shown; /* the caller's own */

  GMutex lock; /* guards the rest */
  GCond changed;
  guint8 *sending, *next; /* the thread swaps them; the caller fills `next` unless it is queued */
  gint64 interval_ns;
  gboolean queued, stopping;
};

static void
keep_warning (void *user, const char *message)
{
  g_async_queue_push (((GstHub75Transmitter *) user)->warnings, g_strdup (message));
}

static void
pass_note (void *user, const char *message)
{
  hub75_note (((GstHub75Transmitter *) user)->params.log, "%s", message);
}

static gpointer
run (gpointer user)
{
  GstHub75Transmitter *self = user;
  g_mutex_lock (&self->lock);
  while (self->queued || !self->stopping) {
    if (!self->queued) {
      g_cond_wait (&self->changed, &self->lock);
      continue;
    }
    guint8 *channels = self->next;
    const gint64 interval_ns = self->interval_ns;
    self->next = self->sending;
    self->sending = channels;
    self->queued = FALSE;
    g_cond_broadcast (&self->changed);
    g_mutex_unlock (&self->lock);
    self->params.send (self->params.user, channels, interval_ns, &self->thread_log);
    g_mutex_lock (&self->lock);
  }
  g_mutex_unlock (&self->lock);
  return NULL;
}

GstHub75Transmitter *
gst_hub75_transmitter_new (const GstHub75TransmitterParams *params)
{
  GstHub75Transmitter *self = g_new0 (GstHub75Transmitter, 1);
  self->params = *params;
  self->thread_log = (hub75_log){.warn = keep_warning, .note = pass_note, .user = self};
  self->warnings = g_async_queue_new_full (g_free);
  self->sending = g_malloc (hub75_channel_count (&params->layout));
  self->next = g_malloc (hub75_channel_count (&params->layout));
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  if (!params->synchronous)
    self->thread = g_thread_new ("hub75-transmit", run, self);
  return self;
}

static guint8 *
await_room (GstHub75Transmitter *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  while (self->queued)
    g_cond_wait (&self->changed, &self->lock);
  return self->next;
}

static void
submit (GstHub75Transmitter *self, gint64 interval_ns)
{
  self->has_shown = TRUE;
  if (!self->thread) {
    self->params.send (self->params.user, self->next, interval_ns, self->params.log);
    return;
  }
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  self->interval_ns = interval_ns;
  self->queued = TRUE;
  g_cond_broadcast (&self->changed);
}

void
gst_hub75_transmitter_show (GstHub75Transmitter *self, const GstHub75Scene *scene)
{
  /* A gamma asks the sink to make light of the video. Without one, that is left to the receiver. */
  const hub75_channel_coding coding =
      scene->tone->gamma > 0 ? HUB75_CHANNELS_LINEAR : HUB75_CHANNELS_SRGB;
  hub75_channels_from_picture (&self->params.layout, scene->picture, scene->curve,
      scene->brightness, coding, await_room (self));
  submit (self,
      GST_CLOCK_TIME_IS_VALID (scene->duration) ? (gint64) scene->duration : DEFAULT_INTERVAL_NS);
}

void
gst_hub75_transmitter_poll (GstHub75Transmitter *self)
{
  for (gchar *message; (message = g_async_queue_try_pop (self->warnings)); g_free (message))
    hub75_warn (self->params.log, "%s", message);
}

void
gst_hub75_transmitter_free (GstHub75Transmitter *self)
{
  if (!self)
    return;
  if (self->has_shown) {
    memset (await_room (self), 0, hub75_channel_count (&self->params.layout));
    submit (self, DEFAULT_INTERVAL_NS);
  }
  g_mutex_lock (&self->lock);
  self->stopping = TRUE;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
  g_clear_pointer (&self->thread, g_thread_join);
  gst_hub75_transmitter_poll (self);
  g_async_queue_unref (self->warnings);
  g_mutex_clear (&self->lock);
  g_cond_clear (&self->changed);
  g_free (self->sending);
  g_free (self->next);
  g_free (self);
}
