/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes rows of RGB blocks to a frame of any raw format. */
#pragma once

#include "base/error.h"
#include "color/pixels.h"

#include <gst/video/video.h>

typedef struct {
  hub75_block *row; /* for the caller to fill */
  hub75_packing packing;
  /* Formats that cannot be written directly are converted from a frame of packed RGB. */
  GstVideoFrame packed;
  GstVideoConverter *converter;
} GstHub75Writer;

/* `writer` is zeroed or cleared. FALSE if memory runs out. */
gboolean gst_hub75_writer_init (GstHub75Writer *writer, const GstVideoInfo *info);
void gst_hub75_writer_clear (GstHub75Writer *writer);

/* Writes `writer->row` as row `y`. The frame is complete once its last row is written. */
void gst_hub75_writer_write (GstHub75Writer *writer, GstVideoFrame *frame, gint y);

/* Whether rows are written straight to such frames, with no conversion. */
gboolean gst_hub75_writer_is_direct (const GstVideoInfo *info);
