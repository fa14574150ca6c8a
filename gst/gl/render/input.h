/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The texture and sampler behind one channel of one pass. For the context's thread only. */
#pragma once

#include "render/context.h"
#include "render/frameinputs.h"
#include "toy/toy.h"

#include <GLES3/gl3.h>

typedef struct {
  const ToyChannel *channel;
  GLenum kind;
  GLuint sampler;
  GLuint texture; /* 0 if the channel reads a pass, or nothing */
  gint size[3];   /* as iChannelResolution has it */
} ToyTexture;

/* Loads the channel's media, if any, and subtracts their bytes from `budget`. Call
 * toy_texture_finish() afterwards even if this fails. */
gboolean toy_texture_init (ToyTexture *texture, Toy *toy, const ToyChannel *channel,
    const ToyGpu *gpu, gsize *budget, GError **error);
void toy_texture_finish (ToyTexture *texture);

/* Binds the texture to the active unit, with this frame's video, sound or keys. */
void toy_texture_bind (ToyTexture *texture, const ToyFrameInputs *frame);
