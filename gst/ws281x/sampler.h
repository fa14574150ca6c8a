/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a picture to the light of each LED. */
#pragma once

#include "layout.h"

#include <gst/video/video.h>

/* Thread-safety: unsafe. */
typedef struct _GstWs281xSampler GstWs281xSampler;

/* Without a `layout`, the picture is cut into `columns` by `rows` cells, which count along the
 * rows. NULL if the format cannot be converted. */
GstWs281xSampler *gst_ws281x_sampler_new (
    const GstVideoInfo *info, const GstWs281xLayout *layout, guint columns, guint rows);
void gst_ws281x_sampler_free (GstWs281xSampler *sampler);

/* Writes the red, green and blue of each LED, 0 to 1: the mean light of the picture behind it.
 * `gamma` 0 is the sRGB curve. FALSE if the buffer cannot be read. */
gboolean gst_ws281x_sampler_run (
    GstWs281xSampler *sampler, GstBuffer *buffer, gdouble gamma, gfloat (*light)[3]);
