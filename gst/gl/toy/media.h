/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The texels of textures, cubemaps and volumes: from files, or generated. */
#pragma once

#include "toy/toy.h"

/* The limit for all the media of one toy, once they are decoded. */
#define TOY_MAX_MEDIA_BYTES (256 << 20)

typedef struct {
  guint width, height, depth; /* a cubemap's depth is its six faces */
  guint components;
  gboolean is_float;
  guint8 *texels; /* rows without padding, starting at v = 0 */
  gsize size;
} ToyMedia;

/* Takes the media's size from `budget`. A missing file that has a stand-in adds a warning. */
ToyMedia *toy_media_load (Toy *toy, const ToyChannel *channel, gsize *budget, GError **error);
void toy_media_free (ToyMedia *media);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (ToyMedia, toy_media_free)
