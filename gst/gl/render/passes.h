/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A toy on the GPU: its programs, textures and buffers. For the context's thread only. */
#pragma once

#include "render/program.h"
#include "render/target.h"

typedef struct ToyPasses ToyPasses;

/* `toy` must outlive the result, and may gain warnings. */
ToyPasses *toy_passes_new (
    Toy *toy, const GstStructure *uniforms, const ToyGpu *gpu, GError **error);
void toy_passes_free (ToyPasses *passes);

/* Gives the buffers this size, keeping the pixels that remain. Needed before anything is drawn. */
void toy_passes_resize (ToyPasses *passes, gint width, gint height);
/* Sets the buffers and Cube A to zero. */
void toy_passes_clear (ToyPasses *passes);
/* Draws the buffers and Cube A. */
void toy_passes_advance (ToyPasses *passes, const ToyFrameInputs *frame);
void toy_passes_draw_image (
    ToyPasses *passes, const ToyFrameInputs *frame, const ToyTarget *target, gboolean blue_first);

/* As toy_program_uniform_size, over all passes. Calls no GL. */
guint toy_passes_uniform_size (const ToyPasses *passes, const gchar *name);
