/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The front end of every element that reads video. It takes any raw frame to linear light at a
 * given size: it crops, turns, scales, applies the matrix and the range, lays alpha over black,
 * blends interlaced fields and tone-maps HDR. The pixel work is hub75core's fitter. */
#pragma once

#include "fit/fitter.h"

#include <gst/video/gstvideofilter.h>
#include <gst/video/video.h>

/* Every format and size that the front end can read. */
#define GST_HUB75_VIDEO_CAPS                                                                       \
  "video/x-raw, format = (string) " GST_VIDEO_FORMATS_ALL ", width = (int) [ 1, 16384 ], "         \
  "height = (int) [ 1, 16384 ], framerate = " GST_VIDEO_FPS_RANGE

/* What caps say about colour. GstVideoInfo has no HDR metadata, and it replaces the whole
 * colorimetry of YUV video by its default if only the matrix is unknown. */
typedef struct {
  gboolean known;
  GstVideoColorimetry colorimetry;
  gdouble peak_nits; /* 0 if the caps state none */
} GstHub75StreamColor;

/* A zeroed front end is ready for use, and follows changes of format by itself. Not thread-safe. */
typedef struct {
  GstHub75StreamColor color;
  GstVideoInfo info;
  hub75_fit_params params;
  gboolean interlaced, uncached; /* of the last frame */
  hub75_fitter *fitter;
  hub75_source source;
  GstVideoConverter *unpacker; /* for formats that the fitter cannot read */
  GstVideoFrame unpacked;
} GstHub75Fitting;

/* Call it with each new caps, before their first frame. */
void gst_hub75_fitting_set_caps (GstHub75Fitting *fitting, const GstCaps *caps);

/* What the codes of such frames mean. */
hub75_tone_source gst_hub75_fitting_get_tone (
    const GstHub75Fitting *fitting, const GstVideoInfo *info);

/* Frees all memory. What the caps said is kept. */
void gst_hub75_fitting_clear (GstHub75Fitting *fitting);

/* `picture` is valid until the next call, and while `frame` is mapped. It may be 8-bit codes or
 * 16-bit light. Allocates only when the format or `params` change. */
gboolean gst_hub75_fitting_run (GstHub75Fitting *fitting, const GstVideoFrame *frame,
    const hub75_fit_params *params, const hub75_curve *curve, hub75_picture *picture,
    GError **error);

/* For filters, which want codes: after this, hub75_fitter_read_row() takes `fitter` and `source`.
 */
gboolean gst_hub75_fitting_load (GstHub75Fitting *fitting, const GstVideoFrame *frame,
    const hub75_fit_params *params, GError **error);

hub75_orientation gst_hub75_orientation (GstVideoOrientationMethod method);

/* Whether the format's 16-bit samples are in this machine's byte order. */
gboolean gst_hub75_format_is_native_endian (const GstVideoFormatInfo *format);

/* Maps for reading the picture that `info` describes, without any padding that its meta counts. */
gboolean gst_hub75_frame_map (
    GstVideoFrame *frame, const GstVideoInfo *info, GstBuffer *buffer, GError **error);

/* A GstVideoFilter's `transform`. The base class's own hands on an unwritten frame when it cannot
 * map the input; this one drops an empty buffer, and posts an error for a short one. */
GstFlowReturn gst_hub75_filter_transform (GstBaseTransform *base, GstBuffer *in, GstBuffer *out);

/* Whether `event` says how the frames to come are turned; if not, `method` is left alone. */
gboolean gst_hub75_orientation_from_event (GstEvent *event, GstVideoOrientationMethod *method);
