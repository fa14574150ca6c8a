/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Packed RGB, and the planes that decoders give, are read directly. GStreamer unpacks the
 * rest, but YUV becomes RGB here: its own matrix has 8-bit factors, which HDR would show up. */
#include "color/rows.h"

#include "video/fitting.h"

#include <math.h>

typedef enum {
  READ_PACKED,
  READ_PLANAR,
  READ_UNPACKING,
  READ_FITTED
} Reading;

/* The fitter averages light. HDR codes go through the sRGB curve too, and come back by it. */
typedef struct {
  GstHub75Fitting fitting;
  hub75_curve to_light;
  hub75_light_table to_codes;
  hub75_picture picture;
} Fitted;

struct _GstHub75Rows {
  Reading reading;
  hub75_packing from, to;
  gboolean needs_matrix;
  hub75_code_matrix matrix;
  guint8 *unpacked; /* one row */
  Fitted *fitted;
  hub75_block *blocks;
  /* For output that cannot be written directly. */
  GstVideoFrame written;
  GstVideoConverter *converter;
};

static gboolean
is_native_order (const GstVideoFormatInfo *format)
{
  /* The two that name no byte order are in the machine's own. */
  return format->format == GST_VIDEO_FORMAT_ARGB64 || format->format == GST_VIDEO_FORMAT_AYUV64 ||
         GST_VIDEO_FORMAT_INFO_IS_LE (format) == (G_BYTE_ORDER == G_LITTLE_ENDIAN);
}

/* FALSE if the format is not plainly packed. */
static gboolean
describe_packing (const GstVideoFormatInfo *format, hub75_packing *packing)
{
  const guint bytes = format->depth[0] / 8;
  /* GStreamer gives every component of Y416 the offset 0. */
  if (format->n_planes != 1 || format->n_components < 3 || format->w_sub[1] ||
      format->poffset[0] == format->poffset[1] ||
      (format->flags & (GST_VIDEO_FORMAT_FLAG_COMPLEX | GST_VIDEO_FORMAT_FLAG_PALETTE)) ||
      !(format->depth[0] == 8 || (format->depth[0] == 16 && is_native_order (format))))
    return FALSE;
  *packing = (hub75_packing){
      .samples = format->pixel_stride[0] / (gint) bytes,
      .deep = bytes == 2,
      .has_alpha = GST_VIDEO_FORMAT_INFO_HAS_ALPHA (format),
      .channel = {3, 3, 3, 3},
  };
  for (guint8 channel = 0; channel < 3; channel++)
    packing->channel[format->poffset[channel] / bytes] = channel;
  return TRUE;
}

/* Whether its rows can be a hub75_planar_row. */
static gboolean
is_planar (const GstVideoFormatInfo *format)
{
  return GST_VIDEO_FORMAT_INFO_IS_YUV (format) && format->n_components == 3 &&
         format->w_sub[1] == 1 &&
         !(format->flags & (GST_VIDEO_FORMAT_FLAG_COMPLEX | GST_VIDEO_FORMAT_FLAG_TILED)) &&
         (format->n_planes == 3 || (format->n_planes == 2 && format->poffset[1] == 0)) &&
         (format->depth[0] == 8 || is_native_order (format));
}

static gboolean
is_full_rgb (const GstVideoInfo *info)
{
  return GST_VIDEO_INFO_IS_RGB (info) && info->colorimetry.range != GST_VIDEO_COLOR_RANGE_16_235;
}

gboolean
gst_hub75_rows_are_direct (const GstVideoInfo *out)
{
  hub75_packing packing;
  return is_full_rgb (out) && describe_packing (out->finfo, &packing);
}

static void
init_matrix (hub75_code_matrix *matrix, const GstVideoInfo *info)
{
  gint offset[GST_VIDEO_MAX_COMPONENTS], scale[GST_VIDEO_MAX_COMPONENTS];
  gdouble black[3], span[3], kr = 0, kb = 0;
  gst_video_color_range_offsets (info->colorimetry.range, info->finfo, offset, scale);
  for (guint channel = 0; channel < 3; channel++) {
    gboolean present = channel < GST_VIDEO_INFO_N_COMPONENTS (info);
    gdouble top = (1 << GST_VIDEO_INFO_COMP_DEPTH (info, channel)) - 1;
    black[channel] = present ? offset[channel] / top : 0;
    span[channel] = present ? scale[channel] / top : INFINITY;
  }
  if (!GST_VIDEO_INFO_IS_RGB (info) &&
      !gst_video_color_matrix_get_Kr_Kb (info->colorimetry.matrix, &kr, &kb))
    gst_video_color_matrix_get_Kr_Kb (GST_VIDEO_COLOR_MATRIX_BT709, &kr, &kb);
  hub75_code_matrix_init (matrix, kr, kb, black, span);
}

static gboolean
prepare_reading (GstHub75Rows *rows, const GstVideoInfo *in, const GstVideoInfo *out)
{
  const GstVideoFormatInfo *format = in->finfo;
  const GstVideoFormatInfo *unpacked = gst_video_format_get_info (format->unpack_format);
  if (in->width != out->width || in->height != out->height ||
      gst_util_fraction_compare (in->par_n, in->par_d, out->par_n, out->par_d) != 0) {
    rows->reading = READ_FITTED;
    rows->fitted = g_new0 (Fitted, 1);
    hub75_curve_init (&rows->fitted->to_light, 0);
    hub75_light_table_init_srgb (&rows->fitted->to_codes);
    return TRUE;
  }
  rows->needs_matrix = !is_full_rgb (in);
  if (rows->needs_matrix)
    init_matrix (&rows->matrix, in);
  if (describe_packing (format, &rows->from)) {
    rows->reading = READ_PACKED;
  } else if (is_planar (format) && !GST_VIDEO_INFO_IS_INTERLACED (in)) {
    rows->reading = READ_PLANAR;
  } else {
    rows->reading = READ_UNPACKING;
    describe_packing (unpacked, &rows->from);
    /* Some formats unpack whole groups of pixels. */
    rows->unpacked = g_try_malloc_n ((gsize) in->width + HUB75_BLOCK, unpacked->pixel_stride[0]);
    return rows->unpacked != NULL;
  }
  return TRUE;
}

static gboolean
prepare_writing (GstHub75Rows *rows, const GstVideoInfo *out)
{
  if (gst_hub75_rows_are_direct (out))
    return describe_packing (out->finfo, &rows->to);
  GstVideoFormat format = out->finfo->bits > 8 ? GST_VIDEO_FORMAT_ARGB64 : GST_VIDEO_FORMAT_ARGB;
  GstVideoInfo info;
  if (!gst_video_info_set_interlaced_format (
          &info, format, out->interlace_mode, (guint) out->width, (guint) out->height))
    return FALSE;
  info.fps_n = out->fps_n;
  info.fps_d = out->fps_d;
  gpointer bytes = g_try_malloc (info.size);
  if (!bytes)
    return FALSE;
  g_autoptr (GstBuffer) buffer = gst_buffer_new_wrapped (bytes, info.size);
  rows->converter = gst_video_converter_new (&info, out, NULL);
  return rows->converter && describe_packing (info.finfo, &rows->to) &&
         gst_video_frame_map (&rows->written, &info, buffer, GST_MAP_READWRITE);
}

GstHub75Rows *
gst_hub75_rows_new (const GstVideoInfo *in, const GstVideoInfo *out, hub75_error *error)
{
  GstHub75Rows *rows = g_new0 (GstHub75Rows, 1);
  rows->blocks = g_try_new0 (hub75_block, hub75_blocks_for (out->width));
  if (rows->blocks && prepare_reading (rows, in, out) && prepare_writing (rows, out))
    return rows;
  gst_hub75_rows_free (rows);
  hub75_fail_memory (error);
  return NULL;
}

void
gst_hub75_rows_free (GstHub75Rows *rows)
{
  g_clear_pointer (&rows->converter, gst_video_converter_free);
  if (rows->written.buffer)
    gst_video_frame_unmap (&rows->written);
  if (rows->fitted)
    gst_hub75_fitting_clear (&rows->fitted->fitting);
  g_free (rows->fitted);
  g_free (rows->unpacked);
  g_free (rows->blocks);
  g_free (rows);
}

static gpointer
plane_row (const GstVideoFrame *frame, gint plane, gint y)
{
  return (guint8 *) frame->data[plane] + (gssize) y * frame->info.stride[plane];
}

static void
read_row (GstHub75Rows *rows, const GstVideoFrame *frame, gint y, gint width)
{
  const GstVideoFormatInfo *format = frame->info.finfo;
  if (rows->reading == READ_FITTED) {
    hub75_pixels_read_picture (
        &rows->fitted->picture, &rows->fitted->to_codes, y, width, rows->blocks);
  } else if (rows->reading == READ_PACKED) {
    hub75_pixels_read (&rows->from, plane_row (frame, 0, y), width, rows->blocks);
  } else if (rows->reading == READ_PLANAR) {
    hub75_planar_row row = {.depth = (gint) format->depth[0],
        .shift = (gint) format->shift[0],
        .paired = format->n_planes == 2};
    for (gint i = 0; i < 3; i++)
      row.samples[i] = plane_row (frame, (gint) format->plane[i], y >> format->h_sub[i]);
    hub75_pixels_read_planar (&row, width, rows->blocks);
  } else {
    format->unpack_func (format,
        GST_VIDEO_FRAME_IS_INTERLACED (frame) ? GST_VIDEO_PACK_FLAG_INTERLACED
                                              : GST_VIDEO_PACK_FLAG_NONE,
        rows->unpacked, frame->data, frame->info.stride, 0, y, width);
    hub75_pixels_read (&rows->from, rows->unpacked, width, rows->blocks);
  }
  if (rows->needs_matrix)
    hub75_code_matrix_apply (&rows->matrix, rows->blocks, hub75_blocks_for (width));
}

gboolean
gst_hub75_rows_run (GstHub75Rows *rows, const GstHub75RowJob *job, hub75_error *error)
{
  const hub75_fit_params size = {job->out->info.width, job->out->info.height, job->fit};
  g_autoptr (GError) failure = NULL;
  Fitted *fitted = rows->fitted;
  if (fitted && !gst_hub75_fitting_run (&fitted->fitting, job->in, &size, &fitted->to_light,
                    &fitted->picture, &failure))
    return hub75_fail (error, HUB75_ERROR_SETTINGS, "%s", failure->message);
  GstVideoFrame *target = rows->converter ? &rows->written : job->out;
  for (gint y = 0; y < size.height; y++) {
    read_row (rows, job->in, y, size.width);
    job->process (job->user, rows->blocks, y);
    hub75_pixels_write (&rows->to, rows->blocks, size.width, plane_row (target, 0, y));
  }
  if (rows->converter)
    gst_video_converter_frame (rows->converter, target, job->out);
  return TRUE;
}
