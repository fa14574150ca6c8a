/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes variables and out parameters start at zero, and functions return zero by default.
 *
 * A type followed by a name is a declaration wherever it stands, so no full parser is needed.
 * Scalars, vectors and matrices get an initialiser. Arrays and structs get statements after the
 * declaration, since an array's length may be any constant expression. */
#include "glsl/zeroinit.h"

#define MAX_ADDED_BYTES (2 << 20)

typedef struct Type Type;
struct Type {
  const gchar *name;
  gboolean has_no_value; /* void and samplers */
  GArray *fields;        /* of Variable; NULL unless it is a struct */
  guint scope;
  Type *hidden; /* the type of the same name in an outer scope */
};

typedef struct {
  const gchar *name;
  const Type *type;
  gboolean is_array;
} Variable;

/* Code to insert once the input has been copied up to the token `index`. */
typedef struct {
  guint index;
  const gchar *code;
} Pending;

typedef struct {
  const GArray *in;
  GArray *out;
  guint at;
  guint *after; /* for each token, the index after it, or after the bracket that closes it */
  guint scope;
  GPtrArray *all_types, *open_structs;
  GHashTable *types, *globals;
  GArray *pending; /* of Pending, with the nearest last */
  GString *global_statements;
  GStringChunk *strings;
  gsize added;
  GError *error;
} Rewriter;

static gboolean
is (const Rewriter *self, guint index, const gchar *text)
{
  return glsl_is (self->in, index, text);
}

static gboolean
is_name (const Rewriter *self, guint index)
{
  return glsl_at (self->in, index)->kind == GLSL_NAME;
}

static gboolean
is_one_of (const Rewriter *self, guint index, const gchar *characters)
{
  const gchar *text = glsl_at (self->in, index)->text;
  return *text && strchr (characters, *text);
}

static guint
after (const Rewriter *self, guint index)
{
  return index < self->in->len ? self->after[index] : self->in->len;
}

static guint
after_array_sizes (const Rewriter *self, guint index)
{
  while (is (self, index, "["))
    index = after (self, index);
  return index;
}

/* The next of `stops` outside brackets, or else the bracket that closes around `index`. */
static guint
find (const Rewriter *self, guint index, const gchar *stops)
{
  while (
      index < self->in->len && !is_one_of (self, index, stops) && !is_one_of (self, index, ")]}"))
    index = after (self, index);
  return index;
}

static GlslPlace
current_place (const Rewriter *self)
{
  return glsl_at (self->in, CLAMP (self->at, 1, self->in->len) - 1)->place;
}

static void
copy_until (Rewriter *self, guint end)
{
  for (; self->at < MIN (end, self->in->len); self->at++)
    g_array_append_vals (self->out, glsl_at (self->in, self->at), 1);
}

static void
insert (Rewriter *self, const gchar *text)
{
  GlslToken token = {.text = g_string_chunk_insert (self->strings, text),
      .place = current_place (self),
      .kind = GLSL_OTHER};
  g_array_append_val (self->out, token);
}

static void
insert_later (Rewriter *self, guint index, const gchar *code)
{
  Pending pending = {index, g_string_chunk_insert (self->strings, code)};
  g_array_append_val (self->pending, pending);
}

static void
insert_pending (Rewriter *self)
{
  for (GArray *list = self->pending; list->len; g_array_set_size (list, list->len - 1)) {
    const Pending *nearest = &g_array_index (list, Pending, list->len - 1);
    if (nearest->index > self->at)
      break;
    insert (self, nearest->code);
  }
}

static gboolean
may_add (Rewriter *self, gsize bytes, guint depth)
{
  self->added += bytes;
  if (self->added > MAX_ADDED_BYTES || depth > GLSL_MAX_DEPTH)
    glsl_fail (&self->error, current_place (self),
        "the structs and arrays are too many or too deeply nested to be set to zero");
  return !self->error;
}

static void
type_free (Type *type)
{
  g_clear_pointer (&type->fields, g_array_unref);
  g_free (type);
}

static Type *
add_type (Rewriter *self, const gchar *name)
{
  Type *type = g_new0 (Type, 1);
  type->name = g_string_chunk_insert (self->strings, name);
  type->scope = self->scope;
  type->hidden = g_hash_table_lookup (self->types, name);
  g_hash_table_insert (self->types, (gpointer) type->name, type);
  g_ptr_array_add (self->all_types, type);
  return type;
}

static void
add_built_in_types (Rewriter *self)
{
  g_auto (GStrv) values = g_strsplit ("float int uint bool vec2 vec3 vec4 ivec2 ivec3 ivec4 uvec2 "
                                      "uvec3 uvec4 bvec2 bvec3 bvec4 mat2 mat3 mat4 mat2x2 mat2x3 "
                                      "mat2x4 mat3x2 mat3x3 mat3x4 mat4x2 mat4x3 mat4x4",
      " ", -1);
  g_auto (GStrv) others = g_strsplit ("void sampler2D sampler3D samplerCube", " ", -1);
  for (gchar **name = values; *name; name++)
    add_type (self, *name);
  for (gchar **name = others; *name; name++)
    add_type (self, *name)->has_no_value = TRUE;
}

static const Type *
type_at (const Rewriter *self, guint index)
{
  return g_hash_table_lookup (self->types, glsl_at (self->in, index)->text);
}

static void
leave_scope (Rewriter *self)
{
  self->scope -= self->scope > 0;
  while (self->open_structs->len) {
    Type *type = self->open_structs->pdata[self->open_structs->len - 1];
    if (type->scope <= self->scope)
      break;
    g_hash_table_insert (self->types, (gpointer) type->name, type->hidden);
    g_ptr_array_set_size (self->open_structs, (gint) self->open_structs->len - 1);
  }
}

static void
write_zeroing (Rewriter *self, GString *code, Variable variable, guint depth)
{
  if (!may_add (self, strlen (variable.name) + 16, depth) || !variable.type ||
      variable.type->has_no_value)
    return;
  if (variable.is_array) {
    g_autofree gchar *index = g_strdup_printf ("hub75_i%u", depth);
    g_autofree gchar *element = g_strdup_printf ("%s[%s]", variable.name, index);
    g_string_append_printf (
        code, "for (int %s = 0; %s < %s.length(); %s++) { ", index, index, variable.name, index);
    write_zeroing (self, code, (Variable){element, variable.type}, depth + 1);
    g_string_append (code, "} ");
  } else if (variable.type->fields) {
    for (guint i = 0; i < variable.type->fields->len && !self->error; i++) {
      Variable field = g_array_index (variable.type->fields, Variable, i);
      g_autofree gchar *path = g_strconcat (variable.name, ".", field.name, NULL);
      field.name = path;
      write_zeroing (self, code, field, depth + 1);
    }
  } else {
    g_string_append_printf (code, "%s = %s(0); ", variable.name, variable.type->name);
  }
}

/* The variable named at `name`, whose type stands at `type`. Either may carry the array size. */
static Variable
variable_at (const Rewriter *self, guint type, guint name)
{
  return (Variable){glsl_at (self->in, name)->text, type_at (self, type),
      is (self, type + 1, "[") || is (self, name + 1, "[")};
}

/* Copies "struct NAME { ... }", and learns the type. */
static const Type *
copy_struct (Rewriter *self)
{
  gboolean is_named = is_name (self, self->at + 1);
  guint body = self->at + (is_named ? 2 : 1);
  GArray *fields = g_array_new (FALSE, FALSE, sizeof (Variable));
  for (guint type = body + 1; type + 1 < after (self, body); type = find (self, type, ";") + 1) {
    guint name = after_array_sizes (self, type + 1);
    while (is_name (self, name)) {
      Variable field = variable_at (self, type, name);
      g_array_append_val (fields, field);
      name = after_array_sizes (self, name + 1);
      if (!is (self, name++, ","))
        break;
    }
  }
  /* A struct without a name gets one, because splitting a list of variables repeats their type. */
  g_autofree gchar *invented = g_strdup_printf ("hub75_struct%u", self->at);
  Type *type = add_type (self, is_named ? glsl_at (self->in, self->at + 1)->text : invented);
  type->fields = fields;
  if (self->scope == 0)
    g_hash_table_add (self->globals, (gpointer) type->name);
  g_ptr_array_add (self->open_structs, type);
  copy_until (self, body);
  if (!is_named)
    insert (self, invented);
  copy_until (self, after (self, body));
  return type;
}

/* If a function's definition starts here, makes it end by returning zero. The value comes from a
 * function of its own, because names in the body may hide the type or its array size. */
static void
add_default_return (Rewriter *self)
{
  const Type *type = type_at (self, self->at);
  guint name = after_array_sizes (self, self->at + 1), body = after (self, name + 1);
  if (!type || type->has_no_value || !is (self, name + 1, "(") || !is (self, body, "{"))
    return;
  g_autoptr (GString) full_type = g_string_new (NULL);
  for (guint i = self->at; i < name; i++)
    g_string_append_printf (full_type, "%s ", glsl_at (self->in, i)->text);
  g_autoptr (GString) code = g_string_new (NULL);
  g_string_printf (
      code, "%s hub75_zero%u() { %s hub75_result; ", full_type->str, name, full_type->str);
  write_zeroing (self, code, (Variable){"hub75_result", type, name > self->at + 1}, 0);
  insert (self, g_string_append (code, "return hub75_result; }")->str);
  g_string_printf (code, "return hub75_zero%u();", name);
  insert_later (self, after (self, body) - 1, code->str);
}

/* Copies from a function's name to the start of its body. */
static void
copy_function_head (Rewriter *self)
{
  guint open = self->at + 1, end = after (self, open);
  copy_until (self, end);
  if (!is (self, end, "{"))
    return;
  copy_until (self, end + 1);
  self->scope++;
  g_autoptr (GString) code = g_string_new (NULL);
  for (guint at = open + 1; at < end; at = find (self, at, ",") + 1) {
    guint name = after_array_sizes (self, at + 2);
    if (is (self, at, "out") && is_name (self, name))
      write_zeroing (self, code, variable_at (self, at + 1, name), 0);
  }
  if (code->len)
    insert (self, code->str);
}

typedef struct {
  const Type *type;
  guint sizes, sizes_end; /* the array size that stands with the type */
  gboolean is_set_elsewhere, may_split;
} Declaration;

/* Ends the declaration after `variable`, zeroes it, and starts again for any that follow. */
static void
split_declaration (Rewriter *self, const Declaration *declaration, Variable variable)
{
  g_autoptr (GString) code = g_string_new ("; ");
  write_zeroing (self, code, variable, 0);
  if (is (self, self->at, ",")) {
    gsize before = code->len;
    g_string_append (code, declaration->type->name);
    for (guint i = declaration->sizes; i < declaration->sizes_end; i++)
      g_string_append_printf (code, " %s", glsl_at (self->in, i)->text);
    may_add (self, code->len - before, 0);
  }
  insert (self, code->str);
  self->at++;
}

/* Copies one variable and the comma or semicolon after it. TRUE if another follows. */
static gboolean
copy_variable (Rewriter *self, const Declaration *declaration)
{
  Variable variable = {glsl_at (self->in, self->at)->text, declaration->type,
      declaration->sizes < declaration->sizes_end || is (self, self->at + 1, "[")};
  copy_until (self, after_array_sizes (self, self->at + 1));
  gboolean needs_zero = is_one_of (self, self->at, ",;") && !declaration->is_set_elsewhere &&
                        !variable.type->has_no_value;
  copy_until (self, find (self, self->at, ",;"));
  gboolean has_next = is (self, self->at, ",");

  if (needs_zero && !variable.is_array && !variable.type->fields) {
    g_autofree gchar *initialiser = g_strdup_printf ("= %s(0)", variable.type->name);
    insert (self, initialiser);
  } else if (needs_zero && self->scope == 0) {
    write_zeroing (self, self->global_statements, variable, 0);
  } else if (needs_zero && declaration->may_split) {
    split_declaration (self, declaration, variable);
    return has_next;
  }
  if (is_one_of (self, self->at, ",;"))
    copy_until (self, self->at + 1);
  return has_next;
}

static gboolean
starts_declaration (const Rewriter *self, guint index)
{
  if (is (self, index, "struct"))
    return is (self, index + (is_name (self, index + 1) ? 2 : 1), "{");
  return type_at (self, index) && is_name (self, after_array_sizes (self, index + 1));
}

static void
copy_declaration (Rewriter *self, gboolean may_split)
{
  static const gchar *const qualifiers[] = {"const", "uniform", "in", "out", NULL};
  Declaration declaration = {.type = type_at (self, self->at),
      .is_set_elsewhere = g_strv_contains (qualifiers, glsl_at (self->in, self->at - 1)->text),
      .may_split = may_split};
  if (is (self, self->at, "struct"))
    declaration.type = copy_struct (self);
  else
    copy_until (self, self->at + 1);
  declaration.sizes = self->at;
  declaration.sizes_end = after_array_sizes (self, self->at);
  copy_until (self, declaration.sizes_end);

  while (is_name (self, self->at) && !self->error) {
    if (self->scope == 0)
      g_hash_table_add (self->globals, (gpointer) glsl_at (self->in, self->at)->text);
    if (is (self, self->at + 1, "(")) {
      copy_function_head (self);
      return;
    }
    if (!copy_variable (self, &declaration))
      return;
  }
}

static guint
after_statement (Rewriter *self, guint at, guint depth)
{
  if (depth > GLSL_MAX_DEPTH) {
    glsl_fail (&self->error, current_place (self), "statements nest more than %u deep", depth - 1);
    return self->in->len;
  }
  while (is (self, at, "if")) {
    at = after_statement (self, after (self, at + 1), depth + 1);
    if (!is (self, at, "else"))
      return at;
    at++;
  }
  if (is (self, at, "{"))
    return after (self, at);
  if (is (self, at, "for") || is (self, at, "while") || is (self, at, "switch"))
    return after_statement (self, after (self, at + 1), depth + 1);
  if (is (self, at, "do"))
    at = after_statement (self, at + 1, depth + 1);
  return after (self, find (self, at, ";"));
}

static gboolean
starts_loop_over_aggregate (const Rewriter *self)
{
  guint first = self->at + 2;
  if (!is (self, self->at, "for") || !is (self, self->at + 1, "(") ||
      !starts_declaration (self, first))
    return FALSE;
  const Type *type = type_at (self, first);
  return !type || type->fields || is (self, find (self, first, "[;"), "[");
}

/* No statement fits into the head of a loop, so "for (D; ...) S" becomes "{ D; for (; ...) S }". */
static void
hoist_loop_variables (Rewriter *self)
{
  insert_later (self, after_statement (self, self->at, 0), "}");
  self->at += 2;
  insert (self, "{");
  copy_declaration (self, TRUE);
  insert (self, "for (;");
}

static void
rewrite (Rewriter *self)
{
  while (self->at < self->in->len && !self->error) {
    if (starts_loop_over_aggregate (self)) {
      hoist_loop_variables (self);
    } else if (starts_declaration (self, self->at)) {
      add_default_return (self);
      copy_declaration (self, is_one_of (self, self->at - 1, ";{}:"));
    } else if (is (self, self->at, "uniform") && is (self, self->at + 2, "{") &&
               !is (self, self->at + 1, "struct")) {
      copy_until (self, after (self, self->at + 2));
    } else {
      if (is (self, self->at, "{"))
        self->scope++;
      else if (is (self, self->at, "}"))
        leave_scope (self);
      copy_until (self, self->at + 1);
    }
    insert_pending (self);
  }
  g_string_append (self->global_statements, "}");
  insert (self, self->global_statements->str);
}

GArray *
glsl_zero_init (const GArray *tokens, GStringChunk *strings, GHashTable *globals, GError **error)
{
  Rewriter self = {
      .in = tokens,
      .out = glsl_tokens_new (),
      .after = g_new0 (guint, tokens->len + 1),
      .all_types = g_ptr_array_new_with_free_func ((GDestroyNotify) type_free),
      .open_structs = g_ptr_array_new (),
      .types = g_hash_table_new (g_str_hash, g_str_equal),
      .globals = globals,
      .pending = g_array_new (FALSE, FALSE, sizeof (Pending)),
      .global_statements = g_string_new ("void " GLSL_ZERO_GLOBALS "() { "),
      .strings = strings,
  };
  add_built_in_types (&self);
  if (glsl_pair_brackets (tokens, self.after, &self.error))
    rewrite (&self);

  g_string_free (self.global_statements, TRUE);
  g_array_unref (self.pending);
  g_hash_table_unref (self.types);
  g_ptr_array_unref (self.open_structs);
  g_ptr_array_unref (self.all_types);
  g_free (self.after);
  if (self.error) {
    g_propagate_error (error, self.error);
    g_clear_pointer (&self.out, g_array_unref);
  }
  return self.out;
}
