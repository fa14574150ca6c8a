/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-hub75testsrc
 * @title: hub75testsrc
 *
 * Patterns for bringing a wall up and calibrating it. It learns the wall's size and its panels
 * from the hub75sink or hub75preview downstream.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 hub75testsrc pattern=panels ! hub75sink chain=4 pixel-mapper=U-mapper
 * ]|
 */
#include "video/wallquery.h"
#include "wall/patterns.h"

#include <gst/base/gstpushsrc.h>
#include <gst/video/video.h>

GST_DEBUG_CATEGORY_STATIC (hub75testsrc_debug);
#define GST_CAT_DEFAULT hub75testsrc_debug

#define DEFAULT_SIDE 64
#define DEFAULT_RATE 30
#define DEFAULT_SPEED 10.0

enum {
  PROP_PATTERN = 1,
  PROP_SPEED,
  PROP_IS_LIVE
};

#define GST_TYPE_HUB75_TEST_SRC (gst_hub75_test_src_get_type ())
G_DECLARE_FINAL_TYPE (GstHub75TestSrc, gst_hub75_test_src, GST, HUB75_TEST_SRC, GstPushSrc)

struct _GstHub75TestSrc {
  GstPushSrc parent;

  /* Under the object lock. */
  gint pattern;
  gdouble speed;
  GstVideoInfo info;

  /* Only the streaming thread uses these. Times count from `origin`, so that rounding never adds
   * up. */
  GstClockTime origin;
  guint64 frames;
};

G_DEFINE_TYPE (GstHub75TestSrc, gst_hub75_test_src, GST_TYPE_PUSH_SRC)
GST_ELEMENT_REGISTER_DECLARE (hub75testsrc);
GST_ELEMENT_REGISTER_DEFINE (hub75testsrc, "hub75testsrc", GST_RANK_NONE, GST_TYPE_HUB75_TEST_SRC)

static GstClockTime
frame_time (const GstHub75TestSrc *self, guint64 frames)
{
  const GstVideoInfo *info = &self->info;
  return self->origin + (info->fps_n ? gst_util_uint64_scale (
                                           frames, info->fps_d * GST_SECOND, (guint64) info->fps_n)
                                     : 0);
}

static GstCaps *
gst_hub75_test_src_fixate (GstBaseSrc *base, GstCaps *caps)
{
  GstHub75WallSize wall = {DEFAULT_SIDE, DEFAULT_SIDE};
  gst_hub75_query_wall_size (GST_BASE_SRC_PAD (base), &wall);
  caps = gst_caps_make_writable (gst_caps_truncate (caps));
  GstStructure *structure = gst_caps_get_structure (caps, 0);
  gst_structure_fixate_field_nearest_int (structure, "width", wall.width);
  gst_structure_fixate_field_nearest_int (structure, "height", wall.height);
  gst_structure_fixate_field_nearest_fraction (structure, "framerate", DEFAULT_RATE, 1);
  return gst_caps_fixate (caps);
}

static gboolean
gst_hub75_test_src_set_caps (GstBaseSrc *base, GstCaps *caps)
{
  GstHub75TestSrc *self = GST_HUB75_TEST_SRC (base);
  GstVideoInfo info;
  GST_INFO_OBJECT (self, "drawing %" GST_PTR_FORMAT, caps);
  if (!gst_video_info_from_caps (&info, caps))
    return FALSE;
  GST_OBJECT_LOCK (self);
  self->origin = frame_time (self, self->frames);
  self->frames = 0;
  self->info = info;
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static gboolean
gst_hub75_test_src_decide_allocation (GstBaseSrc *base, GstQuery *query)
{
  guint size = (guint) GST_HUB75_TEST_SRC (base)->info.size;
  /* The base class makes a pool only if the query names one. */
  if (gst_query_get_n_allocation_pools (query) == 0)
    gst_query_add_allocation_pool (query, NULL, size, 0, 0);
  return GST_BASE_SRC_CLASS (gst_hub75_test_src_parent_class)->decide_allocation (base, query);
}

static gboolean
gst_hub75_test_src_is_seekable (GstBaseSrc *base)
{
  return TRUE;
}

static gboolean
gst_hub75_test_src_do_seek (GstBaseSrc *base, GstSegment *segment)
{
  GstHub75TestSrc *self = GST_HUB75_TEST_SRC (base);
  if (segment->rate < 0)
    return FALSE;
  segment->time = segment->start;
  self->origin = segment->position;
  self->frames = 0;
  return TRUE;
}

static void
gst_hub75_test_src_get_times (
    GstBaseSrc *base, GstBuffer *buffer, GstClockTime *start, GstClockTime *end)
{
  *start = gst_base_src_is_live (base) ? GST_BUFFER_PTS (buffer) : GST_CLOCK_TIME_NONE;
  *end = GST_CLOCK_TIME_NONE;
}

static gboolean
gst_hub75_test_src_query (GstBaseSrc *base, GstQuery *query)
{
  GstHub75TestSrc *self = GST_HUB75_TEST_SRC (base);
  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return GST_BASE_SRC_CLASS (gst_hub75_test_src_parent_class)->query (base, query);
  GST_OBJECT_LOCK (self);
  GstClockTime frame =
      self->info.fps_n ? gst_util_uint64_scale_int (GST_SECOND, self->info.fps_d, self->info.fps_n)
                       : 0;
  GST_OBJECT_UNLOCK (self);
  gst_query_set_latency (query, gst_base_src_is_live (base), frame, GST_CLOCK_TIME_NONE);
  return TRUE;
}

static GstFlowReturn
gst_hub75_test_src_fill (GstPushSrc *source, GstBuffer *buffer)
{
  GstHub75TestSrc *self = GST_HUB75_TEST_SRC (source);
  if (!self->info.fps_n && self->frames > 0)
    return GST_FLOW_EOS;
  GstClockTime time = frame_time (self, self->frames);
  GST_BUFFER_PTS (buffer) = time;
  GST_BUFFER_OFFSET (buffer) = self->frames++;
  GST_BUFFER_OFFSET_END (buffer) = self->frames;
  GST_BUFFER_DURATION (buffer) =
      self->info.fps_n ? frame_time (self, self->frames) - time : GST_CLOCK_TIME_NONE;
  gst_object_sync_values (GST_OBJECT (self), time);

  GstVideoFrame frame;
  if (!gst_video_frame_map (&frame, &self->info, buffer, GST_MAP_WRITE)) {
    GST_ELEMENT_ERROR (self, RESOURCE, WRITE,
        ("Cannot draw into the buffers from downstream. Put videoconvert after this element."),
        ("mapping a buffer of %" G_GSIZE_FORMAT " bytes", gst_buffer_get_size (buffer)));
    return GST_FLOW_ERROR;
  }
  g_autoptr (GstStructure) answer = gst_hub75_query_wall (GST_BASE_SRC_PAD (self));
  const GValue *field = answer ? gst_structure_get_value (answer, "wall") : NULL;
  GBytes *wall = field ? g_value_get_boxed (field) : NULL;
  GstHub75Sheet sheet = {frame.data[0], self->info.width, self->info.height,
      GST_VIDEO_FRAME_PLANE_STRIDE (&frame, 0), wall ? g_bytes_get_data (wall, NULL) : NULL};
  GST_OBJECT_LOCK (self);
  gint pattern = self->pattern;
  /* A timestamp may be rounded down by a nanosecond. */
  sheet.step = (guint64) ((gdouble) (time + 1) * self->speed / GST_SECOND);
  GST_OBJECT_UNLOCK (self);
  gst_hub75_pattern_draw (pattern, &sheet);
  GST_LOG_OBJECT (self, "drew pattern %d at %" GST_TIME_FORMAT, pattern, GST_TIME_ARGS (time));
  gst_video_frame_unmap (&frame);
  return GST_FLOW_OK;
}

static void
gst_hub75_test_src_set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstHub75TestSrc *self = GST_HUB75_TEST_SRC (object);
  if (id == PROP_IS_LIVE) {
    gst_base_src_set_live (GST_BASE_SRC (self), g_value_get_boolean (value));
    return;
  }
  GST_OBJECT_LOCK (self);
  if (id == PROP_PATTERN)
    self->pattern = g_value_get_enum (value);
  else
    self->speed = g_value_get_double (value);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_hub75_test_src_get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstHub75TestSrc *self = GST_HUB75_TEST_SRC (object);
  if (id == PROP_IS_LIVE) {
    g_value_set_boolean (value, gst_base_src_is_live (GST_BASE_SRC (self)));
    return;
  }
  GST_OBJECT_LOCK (self);
  if (id == PROP_PATTERN)
    g_value_set_enum (value, self->pattern);
  else
    g_value_set_double (value, self->speed);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_hub75_test_src_init (GstHub75TestSrc *self)
{
  self->speed = DEFAULT_SPEED;
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
}

static void
gst_hub75_test_src_class_init (GstHub75TestSrcClass *klass)
{
  static GstStaticPadTemplate source = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS,
      GST_STATIC_CAPS ("video/x-raw, format = (string) { RGBx, RGBA }, width = (int) [ 1, 16384 ], "
                       "height = (int) [ 1, 16384 ], "
                       "pixel-aspect-ratio = 1/1, framerate = " GST_VIDEO_FPS_RANGE));
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS;
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS (klass);
  GST_DEBUG_CATEGORY_INIT (hub75testsrc_debug, "hub75testsrc", 0, "Test patterns for a HUB75 wall");

  object_class->set_property = gst_hub75_test_src_set_property;
  object_class->get_property = gst_hub75_test_src_get_property;
  g_object_class_install_property (object_class, PROP_PATTERN,
      g_param_spec_enum ("pattern", "pattern", "What to draw", gst_hub75_pattern_get_type (), 0,
          flags | GST_PARAM_MUTABLE_PLAYING));
  g_object_class_install_property (object_class, PROP_SPEED,
      g_param_spec_double ("speed", "speed", "Steps a second of the walking pixel and row", 0,
          10000, DEFAULT_SPEED, flags | GST_PARAM_MUTABLE_PLAYING | GST_PARAM_CONTROLLABLE));
  g_object_class_install_property (object_class, PROP_IS_LIVE,
      g_param_spec_boolean ("is-live", "is-live", "Make each frame at its time, as a camera does",
          FALSE, flags | GST_PARAM_MUTABLE_READY));
  gst_type_mark_as_plugin_api (gst_hub75_pattern_get_type (), 0);

  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &source);
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "HUB75 test patterns",
      "Source/Video", "Patterns for bringing up and calibrating a wall of LED panels",
      "The gst-hub75 developers");
  base_class->fixate = gst_hub75_test_src_fixate;
  base_class->set_caps = gst_hub75_test_src_set_caps;
  base_class->decide_allocation = gst_hub75_test_src_decide_allocation;
  base_class->is_seekable = gst_hub75_test_src_is_seekable;
  base_class->do_seek = gst_hub75_test_src_do_seek;
  base_class->get_times = gst_hub75_test_src_get_times;
  base_class->query = gst_hub75_test_src_query;
  GST_PUSH_SRC_CLASS (klass)->fill = gst_hub75_test_src_fill;
}
