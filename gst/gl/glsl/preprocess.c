/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The GLSL preprocessor: directives and their conditions. */
#include "glsl/preprocess.h"

#include "glsl/macros.h"

typedef struct {
  const GArray *tokens;
  guint at;
  gboolean is_malformed;
} Expression;

static guint
precedence (const gchar *text)
{
  static const gchar *const levels[][5] = {{"||"}, {"&&"}, {"|"}, {"^"}, {"&"}, {"==", "!="},
      {"<", ">", "<=", ">="}, {"<<", ">>"}, {"+", "-"}, {"*", "/", "%"}};
  for (guint i = 0; i < G_N_ELEMENTS (levels); i++)
    if (g_strv_contains (levels[i], text))
      return i + 1;
  return 0;
}

/* In 64 bits no operation on two 32-bit numbers overflows. */
static gint64
apply (const gchar *operation, gint64 a, gint64 b)
{
  gboolean is_doubled = operation[1] == operation[0], or_equal = operation[1] == '=';
  switch (operation[0]) {
    case '|':
      return is_doubled ? a || b : a | b;
    case '&':
      return is_doubled ? a && b : a & b;
    case '^':
      return a ^ b;
    case '=':
      return a == b;
    case '!':
      return a != b;
    case '<':
      return is_doubled ? a * ((gint64) 1 << (b & 31)) : a < b + or_equal;
    case '>':
      return is_doubled ? a >> (b & 31) : a + or_equal > b;
    case '+':
      return a + b;
    case '-':
      return a - b;
    case '*':
      return a * b;
    case '/':
      return b ? a / b : 0;
    default:
      return b ? a % b : 0;
  }
}

static gint32 evaluate (Expression *expression, guint weakest, guint depth);

static gint32
evaluate_operand (Expression *expression, guint depth)
{
  const GlslToken *token = glsl_at (expression->tokens, expression->at++);
  if (token->kind == GLSL_NAME)
    return 0;
  if (token->kind == GLSL_NUMBER) {
    gchar *end;
    guint64 value = g_ascii_strtoull (token->text, &end, 0);
    expression->is_malformed |= *end && g_ascii_strcasecmp (end, "u") != 0;
    return (gint32) value;
  }
  if (depth > GLSL_MAX_DEPTH || strlen (token->text) != 1 || !strchr ("(+-~!", *token->text)) {
    expression->is_malformed = TRUE;
    return 0;
  }
  if (*token->text == '(') {
    gint32 value = evaluate (expression, 1, depth + 1);
    expression->is_malformed |= !glsl_is (expression->tokens, expression->at++, ")");
    return value;
  }
  gint32 value = evaluate_operand (expression, depth + 1);
  if (*token->text == '!')
    return !value;
  return *token->text == '~' ? ~value : (gint32) apply (token->text, 0, value);
}

static gint32
evaluate (Expression *expression, guint weakest, guint depth)
{
  gint32 value = evaluate_operand (expression, depth);
  for (;;) {
    const gchar *operation = glsl_at (expression->tokens, expression->at)->text;
    guint strength = precedence (operation);
    if (strength < weakest || expression->is_malformed)
      return value;
    expression->at++;
    value = (gint32) apply (operation, value, evaluate (expression, strength + 1, depth + 1));
  }
}

typedef enum {
  BRANCH_TAKEN,
  BRANCH_SOUGHT, /* no branch of this #if has been true yet */
  BRANCH_PASSED,
} Branch;

typedef struct {
  GlslMacros *macros;
  GArray *pending, *output; /* text before and after expansion */
  struct {
    Branch branch;
    GlslPlace place;
  } open[GLSL_MAX_DEPTH + 1]; /* entry 0 stands for the whole file */
  guint depth;
  GError **error;
} Preprocessor;

static gboolean
test_expression (Preprocessor *self, const GArray *line, GlslPlace place, gboolean *truth)
{
  g_autoptr (GArray) resolved = glsl_tokens_new ();
  g_autoptr (GArray) expanded = glsl_tokens_new ();
  for (guint i = 0; i < line->len; i++) {
    GlslToken token = *glsl_at (line, i);
    if (glsl_is (line, i, "defined")) {
      gboolean has_brackets = glsl_is (line, i + 1, "(") && glsl_is (line, i + 3, ")");
      const gchar *name = glsl_at (line, i + (has_brackets ? 2 : 1))->text;
      token.text = glsl_macros_has (self->macros, name) ? "1" : "0";
      token.kind = GLSL_NUMBER;
      i += has_brackets ? 3 : 1;
    }
    g_array_append_val (resolved, token);
  }
  if (!glsl_macros_expand (self->macros, resolved, expanded, self->error))
    return FALSE;
  Expression expression = {.tokens = expanded};
  *truth = evaluate (&expression, 1, 0) != 0;
  return (!expression.is_malformed && expression.at == expanded->len) ||
         glsl_fail (self->error, place, "the condition must be an expression of whole numbers");
}

static gboolean
try_branch (Preprocessor *self, const GlslToken *directive, const GArray *line)
{
  Branch *branch = &self->open[self->depth].branch;
  if (*branch != BRANCH_SOUGHT) {
    *branch = BRANCH_PASSED;
    return TRUE;
  }
  gboolean truth = TRUE;
  if (g_str_has_suffix (directive->text, "def"))
    truth = glsl_macros_has (self->macros, glsl_at (line, 0)->text) ==
            g_str_equal (directive->text, "ifdef");
  else if (!g_str_equal (directive->text, "else") &&
           !test_expression (self, line, directive->place, &truth))
    return FALSE;
  *branch = truth ? BRANCH_TAKEN : BRANCH_SOUGHT;
  return TRUE;
}

static gboolean
expand_pending (Preprocessor *self)
{
  gboolean done = glsl_macros_expand (self->macros, self->pending, self->output, self->error);
  g_array_set_size (self->pending, 0);
  return done;
}

static gboolean
change_macro (Preprocessor *self, const GlslToken *directive, const GArray *line)
{
  if (glsl_at (line, 0)->kind != GLSL_NAME)
    return glsl_fail (self->error, directive->place, "#%s needs a name", directive->text);
  if (!expand_pending (self))
    return FALSE;
  if (g_str_equal (directive->text, "define"))
    return glsl_macros_define (self->macros, line, self->error);
  glsl_macros_undefine (self->macros, glsl_at (line, 0)->text);
  return TRUE;
}

static gboolean
run_directive (Preprocessor *self, const GlslToken *directive, const GArray *line)
{
  static const gchar *const opening[] = {"if", "ifdef", "ifndef", NULL};
  static const gchar *const following[] = {"elif", "else", "endif", NULL};
  static const gchar *const ignored[] = {"version", "extension", "pragma", "line", NULL};
  const gchar *name = directive->text;
  gboolean is_active = self->open[self->depth].branch == BRANCH_TAKEN;

  if (g_strv_contains (opening, name)) {
    if (self->depth == GLSL_MAX_DEPTH)
      return glsl_fail (self->error, directive->place, "#if nests more than %u deep", self->depth);
    self->open[++self->depth].branch = is_active ? BRANCH_SOUGHT : BRANCH_PASSED;
    self->open[self->depth].place = directive->place;
    return try_branch (self, directive, line);
  }
  if (g_strv_contains (following, name)) {
    if (!self->depth)
      return glsl_fail (self->error, directive->place, "#%s has no #if", name);
    if (!g_str_equal (name, "endif"))
      return try_branch (self, directive, line);
    self->depth--;
    return TRUE;
  }
  if (!is_active || g_strv_contains (ignored, name))
    return TRUE;
  if (g_str_equal (name, "define") || g_str_equal (name, "undef"))
    return change_macro (self, directive, line);
  if (!g_str_equal (name, "error"))
    return glsl_fail (self->error, directive->place, "GLSL has no directive #%s", name);
  g_autoptr (GString) words = g_string_new ("#error");
  for (guint i = 0; i < line->len; i++)
    g_string_append_printf (
        words, "%s%s", glsl_at (line, i)->follows_space ? " " : "", glsl_at (line, i)->text);
  return glsl_fail (self->error, directive->place, "%s", words->str);
}

GArray *
glsl_preprocess (const GArray *tokens, GStringChunk *strings, GError **error)
{
  g_autoptr (GlslMacros) macros = glsl_macros_new (strings);
  g_autoptr (GArray) pending = glsl_tokens_new ();
  g_autoptr (GArray) output = glsl_tokens_new ();
  g_autoptr (GArray) line = glsl_tokens_new ();
  Preprocessor self = {.macros = macros, .pending = pending, .output = output, .error = error};

  for (guint start = 0, end; start < tokens->len; start = end) {
    for (end = start + 1; end < tokens->len && !glsl_at (tokens, end)->starts_line;)
      end++;
    if (!glsl_is (tokens, start, "#")) {
      if (self.open[self.depth].branch == BRANCH_TAKEN)
        g_array_append_vals (pending, glsl_at (tokens, start), end - start);
    } else if (end - start > 1) {
      g_array_set_size (line, 0);
      g_array_append_vals (line, glsl_at (tokens, start + 2), end - start - 2);
      if (!run_directive (&self, glsl_at (tokens, start + 1), line))
        return NULL;
    }
  }
  if (self.depth) {
    glsl_fail (error, self.open[self.depth].place, "this #if has no #endif");
    return NULL;
  }
  return expand_pending (&self) ? g_steal_pointer (&output) : NULL;
}
