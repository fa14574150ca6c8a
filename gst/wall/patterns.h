/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pictures of hub75testsrc. */
#pragma once

#include "wall/wall.h"

#include <glib-object.h>

typedef struct {
  guint8 *pixels; /* RGBx */
  gint width, height, stride;
  const hub75_wall *wall; /* if NULL or of another size, the picture counts as one panel */
  guint64 step;           /* of a pattern that moves */
} GstHub75Sheet;

GType gst_hub75_pattern_get_type (void);

/* `pattern` is a value of that enum. */
void gst_hub75_pattern_draw (gint pattern, const GstHub75Sheet *sheet);
