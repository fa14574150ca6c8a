/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-hub75pack
 * @title: hub75pack
 *
 * Encodes video as packed bit planes, ready for a microcontroller to clock into a HUB75 panel.
 * Video of any size is scaled to fit `width` by `height`, between black bars. Each buffer is one
 * picture.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=clip.mp4 ! decodebin ! hub75pack ! filesink location=out.bin
 * ]|
 */
#include "errors/errors.h"
#include "pack/arraytext.h"
#include "sink/properties.h"
#include "sink/upstream.h"
#include "video/fitting.h"

GST_DEBUG_CATEGORY_STATIC (hub75pack_debug);
#define GST_CAT_DEFAULT hub75pack_debug

typedef enum {
  FORMAT_HUB75_ESP,
  FORMAT_C_ARRAY,
  FORMAT_RUST_ARRAY,
} Format;

#define DEFAULT_ARRAY_NAME "animation"

#define GST_TYPE_HUB75_PACK (gst_hub75_pack_get_type ())
G_DECLARE_FINAL_TYPE (GstHub75Pack, gst_hub75_pack, GST, HUB75_PACK, GstVideoEncoder)

struct _GstHub75Pack {
  GstVideoEncoder parent;
  GstHub75Properties properties;

  /* From start to stop, under the stream lock. */
  hub75_curve *curve;
  Format format;
  hub75_array_text array;
  GstVideoInfo input_info;
  GstVideoOrientationMethod orientation;
  GstHub75Fitting fitting;
};

G_DEFINE_TYPE (GstHub75Pack, gst_hub75_pack, GST_TYPE_VIDEO_ENCODER)
GST_ELEMENT_REGISTER_DECLARE (hub75pack);
GST_ELEMENT_REGISTER_DEFINE (hub75pack, "hub75pack", GST_RANK_NONE, GST_TYPE_HUB75_PACK);

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS,
        GST_STATIC_CAPS ("video/x-hub75-planes, format = (string) "
                         "{ hub75-esp, c-array, rust-array }"));

static const GEnumValue formats[] = {
    {FORMAT_HUB75_ESP, "Bare bytes, as the hub75-esp firmware embeds them", "hub75-esp"},
    {FORMAT_C_ARRAY, "The same bytes as a C header", "c-array"},
    {FORMAT_RUST_ARRAY, "The same bytes as a Rust module", "rust-array"},
    {0, NULL, NULL},
};

static const GEnumValue roundings[] = {
    {HUB75_PACK_TRUNCATE, "Drop the low bits, as hub75-esp's script does", "truncate"},
    {HUB75_PACK_NEAREST, "Take the nearest level", "nearest"},
    {HUB75_PACK_DITHER, "Mix the two nearest levels in a fixed blue-noise pattern", "dither"},
    {0, NULL, NULL},
};

static gboolean
gst_hub75_pack_start (GstVideoEncoder *encoder)
{
  GstHub75Pack *self = GST_HUB75_PACK (encoder);

  hub75_pack_params params = {0};
  gdouble gamma;
  g_autofree gchar *given_name = NULL;
  g_object_get (self, "format", &self->format, "width", &params.width, "height", &params.height,
      "depth", &params.depth, "rounding", &params.rounding, "gamma", &gamma, "array-name",
      &given_name, NULL);
  const gchar *name = given_name ? given_name : DEFAULT_ARRAY_NAME;

  g_autoptr (GError) error = NULL;
  if (params.height % 2)
    gst_hub75_set_settings_error (&error,
        "height=%d is impossible: a panel has two equal halves. Give the panel's height, such as "
        "16, 32 or 64.",
        params.height);
  else if (!hub75_array_text_init (&self->array,
               self->format == FORMAT_RUST_ARRAY ? HUB75_LANGUAGE_RUST : HUB75_LANGUAGE_C, &params,
               name))
    gst_hub75_set_settings_error (&error,
        "array-name=\"%s\" is not a name in C or Rust. Begin with a letter, and use at most %d "
        "letters, digits and underscores.",
        name, HUB75_ARRAY_MAX_NAME);
  if (error) {
    GST_HUB75_POST_ERROR (self, error, "starting at %dx%d", params.width, params.height);
    return FALSE;
  }
  GST_INFO_OBJECT (self, "packing %dx%d in %d planes as %s", params.width, params.height,
      params.depth, formats[self->format].value_nick);
  gst_hub75_properties_commit (&self->properties, TRUE);
  self->curve = g_new (hub75_curve, 1);
  hub75_curve_init (self->curve, gamma);
  self->orientation = GST_VIDEO_ORIENTATION_IDENTITY;
  return TRUE;
}

static gboolean
gst_hub75_pack_stop (GstVideoEncoder *encoder)
{
  GstHub75Pack *self = GST_HUB75_PACK (encoder);

  g_free (g_steal_pointer (&self->curve));
  gst_hub75_fitting_clear (&self->fitting);
  gst_hub75_properties_commit (&self->properties, FALSE);
  return TRUE;
}

static gboolean
gst_hub75_pack_sink_event (GstVideoEncoder *encoder, GstEvent *event)
{
  GstHub75Pack *self = GST_HUB75_PACK (encoder);

  gst_hub75_orientation_from_event (event, &self->orientation);
  return GST_VIDEO_ENCODER_CLASS (gst_hub75_pack_parent_class)->sink_event (encoder, event);
}

static gboolean
gst_hub75_pack_set_format (GstVideoEncoder *encoder, GstVideoCodecState *input)
{
  GstHub75Pack *self = GST_HUB75_PACK (encoder);
  const hub75_pack_params *params = &self->array.params;

  GST_INFO_OBJECT (self, "packing %" GST_PTR_FORMAT, input->caps);
  gst_hub75_fitting_set_caps (&self->fitting, input->caps);
  self->input_info = input->info;
  /* hub75-esp's script ignores alpha, and the fitter ignores it too if it is premultiplied. */
  self->input_info.flags |= GST_VIDEO_FLAG_PREMULTIPLIED_ALPHA;

  GstVideoCodecState *output = gst_video_encoder_set_output_state (encoder,
      gst_caps_new_simple ("video/x-hub75-planes", "format", G_TYPE_STRING,
          formats[self->format].value_nick, "depth", G_TYPE_INT, params->depth, NULL),
      input);
  output->info.width = params->width;
  output->info.height = params->height;
  output->info.par_n = output->info.par_d = 1;
  gst_video_codec_state_unref (output);
  return TRUE;
}

/* The size that downstream wants says nothing of the size that we take. */
static GstCaps *
gst_hub75_pack_getcaps (GstVideoEncoder *encoder, GstCaps *filter)
{
  gint width, height;
  g_object_get (encoder, "width", &width, "height", &height, NULL);
  return gst_hub75_preferred_caps (GST_VIDEO_ENCODER_SINK_PAD (encoder), width, height, filter);
}

static gboolean
gst_hub75_pack_propose_allocation (GstVideoEncoder *encoder, GstQuery *query)
{
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return GST_VIDEO_ENCODER_CLASS (gst_hub75_pack_parent_class)->propose_allocation (encoder, query);
}

static gboolean
pack_picture (GstHub75Pack *self, GstBuffer *input, guint8 *planes)
{
  const hub75_pack_params *params = &self->array.params;
  const hub75_fit_params fit = {
      params->width, params->height, HUB75_FIT_CONTAIN, gst_hub75_orientation (self->orientation)};
  g_autoptr (GError) error = NULL;
  GstVideoFrame frame;
  hub75_picture picture;

  if (!gst_hub75_frame_map (&frame, &self->input_info, input, &error)) {
    GST_HUB75_POST_ERROR (self, error, "mapping %" GST_TIME_FORMAT, GST_TIME_ARGS (input->pts));
    return FALSE;
  }
  gboolean fitted =
      gst_hub75_fitting_run (&self->fitting, &frame, &fit, self->curve, &picture, &error);
  if (fitted)
    hub75_pack (params, &picture, self->curve, planes);
  else
    GST_HUB75_POST_ERROR (self, error, "fitting to %dx%d", fit.width, fit.height);
  gst_video_frame_unmap (&frame);
  return fitted;
}

static GstFlowReturn
gst_hub75_pack_handle_frame (GstVideoEncoder *encoder, GstVideoCodecFrame *frame)
{
  GstHub75Pack *self = GST_HUB75_PACK (encoder);
  /* An empty buffer only marks a gap, and a frame without output is dropped. */
  if (gst_buffer_get_size (frame->input_buffer) == 0)
    return gst_video_encoder_finish_frame (encoder, frame);

  gsize bytes = hub75_pack_bytes (&self->array.params);
  guint8 *planes = g_malloc (bytes);

  if (!pack_picture (self, frame->input_buffer, planes)) {
    g_free (planes);
    gst_video_encoder_finish_frame (encoder, frame);
    return GST_FLOW_ERROR;
  }
  if (self->format != FORMAT_HUB75_ESP) {
    gchar *text = g_malloc (hub75_array_text_room (&self->array));
    frame->output_buffer =
        gst_buffer_new_wrapped (text, hub75_array_text_add (&self->array, planes, text));
    g_free (planes);
  } else {
    frame->output_buffer = gst_buffer_new_wrapped (planes, bytes);
  }
  GST_LOG_OBJECT (self, "packed picture %u", frame->system_frame_number);
  GST_VIDEO_CODEC_FRAME_SET_SYNC_POINT (frame);
  return gst_video_encoder_finish_frame (encoder, frame);
}

/* A flush empties the file that filesink writes, so the text starts again. */
static gboolean
gst_hub75_pack_flush (GstVideoEncoder *encoder)
{
  GST_HUB75_PACK (encoder)->array.pictures = 0;
  return TRUE;
}

static GstFlowReturn
gst_hub75_pack_finish (GstVideoEncoder *encoder)
{
  GstHub75Pack *self = GST_HUB75_PACK (encoder);

  if (!self->array.pictures)
    return GST_FLOW_OK;
  gchar *text = g_malloc (hub75_array_text_room (&self->array));
  return gst_pad_push (GST_VIDEO_ENCODER_SRC_PAD (encoder),
      gst_buffer_new_wrapped (text, hub75_array_text_close (&self->array, text)));
}

static void
gst_hub75_pack_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  gst_hub75_properties_set (&GST_HUB75_PACK (object)->properties, id, value, pspec);
}

static void
gst_hub75_pack_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  gst_hub75_properties_get (&GST_HUB75_PACK (object)->properties, id, value, pspec);
}

static void
gst_hub75_pack_finalize (GObject *object)
{
  gst_hub75_properties_clear (&GST_HUB75_PACK (object)->properties);
  G_OBJECT_CLASS (gst_hub75_pack_parent_class)->finalize (object);
}

static void
install_properties (GObjectClass *klass)
{
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY;
  GType format_type = g_enum_register_static ("GstHub75PackFormat", formats);
  GType rounding_type = g_enum_register_static ("GstHub75PackRounding", roundings);

  gst_hub75_class_add_property (
      klass, g_param_spec_enum ("format", "Format", "How the planes are written", format_type,
                 FORMAT_HUB75_ESP, flags));
  gst_hub75_class_add_property (
      klass, g_param_spec_int (
                 "width", "Width", "Columns of the whole chain, in pixels", 1, 4096, 64, flags));
  gst_hub75_class_add_property (
      klass, g_param_spec_int ("height", "Height", "Rows of the panel, in pixels; an even number",
                 2, 128, 32, flags));
  gst_hub75_class_add_property (
      klass, g_param_spec_int ("depth", "Depth", "Bit planes in each picture", 1,
                 HUB75_PACK_MAX_DEPTH, 6, flags));
  gst_hub75_class_add_property (klass,
      g_param_spec_double ("gamma", "Gamma",
          "The power that turns pixel values into light; 0 = the sRGB curve", 0, 10, 2.8, flags));
  gst_hub75_class_add_property (
      klass, g_param_spec_enum ("rounding", "Rounding", "What becomes of light between two levels",
                 rounding_type, HUB75_PACK_TRUNCATE, flags));
  gst_hub75_class_add_property (
      klass, g_param_spec_string ("array-name", "Array name",
                 "The array's name in source text; Rust and the constants have it in capitals",
                 DEFAULT_ARRAY_NAME, flags));
}

static void
gst_hub75_pack_class_init (GstHub75PackClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstVideoEncoderClass *encoder_class = GST_VIDEO_ENCODER_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (hub75pack_debug, "hub75pack", 0, "Bit planes for microcontrollers");
  object_class->set_property = gst_hub75_pack_set_property;
  object_class->get_property = gst_hub75_pack_get_property;
  object_class->finalize = gst_hub75_pack_finalize;
  install_properties (object_class);

  gst_element_class_set_static_metadata (element_class, "HUB75 bit plane encoder",
      "Codec/Encoder/Video", "Packs video into bit planes for a microcontroller's HUB75 panel",
      "The gst-hub75 developers");
  gst_hub75_class_add_video_sink_pad (element_class);
  gst_element_class_add_static_pad_template (element_class, &src_template);

  encoder_class->start = gst_hub75_pack_start;
  encoder_class->stop = gst_hub75_pack_stop;
  encoder_class->sink_event = gst_hub75_pack_sink_event;
  encoder_class->getcaps = gst_hub75_pack_getcaps;
  encoder_class->set_format = gst_hub75_pack_set_format;
  encoder_class->propose_allocation = gst_hub75_pack_propose_allocation;
  encoder_class->handle_frame = gst_hub75_pack_handle_frame;
  encoder_class->flush = gst_hub75_pack_flush;
  encoder_class->finish = gst_hub75_pack_finish;
}

static void
gst_hub75_pack_init (GstHub75Pack *self)
{
  gst_hub75_properties_init (&self->properties, GST_ELEMENT (self));
}
