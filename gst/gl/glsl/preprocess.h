/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The GLSL preprocessor. Short shaders hide types, declarations and half loops in macros, so
 * variables can be found only after it has run, and drivers do not hand out the result of theirs.
 */
#pragma once

#include "glsl/tokens.h"

/* The tokens with directives carried out and macros expanded, or NULL. */
GArray *glsl_preprocess (const GArray *tokens, GStringChunk *strings, GError **error);
