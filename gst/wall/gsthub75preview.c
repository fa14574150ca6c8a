/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* hub75preview */
/**
 * SECTION:element-hub75preview
 *
 * Puts out what a wall would show: the picture goes through the sink's real waveform and a model
 * of the panels, and is drawn as round LEDs.
 *
 * |[
 * gst-launch-1.0 hub75testsrc ! hub75preview chain=2 ! autovideosink
 * ]|
 */
#include "backend/simulated/null.h"
#include "backend/simulated/simulator.h"
#include "wall/leds.h"
#include "wall/screen.h"

#include <gst/base/gstbasetransform.h>

GST_DEBUG_CATEGORY_STATIC (hub75preview_debug);
#define GST_CAT_DEFAULT hub75preview_debug

#define USUAL_SIDE 768
#define LONGEST_SIDE 16384
#define OUTPUT_CAPS GST_VIDEO_CAPS_MAKE ("{ RGBx, BGRx, RGB, RGBA, BGRA, I420, NV12, Y444 }")

enum {
  PROP_LED_SIZE = GST_HUB75_SCREEN_FIRST_FREE_PROPERTY,
  PROP_EXPOSURE
};

#define GST_TYPE_HUB75_PREVIEW (gst_hub75_preview_get_type ())
G_DECLARE_FINAL_TYPE (GstHub75Preview, gst_hub75_preview, GST, HUB75_PREVIEW, GstVideoFilter)

struct _GstHub75Preview {
  GstVideoFilter parent;
  GstHub75Screen screen;

  /* Under the object lock. */
  gint led_size, exposure_n, exposure_d;
  gint width, height; /* of the output; 0 while stopped */

  /* The streaming thread's own. */
  hub75_simulator *simulator;
  GstHub75LedPainter painter;
  GstVideoFrame drawn;
  GstVideoConverter *converter;
};

G_DEFINE_TYPE (GstHub75Preview, gst_hub75_preview, GST_TYPE_VIDEO_FILTER)
GST_ELEMENT_REGISTER_DECLARE (hub75preview);
GST_ELEMENT_REGISTER_DEFINE (hub75preview, "hub75preview", GST_RANK_NONE, GST_TYPE_HUB75_PREVIEW)

static void
forget_output_format (GstHub75Preview *self)
{
  g_clear_pointer (&self->converter, gst_video_converter_free);
  if (self->drawn.buffer)
    gst_video_frame_unmap (&self->drawn);
  self->drawn.buffer = NULL;
}

static gboolean
gst_hub75_preview_stop (GstBaseTransform *base)
{
  GstHub75Preview *self = GST_HUB75_PREVIEW (base);
  GST_OBJECT_LOCK (self);
  self->width = self->height = 0;
  GST_OBJECT_UNLOCK (self);
  forget_output_format (self);
  g_clear_pointer (&self->simulator, hub75_simulator_destroy);
  return gst_hub75_screen_stop (&self->screen);
}

static gboolean
gst_hub75_preview_start (GstBaseTransform *base)
{
  GstHub75Preview *self = GST_HUB75_PREVIEW (base);
  if (!gst_hub75_screen_start (&self->screen, &hub75_backend_null))
    return FALSE;
  const hub75_output_params *params = &self->screen.setup->params;
  const gint side = MAX (params->wall->width, params->wall->height);
  GST_OBJECT_LOCK (self);
  /* Even, for encoders that subsample. */
  gint size = self->led_size ? self->led_size
                             : MIN (CLAMP (USUAL_SIDE / side / 2 * 2, 4, 16), LONGEST_SIDE / side);
  self->width = params->wall->width * size;
  self->height = params->wall->height * size;
  GST_OBJECT_UNLOCK (self);
  gst_hub75_led_painter_init (&self->painter, size);

  hub75_error cause;
  if (side * size > LONGEST_SIDE)
    hub75_fail (&cause, HUB75_ERROR_SETTINGS,
        "led-size=%d makes a picture %d pixels long, and the limit is %d. Lower it.", size,
        side * size, LONGEST_SIDE);
  else
    self->simulator = hub75_simulator_create (params, &cause);
  if (self->simulator)
    return TRUE;
  gst_hub75_preview_stop (base);
  GST_ELEMENT_ERROR (self, RESOURCE, SETTINGS, ("%s", cause.message), (NULL));
  return FALSE;
}

static GstCaps *
output_caps (GstHub75Preview *self, GstCaps *filter)
{
  g_autoptr (GstCaps) caps =
      gst_caps_from_string (OUTPUT_CAPS ", pixel-aspect-ratio = 1/1, interlace-mode = progressive");
  GST_OBJECT_LOCK (self);
  if (self->width)
    gst_caps_set_simple (
        caps, "width", G_TYPE_INT, self->width, "height", G_TYPE_INT, self->height, NULL);
  GST_OBJECT_UNLOCK (self);
  return filter ? gst_caps_intersect_full (caps, filter, GST_CAPS_INTERSECT_FIRST)
                : g_steal_pointer (&caps);
}

/* Only the frame rate carries over. */
static GstCaps *
gst_hub75_preview_transform_caps (
    GstBaseTransform *base, GstPadDirection direction, GstCaps *caps, GstCaps *filter)
{
  GstHub75Preview *self = GST_HUB75_PREVIEW (base);
  g_autoptr (GstCaps) rates = gst_caps_new_empty ();
  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    GstStructure *rate = gst_structure_new_empty ("video/x-raw");
    const GValue *value = gst_structure_get_value (gst_caps_get_structure (caps, i), "framerate");
    if (value)
      gst_structure_set_value (rate, "framerate", value);
    rates = gst_caps_merge_structure (rates, rate);
  }
  g_autoptr (GstCaps) other = direction == GST_PAD_SINK
                                  ? output_caps (self, filter)
                                  : gst_hub75_screen_caps (&self->screen, filter);
  return gst_caps_intersect_full (other, rates, GST_CAPS_INTERSECT_FIRST);
}

/* RGB where it is taken: subsampling smears the dots, and jpegenc would lift YUV's black. */
static GstCaps *
gst_hub75_preview_fixate_caps (
    GstBaseTransform *base, GstPadDirection direction, GstCaps *caps, GstCaps *other)
{
  g_autoptr (GstCaps) offered = other;
  g_autoptr (GstCaps) ours = direction == GST_PAD_SINK
                                 ? output_caps (GST_HUB75_PREVIEW (base), offered)
                                 : gst_caps_ref (offered);
  return gst_caps_is_empty (ours) ? g_steal_pointer (&ours)
                                  : gst_caps_fixate (g_steal_pointer (&ours));
}

static gboolean
gst_hub75_preview_set_info (GstVideoFilter *filter, GstCaps *in_caps, GstVideoInfo *in,
    GstCaps *out_caps, GstVideoInfo *out)
{
  GstHub75Preview *self = GST_HUB75_PREVIEW (filter);
  GST_DEBUG_OBJECT (self, "drawing %" GST_PTR_FORMAT, out_caps);
  gst_hub75_screen_check_format (&self->screen, in);
  forget_output_format (self);
  GstVideoInfo info;
  gst_video_info_set_format (&info, GST_VIDEO_FORMAT_RGBx, (guint) out->width, (guint) out->height);
  info.fps_n = out->fps_n;
  info.fps_d = out->fps_d;
  self->converter = gst_video_converter_new (&info, out, NULL);
  g_autoptr (GstBuffer) buffer = gst_buffer_new_allocate (NULL, info.size, NULL);
  return self->converter && gst_video_frame_map (&self->drawn, &info, buffer, GST_MAP_READWRITE);
}

static GstFlowReturn
gst_hub75_preview_transform_frame (GstVideoFilter *filter, GstVideoFrame *in, GstVideoFrame *out)
{
  GstHub75Preview *self = GST_HUB75_PREVIEW (filter);
  GstBuffer *buffer = in->buffer;
  gst_hub75_screen_sync_values (&self->screen, &GST_BASE_TRANSFORM (self)->segment, buffer);
  gdouble seconds = GST_BUFFER_DURATION_IS_VALID (buffer)
                        ? (gdouble) GST_BUFFER_DURATION (buffer) / GST_SECOND
                        : 1.0 / 30;
  if (!gst_hub75_screen_show (&self->screen, &filter->in_info, buffer, seconds))
    return GST_FLOW_ERROR;

  GST_OBJECT_LOCK (self);
  gint64 exposure_ns =
      (gint64) gst_util_uint64_scale_int_ceil (GST_SECOND, self->exposure_n, self->exposure_d);
  GST_OBJECT_UNLOCK (self);
  gint64 start_ns =
      GST_BUFFER_PTS_IS_VALID (buffer) ? (gint64) (GST_BUFFER_PTS (buffer) & G_MAXINT64) : 0;
  /* Only this thread encodes, so the frame stays as it is. */
  const hub75_frame *frame = hub75_null_frame (hub75_display_output (self->screen.display));
  const hub75_wall *wall = self->screen.setup->params.wall;
  gst_hub75_led_painter_draw (&self->painter,
      hub75_simulator_run (self->simulator, frame, start_ns, exposure_ns), wall->width,
      wall->height, GST_VIDEO_FRAME_PLANE_DATA (&self->drawn, 0),
      (gsize) GST_VIDEO_FRAME_PLANE_STRIDE (&self->drawn, 0));
  gst_video_converter_frame (self->converter, &self->drawn, out);
  return GST_FLOW_OK;
}

static gboolean
gst_hub75_preview_propose_allocation (GstBaseTransform *base, GstQuery *decided, GstQuery *query)
{
  return gst_hub75_screen_propose_allocation (query);
}

static gboolean
gst_hub75_preview_query (GstBaseTransform *base, GstPadDirection direction, GstQuery *query)
{
  return (direction == GST_PAD_SINK &&
             gst_hub75_screen_answer (&GST_HUB75_PREVIEW (base)->screen, query)) ||
         GST_BASE_TRANSFORM_CLASS (gst_hub75_preview_parent_class)->query (base, direction, query);
}

static gboolean
gst_hub75_preview_sink_event (GstBaseTransform *base, GstEvent *event)
{
  gst_hub75_screen_see_event (&GST_HUB75_PREVIEW (base)->screen, event);
  if (GST_EVENT_TYPE (event) == GST_EVENT_TAG) {
    /* The picture has been turned, and must not be turned again. */
    GstTagList *tags;
    gst_event_parse_tag (event, &tags);
    tags = gst_tag_list_copy (tags);
    gst_tag_list_remove_tag (tags, GST_TAG_IMAGE_ORIENTATION);
    gst_event_unref (event);
    event = gst_event_new_tag (tags);
  }
  return GST_BASE_TRANSFORM_CLASS (gst_hub75_preview_parent_class)->sink_event (base, event);
}

static void
gst_hub75_preview_set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstHub75Preview *self = GST_HUB75_PREVIEW (object);
  if (id < PROP_LED_SIZE) {
    gst_hub75_screen_set (&self->screen, id - 1, value);
    return;
  }
  GST_OBJECT_LOCK (self);
  if (id == PROP_LED_SIZE) {
    self->led_size = g_value_get_int (value);
  } else {
    self->exposure_n = gst_value_get_fraction_numerator (value);
    self->exposure_d = gst_value_get_fraction_denominator (value);
  }
  GST_OBJECT_UNLOCK (self);
}

static void
gst_hub75_preview_get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstHub75Preview *self = GST_HUB75_PREVIEW (object);
  if (id < PROP_LED_SIZE) {
    gst_hub75_screen_get (&self->screen, id - 1, value);
    return;
  }
  GST_OBJECT_LOCK (self);
  if (id == PROP_LED_SIZE)
    g_value_set_int (value, self->led_size);
  else
    gst_value_set_fraction (value, self->exposure_n, self->exposure_d);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_hub75_preview_finalize (GObject *object)
{
  gst_hub75_screen_finalize (&GST_HUB75_PREVIEW (object)->screen);
  G_OBJECT_CLASS (gst_hub75_preview_parent_class)->finalize (object);
}

static void
gst_hub75_preview_init (GstHub75Preview *self)
{
  gst_hub75_screen_init (&self->screen, GST_ELEMENT (self));
  self->exposure_d = 1;
  /* Or sources would be asked for the size of the drawing, and not of the wall. */
  gst_base_transform_set_prefer_passthrough (GST_BASE_TRANSFORM (self), FALSE);
}

static void
gst_hub75_preview_class_init (GstHub75PreviewClass *klass)
{
  static GstStaticPadTemplate source =
      GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (OUTPUT_CAPS));
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *base_class = GST_BASE_TRANSFORM_CLASS (klass);
  GST_DEBUG_CATEGORY_INIT (hub75preview_debug, "hub75preview", 0, "A simulated HUB75 wall");

  object_class->set_property = gst_hub75_preview_set_property;
  object_class->get_property = gst_hub75_preview_get_property;
  object_class->finalize = gst_hub75_preview_finalize;
  gst_hub75_screen_class_init (element_class, SETTING_FIRST_FOR_SINK);
  g_object_class_install_property (object_class, PROP_LED_SIZE,
      g_param_spec_int ("led-size", "led-size",
          "Pixels from one LED to the next; 0 for a picture about 768 wide", 0,
          GST_HUB75_MAX_LED_SIZE, 0,
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY));
  g_object_class_install_property (object_class, PROP_EXPOSURE,
      gst_param_spec_fraction ("exposure", "exposure",
          "A camera's shutter time in seconds, such as 1/500; 0 for what the eye sees", 0, 1, 1, 10,
          0, 1, G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING));

  gst_element_class_add_static_pad_template (element_class, &source);
  gst_element_class_set_static_metadata (element_class, "HUB75 wall preview", "Filter/Effect/Video",
      "Draws what a wall of HUB75 LED panels would show", "The gst-hub75 developers");
  base_class->start = gst_hub75_preview_start;
  base_class->stop = gst_hub75_preview_stop;
  base_class->transform_caps = gst_hub75_preview_transform_caps;
  base_class->fixate_caps = gst_hub75_preview_fixate_caps;
  base_class->propose_allocation = gst_hub75_preview_propose_allocation;
  base_class->query = gst_hub75_preview_query;
  base_class->sink_event = gst_hub75_preview_sink_event;
  base_class->transform = gst_hub75_filter_transform;
  base_class->transform_meta = NULL;
  GST_VIDEO_FILTER_CLASS (klass)->set_info = gst_hub75_preview_set_info;
  GST_VIDEO_FILTER_CLASS (klass)->transform_frame = gst_hub75_preview_transform_frame;
}
