/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A source that draws a Shadertoy shader. */
/**
 * SECTION:element-hub75shadersrc
 *
 * Draws a Shadertoy shader, unmodified, on the GPU and with no display server. The size and rate
 * come from downstream: the wall's size and 60 frames a second unless caps ask for others. Time
 * comes from timestamps, so every run gives the same frames.
 *
 * |[
 * gst-launch-1.0 hub75shadersrc location=plasma ! hub75sink
 * gst-launch-1.0 hub75shadersrc location=tunnel ! video/x-raw,framerate=120/1 ! hub75sink
 * ]|
 */
#include "elements.h"
#include "errors/errors.h"
#include "runner.h"

#include <gst/base/gstpushsrc.h>

GST_DEBUG_CATEGORY_STATIC (debug_category);
#define GST_CAT_DEFAULT debug_category

/* Drawing the buffers of late frames takes time too. Once that has put the source this much further
 * behind, it stops trying to catch up. */
#define MAX_BACKLOG (500 * GST_MSECOND)
#define MAX_LOOKAHEAD (2 * GST_SECOND)

typedef enum {
  RENDER_AHEAD_AUTO,
  RENDER_AHEAD_OFF,
  RENDER_AHEAD_ON,
} RenderAhead;

enum {
  PROP_IS_LIVE = TOY_PROP_NEXT,
  PROP_RENDER_AHEAD
};

#define GST_TYPE_HUB75_SHADER_SRC (gst_hub75_shader_src_get_type ())
G_DECLARE_FINAL_TYPE (GstHub75ShaderSrc, gst_hub75_shader_src, GST, HUB75_SHADER_SRC, GstPushSrc)

struct _GstHub75ShaderSrc {
  GstPushSrc parent;
  ToyRunner *runner;

  /* Guarded by the object lock. Only the streaming thread writes `info`. */
  RenderAhead render_ahead;
  GstVideoInfo info;
  GstClockTime sink_time;       /* the running time that the sink last reported */
  GstClockTimeDiff lookahead;   /* how far past sink_time a frame must be to arrive in time */
  GstClockTimeDiff live_offset; /* what the base class adds to a live source's timestamps */

  /* Only the streaming thread uses these. */
  GstClockTime last_timestamp; /* of the last buffer, without live_offset */
  GstClockTime position;       /* a time within the next frame to draw */
  gboolean redraws, has_drawn;
  guint ahead_slot; /* the slot of a frame that is drawn but not yet pushed, or 0 */
  guint64 ahead_number;
  GstClockTimeDiff backlog; /* the time lost by drawing the buffers of late frames */
  guint64 pushed, skipped;
};

G_DEFINE_TYPE (GstHub75ShaderSrc, gst_hub75_shader_src, GST_TYPE_PUSH_SRC)
GST_ELEMENT_REGISTER_DEFINE (
    hub75shadersrc, "hub75shadersrc", GST_RANK_NONE, GST_TYPE_HUB75_SHADER_SRC)

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (TOY_SIZE_CAPS ", framerate = (fraction) [ 0/1, 10000/1 ]"));

/* At the frame rate 0/1 there is only one frame, and its time is the current position. */
static GstClockTime
time_of (const GstHub75ShaderSrc *self, guint64 number)
{
  if (!self->info.fps_n)
    return self->position;
  return gst_util_uint64_scale (number, self->info.fps_d * GST_SECOND, self->info.fps_n);
}

static guint64
number_at (const GstHub75ShaderSrc *self, GstClockTime time)
{
  if (!self->info.fps_n)
    return 0;
  return gst_util_uint64_scale_ceil (time + 1, self->info.fps_n, self->info.fps_d * GST_SECOND) - 1;
}

static gboolean
draw (GstHub75ShaderSrc *self, guint64 number, GstVideoFrame *picture, guint slot)
{
  ToyFrameRequest request = {.time = time_of (self, number),
      .info = &self->info,
      .picture = picture,
      .slot = slot,
      .is_redrawn = self->redraws};
  self->redraws = FALSE;
  self->has_drawn = TRUE;
  self->position = time_of (self, number + 1);
  return toy_runner_draw (self->runner, &request);
}

/* The first frame that can still reach the sink in time, and is inside the segment. */
static guint64
first_frame_in_time (GstHub75ShaderSrc *self, guint64 next)
{
  const GstSegment *segment = &GST_BASE_SRC (self)->segment;
  GST_OBJECT_LOCK (self);
  GstClockTime now = self->sink_time, ready = now + self->lookahead;
  GST_OBJECT_UNLOCK (self);
  if (!GST_CLOCK_TIME_IS_VALID (now) || !self->info.fps_n)
    return next;
  GstClockTime position = gst_segment_position_from_running_time (segment, GST_FORMAT_TIME, ready);
  if (!GST_CLOCK_TIME_IS_VALID (position))
    position = segment->stop;
  return GST_CLOCK_TIME_IS_VALID (position) ? MAX (next, number_at (self, position)) : next;
}

static void
report_skipped (GstHub75ShaderSrc *self, guint64 first, guint64 end)
{
  GstBaseSrc *base = GST_BASE_SRC (self);
  GstClockTime time = time_of (self, first);
  self->skipped += end - first;
  GST_DEBUG_OBJECT (self, "skipping %" G_GUINT64_FORMAT " late frames", end - first);
  GstMessage *message = gst_message_new_qos (GST_OBJECT (self), gst_base_src_is_live (base),
      gst_segment_to_running_time (&base->segment, GST_FORMAT_TIME, time), time, time,
      time_of (self, end) - time);
  gst_message_set_qos_stats (message, GST_FORMAT_BUFFERS, self->pushed, self->skipped);
  gst_element_post_message (GST_ELEMENT (self), message);
}

/* The Image pass of a late frame is skipped, but its buffers are drawn, so that a simulation misses
 * no step. If the buffers alone are too slow for that, the simulation runs slower than the clock,
 * as it does in a browser. */
static gboolean
skip_late_frames (GstHub75ShaderSrc *self, guint64 *number)
{
  guint64 first = number_at (self, self->position);
  *number = first_frame_in_time (self, first);
  if (*number == first)
    return TRUE;
  report_skipped (self, first, *number);
  gboolean was_catching_up = self->backlog < MAX_BACKLOG;
  for (guint64 late = first;
       late < *number && self->backlog < MAX_BACKLOG && toy_runner_has_feedback (self->runner);
       late++) {
    GstClockTime start = gst_util_get_timestamp ();
    if (!draw (self, late, NULL, 0))
      return FALSE;
    GstClockTimeDiff loss =
        GST_CLOCK_DIFF (start + time_of (self, 1) * 3 / 4, gst_util_get_timestamp ());
    self->backlog = MAX (self->backlog + loss, 0);
  }
  if (was_catching_up && self->backlog >= MAX_BACKLOG) {
    GST_OBJECT_LOCK (self);
    self->lookahead = 0;
    GST_OBJECT_UNLOCK (self);
    g_autoptr (GError) warning = g_error_new_literal (GST_CORE_ERROR, GST_CORE_ERROR_CLOCK,
        "The shader's buffers cannot keep up with the frame rate, so its simulation runs slow. "
        "Lower the rate, the size or supersample.");
    GST_HUB75_POST_WARNING (self, warning, "catching up at %dx%d lost %" GST_STIME_FORMAT,
        self->info.width, self->info.height, GST_STIME_ARGS (self->backlog));
  }
  return TRUE;
}

static gboolean
draw_next (GstHub75ShaderSrc *self, GstVideoFrame *picture, guint slot, guint64 *number)
{
  return skip_late_frames (self, number) && draw (self, *number, picture, slot);
}

static gboolean
renders_ahead (GstHub75ShaderSrc *self)
{
  GST_OBJECT_LOCK (self);
  RenderAhead choice = self->render_ahead;
  GST_OBJECT_UNLOCK (self);
  if (choice == RENDER_AHEAD_AUTO)
    return self->info.fps_n && !toy_runner_is_software (self->runner) &&
           !gst_base_src_is_live (GST_BASE_SRC (self));
  return self->info.fps_n && choice == RENDER_AHEAD_ON;
}

/* The GPU is given the next frame before this one is read back. */
static gboolean
produce_ahead (GstHub75ShaderSrc *self, GstVideoFrame *picture, guint64 *number)
{
  guint slot = self->ahead_slot ? self->ahead_slot : 1;
  if (!self->ahead_slot && !draw_next (self, NULL, slot, &self->ahead_number))
    return FALSE;
  *number = self->ahead_number;
  self->ahead_slot = renders_ahead (self) ? slot % TOY_SLOTS + 1 : 0;
  return (!self->ahead_slot || draw_next (self, NULL, self->ahead_slot, &self->ahead_number)) &&
         toy_runner_collect (self->runner, slot, picture);
}

static GstFlowReturn
gst_hub75_shader_src_fill (GstPushSrc *push, GstBuffer *buffer)
{
  GstHub75ShaderSrc *self = GST_HUB75_SHADER_SRC (push);
  if (!self->info.fps_n && self->has_drawn)
    return GST_FLOW_EOS;
  GstVideoFrame picture;
  if (!gst_video_frame_map (&picture, &self->info, buffer, GST_MAP_WRITE)) {
    g_autoptr (GError) error = g_error_new_literal (
        GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_WRITE, "Cannot write to the video buffer.");
    GST_HUB75_POST_ERROR (self, error, "mapping %" G_GSIZE_FORMAT " bytes as a frame of %dx%d",
        gst_buffer_get_size (buffer), self->info.width, self->info.height);
    return GST_FLOW_ERROR;
  }
  guint64 number = 0;
  gboolean done = self->ahead_slot || renders_ahead (self) ? produce_ahead (self, &picture, &number)
                                                           : draw_next (self, &picture, 0, &number);
  gst_video_frame_unmap (&picture);
  if (!done)
    return GST_FLOW_ERROR;
  self->pushed++;

  GstClockTime time = time_of (self, number);
  GST_BUFFER_PTS (buffer) = self->last_timestamp = time;
  GST_BUFFER_DURATION (buffer) =
      self->info.fps_n ? time_of (self, number + 1) - time : GST_CLOCK_TIME_NONE;
  GST_BUFFER_OFFSET (buffer) = number;
  GST_BUFFER_OFFSET_END (buffer) = number + 1;
  return time < GST_BASE_SRC (self)->segment.stop ? GST_FLOW_OK : GST_FLOW_EOS;
}

static GstCaps *
gst_hub75_shader_src_fixate (GstBaseSrc *base, GstCaps *caps)
{
  caps = gst_caps_make_writable (gst_caps_truncate (caps));
  toy_prefer_wall (GST_BASE_SRC_PAD (base), gst_caps_get_structure (caps, 0));
  return GST_BASE_SRC_CLASS (gst_hub75_shader_src_parent_class)->fixate (base, caps);
}

static gboolean
gst_hub75_shader_src_set_caps (GstBaseSrc *base, GstCaps *caps)
{
  GstHub75ShaderSrc *self = GST_HUB75_SHADER_SRC (base);
  GstVideoInfo info;
  if (!gst_video_info_from_caps (&info, caps))
    return FALSE;
  GST_INFO_OBJECT (self, "negotiated %" GST_PTR_FORMAT, caps);
  /* A frame that was drawn ahead has the old size, so it is drawn again. */
  if (self->ahead_slot) {
    self->position = time_of (self, self->ahead_number);
    self->ahead_slot = 0;
    self->redraws = TRUE;
  }
  GST_OBJECT_LOCK (self);
  self->info = info;
  GST_OBJECT_UNLOCK (self);
  /* At a new rate, the frame that contains the position may overlap the last frame. Skip it. */
  guint64 number = number_at (self, self->position);
  if (self->has_drawn && time_of (self, number) < self->position)
    self->position = time_of (self, number + 1);
  self->has_drawn &= info.fps_n != 0;
  return TRUE;
}

static gboolean
gst_hub75_shader_src_decide_allocation (GstBaseSrc *base, GstQuery *query)
{
  guint size = GST_HUB75_SHADER_SRC (base)->info.size, offered = 0, min = 0, max = 0;
  g_autoptr (GstBufferPool) pool = NULL;
  if (gst_query_get_n_allocation_pools (query))
    gst_query_parse_nth_allocation_pool (query, 0, &pool, &offered, &min, &max);
  else
    gst_query_add_allocation_pool (query, NULL, 0, 0, 0);
  if (!pool)
    pool = gst_video_buffer_pool_new ();
  if (gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL)) {
    GstCaps *caps;
    gst_query_parse_allocation (query, &caps, NULL);
    GstStructure *config = gst_buffer_pool_get_config (pool);
    gst_buffer_pool_config_set_params (config, caps, MAX (size, offered), min, max);
    gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);
    gst_buffer_pool_set_config (pool, config);
  }
  gst_query_set_nth_allocation_pool (query, 0, pool, MAX (size, offered), min, max);
  return GST_BASE_SRC_CLASS (gst_hub75_shader_src_parent_class)->decide_allocation (base, query);
}

static gboolean
gst_hub75_shader_src_is_seekable (GstBaseSrc *base)
{
  return TRUE;
}

static gboolean
gst_hub75_shader_src_do_seek (GstBaseSrc *base, GstSegment *segment)
{
  GstHub75ShaderSrc *self = GST_HUB75_SHADER_SRC (base);
  GST_DEBUG_OBJECT (self, "seeking to %" GST_SEGMENT_FORMAT, segment);
  segment->time = segment->start;
  self->position = segment->position;
  self->ahead_slot = 0;
  self->redraws = self->has_drawn = FALSE;
  self->backlog = 0;
  GST_OBJECT_LOCK (self);
  self->sink_time = GST_CLOCK_TIME_NONE;
  self->lookahead = 0;
  GST_OBJECT_UNLOCK (self);
  toy_runner_restart (self->runner);
  return TRUE;
}

static void
gst_hub75_shader_src_get_times (
    GstBaseSrc *base, GstBuffer *buffer, GstClockTime *start, GstClockTime *end)
{
  *start = *end = GST_CLOCK_TIME_NONE;
  if (!gst_base_src_is_live (base))
    return;
  *start = GST_BUFFER_PTS (buffer);
  if (GST_BUFFER_DURATION_IS_VALID (buffer))
    *end = *start + GST_BUFFER_DURATION (buffer);
}

static GstPadProbeReturn
measure_live_offset (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  GstHub75ShaderSrc *self = data;
  GST_OBJECT_LOCK (self);
  self->live_offset =
      GST_CLOCK_DIFF (self->last_timestamp, GST_BUFFER_PTS (GST_PAD_PROBE_INFO_BUFFER (info)));
  GST_OBJECT_UNLOCK (self);
  return GST_PAD_PROBE_OK;
}

/* The lookahead follows the lateness that the sink reports, so it covers the GPU, a frame drawn
 * ahead and any queue. It grows in small steps, because one stall says nothing about the next
 * frame.
 */
static void
update_lookahead (GstHub75ShaderSrc *self, GstClockTime time, GstClockTimeDiff lateness)
{
  GST_OBJECT_LOCK (self);
  if (GST_CLOCK_TIME_IS_VALID (time) && self->info.fps_n) {
    /* A frame counts as in time if it arrives within the first half of its duration. */
    GstClockTimeDiff period = (GstClockTimeDiff) time_of (self, 1), miss = lateness - period / 2;
    self->lookahead += miss > 0 ? MIN (miss, MAX (period, self->lookahead / 2)) : miss / 8;
    self->lookahead = CLAMP (self->lookahead, 0, MAX_LOOKAHEAD);
    self->sink_time = MAX ((gint64) time + MAX (lateness, 0) - self->live_offset, 0);
  }
  GST_OBJECT_UNLOCK (self);
}

/* The base class flushes before it asks whether a seek is possible, and sends no new segment after
 * a refusal. So seeks that cannot work must be refused before the base class sees them. */
static gboolean
is_possible_seek (GstEvent *seek)
{
  gdouble rate;
  GstFormat format;
  gst_event_parse_seek (seek, &rate, &format, NULL, NULL, NULL, NULL, NULL);
  return rate > 0 && format == GST_FORMAT_TIME;
}

static gboolean
gst_hub75_shader_src_event (GstBaseSrc *base, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK && !is_possible_seek (event)) {
    GST_INFO_OBJECT (base, "only forward seeks in time work; refusing %" GST_PTR_FORMAT, event);
    return FALSE;
  }
  if (GST_EVENT_TYPE (event) == GST_EVENT_QOS) {
    GstClockTimeDiff lateness;
    GstClockTime time;
    gst_event_parse_qos (event, NULL, NULL, &lateness, &time);
    update_lookahead (GST_HUB75_SHADER_SRC (base), time, lateness);
  }
  return GST_BASE_SRC_CLASS (gst_hub75_shader_src_parent_class)->event (base, event);
}

/* An application's seek on the element itself does not pass through the event handler above. */
static gboolean
gst_hub75_shader_src_send_event (GstElement *element, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) != GST_EVENT_SEEK || is_possible_seek (event))
    return GST_ELEMENT_CLASS (gst_hub75_shader_src_parent_class)->send_event (element, event);
  gst_event_unref (event);
  return FALSE;
}

static gboolean
gst_hub75_shader_src_query (GstBaseSrc *base, GstQuery *query)
{
  GstHub75ShaderSrc *self = GST_HUB75_SHADER_SRC (base);
  GST_OBJECT_LOCK (self);
  GstClockTime period = self->info.fps_n ? time_of (self, 1) : 0;
  GST_OBJECT_UNLOCK (self);
  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY || !period)
    return GST_BASE_SRC_CLASS (gst_hub75_shader_src_parent_class)->query (base, query);
  gst_query_set_latency (query, gst_base_src_is_live (base), period, GST_CLOCK_TIME_NONE);
  return TRUE;
}

static gboolean
gst_hub75_shader_src_start (GstBaseSrc *base)
{
  GstHub75ShaderSrc *self = GST_HUB75_SHADER_SRC (base);
  self->pushed = self->skipped = 0;
  return toy_runner_start (self->runner);
}

static gboolean
gst_hub75_shader_src_stop (GstBaseSrc *base)
{
  toy_runner_stop (GST_HUB75_SHADER_SRC (base)->runner);
  return TRUE;
}

static void
gst_hub75_shader_src_set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstHub75ShaderSrc *self = GST_HUB75_SHADER_SRC (object);
  if (id == PROP_IS_LIVE) {
    gst_base_src_set_live (GST_BASE_SRC (self), g_value_get_boolean (value));
  } else if (id == PROP_RENDER_AHEAD) {
    GST_OBJECT_LOCK (self);
    self->render_ahead = g_value_get_enum (value);
    GST_OBJECT_UNLOCK (self);
  } else {
    toy_runner_set_property (self->runner, id, value, spec);
  }
}

static void
gst_hub75_shader_src_get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstHub75ShaderSrc *self = GST_HUB75_SHADER_SRC (object);
  if (id == PROP_IS_LIVE) {
    g_value_set_boolean (value, gst_base_src_is_live (GST_BASE_SRC (self)));
  } else if (id == PROP_RENDER_AHEAD) {
    GST_OBJECT_LOCK (self);
    g_value_set_enum (value, self->render_ahead);
    GST_OBJECT_UNLOCK (self);
  } else {
    toy_runner_get_property (self->runner, id, value, spec);
  }
}

static void
gst_hub75_shader_src_finalize (GObject *object)
{
  toy_runner_free (GST_HUB75_SHADER_SRC (object)->runner);
  G_OBJECT_CLASS (gst_hub75_shader_src_parent_class)->finalize (object);
}

static void
install_own_properties (GObjectClass *klass)
{
  static const GEnumValue choices[] = {
      {RENDER_AHEAD_AUTO, "On a real GPU, unless the source is live", "auto"},
      {RENDER_AHEAD_OFF, "Never", "off"},
      {RENDER_AHEAD_ON, "Always", "on"},
      {0},
  };
  GType choice = g_enum_register_static ("GstHub75RenderAhead", choices);
  gst_type_mark_as_plugin_api (choice, 0);
  g_object_class_install_property (klass, PROP_IS_LIVE,
      g_param_spec_boolean ("is-live", "Is live",
          "Act as a live source, which produces each frame at its time on the clock", FALSE,
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY));
  g_object_class_install_property (klass, PROP_RENDER_AHEAD,
      g_param_spec_enum ("render-ahead", "Render ahead",
          "Let the GPU draw the next frame while this one is read back and shown. Uniforms, mouse "
          "and keys then take effect one frame later",
          choice, RENDER_AHEAD_AUTO,
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING));
}

static void
gst_hub75_shader_src_class_init (GstHub75ShaderSrcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS (klass);
  GST_DEBUG_CATEGORY_INIT (debug_category, "hub75shadersrc", 0, "Shader source");

  object_class->set_property = gst_hub75_shader_src_set_property;
  object_class->get_property = gst_hub75_shader_src_get_property;
  object_class->finalize = gst_hub75_shader_src_finalize;
  toy_settings_install (object_class, "plasma");
  install_own_properties (object_class);

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Shader source", "Source/Video",
      "Draws a Shadertoy shader", "The gst-hub75 developers");
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &src_template);

  GST_ELEMENT_CLASS (klass)->send_event = GST_DEBUG_FUNCPTR (gst_hub75_shader_src_send_event);
  base_class->start = GST_DEBUG_FUNCPTR (gst_hub75_shader_src_start);
  base_class->stop = GST_DEBUG_FUNCPTR (gst_hub75_shader_src_stop);
  base_class->fixate = GST_DEBUG_FUNCPTR (gst_hub75_shader_src_fixate);
  base_class->set_caps = GST_DEBUG_FUNCPTR (gst_hub75_shader_src_set_caps);
  base_class->decide_allocation = GST_DEBUG_FUNCPTR (gst_hub75_shader_src_decide_allocation);
  base_class->is_seekable = GST_DEBUG_FUNCPTR (gst_hub75_shader_src_is_seekable);
  base_class->do_seek = GST_DEBUG_FUNCPTR (gst_hub75_shader_src_do_seek);
  base_class->get_times = GST_DEBUG_FUNCPTR (gst_hub75_shader_src_get_times);
  base_class->event = GST_DEBUG_FUNCPTR (gst_hub75_shader_src_event);
  base_class->query = GST_DEBUG_FUNCPTR (gst_hub75_shader_src_query);
  GST_PUSH_SRC_CLASS (klass)->fill = GST_DEBUG_FUNCPTR (gst_hub75_shader_src_fill);
}

static void
gst_hub75_shader_src_init (GstHub75ShaderSrc *self)
{
  self->runner = toy_runner_new (GST_ELEMENT (self), GST_BASE_SRC_PAD (self), TOY_INPUT_NONE);
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
  gst_pad_add_probe (
      GST_BASE_SRC_PAD (self), GST_PAD_PROBE_TYPE_BUFFER, measure_live_offset, self, NULL);
}
