/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* hub75sink */
/**
 * SECTION:element-hub75sink
 *
 * Shows raw video of any format and size on a wall of HUB75 LED panels. Away from a Raspberry Pi
 * it draws a simulated wall in the terminal.
 *
 * |[
 * gst-launch-1.0 playbin uri=file:///clip.mp4 video-sink="hub75sink chain=6 parallel=3"
 * ]|
 */
#include "settings/parse.h"
#include "wall/screen.h"

#include <gst/video/gstvideosink.h>

GST_DEBUG_CATEGORY_STATIC (hub75sink_debug);
#define GST_CAT_DEFAULT hub75sink_debug

#define POLL_US (G_USEC_PER_SEC / 10)
#define REDRAW_US (G_USEC_PER_SEC / 60)
#define HELD_AFTER_US (G_USEC_PER_SEC / 20) /* with no new frame for this long, we redraw */

enum {
  PROP_PANEL_STATS = GST_HUB75_SCREEN_FIRST_FREE_PROPERTY,
  PROP_FIRST_PEER_FLAG
};

#define GST_TYPE_HUB75_SINK (gst_hub75_sink_get_type ())
G_DECLARE_FINAL_TYPE (GstHub75Sink, gst_hub75_sink, GST, HUB75_SINK, GstVideoSink)

struct _GstHub75Sink {
  GstVideoSink parent;
  GstHub75Screen screen;
  GstClockTime own_delay; /* the render-delay that we set; under the state lock */

  /* The streaming thread's own. */
  GstVideoInfo info;
  gconstpointer prerolled; /* the buffer that is up already, and is yet to be rendered */

  /* The keeper tends the picture while no frames come, and watches the back end. It never posts
   * by itself, since stop() waits for it and a bus handler may be waiting for stop(). `keeper_lock`
   * guards the fields below it, and no other lock is taken under it. */
  GThread *keeper;
  GMutex keeper_lock;
  GCond keeper_cond;
  gboolean stopping, prodded;
  gint64 last_frame_us; /* G_MAXINT64 while one is being shown */
};

static void
direction_init (GstVideoDirectionInterface *interface)
{
}

G_DEFINE_TYPE_WITH_CODE (GstHub75Sink, gst_hub75_sink, GST_TYPE_VIDEO_SINK,
    G_IMPLEMENT_INTERFACE (GST_TYPE_VIDEO_DIRECTION, direction_init))
GST_ELEMENT_REGISTER_DECLARE (hub75sink);
GST_ELEMENT_REGISTER_DEFINE (hub75sink, "hub75sink", GST_RANK_NONE, GST_TYPE_HUB75_SINK)

static void
post_stats_now (GstElement *element, gpointer unused)
{
  g_autoptr (GstStructure) stats = gst_hub75_screen_stats (&GST_HUB75_SINK (element)->screen);
  if (gst_structure_n_fields (stats) > 0)
    gst_element_post_message (
        element, gst_message_new_element (GST_OBJECT (element), g_steal_pointer (&stats)));
}

static void
post_stats (GstHub75Sink *self)
{
  GST_OBJECT_LOCK (self);
  gboolean wanted = gst_hub75_settings_int (&self->screen.in_force, SETTING_SHOW_STATS);
  GST_OBJECT_UNLOCK (self);
  if (wanted)
    gst_element_call_async (GST_ELEMENT (self), post_stats_now, NULL, NULL);
}

static gpointer
keep (gpointer user)
{
  GstHub75Sink *self = user;
  gint64 last_round = g_get_monotonic_time (), stats_due = last_round + G_USEC_PER_SEC;
  gboolean hurried = FALSE;
  g_mutex_lock (&self->keeper_lock);
  while (!self->stopping) {
    g_cond_wait_until (
        &self->keeper_cond, &self->keeper_lock, last_round + (hurried ? REDRAW_US : POLL_US));
    gint64 now = g_get_monotonic_time ();
    gboolean held = now - HELD_AFTER_US > self->last_frame_us && !self->stopping;
    self->prodded &= !held;
    hurried = self->prodded;
    g_mutex_unlock (&self->keeper_lock);

    if (held)
      hurried =
          gst_hub75_screen_refresh (&self->screen, (gdouble) (now - last_round) / G_USEC_PER_SEC);
    gst_hub75_screen_poll (&self->screen);
    if (now >= stats_due) {
      stats_due = MAX (stats_due + G_USEC_PER_SEC, now + G_USEC_PER_SEC / 2);
      post_stats (self);
    }
    last_round = now;
    g_mutex_lock (&self->keeper_lock);
    hurried |= self->prodded;
  }
  g_mutex_unlock (&self->keeper_lock);
  return NULL;
}

static void
prod_keeper (GstHub75Sink *self)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->keeper_lock);
  /* A controller's change is shown with the frame that it was made for. */
  if (self->last_frame_us == G_MAXINT64)
    return;
  self->prodded = TRUE;
  g_cond_signal (&self->keeper_cond);
}

static gboolean
open_wall (GstHub75Sink *self)
{
  if (!gst_hub75_screen_start (&self->screen, NULL))
    return FALSE;
  g_mutex_lock (&self->screen.lock);
  GstClockTime delay = (GstClockTime) hub75_display_delay_ns (self->screen.display);
  g_mutex_unlock (&self->screen.lock);
  /* Unless the user has set one. */
  if (gst_base_sink_get_render_delay (GST_BASE_SINK (self)) == self->own_delay) {
    self->own_delay = delay;
    gst_base_sink_set_render_delay (GST_BASE_SINK (self), delay);
  }
  return TRUE;
}

static gboolean
gst_hub75_sink_start (GstBaseSink *base)
{
  GstHub75Sink *self = GST_HUB75_SINK (base);
  g_autoptr (GError) error = NULL;
  self->stopping = FALSE;
  self->keeper = g_thread_try_new ("hub75-keeper", keep, self, &error);
  if (self->keeper)
    return TRUE;
  gst_hub75_screen_stop (&self->screen);
  GST_ELEMENT_ERROR (self, RESOURCE, FAILED, ("Cannot start a thread. Check the limit on tasks."),
      ("%s", error->message));
  return FALSE;
}

static gboolean
gst_hub75_sink_stop (GstBaseSink *base)
{
  GstHub75Sink *self = GST_HUB75_SINK (base);
  g_mutex_lock (&self->keeper_lock);
  self->stopping = TRUE;
  g_cond_signal (&self->keeper_cond);
  g_mutex_unlock (&self->keeper_lock);
  g_clear_pointer (&self->keeper, g_thread_join);
  /* Its error is posted; the wall is closed all the same. */
  gst_hub75_screen_stop (&self->screen);
  return TRUE;
}

static GstStateChangeReturn
gst_hub75_sink_change_state (GstElement *element, GstStateChange transition)
{
  /* Not in start(), where the base class would add a second, vaguer error; and again on leaving
   * READY, where the wiring may have been set. */
  gboolean opens = transition == GST_STATE_CHANGE_NULL_TO_READY ||
                   transition == GST_STATE_CHANGE_READY_TO_PAUSED;
  if (opens && !open_wall (GST_HUB75_SINK (element)))
    return GST_STATE_CHANGE_FAILURE;
  GstStateChangeReturn result =
      GST_ELEMENT_CLASS (gst_hub75_sink_parent_class)->change_state (element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    gst_hub75_screen_give_back (&GST_HUB75_SINK (element)->screen);
  return result;
}

static GstCaps *
gst_hub75_sink_get_caps (GstBaseSink *base, GstCaps *filter)
{
  return gst_hub75_screen_caps (&GST_HUB75_SINK (base)->screen, filter);
}

static gboolean
gst_hub75_sink_set_info (GstVideoSink *video_sink, GstCaps *caps, const GstVideoInfo *info)
{
  GstHub75Sink *self = GST_HUB75_SINK (video_sink);
  GST_DEBUG_OBJECT (self, "showing %" GST_PTR_FORMAT, caps);
  self->info = *info;
  GST_VIDEO_SINK_WIDTH (self) = info->width;
  GST_VIDEO_SINK_HEIGHT (self) = info->height;
  gst_hub75_screen_check_format (&self->screen, info);
  return TRUE;
}

static gboolean
gst_hub75_sink_propose_allocation (GstBaseSink *base, GstQuery *query)
{
  return gst_hub75_screen_propose_allocation (query);
}

static gboolean
gst_hub75_sink_query (GstBaseSink *base, GstQuery *query)
{
  return gst_hub75_screen_answer (&GST_HUB75_SINK (base)->screen, query) ||
         GST_BASE_SINK_CLASS (gst_hub75_sink_parent_class)->query (base, query);
}

static gboolean
gst_hub75_sink_event (GstBaseSink *base, GstEvent *event)
{
  GstHub75Sink *self = GST_HUB75_SINK (base);
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP ||
      GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START)
    self->prerolled = NULL;
  gst_hub75_screen_see_event (&self->screen, event);
  return GST_BASE_SINK_CLASS (gst_hub75_sink_parent_class)->event (base, event);
}

static gint64
swap_last_frame_time (GstHub75Sink *self, gint64 us)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->keeper_lock);
  gint64 before = self->last_frame_us;
  self->last_frame_us = us;
  self->prodded = FALSE;
  return before;
}

static GstFlowReturn
gst_hub75_sink_show_frame (GstVideoSink *video_sink, GstBuffer *buffer)
{
  GstHub75Sink *self = GST_HUB75_SINK (video_sink);
  if (buffer == self->prerolled)
    return GST_FLOW_OK;
  if (!self->info.finfo) {
    GST_ELEMENT_ERROR (self, CORE, NEGOTIATION,
        ("The video has no caps. Give the source some, or put rawvideoparse before this element."),
        (NULL));
    return GST_FLOW_NOT_NEGOTIATED;
  }
  /* An empty buffer only marks a gap. */
  if (gst_buffer_get_size (buffer) == 0)
    return GST_FLOW_OK;

  gint64 since_us = g_get_monotonic_time () - swap_last_frame_time (self, G_MAXINT64);
  gst_hub75_screen_sync_values (&self->screen, &GST_BASE_SINK (self)->segment, buffer);
  /* By the stream's time where it has one, so that a capture does not depend on the machine. */
  gdouble seconds = GST_BUFFER_DURATION_IS_VALID (buffer)
                        ? (gdouble) GST_BUFFER_DURATION (buffer) / GST_SECOND
                        : (gdouble) since_us / G_USEC_PER_SEC;
  gboolean shown = gst_hub75_screen_show (&self->screen, &self->info, buffer, MIN (seconds, 0.1));
  swap_last_frame_time (self, g_get_monotonic_time ());
  return shown ? GST_FLOW_OK : GST_FLOW_ERROR;
}

static GstFlowReturn
gst_hub75_sink_preroll (GstBaseSink *base, GstBuffer *buffer)
{
  GstHub75Sink *self = GST_HUB75_SINK (base);
  gboolean shows;
  g_object_get (self, "show-preroll-frame", &shows, NULL);
  GstFlowReturn flow = GST_BASE_SINK_CLASS (gst_hub75_sink_parent_class)->preroll (base, buffer);
  self->prerolled = shows ? buffer : NULL;
  return flow;
}

static GstFlowReturn
gst_hub75_sink_render (GstBaseSink *base, GstBuffer *buffer)
{
  GstFlowReturn flow = GST_BASE_SINK_CLASS (gst_hub75_sink_parent_class)->render (base, buffer);
  GST_HUB75_SINK (base)->prerolled = NULL;
  return flow;
}

static void
gst_hub75_sink_set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstHub75Sink *self = GST_HUB75_SINK (object);
  if (id >= PROP_FIRST_PEER_FLAG) {
    gst_hub75_screen_set_peer_flag (&self->screen, spec->name, g_value_get_string (value));
  } else {
    gst_hub75_screen_set (&self->screen, id - 1, value);
    prod_keeper (self);
  }
}

static void
gst_hub75_sink_get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstHub75Sink *self = GST_HUB75_SINK (object);
  if (id == PROP_PANEL_STATS)
    g_value_take_boxed (value, gst_hub75_screen_stats (&self->screen));
  else
    gst_hub75_screen_get (&self->screen, id - 1, value);
}

static void
gst_hub75_sink_finalize (GObject *object)
{
  GstHub75Sink *self = GST_HUB75_SINK (object);
  gst_hub75_screen_finalize (&self->screen);
  g_mutex_clear (&self->keeper_lock);
  g_cond_clear (&self->keeper_cond);
  G_OBJECT_CLASS (gst_hub75_sink_parent_class)->finalize (object);
}

static void
gst_hub75_sink_init (GstHub75Sink *self)
{
  gst_hub75_screen_init (&self->screen, GST_ELEMENT (self));
  g_mutex_init (&self->keeper_lock);
  g_cond_init (&self->keeper_cond);
}

static void
gst_hub75_sink_class_init (GstHub75SinkClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSinkClass *base_class = GST_BASE_SINK_CLASS (klass);
  GST_DEBUG_CATEGORY_INIT (hub75sink_debug, "hub75sink", 0, "HUB75 LED panels");

  object_class->set_property = gst_hub75_sink_set_property;
  object_class->get_property = gst_hub75_sink_get_property;
  object_class->finalize = gst_hub75_sink_finalize;
  gst_hub75_screen_class_init (element_class, SETTING_COUNT);
  g_object_class_install_property (object_class, PROP_PANEL_STATS,
      g_param_spec_boxed ("panel-stats", "panel-stats",
          "backend, width, height, depth, passes-per-second, periods-per-second, duty, load "
          "(percent of full white), frames, longest-stall (ns) and realtime",
          GST_TYPE_STRUCTURE, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
  for (guint i = 0; gst_hub75_peer_flags[i].name; i++) {
    const GstHub75PeerFlag *flag = &gst_hub75_peer_flags[i];
    g_object_class_install_property (object_class, PROP_FIRST_PEER_FLAG + i,
        g_param_spec_string (flag->name, flag->name, flag->blurb, NULL,
            G_PARAM_WRITABLE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY));
  }

  gst_element_class_set_static_metadata (element_class, "HUB75 LED wall", "Sink/Video/Hardware",
      "Shows video on HUB75 LED panels", "The gst-hub75 developers");
  element_class->change_state = gst_hub75_sink_change_state;
  base_class->start = gst_hub75_sink_start;
  base_class->stop = gst_hub75_sink_stop;
  base_class->get_caps = gst_hub75_sink_get_caps;
  base_class->propose_allocation = gst_hub75_sink_propose_allocation;
  base_class->query = gst_hub75_sink_query;
  base_class->event = gst_hub75_sink_event;
  base_class->preroll = gst_hub75_sink_preroll;
  base_class->render = gst_hub75_sink_render;
  GST_VIDEO_SINK_CLASS (klass)->set_info = gst_hub75_sink_set_info;
  GST_VIDEO_SINK_CLASS (klass)->show_frame = gst_hub75_sink_show_frame;
}
