/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A source that scrolls one line of text across the wall. */
#pragma once

#include <gst/gst.h>

typedef struct {
    const char *text; /* UTF-8, and never read as markup */
    guint32 rgb;
    guint times; /* how often it passes; 0 for no end */
    int width, height;
} web_ticker_params;

/* Returns a floating element. The first call loads the fonts, which is slow. */
GstElement *web_ticker_new(const web_ticker_params *params, GError **error);
