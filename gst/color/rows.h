/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between frames of any raw format and rows of RGB blocks. */
#pragma once

#include "base/error.h"
#include "color/pixels.h"

#include <gst/video/video.h>

typedef struct _GstHub75Rows GstHub75Rows;

/* Rows are read at the size of `out`, and keep the transfer curve and primaries of `in`. */
GstHub75Rows *gst_hub75_rows_new (
    const GstVideoInfo *in, const GstVideoInfo *out, hub75_error *error);
void gst_hub75_rows_free (GstHub75Rows *rows);

/* Reads each row of `in`, from the top, lets `process` change it, and writes it to `out`. */
void gst_hub75_rows_run (GstHub75Rows *rows, const GstVideoFrame *in, GstVideoFrame *out,
    void (*process) (gpointer user, hub75_block *row, gint y), gpointer user);

/* Whether rows are written straight to such frames, and arrive as they are. */
gboolean gst_hub75_rows_are_direct (const GstVideoInfo *out);
