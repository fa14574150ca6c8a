/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An OpenGL ES 3 context that needs no display server, on a thread of its own. */
#pragma once

#include <gst/gst.h>

typedef struct {
  gchar *description; /* the GPU's name and the EGL platform */
  gboolean is_software, filters_floats, reads_top_first;
} ToyGpu;

typedef struct ToyContext ToyContext;
typedef gboolean (*ToyJob) (gpointer data, GError **error);

ToyContext *toy_context_new (GError **error);
void toy_context_free (ToyContext *context);
const ToyGpu *toy_context_gpu (const ToyContext *context);

/* Runs `job` on the context's thread and waits for its result. One caller at a time. */
gboolean toy_context_run (ToyContext *context, ToyJob job, gpointer data, GError **error);
