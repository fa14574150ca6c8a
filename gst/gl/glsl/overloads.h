/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lets the author overload `mix` and the common texture functions. GLSL ES 3.00 forbids that and
 * Mesa refuses it, but Chromium allows it for these functions, so shaders do it. */
#pragma once

#include "glsl/tokens.h"

/* Call it after glsl_prefix_names(). The author's overloads and their calls get the prefix too, and
 * functions of that name are added which pass all other calls on to the built-in function. */
void glsl_separate_overloads (GArray *tokens, GStringChunk *strings);
