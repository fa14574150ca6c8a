/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a pass as its author wrote it to a whole GLSL ES 3.00 fragment shader. */
#pragma once

#include "toy/toy.h"

typedef struct {
  GString *code;
  /* Its sampler2D channels are structs of "texels" and "filtering", a ToyFilter that the shader
   * does itself on top of a nearest sampler. */
  gboolean filters_itself;
  gboolean discards;

  GArray *places; /* of GlslPlace: where each line of the code comes from */
  gchar *common_label;
  const ToyPass *pass;
} ToyTranslation;

/* `uniforms`, which may be NULL, are declared where the pass uses them and does not. */
ToyTranslation *toy_translate (const Toy *toy, const ToyPass *pass, const GstStructure *uniforms,
    gboolean gpu_filters_floats, GError **error);
void toy_translation_free (ToyTranslation *translation);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (ToyTranslation, toy_translation_free)

/* Turns the compiler's log into an error that names the author's file, pass and line. */
void toy_translation_explain (const ToyTranslation *translation, const gchar *log, GError **error);
