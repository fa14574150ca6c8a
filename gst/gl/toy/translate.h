/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a pass as its author wrote it to a whole GLSL ES 3.00 fragment shader. */
#pragma once

#include "toy/toy.h"

typedef struct {
  GString *code;
  /* Whether the shader does its own texture filtering. Each sampler2D is then a struct of "texels",
   * a nearest sampler, and "filtering", a ToyFilter. */
  gboolean filters_itself;
  gboolean discards;

  GArray *places; /* of GlslPlace: where each line of the code comes from */
  gchar *common_label;
  const ToyPass *pass;
} ToyTranslation;

/* Each field of `uniforms` that the pass uses without declaring it is declared. It may be NULL. */
ToyTranslation *toy_translate (const Toy *toy, const ToyPass *pass, const GstStructure *uniforms,
    gboolean gpu_filters_floats, GError **error);
void toy_translation_free (ToyTranslation *translation);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (ToyTranslation, toy_translation_free)

/* Turns the compiler's log into an error that names the author's file, pass and line. */
void toy_translation_explain (
    const ToyTranslation *translation, const gchar *raw_log, GError **error);
