/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The preprocessor's macros. */
#pragma once

#include "glsl/tokens.h"

typedef struct GlslMacros GlslMacros;

GlslMacros *glsl_macros_new (GStringChunk *strings);
void glsl_macros_free (GlslMacros *macros);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GlslMacros, glsl_macros_free)

/* `line` is what follows "#define", and begins with a name. */
gboolean glsl_macros_define (GlslMacros *macros, const GArray *line, GError **error);
void glsl_macros_undefine (GlslMacros *macros, const gchar *name);
gboolean glsl_macros_has (GlslMacros *macros, const gchar *name);

/* Appends `input`, expanded, to `output`. After a failure the macros can only be freed. */
gboolean glsl_macros_expand (
    GlslMacros *macros, const GArray *input, GArray *output, GError **error);
