/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "color/writer.h"

#include "video/fitting.h"

gboolean
gst_hub75_writer_is_direct (const GstVideoInfo *info)
{
  const GstVideoFormatInfo *format = info->finfo;
  return GST_VIDEO_INFO_IS_RGB (info) && info->colorimetry.range != GST_VIDEO_COLOR_RANGE_16_235 &&
         format->n_planes == 1 &&
         (format->depth[0] == 8 ||
             (format->depth[0] == 16 && gst_hub75_format_is_native_endian (format)));
}

static hub75_packing
describe_packing (const GstVideoFormatInfo *format)
{
  const guint bytes = format->depth[0] / 8;
  hub75_packing packing = {format->pixel_stride[0] / (gint) bytes, bytes == 2, {3, 3, 3, 3}};
  for (guint8 channel = 0; channel < 3; channel++)
    packing.channel[format->poffset[channel] / bytes] = channel;
  return packing;
}

static gboolean
prepare_converter (GstHub75Writer *writer, const GstVideoInfo *out)
{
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
  writer->converter = gst_video_converter_new (&info, out, NULL);
  return writer->converter &&
         gst_video_frame_map (&writer->packed, &info, buffer, GST_MAP_READWRITE);
}

gboolean
gst_hub75_writer_init (GstHub75Writer *writer, const GstVideoInfo *info)
{
  writer->row = g_try_new0 (hub75_block, hub75_blocks_for (info->width));
  if (!writer->row || !(gst_hub75_writer_is_direct (info) || prepare_converter (writer, info))) {
    gst_hub75_writer_clear (writer);
    return FALSE;
  }
  writer->packing = describe_packing (writer->converter ? writer->packed.info.finfo : info->finfo);
  return TRUE;
}

void
gst_hub75_writer_clear (GstHub75Writer *writer)
{
  g_clear_pointer (&writer->converter, gst_video_converter_free);
  if (writer->packed.buffer)
    gst_video_frame_unmap (&writer->packed);
  g_free (writer->row);
  *writer = (GstHub75Writer){0};
}

void
gst_hub75_writer_write (GstHub75Writer *writer, GstVideoFrame *frame, gint y)
{
  GstVideoFrame *target = writer->converter ? &writer->packed : frame;
  hub75_pixels_write (&writer->packing, writer->row, frame->info.width,
      (guint8 *) target->data[0] + (gssize) y * target->info.stride[0]);
  if (writer->converter && y == GST_VIDEO_INFO_FIELD_HEIGHT (&frame->info) - 1)
    gst_video_converter_frame (writer->converter, target, frame);
}
