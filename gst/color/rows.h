/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between frames of any raw format and rows of RGB blocks. */
#pragma once

#include "base/error.h"
#include "color/pixels.h"
#include "fit/placement.h"

#include <gst/video/video.h>

typedef struct _GstHub75Rows GstHub75Rows;

/* Rows keep the transfer curve and primaries of `in`. If `out` has another shape, the picture is
 * fitted to it as hub75sink would do. */
GstHub75Rows *gst_hub75_rows_new (
    const GstVideoInfo *in, const GstVideoInfo *out, hub75_error *error);
void gst_hub75_rows_free (GstHub75Rows *rows);

typedef struct {
  const GstVideoFrame *in;
  GstVideoFrame *out;
  hub75_fit fit;
  void (*process) (gpointer user, hub75_block *row, gint y);
  gpointer user;
} GstHub75RowJob;

/* Reads each row of `in`, from the top, lets `process` change it, and writes it to `out`. */
gboolean gst_hub75_rows_run (GstHub75Rows *rows, const GstHub75RowJob *job, hub75_error *error);

/* Whether rows are written straight to such frames, and arrive as they are. */
gboolean gst_hub75_rows_are_direct (const GstVideoInfo *out);
