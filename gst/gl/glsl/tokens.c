/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GLSL text as tokens that remember where the author wrote them. */
#include "glsl/tokens.h"

#define NO_BREAK_SPACE "\xC2\xA0"
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

const GlslToken *
glsl_at (const GArray *tokens, guint index)
{
  static const GlslToken end = {.text = "", .kind = GLSL_OTHER};
  return index < tokens->len ? &g_array_index (tokens, GlslToken, index) : &end;
}

gboolean
glsl_fail (GError **error, GlslPlace place, const gchar *format, ...)
{
  if (!error || *error)
    return FALSE;
  va_list arguments;
  va_start (arguments, format);
  g_autofree gchar *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE, "%s, line %u: %s", place.label,
      place.line, text);
  return FALSE;
}

/* Joins lines that end with a backslash. The line ends come back after the joined line, so that
 * later lines keep their numbers. */
static gchar *
join_lines (const gchar *code)
{
  GString *joined = g_string_new (NULL);
  guint owed = 0;
  for (const gchar *at = code; *at; at++) {
    if (at[0] == '\\' && (at[1] == '\n' || (at[1] == '\r' && at[2] == '\n'))) {
      at += at[1] == '\n' ? 1 : 2;
      owed++;
      continue;
    }
    g_string_append_c (joined, *at);
    for (; *at == '\n' && owed; owed--)
      g_string_append_c (joined, '\n');
  }
  return g_string_free (joined, FALSE);
}

static gboolean
begins (const gchar *text, const gchar *prefix)
{
  return strncmp (text, prefix, strlen (prefix)) == 0;
}

/* The length of the space or comment at `at`; 0 if there is none. */
static gsize
measure_gap (const gchar *at)
{
  if (begins (at, "//"))
    return strcspn (at, "\n");
  if (begins (at, "/*")) {
    gsize length = 2;
    while (at[length] && !begins (at + length, "*/"))
      length++;
    return length + (at[length] ? 2 : 0);
  }
  /* Code that is copied from a web page often contains these two characters. */
  if (begins (at, NO_BREAK_SPACE))
    return strlen (NO_BREAK_SPACE);
  if (begins (at, BYTE_ORDER_MARK))
    return strlen (BYTE_ORDER_MARK);
  return g_ascii_isspace (*at) || *at == '\v';
}

static gsize
measure_number (const gchar *at)
{
  gboolean is_hex = at[0] == '0' && g_ascii_tolower (at[1]) == 'x';
  gsize length = 1;
  while (g_ascii_isalnum (at[length]) || at[length] == '.' ||
         (!is_hex && (at[length] == '+' || at[length] == '-') &&
             g_ascii_tolower (at[length - 1]) == 'e'))
    length++;
  return length;
}

static gsize
measure_token (const gchar *at, guint8 *kind)
{
  static const gchar *const operators[] = {"<<=", ">>=", "<<", ">>", "<=", ">=", "==", "!=", "&&",
      "||", "^^", "++", "--", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "##"};
  gsize length = 1;
  if (g_ascii_isalpha (*at) || *at == '_') {
    *kind = GLSL_NAME;
    while (g_ascii_isalnum (at[length]) || at[length] == '_')
      length++;
    return length;
  }
  if (g_ascii_isdigit (at[*at == '.'])) {
    *kind = GLSL_NUMBER;
    return measure_number (at);
  }
  *kind = GLSL_OTHER;
  for (gsize i = 0; i < G_N_ELEMENTS (operators); i++)
    if (*at == *operators[i] && begins (at, operators[i]))
      return strlen (operators[i]);
  while ((at[length] & 0xC0) == 0x80)
    length++;
  return length;
}

void
glsl_tokenize (const gchar *code, GlslPlace start, GStringChunk *strings, GArray *tokens)
{
  g_autofree gchar *joined = join_lines (code);
  GlslToken token = {.place = start, .starts_line = TRUE};
  for (const gchar *at = joined; *at;) {
    gsize length = measure_gap (at);
    if (length) {
      token.starts_line |= *at == '\n';
      token.follows_space = TRUE;
      for (gsize i = 0; i < length; i++)
        token.place.line += at[i] == '\n';
    } else {
      length = measure_token (at, &token.kind);
      token.text = g_string_chunk_insert_len (strings, at, (gssize) length);
      g_array_append_val (tokens, token);
      token.starts_line = token.follows_space = FALSE;
    }
    at += length;
  }
}

gboolean
glsl_pair_brackets (const GArray *tokens, guint *after, GError **error)
{
  guint open[GLSL_MAX_DEPTH], depth = 0;
  for (guint i = 0; i < tokens->len; i++) {
    const GlslToken *token = glsl_at (tokens, i);
    after[i] = i + 1;
    if (strchr ("([{", *token->text)) {
      if (depth == GLSL_MAX_DEPTH)
        return glsl_fail (error, token->place, "brackets nest more than %u deep", depth);
      open[depth++] = i;
    } else if (strchr (")]}", *token->text)) {
      if (!depth)
        return glsl_fail (error, token->place, "this %s closes nothing", token->text);
      const GlslToken *opener = glsl_at (tokens, open[--depth]);
      if (strchr ("()[]{}", *opener->text)[1] != *token->text)
        return glsl_fail (error, *opener->text == '{' ? token->place : opener->place,
            "the %s of line %u does not match the %s of line %u", opener->text, opener->place.line,
            token->text, token->place.line);
      after[open[depth]] = i + 1;
    }
  }
  if (!depth)
    return TRUE;
  const GlslToken *opener = glsl_at (tokens, open[depth - 1]);
  return glsl_fail (error, opener->place, "this %s is never closed", opener->text);
}
