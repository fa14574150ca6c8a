/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes variables and out parameters start at zero, and makes a function that ends without `return`
 * give zero. WebGL does both, and OpenGL ES does neither. */
#pragma once

#include "glsl/tokens.h"

/* The rewritten code ends with this function, which main() must call first. */
#define GLSL_ZERO_GLOBALS "hub75_zero_globals"

/* Rewrites preprocessed tokens; one new token may hold several statements. The names of global
 * variables, functions and structs are added to the set `globals`. */
GArray *glsl_zero_init (
    const GArray *tokens, GStringChunk *strings, GHashTable *globals, GError **error);
