/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The preprocessor's macros. */
#include "glsl/macros.h"

/* The limit for all expansions of one pass. Without it, a few macros that each use the last one
 * twice would fill the memory. */
#define MAX_EXPANDED_BYTES (2 << 20)
#define MAX_PARAMETERS 64

typedef struct {
  GPtrArray *parameters; /* NULL for a macro without brackets */
  GArray *body;
  gboolean is_expanding;
} Macro;

struct GlslMacros {
  GHashTable *by_name;
  GStringChunk *strings;
  gsize spent;
};

static void
macro_free (Macro *macro)
{
  g_clear_pointer (&macro->parameters, g_ptr_array_unref);
  g_array_unref (macro->body);
  g_free (macro);
}

GlslMacros *
glsl_macros_new (GStringChunk *strings)
{
  GlslMacros *macros = g_new0 (GlslMacros, 1);
  macros->by_name =
      g_hash_table_new_full (g_str_hash, g_str_equal, NULL, (GDestroyNotify) macro_free);
  macros->strings = strings;
  return macros;
}

void
glsl_macros_free (GlslMacros *macros)
{
  g_hash_table_unref (macros->by_name);
  g_free (macros);
}

gboolean
glsl_macros_define (GlslMacros *macros, const GArray *line, GError **error)
{
  const GlslToken *name = glsl_at (line, 0);
  Macro *macro = g_new0 (Macro, 1);
  macro->body = glsl_tokens_new ();
  g_hash_table_replace (macros->by_name, (gpointer) name->text, macro);

  guint at = 1;
  if (glsl_is (line, at, "(") && !glsl_at (line, at)->follows_space) {
    macro->parameters = g_ptr_array_new ();
    for (at++; glsl_at (line, at)->kind == GLSL_NAME && macro->parameters->len < MAX_PARAMETERS;) {
      g_ptr_array_add (macro->parameters, (gpointer) glsl_at (line, at++)->text);
      if (!glsl_is (line, at, ","))
        break;
      at++;
    }
    if (!glsl_is (line, at++, ")"))
      return glsl_fail (error, name->place,
          "the parameters of macro %s must be at most %d names, with commas between them",
          name->text, MAX_PARAMETERS);
  }
  g_array_append_vals (macro->body, glsl_at (line, at), line->len - at);
  return TRUE;
}

void
glsl_macros_undefine (GlslMacros *macros, const gchar *name)
{
  g_hash_table_remove (macros->by_name, name);
}

gboolean
glsl_macros_has (GlslMacros *macros, const gchar *name)
{
  return g_hash_table_contains (macros->by_name, name);
}

static gboolean
spend (GlslMacros *macros, const GlslToken *token, GError **error)
{
  macros->spent += strlen (token->text);
  return macros->spent <= MAX_EXPANDED_BYTES ||
         glsl_fail (error, token->place,
             "the macros expand to more than the limit of %d MiB. Use functions in their place.",
             MAX_EXPANDED_BYTES >> 20);
}

/* Tokens still to be read are kept last first, so that an expansion can be put in front. */
static void
push_reversed (GArray *stack, const GArray *tokens)
{
  for (guint i = tokens->len; i-- > 0;)
    g_array_append_vals (stack, glsl_at (tokens, i), 1);
}

static const GlslToken *
peek (GlslMacros *macros, GArray *stack)
{
  for (;;) {
    const GlslToken *top = glsl_at (stack, stack->len - 1);
    if (top->kind != GLSL_MACRO_END)
      return top;
    ((Macro *) g_hash_table_lookup (macros->by_name, top->text))->is_expanding = FALSE;
    g_array_set_size (stack, stack->len - 1);
  }
}

/* Takes the next token, and gives the macro that it may start. */
static gboolean
pop (GlslMacros *macros, GArray *stack, GlslToken *token, Macro **macro)
{
  *token = *peek (macros, stack);
  if (!stack->len)
    return FALSE;
  g_array_set_size (stack, stack->len - 1);
  *macro = token->kind == GLSL_NAME ? g_hash_table_lookup (macros->by_name, token->text) : NULL;
  token->is_final |= *macro && (*macro)->is_expanding;
  if (token->is_final)
    *macro = NULL;
  return TRUE;
}

static gboolean
read_arguments (GlslMacros *macros, GArray *stack, const GlslToken *name, guint wanted,
    GPtrArray *arguments, GError **error)
{
  GArray *argument = NULL;
  GlslToken token;
  Macro *ignored;
  for (gint depth = 0; pop (macros, stack, &token, &ignored);) {
    if (!spend (macros, &token, error))
      return FALSE;
    depth += (*token.text == '(') - (*token.text == ')');
    if (argument && depth == 0) {
      guint given = wanted == 0 && arguments->len == 1 && !argument->len ? 0 : arguments->len;
      return given == wanted ||
             glsl_fail (error, name->place, "macro %s takes %u arguments, not %u", name->text,
                 wanted, given);
    }
    if (!argument || (depth == 1 && *token.text == ',')) {
      argument = glsl_tokens_new ();
      g_ptr_array_add (arguments, argument);
    } else {
      g_array_append_val (argument, token);
    }
  }
  return glsl_fail (error, name->place, "the call of macro %s has no closing bracket", name->text);
}

/* Joins the token at `index` to the one before it, as ## asks. */
static gboolean
paste (GlslMacros *macros, GArray *tokens, guint index, GError **error)
{
  GlslToken *left = &g_array_index (tokens, GlslToken, index - 1);
  g_autofree gchar *text = g_strconcat (left->text, glsl_at (tokens, index)->text, NULL);
  g_autoptr (GArray) joined = glsl_tokens_new ();
  glsl_tokenize (text, left->place, macros->strings, joined);
  if (joined->len != 1)
    return glsl_fail (error, left->place, "## makes \"%s\", which is not one word", text);
  *left = *glsl_at (joined, 0);
  g_array_remove_index (tokens, index);
  return spend (macros, left, error);
}

static gboolean expand (
    GlslMacros *macros, const GArray *input, GArray *output, guint depth, GError **error);

static gboolean
substitute (GlslMacros *macros, const Macro *macro, const GPtrArray *arguments, GlslPlace place,
    GArray *result, guint depth, GError **error)
{
  guint word_start = 0;
  for (guint i = 0; i < macro->body->len; i++) {
    GlslToken token = *glsl_at (macro->body, i);
    token.place = place;
    if (!spend (macros, &token, error))
      return FALSE;
    if (glsl_is (macro->body, i, "##"))
      continue;
    gboolean joins_left = glsl_is (macro->body, i - 1, "##");
    guint start = result->len, parameter;
    if (!macro->parameters || !g_ptr_array_find_with_equal_func (
                                  macro->parameters, token.text, g_str_equal, &parameter)) {
      g_array_append_val (result, token);
    } else {
      const GArray *argument = arguments->pdata[parameter];
      if (joins_left || glsl_is (macro->body, i + 1, "##"))
        g_array_append_vals (result, argument->data, argument->len);
      else if (!expand (macros, argument, result, depth + 1, error))
        return FALSE;
      for (guint j = start; j < result->len; j++)
        if (!spend (macros, glsl_at (result, j), error))
          return FALSE;
    }
    if (!joins_left)
      word_start = start;
    else if (start > word_start && start < result->len && !paste (macros, result, start, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
expand_call (
    GlslMacros *macros, Macro *macro, GlslToken name, GArray *stack, guint depth, GError **error)
{
  if (depth > GLSL_MAX_DEPTH)
    return glsl_fail (error, name.place, "macro calls nest more than %d deep", GLSL_MAX_DEPTH);
  g_autoptr (GPtrArray) arguments = g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);
  g_autoptr (GArray) result = glsl_tokens_new ();
  if (!spend (macros, &name, error) ||
      (macro->parameters &&
          !read_arguments (macros, stack, &name, macro->parameters->len, arguments, error)) ||
      !substitute (macros, macro, arguments, name.place, result, depth, error))
    return FALSE;
  macro->is_expanding = TRUE;
  name.kind = GLSL_MACRO_END;
  g_array_append_val (stack, name);
  push_reversed (stack, result);
  return TRUE;
}

static gboolean
expand (GlslMacros *macros, const GArray *input, GArray *output, guint depth, GError **error)
{
  g_autoptr (GArray) stack = glsl_tokens_new ();
  push_reversed (stack, input);
  GlslToken token;
  Macro *macro;
  while (pop (macros, stack, &token, &macro)) {
    if (macro && (!macro->parameters || *peek (macros, stack)->text == '(')) {
      if (!expand_call (macros, macro, token, stack, depth, error))
        return FALSE;
      continue;
    }
    if (g_str_equal (token.text, "__LINE__")) {
      gchar number[16];
      g_snprintf (number, sizeof number, "%u", token.place.line);
      token.text = g_string_chunk_insert (macros->strings, number);
      token.kind = GLSL_NUMBER;
    }
    g_array_append_val (output, token);
  }
  return TRUE;
}

gboolean
glsl_macros_expand (GlslMacros *macros, const GArray *input, GArray *output, GError **error)
{
  return expand (macros, input, output, 0, error);
}
