/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps levels on the strings, dithering them from one refresh to the next. */
#pragma once

#include "backend/dpi/scanout.h"
#include "strings.h"

/* Thread-safety: calls must not overlap. */
typedef struct _GstWs281xOutput GstWs281xOutput;

/* Called once, from the output's own thread, if the display stops working. */
typedef void (*GstWs281xFailure) (gpointer user, const hub75_error *error);

/* Takes the pins and sends black. Only the board, device and capture of `params` count. */
GstWs281xOutput *gst_ws281x_output_open (const GstWs281xStrings *strings,
    hub75_dpi_scanout_params params, GstWs281xFailure on_failure, gpointer user,
    hub75_error *error);

/* `levels` are in substeps, and stay until the next call. It never waits for the display. FALSE
 * once a failure has been reported. */
gboolean gst_ws281x_output_show (GstWs281xOutput *output, const guint16 *levels);

/* Sends black, and frees the output even if that fails. */
gboolean gst_ws281x_output_close (GstWs281xOutput *output, hub75_error *error);
