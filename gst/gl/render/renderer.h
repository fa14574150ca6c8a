/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws a toy into video frames. It may be called from any thread, one at a time; GL is called on
 * a thread of its own. */
#pragma once

#include "render/context.h"
#include "render/frame.h"
#include "toy/toy.h"

/* Four bytes a pixel, with red or blue first. */
#define TOY_FORMATS "{ RGBx, BGRx, RGBA, BGRA }"
#define TOY_SLOTS 2

typedef struct ToyRenderer ToyRenderer;

typedef struct {
  const GstVideoInfo *info; /* of the picture */
  guint supersample;
  gboolean clears;   /* the buffers start from zero */
  gboolean advances; /* the buffers are drawn */

  /* Where the Image pass goes; with neither it is not drawn. Into a slot, from 1 to TOY_SLOTS,
   * it goes without waiting for the GPU. */
  GstVideoFrame *picture;
  guint slot;
} ToyOrder;

ToyRenderer *toy_renderer_new (GError **error);
void toy_renderer_free (ToyRenderer *renderer);
const ToyGpu *toy_renderer_gpu (const ToyRenderer *renderer);

/* Once this has succeeded the last toy is let go, and `toy` must live until it is in turn. */
gboolean toy_renderer_load (
    ToyRenderer *renderer, Toy *toy, const GstStructure *uniforms, GError **error);
/* How many numbers the uniform takes; 0 if the toy does not use it. */
guint toy_renderer_uniform_size (const ToyRenderer *renderer, const gchar *name);

gboolean toy_renderer_draw (
    ToyRenderer *renderer, const ToyFrame *frame, const ToyOrder *order, GError **error);
/* Waits for the picture in `slot`, which must have been drawn at this size. */
gboolean toy_renderer_collect (
    ToyRenderer *renderer, guint slot, GstVideoFrame *picture, GError **error);
