/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Making the GErrors that elements post and tools print. */
#pragma once

#include "base/error.h"

#include <gst/gst.h>

/* Turns the core's error into the fitting GST_RESOURCE_ERROR, and returns FALSE. */
gboolean gst_hub75_set_core_error (GError **error, const hub75_error *cause);

/* Sets a GST_RESOURCE_ERROR_SETTINGS, and returns FALSE. */
gboolean gst_hub75_set_settings_error (GError **error, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);
