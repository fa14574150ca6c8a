/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GL programs that cover their target with one triangle. For the context's thread only. */
#pragma once

#include "render/context.h"
#include "render/frameinputs.h"
#include "toy/toy.h"

#include <GLES3/gl3.h>

/* Returns the program. On failure it returns 0, and the compiler's messages in `log` unless that is
 * NULL. */
GLuint toy_link (const gchar *fragment_code, gchar **log);

/* The uniforms that differ from pass to pass. */
typedef struct {
  gdouble resolution[3], channel_resolution[TOY_CHANNELS][3], channel_time[TOY_CHANNELS];
  gdouble face, blue_first;
} ToyPassValues;

typedef struct ToyProgram ToyProgram;

/* Channel N reads texture unit N. */
ToyProgram *toy_program_new (const Toy *toy, const ToyPass *pass, const GstStructure *uniforms,
    const ToyGpu *gpu, GError **error);
void toy_program_free (ToyProgram *program);

void toy_program_draw (
    const ToyProgram *program, const ToyFrameInputs *frame, const ToyPassValues *values);

/* Whether the shader uses `discard`, and so may leave pixels unchanged. */
gboolean toy_program_discards (const ToyProgram *program);

/* How many numbers the uniform takes; 0 if the pass does not use it. */
guint toy_program_uniform_size (const ToyProgram *program, const gchar *name);
