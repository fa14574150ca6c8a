/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds a shader by its file or by its name. */
#pragma once

#include <gst/gst.h>

/* Returns `location` if that is a file, or else the path of the shipped shader of that name. */
gchar *toy_locate (const gchar *location, GError **error);
