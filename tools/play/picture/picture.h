/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes stills and animations as a browser shows them: upright, in sRGB, with their transparency,
 * depth and timing, and in spite of small damage.
 *
 * Thread safety: these functions keep no state, and may run on any thread. */
#pragma once

#include "fit/placement.h"

#include <gst/video/video.h>
#include <stdbool.h>

#define PICTURE_LONGEST_SIDE 16384
#define PICTURE_MOST_MEGAPIXELS 128
#define PICTURE_MOST_MEBIBYTES 256

/* Where the picture will be shown. SVG is drawn at this size, and a much larger JPEG is reduced
 * while it is decoded. With a width of 0, pictures keep their own size. */
typedef struct {
    int width, height;
    hub75_fit fit;
} picture_target;

/* Takes `buffer`, whose duration is GST_CLOCK_TIME_NONE for a still. Returns false to stop. */
typedef bool picture_receiver(const GstVideoInfo *info, GstBuffer *buffer, void *user);

/* Gives each frame of a whole file to `receiver`. Returns the number of frames, or 0 and an error
 * that is worded for the user. */
guint picture_decode(const guint8 *data, gsize size, const picture_target *target,
                     picture_receiver *receiver, void *user, GError **error);

/* Sets the error that states the limits above. */
void picture_set_too_large(GError **error);
