/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GstVideoConverter only unpacks here. Its scaler's weights have 6 bits, and its matrices miss
 * black and white by a few codes, which an LED shows. */
#include "video/fitting.h"

#include "errors/errors.h"

#define GST_CAT_DEFAULT get_debug_category ()

static GstDebugCategory *
get_debug_category (void)
{
  static GstDebugCategory *category;
  if (g_once_init_enter (&category)) {
    GstDebugCategory *created = NULL;
    GST_DEBUG_CATEGORY_INIT (created, "hub75video", 0, "HUB75 video front end");
    g_once_init_leave (&category, created);
  }
  return category;
}

hub75_orientation
gst_hub75_orientation (GstVideoOrientationMethod method)
{
  static const hub75_orientation orientations[] = {
      [GST_VIDEO_ORIENTATION_90R] = {.mirror_y = true, .transpose = true},
      [GST_VIDEO_ORIENTATION_180] = {.mirror_x = true, .mirror_y = true},
      [GST_VIDEO_ORIENTATION_90L] = {.mirror_x = true, .transpose = true},
      [GST_VIDEO_ORIENTATION_HORIZ] = {.mirror_x = true},
      [GST_VIDEO_ORIENTATION_VERT] = {.mirror_y = true},
      [GST_VIDEO_ORIENTATION_UL_LR] = {.transpose = true},
      [GST_VIDEO_ORIENTATION_UR_LL] = {true, true, true},
  };
  return orientations[method < G_N_ELEMENTS (orientations) ? method
                                                           : GST_VIDEO_ORIENTATION_IDENTITY];
}

gboolean
gst_hub75_orientation_from_event (GstEvent *event, GstVideoOrientationMethod *method)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START) {
    *method = GST_VIDEO_ORIENTATION_IDENTITY;
    return TRUE;
  }
  if (GST_EVENT_TYPE (event) != GST_EVENT_TAG)
    return FALSE;
  GstTagList *tags;
  gst_event_parse_tag (event, &tags);
  return gst_video_orientation_from_tag (tags, method);
}

/* The brightest pixel of the clip, but no more than its maker could see. */
static gdouble
find_peak_nits (const GstCaps *caps)
{
  GstVideoMasteringDisplayInfo display;
  GstVideoContentLightLevel content;
  gdouble peak = 0;
  if (gst_video_mastering_display_info_from_caps (&display, caps))
    peak = display.max_display_mastering_luminance / 10000.0;
  /* Some writers mistake the unit; no mastering display is this dim. */
  if (peak < 100)
    peak = 0;
  if (gst_video_content_light_level_from_caps (&content, caps) &&
      content.max_content_light_level > 0 && (peak == 0 || content.max_content_light_level < peak))
    peak = content.max_content_light_level;
  return peak;
}

void
gst_hub75_fitting_set_caps (GstHub75Fitting *fitting, const GstCaps *caps)
{
  GstHub75StreamColor *color = &fitting->color;
  const gchar *name = gst_structure_get_string (gst_caps_get_structure (caps, 0), "colorimetry");
  color->known = name && gst_video_colorimetry_from_string (&color->colorimetry, name);
  color->peak_nits = find_peak_nits (caps);
  /* The next frame makes a new fitter. Until then the last picture stays valid. */
  fitting->info.finfo = NULL;
}

static GstVideoColorimetry
get_colorimetry (const GstHub75Fitting *fitting, const GstVideoInfo *info)
{
  return fitting->color.known && GST_VIDEO_INFO_IS_YUV (info) ? fitting->color.colorimetry
                                                              : info->colorimetry;
}

hub75_tone_source
gst_hub75_fitting_get_tone (const GstHub75Fitting *fitting, const GstVideoInfo *info)
{
  const GstVideoColorimetry colorimetry = get_colorimetry (fitting, info);
  hub75_tone_source tone = {
      .coding = colorimetry.transfer == GST_VIDEO_TRANSFER_SMPTE2084      ? HUB75_CODING_PQ
                : colorimetry.transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67 ? HUB75_CODING_HLG
                                                                          : HUB75_CODING_SRGB,
      .primaries = hub75_primaries_bt2020,
      .peak_nits = fitting->color.peak_nits,
  };
  const GstVideoColorPrimariesInfo *p = gst_video_color_primaries_get_info (colorimetry.primaries);
  /* Primaries that are unknown, or are X, Y and Z themselves, have a y of 0. */
  if (p->Ry > 0 && p->By > 0)
    tone.primaries = (hub75_primaries){{{p->Rx, p->Ry}, {p->Gx, p->Gy}, {p->Bx, p->By}}};
  return tone;
}

/* GStreamer gives the V of P010 and its kin an offset in samples, and all others one in bytes. */
static guint
offset_of (const GstVideoFormatInfo *format, guint component)
{
  guint offset = format->poffset[component];
  return format->depth[component] > 8 && offset % 2 ? 2 * offset : offset;
}

gboolean
gst_hub75_format_is_native_endian (const GstVideoFormatInfo *format)
{
  /* The two formats that name no byte order are in the machine's own. */
  return format->format == GST_VIDEO_FORMAT_ARGB64 || format->format == GST_VIDEO_FORMAT_AYUV64 ||
         GST_VIDEO_FORMAT_INFO_IS_LE (format) == (G_BYTE_ORDER == G_LITTLE_ENDIAN);
}

/* Whether the fitter can read the format: each sample is a byte or a native 16-bit word of its own,
 * at even steps, and any alpha is packed with the colours. */
static gboolean
is_plain (const GstVideoFormatInfo *format)
{
  const guint bytes = format->depth[0] > 8 ? 2 : 1;
  if (format->flags & (GST_VIDEO_FORMAT_FLAG_COMPLEX | GST_VIDEO_FORMAT_FLAG_PALETTE |
                          GST_VIDEO_FORMAT_FLAG_TILED) ||
      (GST_VIDEO_FORMAT_INFO_HAS_ALPHA (format) && format->n_planes > 1) ||
      (bytes == 2 && !gst_hub75_format_is_native_endian (format)))
    return FALSE;
  for (guint i = 0; i < format->n_components; i++) {
    if (format->depth[i] != format->depth[0] || format->depth[i] < 8 ||
        format->depth[i] + format->shift[i] > 8 * bytes || format->pixel_stride[i] <= 0 ||
        format->pixel_stride[i] % bytes)
      return FALSE;
    for (guint other = 0; other < i; other++)
      if (format->plane[i] == format->plane[other] && format->poffset[i] == format->poffset[other])
        return FALSE;
  }
  /* IYU1's Y samples are not evenly spaced, and GStreamer describes VYUY with U and V swapped. */
  return format->format != GST_VIDEO_FORMAT_IYU1 && format->format != GST_VIDEO_FORMAT_VYUY;
}

/* Video that names no matrix gets the one that is customary for its kind and size. */
static GstVideoColorMatrix
guess_matrix (const GstVideoColorimetry *colorimetry, const hub75_source_format *format)
{
  if (format->tone.coding != HUB75_CODING_SRGB ||
      colorimetry->primaries == GST_VIDEO_COLOR_PRIMARIES_BT2020)
    return GST_VIDEO_COLOR_MATRIX_BT2020;
  return format->size[1] > 576 ? GST_VIDEO_COLOR_MATRIX_BT709 : GST_VIDEO_COLOR_MATRIX_BT601;
}

static hub75_source_format
describe (const GstHub75Fitting *fitting)
{
  const GstVideoInfo *info = &fitting->info;
  const GstVideoFormatInfo *original = info->finfo;
  const GstVideoFormatInfo *layout = fitting->unpacker ? fitting->unpacked.info.finfo : original;
  const GstVideoColorimetry colorimetry = get_colorimetry (fitting, info);
  hub75_source_format format = {
      .size = {info->width, GST_VIDEO_INFO_FIELD_HEIGHT (info)},
      .pixel_aspect = info->par_n > 0 && info->par_d > 0 ? (gdouble) info->par_n / info->par_d : 1,
      .yuv = !GST_VIDEO_FORMAT_INFO_IS_RGB (layout),
      .limited_range =
          colorimetry.range == GST_VIDEO_COLOR_RANGE_16_235 ||
          (colorimetry.range == GST_VIDEO_COLOR_RANGE_UNKNOWN && GST_VIDEO_INFO_IS_YUV (info)),
      .tone = gst_hub75_fitting_get_tone (fitting, info),
      .interlaced = fitting->interlaced,
      .uncached = fitting->uncached && !fitting->unpacker,
  };
  /* A buffer that holds one field has pixels of twice the height. */
  format.pixel_aspect *= (gdouble) format.size[1] / info->height;
  if (!gst_video_color_matrix_get_Kr_Kb (colorimetry.matrix, &format.kr, &format.kb))
    gst_video_color_matrix_get_Kr_Kb (guess_matrix (&colorimetry, &format), &format.kr, &format.kb);

  gboolean alpha = GST_VIDEO_INFO_HAS_ALPHA (info) || GST_VIDEO_FORMAT_INFO_HAS_PALETTE (original);
  gint count = GST_VIDEO_INFO_IS_GRAY (info) ? 1
               : alpha && (fitting->params.output == HUB75_OUTPUT_VERBATIM ||
                              !(info->flags & GST_VIDEO_FLAG_PREMULTIPLIED_ALPHA))
                   ? 4
                   : 3;
  for (gint i = 0; i < count; i++) {
    gboolean deep = layout->depth[i] > 8;
    /* Only the top bits of an unpacked sample count: what is below would move black or white. */
    gint bits = (gint) (deep ? original->depth[i] : 8);
    format.components[i] = (hub75_component){
        .bits = bits,
        .shift = layout == original ? (gint) layout->shift[i] : (gint) layout->depth[i] - bits,
        .plane = (gint) layout->plane[i],
        .offset = (gint) offset_of (layout, (guint) i) / (deep ? 2 : 1),
        .step = layout->pixel_stride[i] / (deep ? 2 : 1),
        .subsampling = {(gint) layout->w_sub[i], (gint) layout->h_sub[i]},
        .cosited = {info->chroma_site & GST_VIDEO_CHROMA_SITE_H_COSITED,
            info->chroma_site & GST_VIDEO_CHROMA_SITE_V_COSITED},
    };
  }
  return format;
}

static gboolean
prepare_unpacking (GstHub75Fitting *fitting, GError **error)
{
  const GstVideoInfo *info = &fitting->info;
  GstVideoInfo unpacked;
  gst_video_info_set_interlaced_format (&unpacked, info->finfo->unpack_format, info->interlace_mode,
      (guint) info->width, (guint) info->height);
  unpacked.fps_n = info->fps_n;
  unpacked.fps_d = info->fps_d;
  unpacked.colorimetry = info->colorimetry;
  fitting->unpacker = gst_video_converter_new (info, &unpacked,
      gst_structure_new ("options", GST_VIDEO_CONVERTER_OPT_DITHER_METHOD,
          GST_TYPE_VIDEO_DITHER_METHOD, GST_VIDEO_DITHER_NONE, GST_VIDEO_CONVERTER_OPT_MATRIX_MODE,
          GST_TYPE_VIDEO_MATRIX_MODE, GST_VIDEO_MATRIX_MODE_NONE,
          GST_VIDEO_CONVERTER_OPT_CHROMA_MODE, GST_TYPE_VIDEO_CHROMA_MODE,
          fitting->params.output == HUB75_OUTPUT_VERBATIM ? GST_VIDEO_CHROMA_MODE_NONE
                                                          : GST_VIDEO_CHROMA_MODE_FULL,
          NULL));
  gpointer memory = fitting->unpacker ? g_try_malloc (unpacked.size) : NULL;
  g_autoptr (GstBuffer) buffer = memory ? gst_buffer_new_wrapped (memory, unpacked.size) : NULL;
  if (buffer && gst_video_frame_map (&fitting->unpacked, &unpacked, buffer, GST_MAP_READWRITE))
    return TRUE;
  g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
      "Cannot unpack %s video of %dx%d. Put videoconvert and videoscale before this element.",
      GST_VIDEO_INFO_NAME (info), info->width, info->height);
  return FALSE;
}

static gboolean
prepare (GstHub75Fitting *fitting, GError **error)
{
  const GstVideoInfo *info = &fitting->info;
  const hub75_fit_params *params = &fitting->params;
  /* The fitter repeats rows of chroma without regard to their field. */
  const gboolean mixes_fields =
      fitting->interlaced && params->output == HUB75_OUTPUT_VERBATIM && info->finfo->h_sub[1];
  if ((!is_plain (info->finfo) || mixes_fields) && !prepare_unpacking (fitting, error))
    return FALSE;
  const hub75_source_format format = describe (fitting);
  GST_INFO ("reading %s of %dx%d onto %dx%d: %s range, Kr %.4f, %s%s%s%s",
      GST_VIDEO_INFO_NAME (info), info->width, info->height, params->width, params->height,
      format.limited_range ? "limited" : "full", format.kr,
      format.tone.coding == HUB75_CODING_PQ    ? "PQ"
      : format.tone.coding == HUB75_CODING_HLG ? "HLG"
                                               : "SDR",
      format.interlaced ? ", interlaced" : "", fitting->unpacker ? ", unpacked first" : "",
      format.uncached ? ", each row copied first" : "");
  hub75_error cause;
  fitting->fitter = hub75_fitter_create (&format, params, &cause);
  return fitting->fitter || gst_hub75_set_core_error (error, &cause);
}

static gboolean
params_are_equal (const hub75_fit_params *a, const hub75_fit_params *b)
{
  return a->width == b->width && a->height == b->height && a->fit == b->fit &&
         a->output == b->output && a->orientation.transpose == b->orientation.transpose &&
         a->orientation.mirror_x == b->orientation.mirror_x &&
         a->orientation.mirror_y == b->orientation.mirror_y;
}

/* Decoders and cameras map their buffers past the processor's cache, where a read takes many times
 * as long. Memory does not say whether it is cached, so all but the ordinary kind is suspect. */
static gboolean
may_be_uncached (GstBuffer *buffer)
{
  return !gst_memory_is_type (gst_buffer_peek_memory (buffer, 0), GST_ALLOCATOR_SYSMEM);
}

gboolean
gst_hub75_fitting_load (GstHub75Fitting *fitting, const GstVideoFrame *frame,
    const hub75_fit_params *params, GError **error)
{
  /* A decoder's flag on the buffer counts even under progressive caps, which may only repeat what
   * the container said. */
  const GstVideoInterlaceMode mode = frame->info.interlace_mode;
  const gboolean interlaced =
      mode == GST_VIDEO_INTERLACE_MODE_INTERLEAVED ||
      (mode != GST_VIDEO_INTERLACE_MODE_ALTERNATE &&
          (GST_VIDEO_FRAME_IS_INTERLACED (frame) ||
              GST_BUFFER_FLAG_IS_SET (frame->buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED)));
  const gboolean uncached = may_be_uncached (frame->buffer);
  if (!fitting->fitter || !fitting->info.finfo ||
      !gst_video_info_is_equal (&fitting->info, &frame->info) ||
      !params_are_equal (&fitting->params, params) || interlaced != fitting->interlaced ||
      uncached != fitting->uncached) {
    gst_hub75_fitting_clear (fitting);
    fitting->info = frame->info;
    fitting->params = *params;
    fitting->interlaced = interlaced;
    fitting->uncached = uncached;
    if (!prepare (fitting, error))
      return FALSE;
  }
  if (fitting->unpacker) {
    gst_video_converter_frame (fitting->unpacker, frame, &fitting->unpacked);
    frame = &fitting->unpacked;
  }
  for (guint i = 0; i < GST_VIDEO_FRAME_N_PLANES (frame); i++) {
    fitting->source.planes[i] = frame->data[i];
    fitting->source.strides[i] = frame->info.stride[i];
  }
  return TRUE;
}

gboolean
gst_hub75_fitting_run (GstHub75Fitting *fitting, const GstVideoFrame *frame,
    const hub75_fit_params *params, const hub75_curve *curve, hub75_picture *picture,
    GError **error)
{
  if (!gst_hub75_fitting_load (fitting, frame, params, error))
    return FALSE;
  *picture = hub75_fitter_run (fitting->fitter, &fitting->source, curve);
  return TRUE;
}

void
gst_hub75_fitting_clear (GstHub75Fitting *fitting)
{
  hub75_fitter_destroy (fitting->fitter);
  g_clear_pointer (&fitting->unpacker, gst_video_converter_free);
  if (fitting->unpacked.buffer)
    gst_video_frame_unmap (&fitting->unpacked);
  *fitting = (GstHub75Fitting){.color = fitting->color};
}

gboolean
gst_hub75_frame_map (
    GstVideoFrame *frame, const GstVideoInfo *info, GstBuffer *buffer, GError **error)
{
  if (!gst_video_frame_map (frame, info, buffer, GST_MAP_READ)) {
    g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
        "A buffer of %" G_GSIZE_FORMAT
        " bytes is not a %s frame of %dx%d, which has %" G_GSIZE_FORMAT
        ". Make the caps say what is sent; rawvideoparse cuts a stream of bytes into frames.",
        gst_buffer_get_size (buffer), GST_VIDEO_INFO_NAME (info), info->width, info->height,
        info->size);
    return FALSE;
  }
  /* Hardware decoders give the coded size in the meta, such as 1088 rows for 1080. */
  frame->info.width = info->width;
  frame->info.height = info->height;
  return TRUE;
}

GstFlowReturn
gst_hub75_filter_transform (GstBaseTransform *base, GstBuffer *in, GstBuffer *out)
{
  GstVideoFilter *filter = GST_VIDEO_FILTER (base);
  GstVideoFrame from, to;
  g_autoptr (GError) error = NULL;
  if (!filter->negotiated)
    return GST_FLOW_NOT_NEGOTIATED;
  if (gst_buffer_get_size (in) == 0) {
    /* An empty buffer marks a gap, on which a sink can preroll. */
    if (GST_BUFFER_PTS_IS_VALID (in))
      gst_pad_push_event (
          base->srcpad, gst_event_new_gap (GST_BUFFER_PTS (in), GST_BUFFER_DURATION (in)));
    return GST_BASE_TRANSFORM_FLOW_DROPPED;
  }
  if (!gst_hub75_frame_map (&from, &filter->in_info, in, &error)) {
    GST_HUB75_POST_ERROR (base, error, "mapping the input buffer");
    return GST_FLOW_ERROR;
  }
  GstFlowReturn flow = GST_FLOW_ERROR;
  if (gst_video_frame_map (
          &to, &filter->out_info, out, GST_MAP_WRITE | GST_VIDEO_FRAME_MAP_FLAG_NO_REF)) {
    to.info.width = filter->out_info.width;
    to.info.height = filter->out_info.height;
    flow = GST_VIDEO_FILTER_GET_CLASS (filter)->transform_frame (filter, &from, &to);
    gst_video_frame_unmap (&to);
  } else {
    GST_ELEMENT_ERROR (base, RESOURCE, WRITE,
        ("Cannot write to the buffers from downstream. Put videoconvert after this element."),
        ("mapping an output buffer of %" G_GSIZE_FORMAT " bytes", gst_buffer_get_size (out)));
  }
  gst_video_frame_unmap (&from);
  return flow;
}
