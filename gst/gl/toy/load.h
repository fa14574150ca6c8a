/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Loads a toy from a file of either format, and connects its channels. */
#pragma once

#include "toy/toy.h"

typedef struct {
  gchar *channels[TOY_CHANNELS]; /* for the Image pass, as toy_channel_parse() reads them */
  ToyInput stream;               /* what the element feeds to the shader: video, sound or none */
} ToyOptions;

/* `text` is GLSL or Shadertoy's JSON. Pictures that it names are looked for beside `path`. */
Toy *toy_parse (const gchar *path, const gchar *text, const ToyOptions *options, GError **error);
Toy *toy_load (const gchar *path, const ToyOptions *options, GError **error);
