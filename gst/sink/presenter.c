/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The way of a frame to an output: it is held, fitted, power-limited and shown. */
#include "sink/presenter.h"

#include "errors/errors.h"
#include "sink/upstream.h"
#include "video/snapshot.h"
#include "video/wallquery.h"

#define GST_CAT_DEFAULT (self->category)

/* No decoder's pool has larger frames, and GLib aborts if there is no memory for a copy. */
#define LARGEST_COPY ((gsize) 128 << 20)
#define REDRAW_INTERVAL_US (G_USEC_PER_SEC / 60)
/* A pause in the stream does not count in full towards the power limit's recovery. */
#define LONGEST_STEP_SECONDS 0.1

#define LOCKED(self)                                                                               \
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&(self)->lock)
#define QUEUE_MESSAGE(self, type, cause, ...)                                                      \
  g_queue_push_tail (                                                                              \
      &(self)->messages, GST_HUB75_MESSAGE ((self)->element, type, cause, __VA_ARGS__))

static void
unlock_and_post (GstHub75Presenter *self)
{
  GQueue messages = self->messages;
  g_queue_init (&self->messages);
  g_mutex_unlock (&self->lock);
  for (GstMessage *message; (message = g_queue_pop_head (&messages));)
    gst_element_post_message (self->element, message);
}

static void
queue_warning (void *user, const char *text)
{
  GstHub75Presenter *self = user;
  g_autoptr (GError) warning = NULL;
  gst_hub75_set_settings_error (&warning, "%s", text);
  QUEUE_MESSAGE (
      self, GST_MESSAGE_WARNING, warning, "after %" G_GUINT64_FORMAT " frames", self->frames);
}

static void
log_note (void *user, const char *text)
{
  GstHub75Presenter *self = user;
  GST_INFO_OBJECT (self->element, "%s", text);
}

void
gst_hub75_presenter_init (GstHub75Presenter *self, GstElement *element,
    const GstHub75Output *output, GstDebugCategory *category)
{
  self->element = element;
  self->output = output;
  self->category = category;
  self->log = (hub75_log){.warn = queue_warning, .note = log_note, .user = self};
  self->curve = g_new (hub75_curve, 1);
  self->scene = (GstHub75Scene){
      .picture = &self->picture, .curve = self->curve, .tone = &self->adjustments.tone};
  gst_hub75_properties_init (&self->properties, element);
  hub75_backlog_init (&self->backlog);
  g_mutex_init (&self->lock);
}

void
gst_hub75_presenter_clear (GstHub75Presenter *self)
{
  gst_hub75_properties_clear (&self->properties);
  g_free (self->curve);
  g_mutex_clear (&self->lock);
}

/* The caller holds the object lock. `tagged` is the direction that the stream's tags give. */
static hub75_orientation
orientation_for (GstHub75Presenter *self, GstVideoOrientationMethod tagged)
{
  const GstVideoOrientationMethod direction =
      gst_hub75_settings_int (&self->properties.in_force, SETTING_VIDEO_DIRECTION);
  return gst_hub75_orientation (direction == GST_VIDEO_ORIENTATION_AUTO ? tagged : direction);
}

static gboolean
is_stream_turned (GstHub75Presenter *self)
{
  GST_OBJECT_LOCK (self->element);
  const gboolean turned = orientation_for (self, self->stream_direction).transpose;
  GST_OBJECT_UNLOCK (self->element);
  return turned;
}

void
gst_hub75_presenter_set_property (
    GstHub75Presenter *self, guint id, const GValue *value, GParamSpec *spec)
{
  const gboolean was_turned = is_stream_turned (self);
  gst_hub75_properties_set (&self->properties, id, value, spec);
  if (is_stream_turned (self) != was_turned)
    gst_pad_push_event (self->element->sinkpads->data, gst_event_new_reconfigure ());
}

static void
apply_live_properties (GstHub75Presenter *self)
{
  GST_OBJECT_LOCK (self->element);
  const gboolean changed = self->properties.live_changed;
  self->properties.live_changed = FALSE;
  const hub75_adjustments adjustments = gst_hub75_settings_adjustments (&self->properties.in_force);
  self->fit.fit = gst_hub75_settings_int (&self->properties.in_force, SETTING_FIT);
  self->fit.orientation = orientation_for (self, self->held_direction);
  GST_OBJECT_UNLOCK (self->element);

  if (!self->scene.curve_serial || !hub75_tone_equal (&adjustments.tone, &self->adjustments.tone)) {
    hub75_tone_curve (&adjustments.tone, self->curve);
    g_clear_pointer (&self->curve_copy, g_bytes_unref);
    self->scene.curve_serial++;
  }
  self->adjustments = adjustments;
  self->needs_fitting |= changed;
  self->needs_showing |= changed;
}

static void
release_held_frame (GstHub75Presenter *self)
{
  if (self->held.buffer)
    gst_video_frame_unmap (&self->held);
  self->held.buffer = NULL;
  self->held_is_upstreams = FALSE;
}

void
gst_hub75_presenter_copy_held_frame (GstHub75Presenter *self)
{
  LOCKED (self);
  if (!self->held_is_upstreams || self->held.info.size > LARGEST_COPY)
    return;
  /* No meta is copied, since one may keep the original alive. gst_video_frame_copy()
   * would lose the last chroma sample of an odd row of YUY2. */
  GstVideoInfo *info = &self->held.info;
  g_autoptr (GstBuffer) buffer = gst_buffer_copy_region (self->held.buffer,
      GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_MEMORY | GST_BUFFER_COPY_DEEP, 0, (gsize) -1);
  if (!buffer)
    return;
  gst_buffer_add_video_meta_full (buffer, GST_VIDEO_FRAME_FLAG_NONE, info->finfo->format,
      (guint) info->width, (guint) info->height, info->finfo->n_planes, info->offset, info->stride);
  GstVideoFrame copy;
  if (!gst_video_frame_map (&copy, info, buffer, GST_MAP_READ))
    return;
  release_held_frame (self);
  self->held = copy;
  self->needs_fitting = TRUE;
}

static void
publish_size (GstHub75Presenter *self)
{
  GST_OBJECT_LOCK (self->element);
  self->width = self->state ? self->info.width : 0;
  self->height = self->state ? self->info.height : 0;
  GST_OBJECT_UNLOCK (self->element);
}

static gboolean
close_output (GstHub75Presenter *self)
{
  if (!self->state)
    return TRUE;
  GST_INFO_OBJECT (self->element, "closing after %" G_GUINT64_FORMAT " frames", self->frames);
  g_autoptr (GError) error = NULL;
  const gboolean closed =
      self->output->close (g_steal_pointer (&self->state), &error) || self->failed;
  if (!closed)
    QUEUE_MESSAGE (self, GST_MESSAGE_ERROR, error, "closing the output");
  release_held_frame (self);
  gst_hub75_fitting_clear (&self->fitting);
  g_clear_pointer (&self->curve_copy, g_bytes_unref);
  publish_size (self);
  return closed;
}

static gboolean
open_output (GstHub75Presenter *self)
{
  g_auto (GstHub75Settings) given = {0};
  g_autoptr (GError) error = NULL;
  self->info = (GstHub75OutputInfo){0};
  self->failed = FALSE;
  self->frames = 0;
  hub75_outfile_use_backlog (&self->backlog);
  if (gst_hub75_properties_copy_given (&self->properties, &given, &error))
    self->state = self->output->open (self->element, &given, &self->log, &self->info, &error);
  hub75_outfile_use_backlog (NULL);
  if (!self->state) {
    QUEUE_MESSAGE (self, GST_MESSAGE_ERROR, error, "opening the output");
    return FALSE;
  }
  GST_INFO_OBJECT (self->element, "opened %s: %dx%d, %.1f ms from a frame to its light",
      self->info.name, self->info.width, self->info.height,
      (gdouble) self->info.delay / GST_MSECOND);
  if (self->info.file_settings)
    gst_hub75_properties_set_from_file (&self->properties, self->info.file_settings);
  hub75_limiter_init (&self->limiter, self->info.rounding_load, self->info.recovers_at_once);
  publish_size (self);
  return TRUE;
}

gboolean
gst_hub75_presenter_open (GstHub75Presenter *self, gboolean streaming)
{
  g_mutex_lock (&self->lock);
  GST_OBJECT_LOCK (self->element);
  const gboolean rewired = self->properties.wiring_changed;
  GST_OBJECT_UNLOCK (self->element);
  const gboolean open =
      (self->state && !self->failed && !rewired) || (close_output (self) && open_output (self));
  unlock_and_post (self);
  gst_hub75_properties_commit (&self->properties, streaming && open);
  return open;
}

gboolean
gst_hub75_presenter_close (GstHub75Presenter *self)
{
  g_mutex_lock (&self->lock);
  const gboolean closed = close_output (self);
  unlock_and_post (self);
  gst_hub75_properties_commit (&self->properties, FALSE);
  return closed;
}

GstCaps *
gst_hub75_presenter_caps (GstHub75Presenter *self, GstCaps *filter)
{
  const gboolean turned = is_stream_turned (self);
  GST_OBJECT_LOCK (self->element);
  const gint size[2] = {self->width, self->height};
  GST_OBJECT_UNLOCK (self->element);
  return gst_hub75_preferred_caps (
      self->element->sinkpads->data, size[turned], size[!turned], filter);
}

void
gst_hub75_presenter_set_caps (GstHub75Presenter *self, GstCaps *caps)
{
  GST_INFO_OBJECT (self->element, "showing %" GST_PTR_FORMAT, caps);
  LOCKED (self);
  gst_hub75_fitting_set_caps (&self->fitting, caps);
}

void
gst_hub75_presenter_event (GstHub75Presenter *self, GstEvent *event)
{
  /* At both ends of a flush, since a frame may be on its way in when the flush starts. */
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_START ||
      GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
    gst_hub75_presenter_copy_held_frame (self);
  GST_OBJECT_LOCK (self->element);
  gst_hub75_orientation_from_event (event, &self->stream_direction);
  GST_OBJECT_UNLOCK (self->element);
}

static gboolean fit_held_frame (GstHub75Presenter *self, GError **error);

static gboolean
answer_snapshot (GstHub75Presenter *self, GstQuery *query)
{
  LOCKED (self);
  if (!self->state || !self->held.buffer || self->failed || !fit_held_frame (self, NULL))
    return FALSE;
  gst_structure_set (gst_query_writable_structure (query), "snapshot", G_TYPE_POINTER,
      gst_hub75_snapshot_new (&self->picture, self->scene.width, self->scene.height), NULL);
  return TRUE;
}

gboolean
gst_hub75_presenter_query (GstHub75Presenter *self, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) == GST_QUERY_DRAIN || GST_QUERY_TYPE (query) == GST_QUERY_ALLOCATION)
    gst_hub75_presenter_copy_held_frame (self);
  const GstStructure *structure = gst_query_get_structure (query);
  if (structure && gst_structure_has_name (structure, GST_HUB75_SNAPSHOT_QUERY))
    return answer_snapshot (self, query);
  if (GST_QUERY_TYPE (query) != GST_QUERY_CUSTOM || !structure ||
      !gst_structure_has_name (structure, GST_HUB75_WALL_QUERY))
    return FALSE;

  LOCKED (self);
  if (!self->state || self->output->choose_size)
    return FALSE;
  apply_live_properties (self);
  GST_OBJECT_LOCK (self->element);
  const gchar *fit = gst_hub75_settings_string (&self->properties.in_force, SETTING_FIT);
  GST_OBJECT_UNLOCK (self->element);
  GstStructure *answer = gst_query_writable_structure (query);
  gst_structure_set (answer, "width", G_TYPE_INT, self->info.width, "height", G_TYPE_INT,
      self->info.height, "fit", G_TYPE_STRING, fit, "turned", G_TYPE_BOOLEAN,
      is_stream_turned (self), NULL);
  if (!self->output->describe_wall)
    return TRUE;
  if (!self->curve_copy)
    self->curve_copy = g_bytes_new (self->curve, sizeof *self->curve);
  gst_structure_set (answer, "curve", G_TYPE_BYTES, self->curve_copy, NULL);
  self->output->describe_wall (self->state, self->adjustments.brightness, answer);
  return TRUE;
}

static gboolean
fit_held_frame (GstHub75Presenter *self, GError **error)
{
  if (!self->needs_fitting)
    return TRUE;
  hub75_fit_params fit = {
      self->info.width, self->info.height, self->fit.fit, self->fit.orientation};
  if (self->output->choose_size) {
    fit.fit = HUB75_FIT_STRETCH;
    fit.width = fit.orientation.transpose ? self->held.info.height : self->held.info.width;
    fit.height = fit.orientation.transpose ? self->held.info.width : self->held.info.height;
    self->output->choose_size (self->state, &fit.width, &fit.height);
  }
  self->scene.width = fit.width;
  self->scene.height = fit.height;
  self->needs_fitting = !gst_hub75_fitting_run (
      &self->fitting, &self->held, &fit, self->curve, &self->picture, error);
  return !self->needs_fitting;
}

static gdouble
measure_load (GstHub75Presenter *self)
{
  return self->output->measure_load ? self->output->measure_load (self->state, &self->scene)
                                    : hub75_mean_light (&self->picture, self->curve,
                                          self->scene.width, self->scene.height, NULL);
}

/* The stream's `duration` paces the power limit where there is one, so that a capture does not
 * depend on the speed of the machine. */
static void
show_held_frame (GstHub75Presenter *self, GstClockTime duration)
{
  const hub75_adjustments *adjustments = &self->adjustments;
  GstHub75Scene *scene = &self->scene;
  g_autoptr (GError) error = NULL;
  const gint64 now = g_get_monotonic_time ();
  const gdouble interval = MIN ((gdouble) (now - self->shown_at_us) / G_USEC_PER_SEC, 1);
  self->mean_interval += (interval - self->mean_interval) / (self->frames > 2 ? 8 : 1);
  self->shown_at_us = now;
  self->needs_showing = FALSE;
  self->failed = !fit_held_frame (self, &error);
  if (self->failed) {
    QUEUE_MESSAGE (self, GST_MESSAGE_ERROR, error, "fitting %dx%d to %dx%d", self->held.info.width,
        self->held.info.height, scene->width, scene->height);
    return;
  }

  const gdouble seconds =
      GST_CLOCK_TIME_IS_VALID (duration) ? (gdouble) duration / GST_SECOND : interval;
  hub75_limiter_step (&self->limiter, adjustments->power_limit,
      adjustments->power_limit < 1 ? adjustments->brightness * measure_load (self) : 0,
      MIN (seconds, LONGEST_STEP_SECONDS));
  scene->brightness = adjustments->brightness * self->limiter.gain;
  scene->duration = duration;
  scene->power_limited = self->limiter.gain < 1;
  /* Scaling and the power limit both move a dithered picture off the levels that it was put on. */
  const gboolean on_levels = self->held_is_dithered && !scene->power_limited &&
                             !hub75_fitter_resamples (self->fitting.fitter);
  scene->dither = on_levels ? HUB75_DITHER_NONE : adjustments->dither;

  self->failed = !self->output->show (self->state, scene, &error);
  if (self->failed)
    QUEUE_MESSAGE (self, GST_MESSAGE_ERROR, error, "showing frame %" G_GUINT64_FORMAT " on %s",
        self->frames, self->info.name);
  GST_LOG_OBJECT (self->element,
      "frame %" G_GUINT64_FORMAT " at %" GST_TIME_FORMAT ": brightness %.1f %%, took %.2f ms",
      self->frames, GST_TIME_ARGS (GST_BUFFER_PTS (self->held.buffer)), scene->brightness * 100,
      (gdouble) (g_get_monotonic_time () - now) / 1000);
}

gboolean
gst_hub75_presenter_show (
    GstHub75Presenter *self, const GstSegment *segment, const GstVideoInfo *info, GstBuffer *buffer)
{
  const GstClockTime time = segment->format == GST_FORMAT_TIME
                                ? gst_segment_to_stream_time (segment, GST_FORMAT_TIME, buffer->pts)
                                : GST_CLOCK_TIME_NONE;
  if (GST_CLOCK_TIME_IS_VALID (time))
    gst_object_sync_values (GST_OBJECT (self->element), time);

  g_autoptr (GError) error = NULL;
  GstVideoFrame frame;
  if (!gst_hub75_frame_map (&frame, info, buffer, &error)) {
    GST_HUB75_POST_ERROR (self->element, error, "mapping %" GST_TIME_FORMAT, GST_TIME_ARGS (time));
    return FALSE;
  }
  g_mutex_lock (&self->lock);
  if (self->state && !self->failed) {
    release_held_frame (self);
    self->held = frame;
    self->held_is_upstreams = self->needs_fitting = TRUE;
    self->held_is_dithered = gst_hub75_is_dithered (buffer);
    GST_OBJECT_LOCK (self->element);
    self->held_direction = self->stream_direction;
    GST_OBJECT_UNLOCK (self->element);
    self->frames++;
    apply_live_properties (self);
    show_held_frame (self, GST_BUFFER_DURATION (buffer));
  } else {
    gst_video_frame_unmap (&frame);
  }
  const gboolean shown = self->state && !self->failed;
  /* An earlier failure is posted here too, so that it precedes upstream's vaguer error. */
  unlock_and_post (self);
  return shown;
}

static gint64
next_redraw_time (GstHub75Presenter *self)
{
  const GstHub75OutputInfo *info = &self->info;
  if (info->is_capture)
    return G_MAXINT64;
  if (self->scene.dither == HUB75_DITHER_TEMPORAL || hub75_limiter_is_recovering (&self->limiter))
    return self->shown_at_us + REDRAW_INTERVAL_US;
  return info->repeat_interval
             ? self->shown_at_us + (gint64) GST_TIME_AS_USECONDS (info->repeat_interval)
             : G_MAXINT64;
}

gint64
gst_hub75_presenter_redraw (GstHub75Presenter *self)
{
  LOCKED (self);
  if (!self->held.buffer || self->failed)
    return G_MAXINT64;
  apply_live_properties (self);
  const gboolean changed = self->needs_showing;
  /* A change of brightness or curve moves the levels that the frame was dithered for. */
  self->held_is_dithered &= !changed;
  if (changed || g_get_monotonic_time () >= next_redraw_time (self))
    show_held_frame (self, GST_CLOCK_TIME_NONE);
  /* One change is often the first of many, as when a knob is turned. */
  return changed ? self->shown_at_us + REDRAW_INTERVAL_US : next_redraw_time (self);
}

static void
post_messages (GstElement *element, gpointer user)
{
  GstHub75Presenter *self = user;
  g_mutex_lock (&self->lock);
  unlock_and_post (self);
}

void
gst_hub75_presenter_poll (GstHub75Presenter *self)
{
  g_autoptr (GError) error = NULL;
  hub75_backlog_write (&self->backlog, 0);
  LOCKED (self);
  if (self->state && !self->failed && self->output->poll &&
      !self->output->poll (self->state, &error)) {
    self->failed = TRUE;
    QUEUE_MESSAGE (self, GST_MESSAGE_ERROR, error, "checking on %s", self->info.name);
  }
  if (self->messages.length)
    gst_element_call_async (self->element, post_messages, self, NULL);
}

GstStructure *
gst_hub75_presenter_stats (GstHub75Presenter *self)
{
  LOCKED (self);
  if (!self->state || self->failed)
    return gst_structure_new_empty ("panel-stats");
  const gdouble load = self->held.buffer && fit_held_frame (self, NULL)
                           ? self->adjustments.brightness * self->limiter.gain * measure_load (self)
                           : 0;
  const gdouble rate = self->frames > 1 && self->mean_interval > 0 ? 1 / self->mean_interval : 0;
  GstStructure *stats = gst_structure_new ("panel-stats", "backend", G_TYPE_STRING, self->info.name,
      "width", G_TYPE_INT, self->info.width, "height", G_TYPE_INT, self->info.height, "depth",
      G_TYPE_INT, 8, "passes-per-second", G_TYPE_DOUBLE, rate, "periods-per-second", G_TYPE_DOUBLE,
      rate, "duty", G_TYPE_DOUBLE, 1.0, "load", G_TYPE_DOUBLE, load * 100, "frames", G_TYPE_UINT64,
      self->frames, "longest-stall", G_TYPE_UINT64, (guint64) 0, "realtime", G_TYPE_BOOLEAN, FALSE,
      NULL);
  if (self->output->add_stats)
    self->output->add_stats (self->state, stats);
  return stats;
}
