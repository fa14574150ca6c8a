/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sampler.h"

#include "color/transfer.h"
#include "spacing.h"

#include <math.h>

/* An LED averages at most this many even shares of the picture, which bounds the work. */
#define MOST_SHARES 4

/* Whole pixels along one axis. The first and the last count only in part. */
typedef struct {
  gint first, last;
  gfloat first_weight, last_weight, total;
} Span;

typedef struct {
  Span across, down; /* with totals of 0 if the LED is unlit */
} Patch;

struct _GstWs281xSampler {
  GstVideoInfo info;
  GstVideoConverter *converter; /* NULL if frames can be read as they are */
  GstVideoFrame converted;
  Patch *patches;
  guint count;
  gdouble gamma;
  gfloat light_of_code[256];
};

/* At least a pixel wide, so that LEDs that are finer than the picture interpolate it. */
static Span
make_span (gdouble centre, gdouble size, gint pixels)
{
  const gdouble reach = MAX (size, 1) / 2;
  const gdouble from = MAX (centre - reach, 0), to = MIN (centre + reach, pixels);
  Span span = {(gint) from, (gint) ceil (to) - 1, .total = (gfloat) (to - from)};
  span.first_weight = (gfloat) (MIN (span.first + 1, to) - from);
  span.last_weight = span.last > span.first ? (gfloat) (to - span.last) : 0;
  return span;
}

static void
place_cells (GstWs281xSampler *sampler, guint columns, guint rows)
{
  const gint width = sampler->info.width, height = sampler->info.height;
  const gdouble across = (gdouble) width / columns, down = (gdouble) height / rows;
  for (guint row = 0; row < rows; row++)
    for (guint column = 0; column < columns; column++)
      sampler->patches[row * columns + column] =
          (Patch){make_span ((column + 0.5) * across, across, width),
              make_span ((row + 0.5) * down, down, height)};
}

static void
place_leds (GstWs281xSampler *sampler, const GstWs281xLayout *layout)
{
  const gint width = sampler->info.width, height = sampler->info.height;
  g_autofree GstWs281xSpot *spots = g_new (GstWs281xSpot, layout->count);
  guint count = 0;
  for (guint i = 0; i < layout->count; i++)
    if (!layout->leds[i].unlit)
      spots[count++] =
          (GstWs281xSpot){{layout->leds[i].x * width, layout->leds[i].y * height}, .id = i};
  gst_ws281x_space_out (spots, count, (gdouble) width * height * MOST_SHARES / MAX (count, 1));
  for (const GstWs281xSpot *spot = spots; spot < spots + count; spot++)
    sampler->patches[spot->id] = (Patch){make_span (spot->at[0], spot->size[0], width),
        make_span (spot->at[1], spot->size[1], height)};
}

static gboolean
is_packed_rgb (const GstVideoInfo *info)
{
  const GstVideoFormatInfo *format = info->finfo;
  return GST_VIDEO_INFO_IS_RGB (info) && format->n_planes == 1 && format->bits == 8 &&
         format->pixel_stride[0] >= 3 && info->colorimetry.range != GST_VIDEO_COLOR_RANGE_16_235;
}

static gboolean
make_converter (GstWs281xSampler *sampler)
{
  const GstVideoInfo *from = &sampler->info;
  GstVideoInfo to;
  if (!gst_video_info_set_interlaced_format (&to,
          GST_VIDEO_INFO_HAS_ALPHA (from) ? GST_VIDEO_FORMAT_RGBA : GST_VIDEO_FORMAT_BGRx,
          from->interlace_mode, from->width, from->height))
    return FALSE;
  to.fps_n = from->fps_n;
  to.fps_d = from->fps_d;
  GstBuffer *buffer = gst_buffer_new_and_alloc (to.size);
  if (gst_video_frame_map (&sampler->converted, &to, buffer, GST_MAP_READWRITE))
    sampler->converter = gst_video_converter_new (from, &to,
        gst_structure_new ("options", GST_VIDEO_CONVERTER_OPT_DITHER_METHOD,
            GST_TYPE_VIDEO_DITHER_METHOD, GST_VIDEO_DITHER_NONE, NULL));
  gst_buffer_unref (buffer);
  return sampler->converter != NULL;
}

GstWs281xSampler *
gst_ws281x_sampler_new (
    const GstVideoInfo *info, const GstWs281xLayout *layout, guint columns, guint rows)
{
  GstWs281xSampler *sampler = g_new0 (GstWs281xSampler, 1);
  sampler->info = *info;
  sampler->gamma = -1;
  if (!is_packed_rgb (info) && !make_converter (sampler)) {
    gst_ws281x_sampler_free (sampler);
    return NULL;
  }
  sampler->count = layout ? layout->count : columns * rows;
  sampler->patches = g_new0 (Patch, sampler->count);
  if (layout)
    place_leds (sampler, layout);
  else
    place_cells (sampler, columns, rows);
  return sampler;
}

void
gst_ws281x_sampler_free (GstWs281xSampler *sampler)
{
  g_clear_pointer (&sampler->converter, gst_video_converter_free);
  if (sampler->converted.buffer)
    gst_video_frame_unmap (&sampler->converted);
  g_free (sampler->patches);
  g_free (sampler);
}

/* A frame of packed 8-bit RGB. */
typedef struct {
  const guint8 *channels[4]; /* no alpha: NULL */
  gssize pixel_stride, row_stride;
  const gfloat *light_of_code;
} Source;

/* What is transparent shows black. */
static inline void
add_pixel (const Source *source, gssize at, gfloat weight, gfloat sum[3])
{
  if (source->channels[3])
    weight *= (gfloat) source->channels[3][at] * (1.0F / 255);
  for (gint colour = 0; colour < 3; colour++)
    sum[colour] += source->light_of_code[source->channels[colour][at]] * weight;
}

static void
average (const Source *source, const Patch *patch, gfloat light[3])
{
  const Span *across = &patch->across, *down = &patch->down;
  const gssize step = source->pixel_stride;
  gfloat sum[3] = {0};
  for (gint y = down->first; y <= down->last; y++) {
    const gssize first = y * source->row_stride + across->first * step;
    const gssize last = y * source->row_stride + across->last * step;
    gfloat row[3] = {0};
    add_pixel (source, first, across->first_weight, row);
    for (gssize at = first + step; at < last; at += step)
      add_pixel (source, at, 1, row);
    add_pixel (source, last, across->last_weight, row);
    const gfloat weight =
        y == down->first ? down->first_weight : (y == down->last ? down->last_weight : 1);
    for (gint colour = 0; colour < 3; colour++)
      sum[colour] += row[colour] * weight;
  }
  const gfloat area = across->total * down->total;
  for (gint colour = 0; colour < 3; colour++)
    light[colour] = area > 0 ? MIN (sum[colour] / area, 1) : 0;
}

gboolean
gst_ws281x_sampler_run (
    GstWs281xSampler *sampler, GstBuffer *buffer, gdouble gamma, gfloat (*light)[3])
{
  GstVideoFrame mapped;
  if (!gst_video_frame_map (&mapped, &sampler->info, buffer, GST_MAP_READ))
    return FALSE;
  if (sampler->converter)
    gst_video_converter_frame (sampler->converter, &mapped, &sampler->converted);
  for (gint code = 0; gamma != sampler->gamma && code < 256; code++)
    sampler->light_of_code[code] =
        (gfloat) (gamma > 0 ? pow (code / 255.0, gamma) : hub75_srgb_to_light (code / 255.0));
  sampler->gamma = gamma;

  const GstVideoFrame *frame = sampler->converter ? &sampler->converted : &mapped;
  const Source source = {
      {GST_VIDEO_FRAME_COMP_DATA (frame, 0), GST_VIDEO_FRAME_COMP_DATA (frame, 1),
          GST_VIDEO_FRAME_COMP_DATA (frame, 2),
          GST_VIDEO_INFO_HAS_ALPHA (&frame->info) ? GST_VIDEO_FRAME_COMP_DATA (frame, 3) : NULL},
      GST_VIDEO_FRAME_COMP_PSTRIDE (frame, 0), GST_VIDEO_FRAME_PLANE_STRIDE (frame, 0),
      sampler->light_of_code};
  for (guint i = 0; i < sampler->count; i++)
    average (&source, &sampler->patches[i], light[i]);
  gst_video_frame_unmap (&mapped);
  return TRUE;
}
