/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes variables and out parameters start at zero, as WebGL does and other GL does not. */
#pragma once

#include "glsl/tokens.h"

/* A function of the result, which main must call first. */
#define GLSL_ZERO_GLOBALS "hub75_zero_globals"

/* Rewrites preprocessed tokens; one new token may hold several statements. The names of global
 * variables and functions are added to the set `globals`. */
GArray *glsl_zero_init (
    const GArray *tokens, GStringChunk *strings, GHashTable *globals, GError **error);
