/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lets the author overload `mix` and the common texture functions. */
#include "glsl/overloads.h"

#include "glsl/names.h"

/* Each is a built-in function's result type, name and parameter types, for the samplers that a
 * channel can have. */
static const gchar *const signatures[] = {"float mix float float float",
    "float mix float float bool", "vec2 mix vec2 vec2 float", "vec2 mix vec2 vec2 vec2",
    "vec2 mix vec2 vec2 bvec2", "vec3 mix vec3 vec3 float", "vec3 mix vec3 vec3 vec3",
    "vec3 mix vec3 vec3 bvec3", "vec4 mix vec4 vec4 float", "vec4 mix vec4 vec4 vec4",
    "vec4 mix vec4 vec4 bvec4", "vec4 texture sampler2D vec2", "vec4 texture sampler2D vec2 float",
    "vec4 texture sampler3D vec3", "vec4 texture sampler3D vec3 float",
    "vec4 texture samplerCube vec3", "vec4 texture samplerCube vec3 float",
    "vec4 textureLod sampler2D vec2 float", "vec4 textureLod sampler3D vec3 float",
    "vec4 textureLod samplerCube vec3 float", "vec4 textureGrad sampler2D vec2 vec2 vec2",
    "vec4 textureGrad sampler3D vec3 vec3 vec3", "vec4 textureGrad samplerCube vec3 vec3 vec3",
    "ivec2 textureSize sampler2D int", "ivec3 textureSize sampler3D int",
    "ivec2 textureSize samplerCube int", "vec4 texelFetch sampler2D ivec2 int",
    "vec4 texelFetch sampler3D ivec3 int"};
static const gchar *const names[] = {
    "mix", "texture", "textureLod", "textureGrad", "textureSize", "texelFetch", NULL};

/* The name and parameter types of the function that is declared at `name`, as in the table. */
static gchar *
signature_at (const GArray *tokens, guint name)
{
  static const gchar *const qualifiers[] = {"const", "in", "out", "inout", NULL};
  GString *signature = g_string_new (glsl_at (tokens, name)->text);
  gboolean expects_type = TRUE;
  for (guint i = name + 2; i < tokens->len && !strchr ("()", *glsl_at (tokens, i)->text); i++) {
    const gchar *text = glsl_at (tokens, i)->text;
    if (g_strv_contains (qualifiers, text))
      continue;
    if (expects_type || *text == '[')
      g_string_append_printf (signature, " %s", text);
    expects_type = *text == ',';
  }
  return g_string_free (signature, FALSE);
}

static void
write_forwarder (GString *code, gchar **words)
{
  g_string_append_printf (code, "%s " GLSL_NAME_PREFIX "%s(", words[0], words[1]);
  for (guint i = 2; words[i]; i++)
    g_string_append_printf (code, "%s%s p%u", i > 2 ? ", " : "", words[i], i);
  g_string_append_printf (code, ") { return %s(", words[1]);
  for (guint i = 2; words[i]; i++)
    g_string_append_printf (code, "%sp%u", i > 2 ? ", " : "", i);
  g_string_append (code, "); } ");
}

/* `declared` holds the names and the signatures of the author's overloads. */
static void
add_forwarders (GArray *tokens, GHashTable *declared, GStringChunk *strings)
{
  g_autoptr (GString) code = g_string_new (NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (signatures); i++) {
    g_auto (GStrv) words = g_strsplit (signatures[i], " ", -1);
    if (g_hash_table_contains (declared, words[1]) &&
        !g_hash_table_contains (declared, strchr (signatures[i], ' ') + 1))
      write_forwarder (code, words);
  }
  g_autoptr (GArray) added = glsl_tokens_new ();
  glsl_tokenize (code->str, glsl_at (tokens, 0)->place, strings, added);
  g_array_prepend_vals (tokens, added->data, added->len);
}

void
glsl_separate_overloads (GArray *tokens, GStringChunk *strings)
{
  g_autoptr (GHashTable) declared = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  gint depth = 0;
  gboolean in_constant = FALSE;
  for (guint i = 0; i < tokens->len; i++) {
    GlslToken *token = &g_array_index (tokens, GlslToken, i);
    depth += (*token->text == '{') - (*token->text == '}');
    in_constant =
        g_str_equal (token->text, "const") || (in_constant && !strchr (";{", *token->text));
    if (!glsl_is (tokens, i + 1, "(") || !g_strv_contains (names, token->text))
      continue;
    gboolean is_declaration =
        depth == 0 && (glsl_at (tokens, i - 1)->kind == GLSL_NAME || glsl_is (tokens, i - 1, "]"));
    if (is_declaration) {
      g_hash_table_add (declared, g_strdup (token->text));
      g_hash_table_add (declared, signature_at (tokens, i));
    }
    /* The value of a constant or a global can only come from the built-in function. */
    if (is_declaration ||
        (depth > 0 && !in_constant && g_hash_table_contains (declared, token->text))) {
      g_autofree gchar *prefixed = g_strconcat (GLSL_NAME_PREFIX, token->text, NULL);
      token->text = g_string_chunk_insert_const (strings, prefixed);
    }
  }
  add_forwarders (tokens, declared, strings);
}
