/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws a toy into video frames. It may be called from any thread, one at a time; GL is called on
 * a thread of its own. */
#pragma once

#include "render/context.h"
#include "render/frameinputs.h"
#include "toy/toy.h"

/* The output formats have four bytes a pixel, with red or blue first. */
#define TOY_FORMATS "{ RGBx, BGRx, RGBA, BGRA }"
#define TOY_SLOTS 2

typedef struct ToyRenderer ToyRenderer;

typedef struct {
  const GstVideoInfo *info; /* of the picture */
  guint supersample;
  gboolean clears;   /* the buffers start from zero */
  gboolean advances; /* the buffers are drawn */

  /* The Image pass is drawn into `picture`, or else into the pixel buffer number `slot`, from 1 to
   * TOY_SLOTS. Drawing into a slot does not wait for the GPU. If `picture` is NULL and `slot` is 0,
   * the Image pass is not drawn. */
  GstVideoFrame *picture;
  guint slot;
} ToyDrawParams;

ToyRenderer *toy_renderer_new (GError **error);
void toy_renderer_free (ToyRenderer *renderer);
const ToyGpu *toy_renderer_gpu (const ToyRenderer *renderer);

/* On success the renderer stops using the previous toy. `toy` must then stay alive until another is
 * loaded or the renderer is freed. */
gboolean toy_renderer_load (
    ToyRenderer *renderer, Toy *toy, const GstStructure *uniforms, GError **error);
/* How many numbers the uniform takes; 0 if the toy does not use it. */
guint toy_renderer_uniform_size (const ToyRenderer *renderer, const gchar *name);

gboolean toy_renderer_draw (ToyRenderer *renderer, const ToyFrameInputs *frame,
    const ToyDrawParams *params, GError **error);
/* Waits for the picture in `slot`, which must have been drawn at this size. */
gboolean toy_renderer_collect (
    ToyRenderer *renderer, guint slot, GstVideoFrame *picture, GError **error);
