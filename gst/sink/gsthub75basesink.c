/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base class of every sink that ends in LEDs. */
#include "sink/gsthub75basesink.h"

#include "errors/errors.h"
#include "sink/catchup.h"
#include "sink/presenter.h"
#include "sink/upstream.h"

#define POLL_INTERVAL_US (G_USEC_PER_SEC / 10)
/* A redraw waits this long, since a new frame would make it needless. */
#define REDRAW_DELAY_US (G_USEC_PER_SEC / 20)
#define UNLOCK_CHECK_MS 20

#define PROP_PANEL_STATS G_MAXINT

typedef struct {
  GstHub75Presenter presenter;
  GstClockTime own_delay; /* the render-delay that we set; under the state lock */
  gint unlocked;          /* atomic */

  /* Only the streaming thread uses these. */
  GstVideoInfo info;
  GstHub75CatchUp catch_up;
  gconstpointer prerolled; /* the buffer that is shown already, and is yet to be rendered */

  /* The timer thread redraws a still picture, polls the output and has the statistics posted. It
   * never posts by itself, since stop() waits for it and a bus handler may be waiting for stop().
   * `timer_lock` guards the fields below it, and no other lock is taken under it. */
  GThread *timer;
  GMutex timer_lock;
  GCond timer_cond;
  gboolean stopping;
  gint64 redraw_at_us;
} GstHub75BaseSinkPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_CODE (GstHub75BaseSink, gst_hub75_base_sink, GST_TYPE_VIDEO_SINK,
    G_ADD_PRIVATE (GstHub75BaseSink) G_IMPLEMENT_INTERFACE (GST_TYPE_VIDEO_DIRECTION, NULL))

static GstHub75BaseSinkPrivate *
private_of (gpointer sink)
{
  return gst_hub75_base_sink_get_instance_private (sink);
}

static void
post_stats (GstElement *element, gpointer unused)
{
  g_autoptr (GstStructure) stats = gst_hub75_presenter_stats (&private_of (element)->presenter);
  if (gst_structure_n_fields (stats) > 0)
    gst_element_post_message (
        element, gst_message_new_element (GST_OBJECT (element), g_steal_pointer (&stats)));
}

static gpointer
run_timer (gpointer sink)
{
  GstHub75BaseSinkPrivate *self = private_of (sink);
  gint64 now = g_get_monotonic_time (), stats_at = now + G_USEC_PER_SEC;
  g_mutex_lock (&self->timer_lock);
  while (!self->stopping) {
    g_cond_wait_until (
        &self->timer_cond, &self->timer_lock, MIN (self->redraw_at_us, now + POLL_INTERVAL_US));
    now = g_get_monotonic_time ();
    const gboolean redraws = now >= self->redraw_at_us && !self->stopping;
    if (redraws)
      self->redraw_at_us = G_MAXINT64;
    g_mutex_unlock (&self->timer_lock);

    const gint64 next = redraws ? gst_hub75_presenter_redraw (&self->presenter) : G_MAXINT64;
    gst_hub75_presenter_poll (&self->presenter);
    if (now >= stats_at) {
      stats_at = MAX (stats_at + G_USEC_PER_SEC, now + G_USEC_PER_SEC / 2);
      gboolean wanted;
      g_object_get (sink, "show-stats", &wanted, NULL);
      if (wanted)
        gst_element_call_async (sink, post_stats, NULL, NULL);
    }
    g_mutex_lock (&self->timer_lock);
    self->redraw_at_us = MIN (self->redraw_at_us, next);
  }
  g_mutex_unlock (&self->timer_lock);
  return NULL;
}

static void
set_redraw_time (GstHub75BaseSinkPrivate *self, gint64 us)
{
  g_mutex_lock (&self->timer_lock);
  self->redraw_at_us = us;
  g_mutex_unlock (&self->timer_lock);
}

static gboolean
gst_hub75_base_sink_start (GstBaseSink *sink)
{
  GstHub75BaseSinkPrivate *self = private_of (sink);
  g_autoptr (GError) error = NULL;
  self->stopping = FALSE;
  self->timer = g_thread_try_new ("hub75-timer", run_timer, sink, &error);
  if (self->timer)
    return TRUE;
  gst_hub75_presenter_close (&self->presenter);
  GST_ELEMENT_ERROR (sink, RESOURCE, FAILED, ("Cannot start a thread. Check the limit on tasks."),
      ("%s", error->message));
  return FALSE;
}

static gboolean
gst_hub75_base_sink_stop (GstBaseSink *sink)
{
  GstHub75BaseSinkPrivate *self = private_of (sink);
  g_mutex_lock (&self->timer_lock);
  self->stopping = TRUE;
  g_cond_signal (&self->timer_cond);
  g_mutex_unlock (&self->timer_lock);
  g_clear_pointer (&self->timer, g_thread_join);
  /* The output is closed even if that posts an error, so the state change succeeds. */
  gst_hub75_presenter_close (&self->presenter);
  return TRUE;
}

static GstStateChangeReturn
gst_hub75_base_sink_change_state (GstElement *element, GstStateChange transition)
{
  GstHub75BaseSinkPrivate *self = private_of (element);
  GstBaseSink *sink = GST_BASE_SINK (element);
  /* The output is not opened in start(), where GstBaseSink would add a second, vaguer error. */
  const gboolean streams = transition == GST_STATE_CHANGE_READY_TO_PAUSED;
  if (streams || transition == GST_STATE_CHANGE_NULL_TO_READY) {
    if (!gst_hub75_presenter_open (&self->presenter, streams))
      return GST_STATE_CHANGE_FAILURE;
    /* A render-delay that the user has set is kept. */
    if (gst_base_sink_get_render_delay (sink) == self->own_delay) {
      self->own_delay = self->presenter.info.delay;
      gst_base_sink_set_render_delay (sink, self->own_delay);
    }
  }
  GstStateChangeReturn result =
      GST_ELEMENT_CLASS (gst_hub75_base_sink_parent_class)->change_state (element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    gst_hub75_catch_up_reset (&self->catch_up);
    self->catch_up.has_warned = FALSE;
    gst_hub75_presenter_copy_held_frame (&self->presenter);
    gst_hub75_properties_commit (&self->presenter.properties, FALSE);
  }
  return result;
}

static GstCaps *
gst_hub75_base_sink_get_caps (GstBaseSink *sink, GstCaps *filter)
{
  return gst_hub75_presenter_caps (&private_of (sink)->presenter, filter);
}

static gboolean
gst_hub75_base_sink_set_info (GstVideoSink *sink, GstCaps *caps, const GstVideoInfo *info)
{
  private_of (sink)->info = *info;
  GST_VIDEO_SINK_WIDTH (sink) = info->width;
  GST_VIDEO_SINK_HEIGHT (sink) = info->height;
  gst_hub75_presenter_set_caps (&private_of (sink)->presenter, caps);
  return TRUE;
}

static gboolean
gst_hub75_base_sink_propose_allocation (GstBaseSink *sink, GstQuery *query)
{
  return gst_hub75_propose_allocation (query);
}

static gboolean
gst_hub75_base_sink_query (GstBaseSink *sink, GstQuery *query)
{
  return gst_hub75_presenter_query (&private_of (sink)->presenter, query) ||
         GST_BASE_SINK_CLASS (gst_hub75_base_sink_parent_class)->query (sink, query);
}

static gboolean
gst_hub75_base_sink_event (GstBaseSink *sink, GstEvent *event)
{
  GstHub75BaseSinkPrivate *self = private_of (sink);
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP ||
      GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START) {
    self->prerolled = NULL;
    gst_hub75_catch_up_reset (&self->catch_up);
  }
  gst_hub75_presenter_event (&self->presenter, event);
  return GST_BASE_SINK_CLASS (gst_hub75_base_sink_parent_class)->event (sink, event);
}

static gboolean
gst_hub75_base_sink_unlock (GstBaseSink *sink)
{
  g_atomic_int_set (&private_of (sink)->unlocked, TRUE);
  return TRUE;
}

static gboolean
gst_hub75_base_sink_unlock_stop (GstBaseSink *sink)
{
  g_atomic_int_set (&private_of (sink)->unlocked, FALSE);
  return TRUE;
}

static GstFlowReturn
gst_hub75_base_sink_show_frame (GstVideoSink *sink, GstBuffer *buffer)
{
  GstHub75BaseSinkPrivate *self = private_of (sink);
  if (buffer == self->prerolled)
    return GST_FLOW_OK;
  if (!self->info.finfo) {
    GST_ELEMENT_ERROR (sink, CORE, NEGOTIATION,
        ("The video has no caps. Give the source some, or put rawvideoparse before this element."),
        ("a buffer came before any caps event"));
    return GST_FLOW_NOT_NEGOTIATED;
  }
  /* An empty buffer only marks a gap. */
  if (gst_buffer_get_size (buffer) == 0)
    return GST_FLOW_OK;

  set_redraw_time (self, G_MAXINT64);
  const gboolean shown = gst_hub75_presenter_show (
      &self->presenter, &GST_BASE_SINK (sink)->segment, &self->info, buffer);
  set_redraw_time (self, g_get_monotonic_time () + REDRAW_DELAY_US);
  /* The reader of a capture to a pipe sets the pace. What is left on unlock is written later. */
  while (!hub75_backlog_write (&self->presenter.backlog, UNLOCK_CHECK_MS))
    if (g_atomic_int_get (&self->unlocked))
      break;
  return shown ? GST_FLOW_OK : GST_FLOW_ERROR;
}

/* The preroll frame comes again when playing starts, and a capture should have it only once. */
static GstFlowReturn
gst_hub75_base_sink_preroll (GstBaseSink *sink, GstBuffer *buffer)
{
  gboolean shows;
  g_object_get (sink, "show-preroll-frame", &shows, NULL);
  GstFlowReturn flow =
      GST_BASE_SINK_CLASS (gst_hub75_base_sink_parent_class)->preroll (sink, buffer);
  private_of (sink)->prerolled = shows ? buffer : NULL;
  return flow;
}

static GstFlowReturn
gst_hub75_base_sink_render (GstBaseSink *sink, GstBuffer *buffer)
{
  GstFlowReturn flow =
      GST_BASE_SINK_CLASS (gst_hub75_base_sink_parent_class)->render (sink, buffer);
  private_of (sink)->prerolled = NULL;
  return flow;
}

static void
gst_hub75_base_sink_set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstHub75BaseSinkPrivate *self = private_of (object);
  gst_hub75_presenter_set_property (&self->presenter, id, value, spec);
  g_mutex_lock (&self->timer_lock);
  self->redraw_at_us = MIN (self->redraw_at_us, g_get_monotonic_time () + REDRAW_DELAY_US);
  g_cond_signal (&self->timer_cond);
  g_mutex_unlock (&self->timer_lock);
}

static void
gst_hub75_base_sink_get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstHub75Presenter *presenter = &private_of (object)->presenter;
  if (id == PROP_PANEL_STATS)
    g_value_take_boxed (value, gst_hub75_presenter_stats (presenter));
  else
    gst_hub75_properties_get (&presenter->properties, id, value, spec);
}

/* GObject calls the accessors of the class that installed a property, and does not inherit them. */
static GObjectClass *
with_accessors (GstHub75BaseSinkClass *klass)
{
  G_OBJECT_CLASS (klass)->set_property = gst_hub75_base_sink_set_property;
  G_OBJECT_CLASS (klass)->get_property = gst_hub75_base_sink_get_property;
  return G_OBJECT_CLASS (klass);
}

void
gst_hub75_base_sink_class_add_property (GstHub75BaseSinkClass *klass, GParamSpec *spec)
{
  gst_hub75_class_add_property (with_accessors (klass), spec);
}

void
gst_hub75_base_sink_class_add_settings (
    GstHub75BaseSinkClass *klass, GstHub75Setting first, GstHub75Setting last)
{
  gst_hub75_class_add_settings (with_accessors (klass), first, last);
}

/* In the instance's init function, the class is not yet the subclass's. */
static void
gst_hub75_base_sink_constructed (GObject *object)
{
  const GstHub75BaseSinkClass *klass = GST_HUB75_BASE_SINK_GET_CLASS (object);
  G_OBJECT_CLASS (gst_hub75_base_sink_parent_class)->constructed (object);
  gst_hub75_presenter_init (
      &private_of (object)->presenter, GST_ELEMENT (object), klass->output, klass->category);
  gst_hub75_catch_up_init (&private_of (object)->catch_up, GST_BASE_SINK (object), klass->category);
}

static void
gst_hub75_base_sink_finalize (GObject *object)
{
  GstHub75BaseSinkPrivate *self = private_of (object);
  gst_hub75_presenter_clear (&self->presenter);
  g_mutex_clear (&self->timer_lock);
  g_cond_clear (&self->timer_cond);
  G_OBJECT_CLASS (gst_hub75_base_sink_parent_class)->finalize (object);
}

static void
gst_hub75_base_sink_init (GstHub75BaseSink *sink)
{
  g_mutex_init (&private_of (sink)->timer_lock);
  g_cond_init (&private_of (sink)->timer_cond);
}

static void
gst_hub75_base_sink_class_init (GstHub75BaseSinkClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstBaseSinkClass *base_class = GST_BASE_SINK_CLASS (klass);

  object_class->constructed = gst_hub75_base_sink_constructed;
  object_class->finalize = gst_hub75_base_sink_finalize;
  gst_hub75_base_sink_class_add_settings (klass, SETTING_BRIGHTNESS, SETTING_BLUE_OFFSET);
  gst_hub75_base_sink_class_add_settings (klass, SETTING_VIDEO_DIRECTION, SETTING_SHOW_STATS);
  g_object_class_install_property (object_class, PROP_PANEL_STATS,
      g_param_spec_boxed ("panel-stats", "panel-stats",
          "Statistics: backend, width, height, depth, passes-per-second, periods-per-second, duty, "
          "load (percent of full white), frames, longest-stall (ns) and realtime",
          GST_TYPE_STRUCTURE, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
  gst_type_mark_as_plugin_api (GST_TYPE_HUB75_BASE_SINK, 0);

  gst_hub75_class_add_video_sink_pad (GST_ELEMENT_CLASS (klass));
  GST_ELEMENT_CLASS (klass)->change_state = GST_DEBUG_FUNCPTR (gst_hub75_base_sink_change_state);
  base_class->start = GST_DEBUG_FUNCPTR (gst_hub75_base_sink_start);
  base_class->stop = GST_DEBUG_FUNCPTR (gst_hub75_base_sink_stop);
  base_class->get_caps = GST_DEBUG_FUNCPTR (gst_hub75_base_sink_get_caps);
  base_class->propose_allocation = GST_DEBUG_FUNCPTR (gst_hub75_base_sink_propose_allocation);
  base_class->query = GST_DEBUG_FUNCPTR (gst_hub75_base_sink_query);
  base_class->event = GST_DEBUG_FUNCPTR (gst_hub75_base_sink_event);
  base_class->unlock = GST_DEBUG_FUNCPTR (gst_hub75_base_sink_unlock);
  base_class->unlock_stop = GST_DEBUG_FUNCPTR (gst_hub75_base_sink_unlock_stop);
  base_class->preroll = GST_DEBUG_FUNCPTR (gst_hub75_base_sink_preroll);
  base_class->render = GST_DEBUG_FUNCPTR (gst_hub75_base_sink_render);
  GST_VIDEO_SINK_CLASS (klass)->set_info = GST_DEBUG_FUNCPTR (gst_hub75_base_sink_set_info);
  GST_VIDEO_SINK_CLASS (klass)->show_frame = GST_DEBUG_FUNCPTR (gst_hub75_base_sink_show_frame);
}
