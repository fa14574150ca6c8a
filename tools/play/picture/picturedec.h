/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element that plays picture files. GStreamer's own decoders know few formats, give animations
 * no times, and leave a photograph lying on its side. */
#pragma once

#include "picture/picture.h"

#include <stdatomic.h>

/* The type of every file that the element reads. */
#define PICTURE_DEC_MEDIA_TYPE "image/x-hub75-picture"

typedef struct {
    /* An animation runs in whole rounds until this has passed; for ever if GST_CLOCK_TIME_NONE. */
    GstClockTime at_least;
    picture_target target;
    /* A run of pictures plays at 25 a second if this is set, and otherwise as they arrive. */
    bool is_stored;
    atomic_bool *is_picture; /* cleared when the input turns out to be a run, and so a video */
} picture_dec_params;

/* Makes GStreamer's type finding give PICTURE_DEC_MEDIA_TYPE, in this process only. */
void picture_dec_register_type(void);

GstElement *picture_dec_new(const picture_dec_params *params);
