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
#include "pack/arraytext.h"
#include "video/fitting.h"

GST_DEBUG_CATEGORY_STATIC (hub75pack_debug);
#define GST_CAT_DEFAULT hub75pack_debug

typedef enum {
  FORMAT_HUB75_ESP,
  FORMAT_C_ARRAY,
  FORMAT_RUST_ARRAY,
} Format;

#define DEFAULT_WIDTH 64
#define DEFAULT_HEIGHT 32
#define DEFAULT_DEPTH 6
#define DEFAULT_GAMMA 2.8
#define DEFAULT_ARRAY_NAME "animation"

enum {
  PROP_FORMAT = 1,
  PROP_WIDTH,
  PROP_HEIGHT,
  PROP_DEPTH,
  PROP_GAMMA,
  PROP_ROUNDING,
  PROP_ARRAY_NAME,
};

#define GST_TYPE_HUB75_PACK (gst_hub75_pack_get_type ())
G_DECLARE_FINAL_TYPE (GstHub75Pack, gst_hub75_pack, GST, HUB75_PACK, GstVideoEncoder)

struct _GstHub75Pack {
  GstVideoEncoder parent;

  /* The properties, under the object lock. */
  Format format;
  hub75_pack_params params;
  gdouble gamma;
  gchar *array_name;

  /* From start to stop, under the stream lock. */
  hub75_curve *curve;
  gboolean as_text;
  hub75_array_text array; /* its params are the ones in force */
  GstVideoInfo input_info;
  GstVideoOrientationMethod orientation;
  GstHub75Fitting fitting;
};

G_DEFINE_TYPE (GstHub75Pack, gst_hub75_pack, GST_TYPE_VIDEO_ENCODER)
GST_ELEMENT_REGISTER_DECLARE (hub75pack);
GST_ELEMENT_REGISTER_DEFINE (hub75pack, "hub75pack", GST_RANK_NONE, GST_TYPE_HUB75_PACK);

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE (
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_HUB75_VIDEO_CAPS));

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

  GST_OBJECT_LOCK (self);
  hub75_pack_params params = self->params;
  Format format = self->format;
  gdouble gamma = self->gamma;
  g_autofree gchar *name = g_strdup (self->array_name ? self->array_name : DEFAULT_ARRAY_NAME);
  GST_OBJECT_UNLOCK (self);

  if (params.height % 2) {
    GST_ELEMENT_ERROR (self, RESOURCE, SETTINGS,
        ("height=%d is impossible: a panel has two equal halves. Give the panel's height, such as "
         "16, 32 or 64.",
            params.height),
        (NULL));
    return FALSE;
  }
  if (!hub75_array_text_init (&self->array,
          format == FORMAT_RUST_ARRAY ? HUB75_LANGUAGE_RUST : HUB75_LANGUAGE_C, &params, name)) {
    GST_ELEMENT_ERROR (self, RESOURCE, SETTINGS,
        ("array-name=\"%s\" is not a name in C or Rust. Begin with a letter, and use at most %d "
         "letters, digits and underscores.",
            name, HUB75_ARRAY_MAX_NAME),
        (NULL));
    return FALSE;
  }
  self->as_text = format != FORMAT_HUB75_ESP;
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

  self->input_info = input->info;
  /* hub75-esp's script drops alpha, and so does the fitter when told that it is applied. */
  self->input_info.flags |= GST_VIDEO_FLAG_PREMULTIPLIED_ALPHA;

  Format format = !self->as_text                             ? FORMAT_HUB75_ESP
                  : self->array.language == HUB75_LANGUAGE_C ? FORMAT_C_ARRAY
                                                             : FORMAT_RUST_ARRAY;
  GstVideoCodecState *output = gst_video_encoder_set_output_state (encoder,
      gst_caps_new_simple ("video/x-hub75-planes", "format", G_TYPE_STRING,
          formats[format].value_nick, "depth", G_TYPE_INT, params->depth, NULL),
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
  GstHub75Pack *self = GST_HUB75_PACK (encoder);
  g_autoptr (GstCaps) any_size = gst_static_pad_template_get_caps (&sink_template);
  g_autoptr (GstCaps) caps = gst_caps_copy (any_size);

  /* A source that can draw at any size does best to draw at ours. */
  GST_OBJECT_LOCK (self);
  gst_caps_set_simple (caps, "format", G_TYPE_STRING, "RGB", "width", G_TYPE_INT,
      self->params.width, "height", G_TYPE_INT, self->params.height, NULL);
  GST_OBJECT_UNLOCK (self);
  gst_caps_append (caps, gst_caps_ref (any_size));
  return filter ? gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST)
                : gst_caps_ref (caps);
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
    GST_ELEMENT_ERROR (self, STREAM, FORMAT, ("%s", error->message), (NULL));
    return FALSE;
  }
  gboolean fitted =
      gst_hub75_fitting_run (&self->fitting, &frame, &fit, self->curve, &picture, &error);
  if (fitted)
    hub75_pack (params, &picture, self->curve, planes);
  else
    GST_ELEMENT_ERROR (self, STREAM, FORMAT, ("%s", error->message), (NULL));
  gst_video_frame_unmap (&frame);
  return fitted;
}

static GstFlowReturn
gst_hub75_pack_handle_frame (GstVideoEncoder *encoder, GstVideoCodecFrame *frame)
{
  GstHub75Pack *self = GST_HUB75_PACK (encoder);
  gsize bytes = hub75_pack_bytes (&self->array.params);
  guint8 *planes = g_malloc (bytes);

  if (!pack_picture (self, frame->input_buffer, planes)) {
    g_free (planes);
    gst_video_encoder_finish_frame (encoder, frame);
    return GST_FLOW_ERROR;
  }
  if (self->as_text) {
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
  GstHub75Pack *self = GST_HUB75_PACK (object);

  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_FORMAT:
      self->format = g_value_get_enum (value);
      break;
    case PROP_WIDTH:
      self->params.width = g_value_get_int (value);
      break;
    case PROP_HEIGHT:
      self->params.height = g_value_get_int (value);
      break;
    case PROP_DEPTH:
      self->params.depth = g_value_get_int (value);
      break;
    case PROP_GAMMA:
      self->gamma = g_value_get_double (value);
      break;
    case PROP_ROUNDING:
      self->params.rounding = g_value_get_enum (value);
      break;
    case PROP_ARRAY_NAME:
      g_free (self->array_name);
      self->array_name = g_value_dup_string (value);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (self);
}

static void
gst_hub75_pack_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstHub75Pack *self = GST_HUB75_PACK (object);

  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_FORMAT:
      g_value_set_enum (value, (gint) self->format);
      break;
    case PROP_WIDTH:
      g_value_set_int (value, self->params.width);
      break;
    case PROP_HEIGHT:
      g_value_set_int (value, self->params.height);
      break;
    case PROP_DEPTH:
      g_value_set_int (value, self->params.depth);
      break;
    case PROP_GAMMA:
      g_value_set_double (value, self->gamma);
      break;
    case PROP_ROUNDING:
      g_value_set_enum (value, (gint) self->params.rounding);
      break;
    case PROP_ARRAY_NAME:
      g_value_set_string (value, self->array_name);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (self);
}

static void
gst_hub75_pack_finalize (GObject *object)
{
  g_free (GST_HUB75_PACK (object)->array_name);
  G_OBJECT_CLASS (gst_hub75_pack_parent_class)->finalize (object);
}

static void
install_properties (GObjectClass *klass)
{
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY;
  GType format_type = g_enum_register_static ("GstHub75PackFormat", formats);
  GType rounding_type = g_enum_register_static ("GstHub75PackRounding", roundings);

  gst_type_mark_as_plugin_api (format_type, 0);
  gst_type_mark_as_plugin_api (rounding_type, 0);
  g_object_class_install_property (klass, PROP_FORMAT,
      g_param_spec_enum (
          "format", "Format", "How the planes are written", format_type, FORMAT_HUB75_ESP, flags));
  g_object_class_install_property (klass, PROP_WIDTH,
      g_param_spec_int ("width", "Width", "Columns of the whole chain, in pixels", 1, 4096,
          DEFAULT_WIDTH, flags));
  g_object_class_install_property (klass, PROP_HEIGHT,
      g_param_spec_int ("height", "Height", "Rows of the panel, in pixels; an even number", 2, 128,
          DEFAULT_HEIGHT, flags));
  g_object_class_install_property (klass, PROP_DEPTH,
      g_param_spec_int ("depth", "Depth", "Bit planes in each picture", 1, HUB75_PACK_MAX_DEPTH,
          DEFAULT_DEPTH, flags));
  g_object_class_install_property (klass, PROP_GAMMA,
      g_param_spec_double ("gamma", "Gamma",
          "The power that turns pixel values into light; 0 = the sRGB curve", 0, 10, DEFAULT_GAMMA,
          flags));
  g_object_class_install_property (klass, PROP_ROUNDING,
      g_param_spec_enum ("rounding", "Rounding", "What becomes of light between two levels",
          rounding_type, HUB75_PACK_TRUNCATE, flags));
  g_object_class_install_property (klass, PROP_ARRAY_NAME,
      g_param_spec_string ("array-name", "Array name",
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
  gst_element_class_add_static_pad_template (element_class, &sink_template);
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
  self->params = (hub75_pack_params){.width = DEFAULT_WIDTH,
      .height = DEFAULT_HEIGHT,
      .depth = DEFAULT_DEPTH,
      .rounding = HUB75_PACK_TRUNCATE};
  self->gamma = DEFAULT_GAMMA;
  self->array_name = g_strdup (DEFAULT_ARRAY_NAME);
}
