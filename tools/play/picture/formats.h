/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The picture formats: how each is recognised, and which libraries decode it. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* No format needs more of a file's start than this to be recognised. */
#define PICTURE_HEAD_BYTES 65536

typedef struct picture_job picture_job;

typedef struct {
    const char *name;
    bool (*matches)(const guint8 *data, gsize size);
    void (*decoders[2])(picture_job *job); /* the second is tried if the first gives no frame */
    const char *package;                   /* the Debian package that holds the decoder */
    const char *codec, *demuxer; /* libav's names; without a demuxer the file is one packet */
    int (*orientation)(const guint8 *data, gsize size); /* NULL if the decoder finds it */
    /* For formats whose files, one after another, make a video; see structure.h. */
    gsize (*find_end)(const guint8 *data, gsize size, gsize *searched);
    /* These two may be NULL. The first says that libavcodec's alpha is to be ignored. */
    bool (*is_opaque)(const guint8 *data, gsize size);
    double (*gamma)(const guint8 *data, gsize size);
} picture_format;

/* The format of a file that starts with `data`, or NULL. */
const picture_format *picture_format_find(const guint8 *data, gsize size);
