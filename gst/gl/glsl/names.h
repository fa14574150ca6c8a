/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps the author's names apart from those of the driver and of our own GLSL.
 *
 * Drivers reserve words that WebGL2 allows, such as `packed`, and an author's variable may hide a
 * built-in function that our code calls. A browser avoids both by adding a prefix to the author's
 * names, and so does this. */
#pragma once

#include "glsl/tokens.h"

#define GLSL_NAME_PREFIX "_u"
/* GLSL ES allows no longer name. */
#define GLSL_MAX_NAME_LENGTH 1024

/* Adds the prefix to the author's names in preprocessed tokens. `provided` lists the names that the
 * surrounding code declares or calls; they stay as they are. */
void glsl_prefix_names (GArray *tokens, const gchar *const *provided, GStringChunk *strings);

/* Removes the prefix from every name in `text`, such as a compiler's message. */
gchar *glsl_restore_names (const gchar *text);

/* The name as its author wrote it. The result points into `name`. */
static inline const gchar *
glsl_original_name (const gchar *name)
{
  return name + (g_str_has_prefix (name, GLSL_NAME_PREFIX) ? strlen (GLSL_NAME_PREFIX) : 0);
}
