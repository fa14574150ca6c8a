/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Any GstVideoFrame to a picture of a given size, by way of hub75core's fitter. */
#pragma once

#include "fit/fitter.h"

#include <gst/video/gstvideofilter.h>
#include <gst/video/video.h>

/* Everything that it takes. */
#define GST_HUB75_VIDEO_CAPS                                                                       \
  "video/x-raw, format = (string) " GST_VIDEO_FORMATS_ALL ", width = (int) [ 1, 16384 ], "         \
  "height = (int) [ 1, 16384 ], framerate = " GST_VIDEO_FPS_RANGE

/* Zeroed, it is ready for use. It follows changes of format by itself. Not thread-safe. */
typedef struct {
  GstVideoInfo info;
  hub75_fit_params params;
  hub75_fitter *fitter;
  GstVideoConverter *unpacker; /* for formats that the fitter cannot read */
  GstVideoFrame unpacked;
} GstHub75Fitting;

void gst_hub75_fitting_clear (GstHub75Fitting *fitting);

/* `picture` is valid until the next call, and while `frame` is mapped. It may be 8-bit codes or
 * 16-bit light. Allocates only when the format or `params` change. */
gboolean gst_hub75_fitting_run (GstHub75Fitting *fitting, const GstVideoFrame *frame,
    const hub75_fit_params *params, const hub75_curve *curve, hub75_picture *picture,
    GError **error);

hub75_orientation gst_hub75_orientation (GstVideoOrientationMethod method);

/* Maps for reading the picture that `info` describes, without any padding that its meta counts. */
gboolean gst_hub75_frame_map (
    GstVideoFrame *frame, const GstVideoInfo *info, GstBuffer *buffer, GError **error);

/* A GstVideoFilter's `transform`. The base class's own hands on an unwritten frame when it cannot
 * map the input; this one drops an empty buffer, and posts an error for a short one. */
GstFlowReturn gst_hub75_filter_transform (GstBaseTransform *base, GstBuffer *in, GstBuffer *out);

/* Whether `event` says how the frames to come are turned; if not, `method` is left alone. */
gboolean gst_hub75_orientation_from_event (GstEvent *event, GstVideoOrientationMethod *method);
