/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A decoder for whole GIF, JPEG, BMP and TIFF files. GStreamer's own give a GIF's frames no times,
 * and leave a photograph lying on its side. */
#pragma once

#include <gst/gst.h>

#define PICTURE_DEC_CAPS "image/gif; image/jpeg; image/bmp; image/tiff"

/* An animation runs through once, and again while less than `at_least` has passed; for ever if
 * that is GST_CLOCK_TIME_NONE. */
GstElement *picture_dec_new(GstClockTime at_least);
