/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What picture_decode() shares with the decoders, each of which wraps one library. */
#pragma once

#include "picture/formats.h"
#include "picture/picture.h"

#include <lcms2.h>

typedef struct {
    GstVideoFormat format; /* RGB, RGBA, RGBA64_LE, or an order of xRGB */
    int width, height;
    gsize stride;
    const guint8 *pixels;
    bool is_animated;
    GstClockTime duration; /* as the file gives it */
} picture_frame;

struct picture_job {
    const guint8 *data;
    gsize size;
    const picture_format *format;
    picture_target target;

    /* A decoder sets these before its first frame, if the file has them. */
    int orientation;         /* Exif's, from 1 to 8 */
    int primaries, transfer; /* as ITU-T H.273 numbers them */
    cmsHPROFILE profile;     /* set with picture_set_profile() */

    /* Only picture.c uses these. */
    picture_receiver *receiver;
    void *user;
    cmsHTRANSFORM to_srgb;
    guint frames;
    bool too_large, lacks_decoder;
    char *damage;
};

/* Each emits the frames that it can, and says why if there are none. */
void picture_decode_heif(picture_job *job);
void picture_decode_libav(picture_job *job);
void picture_decode_pixbuf(picture_job *job);
void picture_decode_svg(picture_job *job);
void picture_decode_webp(picture_job *job);

/* Call this before memory is taken for a frame. Returns false if the frame is past the limits. */
bool picture_check_size(picture_job *job, gint64 width, gint64 height);

void picture_set_profile(picture_job *job, const void *icc, gsize size);
void picture_note_damage(picture_job *job, const char *reason);
void picture_note_missing_decoder(picture_job *job);

/* Copies the frame out. Returns false if the decoder should stop. */
bool picture_emit(picture_job *job, const picture_frame *frame);
