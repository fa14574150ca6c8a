/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Generated stand-ins for those of Shadertoy's stock textures that are patterns and not
 * photographs. They have the originals' size, components and meaning, but not their exact texels.
 */
#pragma once

#include "toy/toy.h"

struct ToyStock {
  const gchar *word;        /* what a channel's text calls it */
  const gchar *description; /* what messages call it */
  guint side, components;
  gboolean has_layers; /* it can also be a cubemap or a volume */
  /* Fills side x side RGBA texels, top row first, for one layer of a volume or face of a cubemap.
   */
  void (*generate) (guint8 *rgba, guint side, guint layer);
  /* How the name of its file on Shadertoy begins, today and in older exports. */
  const gchar *files[3];
};

/* Cubemaps and volumes of noise have this many texels a side. */
#define TOY_STOCK_3D_SIDE 32

/* Returns NULL if `word`, in any letter case, names no stock texture. */
const ToyStock *toy_stock_named (const gchar *word);

/* The stand-in for a missing file. It is RGBA noise if the file is NULL or not a stock pattern. */
const ToyStock *toy_stock_for_file (const gchar *path);
