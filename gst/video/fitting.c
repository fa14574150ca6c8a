/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Any GstVideoFrame to a picture of a given size, by way of hub75core's fitter. */
/* GstVideoConverter only unpacks here. Its scaler's weights have 6 bits, and its matrices miss
 * black and white by a few codes, which an LED shows. */
#include "video/fitting.h"

#include "errors/errors.h"
#include "settings/setup.h"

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

/* GStreamer gives the V of P010 and its kin an offset in samples, and all others one in bytes. */
static guint
offset_of (const GstVideoFormatInfo *format, guint component)
{
  guint offset = format->poffset[component];
  return format->depth[component] > 8 && offset % 2 ? 2 * offset : offset;
}

/* Whether each sample is a byte or a native 16-bit word of its own, at even steps. */
static gboolean
is_plain (const GstVideoFormatInfo *format)
{
  const guint bytes = format->depth[0] > 8 ? 2 : 1;
  if (format->flags & (GST_VIDEO_FORMAT_FLAG_COMPLEX | GST_VIDEO_FORMAT_FLAG_PALETTE |
                          GST_VIDEO_FORMAT_FLAG_TILED) ||
      (bytes == 2 && GST_VIDEO_FORMAT_INFO_IS_LE (format) != (G_BYTE_ORDER == G_LITTLE_ENDIAN)))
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
  /* The Y samples of the one are not evenly spaced; the other is described with U and V swapped. */
  return format->format != GST_VIDEO_FORMAT_IYU1 && format->format != GST_VIDEO_FORMAT_VYUY;
}

/* `info` as it came; `layout` is its format or the one that it is unpacked to. */
static hub75_source_format
describe (const GstVideoInfo *info, const GstVideoFormatInfo *layout)
{
  const GstVideoFormatInfo *original = info->finfo;
  hub75_source_format format = {
      .size = {info->width, info->height},
      .pixel_aspect = info->par_n > 0 && info->par_d > 0 ? (gdouble) info->par_n / info->par_d : 1,
      .yuv = !GST_VIDEO_FORMAT_INFO_IS_RGB (layout),
      .limited_range = info->colorimetry.range == GST_VIDEO_COLOR_RANGE_16_235 ||
                       (info->colorimetry.range == GST_VIDEO_COLOR_RANGE_UNKNOWN &&
                           GST_VIDEO_INFO_IS_YUV (info)),
  };
  if (!gst_video_color_matrix_get_Kr_Kb (info->colorimetry.matrix, &format.kr, &format.kb))
    gst_video_color_matrix_get_Kr_Kb (
        info->height > 576 ? GST_VIDEO_COLOR_MATRIX_BT709 : GST_VIDEO_COLOR_MATRIX_BT601,
        &format.kr, &format.kb);

  gboolean alpha = GST_VIDEO_INFO_HAS_ALPHA (info) || GST_VIDEO_FORMAT_INFO_HAS_PALETTE (original);
  gint count = GST_VIDEO_INFO_IS_GRAY (info)                                  ? 1
               : alpha && !(info->flags & GST_VIDEO_FLAG_PREMULTIPLIED_ALPHA) ? 4
                                                                              : 3;
  for (gint i = 0; i < count; i++) {
    gboolean deep = layout->depth[i] > 8;
    /* Only the top bits of an unpacked sample count: what is below would move black or white. */
    gint bits = (gint) (deep ? original->depth[i] : 8);
    format.components[i] = (hub75_component){
        .bits = bits,
        .shift = layout == original ? (gint) layout->shift[i] : (gint) layout->depth[i] - bits,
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
          GST_TYPE_VIDEO_MATRIX_MODE, GST_VIDEO_MATRIX_MODE_NONE, NULL));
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
prepare (GstHub75Fitting *fitting, const GstVideoInfo *info, const hub75_fit_params *params,
    GError **error)
{
  gst_hub75_fitting_clear (fitting);
  fitting->info = *info;
  fitting->params = *params;
  if (!is_plain (info->finfo) && !prepare_unpacking (fitting, error))
    return FALSE;
  hub75_source_format format =
      describe (info, fitting->unpacker ? fitting->unpacked.info.finfo : info->finfo);
  hub75_error cause;
  fitting->fitter = hub75_fitter_create (&format, params, &cause);
  return fitting->fitter || gst_hub75_set_core_error (error, &cause);
}

static gboolean
is_prepared (
    const GstHub75Fitting *fitting, const GstVideoInfo *info, const hub75_fit_params *params)
{
  const hub75_fit_params *old = &fitting->params;
  return fitting->fitter && gst_video_info_is_equal (&fitting->info, info) &&
         old->width == params->width && old->height == params->height && old->fit == params->fit &&
         old->orientation.transpose == params->orientation.transpose &&
         old->orientation.mirror_x == params->orientation.mirror_x &&
         old->orientation.mirror_y == params->orientation.mirror_y;
}

gboolean
gst_hub75_fitting_run (GstHub75Fitting *fitting, const GstVideoFrame *frame,
    const hub75_fit_params *params, const hub75_curve *curve, hub75_picture *picture,
    GError **error)
{
  if (!is_prepared (fitting, &frame->info, params) &&
      !prepare (fitting, &frame->info, params, error))
    return FALSE;
  if (fitting->unpacker) {
    gst_video_converter_frame (fitting->unpacker, frame, &fitting->unpacked);
    frame = &fitting->unpacked;
  }
  hub75_source source = {0};
  for (guint i = 0; i < GST_VIDEO_FRAME_N_COMPONENTS (frame); i++) {
    source.data[i] = (const guint8 *) frame->data[GST_VIDEO_FRAME_COMP_PLANE (frame, i)] +
                     offset_of (frame->info.finfo, i);
    source.stride[i] = GST_VIDEO_FRAME_COMP_STRIDE (frame, i);
  }
  *picture = hub75_fitter_run (fitting->fitter, &source, curve);
  return TRUE;
}

void
gst_hub75_fitting_clear (GstHub75Fitting *fitting)
{
  hub75_fitter_destroy (fitting->fitter);
  g_clear_pointer (&fitting->unpacker, gst_video_converter_free);
  if (fitting->unpacked.buffer)
    gst_video_frame_unmap (&fitting->unpacked);
  *fitting = (GstHub75Fitting){0};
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
    /* It marks a gap, on which a sink can preroll. */
    if (GST_BUFFER_PTS_IS_VALID (in))
      gst_pad_push_event (
          base->srcpad, gst_event_new_gap (GST_BUFFER_PTS (in), GST_BUFFER_DURATION (in)));
    return GST_BASE_TRANSFORM_FLOW_DROPPED;
  }
  if (!gst_hub75_frame_map (&from, &filter->in_info, in, &error)) {
    GST_ELEMENT_ERROR (base, STREAM, FORMAT, ("%s", error->message), (NULL));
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
        (NULL));
  }
  gst_video_frame_unmap (&from);
  return flow;
}
