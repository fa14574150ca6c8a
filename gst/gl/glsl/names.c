/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps the author's names apart from those of the driver and of our own GLSL.
 *
 * Whether a name gets the prefix depends on its spelling and not on its scope, so a declaration and
 * its uses always agree without a parser. */
#include "glsl/names.h"

/* The keywords and built-in functions of GLSL ES 3.00. Precisions have been removed by now. */
static const gchar keywords[] =
    "const uniform layout centroid flat smooth break continue do for while switch case default "
    "if else in out inout true false invariant discard return struct void float int uint bool "
    "vec2 vec3 vec4 ivec2 ivec3 ivec4 uvec2 uvec3 uvec4 bvec2 bvec3 bvec4 mat2 mat3 mat4 mat2x2 "
    "mat2x3 mat2x4 mat3x2 mat3x3 mat3x4 mat4x2 mat4x3 mat4x4 sampler2D sampler3D samplerCube "
    "sampler2DShadow samplerCubeShadow sampler2DArray sampler2DArrayShadow isampler2D "
    "isampler3D isamplerCube isampler2DArray usampler2D usampler3D usamplerCube usampler2DArray";
static const gchar functions[] =
    "radians degrees sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh pow exp log "
    "exp2 log2 sqrt inversesqrt abs sign floor trunc round roundEven ceil fract mod modf min "
    "max clamp mix step smoothstep isnan isinf floatBitsToInt floatBitsToUint intBitsToFloat "
    "uintBitsToFloat packSnorm2x16 unpackSnorm2x16 packUnorm2x16 unpackUnorm2x16 packHalf2x16 "
    "unpackHalf2x16 length distance dot cross normalize faceforward reflect refract "
    "matrixCompMult outerProduct transpose determinant inverse lessThan lessThanEqual "
    "greaterThan greaterThanEqual equal notEqual any all not textureSize texture textureProj "
    "textureLod textureOffset texelFetch texelFetchOffset textureProjOffset textureLodOffset "
    "textureProjLod textureProjLodOffset textureGrad textureGradOffset textureProjGrad "
    "textureProjGradOffset dFdx dFdy fwidth";

static GHashTable *
word_set_new (const gchar *text)
{
  GHashTable *set = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_autofree gchar **words = g_strsplit (text, " ", -1);
  for (gchar **word = words; *word; word++)
    g_hash_table_add (set, *word);
  return set;
}

/* After a dot, such a name may be a field or a swizzle. No driver reserves one. */
static gboolean
could_be_swizzle (const gchar *name)
{
  gsize length = strlen (name);
  return length <= 4 && (strspn (name, "xyzw") == length || strspn (name, "rgba") == length ||
                            strspn (name, "stpq") == length);
}

void
glsl_prefix_names (GArray *tokens, const gchar *const *provided, GStringChunk *strings)
{
  g_autoptr (GHashTable) kept = word_set_new (keywords);
  g_autoptr (GHashTable) built_in = word_set_new (functions);
  for (; *provided; provided++)
    g_hash_table_add (kept, g_strdup (*provided));
  /* The constructor of a struct that is named after a built-in function looks like a call of that
   * function, so the driver has to tell them apart. */
  for (guint i = 1; i < tokens->len; i++)
    if (glsl_is (tokens, i - 1, "struct") &&
        g_hash_table_contains (built_in, glsl_at (tokens, i)->text))
      g_hash_table_add (kept, g_strdup (glsl_at (tokens, i)->text));

  gboolean in_layout = FALSE;
  for (guint i = 0; i < tokens->len; i++) {
    GlslToken *token = &g_array_index (tokens, GlslToken, i);
    const gchar *name = token->text;
    in_layout = g_str_equal (name, "layout") || (in_layout && *name != ')');
    if (token->kind != GLSL_NAME || in_layout || g_str_has_prefix (name, "gl_") ||
        could_be_swizzle (name) || g_hash_table_contains (kept, name) ||
        (glsl_is (tokens, i + 1, "(") && g_hash_table_contains (built_in, name)) ||
        strlen (name) + strlen (GLSL_NAME_PREFIX) > GLSL_MAX_NAME_LENGTH)
      continue;
    g_autofree gchar *prefixed = g_strconcat (GLSL_NAME_PREFIX, name, NULL);
    token->text = g_string_chunk_insert_const (strings, prefixed);
  }
}

gchar *
glsl_restore_names (const gchar *text)
{
  g_autoptr (GRegex) prefix = g_regex_new ("\\b" GLSL_NAME_PREFIX, G_REGEX_RAW, 0, NULL);
  return g_regex_replace_literal (prefix, text, -1, 0, "", 0, NULL);
}
