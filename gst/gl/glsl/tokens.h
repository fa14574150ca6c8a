/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GLSL text as tokens that remember where the author wrote them. */
#pragma once

#include <gst/gst.h>
#include <string.h>

/* The deepest nesting of brackets, conditions, statements or macro calls. */
#define GLSL_MAX_DEPTH 200

typedef struct {
  const gchar *label; /* file and pass, as messages name them */
  guint line;
} GlslPlace;

typedef enum {
  GLSL_NAME,
  GLSL_NUMBER,
  GLSL_OTHER,
  GLSL_MACRO_END, /* only inside the preprocessor */
} GlslKind;

typedef struct {
  const gchar *text;
  GlslPlace place;
  guint8 kind;
  guint8 starts_line, follows_space;
  guint8 is_final; /* met inside its own macro, so never to be expanded */
} GlslToken;

static inline GArray *
glsl_tokens_new (void)
{
  return g_array_new (FALSE, FALSE, sizeof (GlslToken));
}

/* Past the end is a token with empty text, so looking ahead needs no check. */
const GlslToken *glsl_at (const GArray *tokens, guint index);

static inline gboolean
glsl_is (const GArray *tokens, guint index, const gchar *text)
{
  return strcmp (glsl_at (tokens, index)->text, text) == 0;
}

/* Appends the tokens of `code`, which begins at `start`. Their texts live in `strings`. */
void glsl_tokenize (const gchar *code, GlslPlace start, GStringChunk *strings, GArray *tokens);

/* Sets after[i] to the index after token i or, for an opening bracket, after its closing bracket.
 * Fails if the brackets do not match. */
gboolean glsl_pair_brackets (const GArray *tokens, guint *after, GError **error);

/* Sets an error that begins with the place, unless one is set already. Returns FALSE. */
gboolean glsl_fail (GError **error, GlslPlace place, const gchar *format, ...) G_GNUC_PRINTF (3, 4);
