/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-hub75preview
 * @title: hub75preview
 *
 * Puts out what a wall would show: the picture goes through the sink's real waveform and a model
 * of the panels, and is drawn as round LEDs.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 hub75testsrc ! hub75preview chain=2 ! autovideosink
 * ]|
 */
#include "backend/rp2040/preview.h"
#include "backend/simulated/null.h"
#include "backend/simulated/simulator.h"
#include "errors/errors.h"
#include "sink/presenter.h"
#include "sink/upstream.h"
#include "wall/leds.h"
#include "wall/walloutput.h"

#include <gst/base/gstbasetransform.h>

GST_DEBUG_CATEGORY_STATIC (hub75preview_debug);
#define GST_CAT_DEFAULT hub75preview_debug

#define DEFAULT_SIDE 768
#define LONGEST_SIDE 16384
#define OUTPUT_CAPS GST_VIDEO_CAPS_MAKE ("{ RGBx, BGRx, RGB, RGBA, BGRA, I420, NV12, Y444 }")

#define GST_TYPE_HUB75_PREVIEW (gst_hub75_preview_get_type ())
G_DECLARE_FINAL_TYPE (GstHub75Preview, gst_hub75_preview, GST, HUB75_PREVIEW, GstVideoFilter)

struct _GstHub75Preview {
  GstVideoFilter parent;
  GstHub75Presenter presenter;

  /* Under the object lock. */
  gint width, height; /* of the output; 0 while stopped */

  /* Only the streaming thread uses these. */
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
  return gst_hub75_presenter_close (&self->presenter);
}

static gboolean
gst_hub75_preview_start (GstBaseTransform *base)
{
  GstHub75Preview *self = GST_HUB75_PREVIEW (base);
  if (!gst_hub75_presenter_open (&self->presenter, TRUE))
    return FALSE;
  const GstHub75Wall *wall = self->presenter.state;
  const hub75_output_params *params = &wall->setup->params;
  const gint side = MAX (params->wall->width, params->wall->height);
  gint size;
  g_object_get (self, "led-size", &size, NULL);
  /* The default is even, for encoders that subsample. */
  if (!size)
    size = MIN (CLAMP (DEFAULT_SIDE / side / 2 * 2, 4, 16), LONGEST_SIDE / side);
  GST_OBJECT_LOCK (self);
  self->width = params->wall->width * size;
  self->height = params->wall->height * size;
  GST_OBJECT_UNLOCK (self);
  gst_hub75_led_painter_init (&self->painter, size);

  hub75_error cause;
  if (side * size > LONGEST_SIDE)
    hub75_fail (&cause, HUB75_ERROR_SETTINGS,
        "led-size=%d makes a picture %d pixels long, and the limit is %d. Lower it.", size,
        side * size, LONGEST_SIDE);
  else if (params->wall->pins.chip_per_port)
    return TRUE;
  else
    self->simulator = hub75_simulator_create (params, &cause);
  if (self->simulator)
    return TRUE;
  gst_hub75_preview_stop (base);
  GST_HUB75_POST_ERROR (self, &cause, "simulating a wall with a side of %d LEDs", side);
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
                                  : gst_hub75_presenter_caps (&self->presenter, filter);
  return gst_caps_intersect_full (other, rates, GST_CAPS_INTERSECT_FIRST);
}

/* RGB is preferred, since subsampling smears the dots, and jpegenc would lift YUV's black. */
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
  GST_INFO_OBJECT (self, "drawing %" GST_PTR_FORMAT, out_caps);
  gst_hub75_presenter_set_caps (&self->presenter, in_caps);
  forget_output_format (self);
  GstVideoInfo info;
  gst_video_info_set_format (&info, GST_VIDEO_FORMAT_RGBx, (guint) out->width, (guint) out->height);
  info.fps_n = out->fps_n;
  info.fps_d = out->fps_d;
  self->converter = gst_video_converter_new (&info, out, NULL);
  g_autoptr (GstBuffer) buffer = gst_buffer_new_allocate (NULL, info.size, NULL);
  return self->converter && gst_video_frame_map (&self->drawn, &info, buffer, GST_MAP_READWRITE);
}

static gint64
get_seconds_as_ns (GstHub75Preview *self, const gchar *property)
{
  g_auto (GValue) seconds = G_VALUE_INIT;
  g_object_get_property (G_OBJECT (self), property, &seconds);
  return (gint64) gst_util_uint64_scale_int_ceil (GST_SECOND,
      gst_value_get_fraction_numerator (&seconds), gst_value_get_fraction_denominator (&seconds));
}

/* Only this thread encodes, so the frame stays as it is. RP2040 boards simulate themselves. */
static const float *
simulate (GstHub75Preview *self, gpointer output, gint64 start_ns)
{
  const gint64 exposure_ns = get_seconds_as_ns (self, "exposure");
  const gint64 readout_ns = get_seconds_as_ns (self, "readout");
  if (!self->simulator)
    return hub75_rp2040_preview_run (output, start_ns, exposure_ns, readout_ns);
  hub75_simulator_set_readout (self->simulator, readout_ns);
  return hub75_simulator_run (self->simulator, hub75_null_frame (output), start_ns, exposure_ns);
}

static GstFlowReturn
gst_hub75_preview_transform_frame (GstVideoFilter *filter, GstVideoFrame *in, GstVideoFrame *out)
{
  GstHub75Preview *self = GST_HUB75_PREVIEW (filter);
  GstBuffer *buffer = in->buffer;
  if (!gst_hub75_presenter_show (
          &self->presenter, &GST_BASE_TRANSFORM (self)->segment, &filter->in_info, buffer))
    return GST_FLOW_ERROR;

  gint64 start_ns =
      GST_BUFFER_PTS_IS_VALID (buffer) ? (gint64) (GST_BUFFER_PTS (buffer) & G_MAXINT64) : 0;
  const GstHub75Wall *state = self->presenter.state;
  const hub75_wall *wall = state->setup->params.wall;
  gst_hub75_led_painter_draw (&self->painter,
      simulate (self, hub75_display_output (state->display), start_ns), wall->width, wall->height,
      GST_VIDEO_FRAME_PLANE_DATA (&self->drawn, 0),
      (gsize) GST_VIDEO_FRAME_PLANE_STRIDE (&self->drawn, 0));
  gst_video_converter_frame (self->converter, &self->drawn, out);
  return GST_FLOW_OK;
}

static gboolean
gst_hub75_preview_propose_allocation (GstBaseTransform *base, GstQuery *decided, GstQuery *query)
{
  return gst_hub75_propose_allocation (query);
}

static gboolean
gst_hub75_preview_query (GstBaseTransform *base, GstPadDirection direction, GstQuery *query)
{
  return (direction == GST_PAD_SINK &&
             gst_hub75_presenter_query (&GST_HUB75_PREVIEW (base)->presenter, query)) ||
         GST_BASE_TRANSFORM_CLASS (gst_hub75_preview_parent_class)->query (base, direction, query);
}

static gboolean
gst_hub75_preview_sink_event (GstBaseTransform *base, GstEvent *event)
{
  gst_hub75_presenter_event (&GST_HUB75_PREVIEW (base)->presenter, event);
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
  gst_hub75_presenter_set_property (&GST_HUB75_PREVIEW (object)->presenter, id, value, spec);
}

static void
gst_hub75_preview_get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  gst_hub75_properties_get (&GST_HUB75_PREVIEW (object)->presenter.properties, id, value, spec);
}

static void
gst_hub75_preview_finalize (GObject *object)
{
  gst_hub75_presenter_clear (&GST_HUB75_PREVIEW (object)->presenter);
  G_OBJECT_CLASS (gst_hub75_preview_parent_class)->finalize (object);
}

static void
gst_hub75_preview_init (GstHub75Preview *self)
{
  gst_hub75_presenter_init (
      &self->presenter, GST_ELEMENT (self), &gst_hub75_null_wall_output, GST_CAT_DEFAULT);
  /* Otherwise sources would be asked for the size of the drawing, and not that of the wall. */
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
  gst_hub75_class_add_settings (object_class, SETTING_ROWS, SETTING_FIRST_FOR_SINK - 1);
  gst_hub75_class_add_property (
      object_class, g_param_spec_int ("led-size", "led-size",
                        "Pixels from one LED to the next; 0 for a picture about 768 wide", 0,
                        GST_HUB75_MAX_LED_SIZE, 0,
                        G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY));
  gst_hub75_class_add_property (object_class,
      gst_param_spec_fraction ("exposure", "exposure",
          "A camera's shutter time in seconds, such as 1/500; 0 for what the eye sees", 0, 1, 1, 10,
          0, 1, G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING));
  gst_hub75_class_add_property (object_class,
      gst_param_spec_fraction ("readout", "readout",
          "Seconds by which a rolling shutter exposes the bottom row later than the top one, such "
          "as 1/60 for a phone; 0 exposes all rows together",
          0, 1, 1, 10, 0, 1,
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING));

  gst_hub75_class_add_video_sink_pad (element_class);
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
