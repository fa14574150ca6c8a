/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a pass as its author wrote it to a whole GLSL ES 3.00 fragment shader. */
#include "toy/translate.h"

#include "glsl/names.h"
#include "glsl/overloads.h"
#include "glsl/preprocess.h"
#include "glsl/zeroinit.h"
#include "toy/prelude.h"
#include "toy/uniforms.h"

#define MAX_REPORTED_ERRORS 5
/* Compilers walk an expression by recursion, and a long enough one overflows their stack. */
#define MAX_OPERATORS 2000

typedef struct {
  ToyTranslation *result;
  const ToyPass *pass;
  GArray *tokens;
  GHashTable *globals; /* the global names that are declared, with their prefix */
  GString *start;      /* the statements of TOY_GLSL_START */
} Translator;

void
toy_translation_free (ToyTranslation *translation)
{
  g_string_free (translation->code, TRUE);
  g_array_unref (translation->places);
  g_free (translation->common_label);
  g_free (translation);
}

/* Precisions are dropped: desktop GPUs ignore them, so authors never see what mediump does. */
static GArray *
drop_precisions (const GArray *tokens)
{
  static const gchar *const precisions[] = {"lowp", "mediump", "highp", NULL};
  GArray *kept = glsl_tokens_new ();
  for (guint i = 0; i < tokens->len; i++) {
    if (glsl_is (tokens, i, "precision") && glsl_is (tokens, i + 3, ";"))
      i += 3;
    else if (!g_strv_contains (precisions, glsl_at (tokens, i)->text))
      g_array_append_vals (kept, glsl_at (tokens, i), 1);
  }
  return kept;
}

static gboolean
check_tokens (const GArray *tokens, GError **error)
{
  guint operators = 0;
  for (guint i = 0; i < tokens->len; i++) {
    const GlslToken *token = glsl_at (tokens, i);
    if (token->kind != GLSL_OTHER)
      continue;
    if (!strchr ("+-*/%<>=!&|^~?:;,.()[]{}", *token->text))
      return glsl_fail (error, token->place, "GLSL allows no %s here", token->text);
    /* The signs of the numbers in a long table add no depth, so they are not counted. */
    gboolean is_sign = strchr (",(", *glsl_at (tokens, i - 1)->text) &&
                       glsl_at (tokens, i + 1)->kind == GLSL_NUMBER;
    if (*token->text == ';')
      operators = 0;
    else if (!is_sign && !strchr (",()]{}", *token->text) && ++operators > MAX_OPERATORS)
      return glsl_fail (error, token->place,
          "this statement has more than the limit of %d operators. Split it.", MAX_OPERATORS);
  }
  return TRUE;
}

static GArray *
rewrite (const Toy *toy, const Translator *self, GStringChunk *strings, GError **error)
{
  const gchar *common = self->result->common_label;
  g_autoptr (GArray) written = glsl_tokens_new ();
  glsl_tokenize (toy_glsl_macros, (GlslPlace){common, 1}, strings, written);
  glsl_tokenize (toy->common->str, (GlslPlace){common, 1}, strings, written);
  glsl_tokenize (
      self->pass->code, (GlslPlace){self->pass->label, self->pass->first_line}, strings, written);
  g_autoptr (GArray) expanded = glsl_preprocess (written, strings, error);
  if (!expanded || !check_tokens (expanded, error))
    return NULL;
  g_autoptr (GArray) plain = drop_precisions (expanded);
  glsl_prefix_names (plain, toy_glsl_provided_names, strings);
  glsl_separate_overloads (plain, strings);
  return glsl_zero_init (plain, strings, self->globals, error);
}

static const gchar *
sampler_type (const Translator *self, const ToyChannel *channel)
{
  if (channel->input == TOY_INPUT_CUBEMAP || channel->input == TOY_INPUT_CUBE_PASS)
    return "samplerCube";
  if (channel->input == TOY_INPUT_VOLUME)
    return "sampler3D";
  return self->result->filters_itself ? "hub75_sampler2D" : "sampler2D";
}

/* If the author uses a variable called `name` and no global has that name, returns its name in the
 * rewritten code, and counts it as declared from now on. Otherwise returns NULL. */
static const gchar *
claim_undeclared (const Translator *self, const gchar *name)
{
  if (g_strv_contains (toy_glsl_provided_names, name))
    return NULL;
  for (guint i = 0; i < self->tokens->len; i++) {
    const GlslToken *token = glsl_at (self->tokens, i);
    if (token->kind == GLSL_NAME && g_str_equal (glsl_original_name (token->text), name) &&
        !glsl_is (self->tokens, i + 1, "("))
      return g_hash_table_add (self->globals, (gpointer) token->text) ? token->text : NULL;
  }
  return NULL;
}

static void
declare_uniforms (const Translator *self, const GstStructure *uniforms)
{
  for (gint field = 0; uniforms && field < gst_structure_n_fields (uniforms); field++) {
    const gchar *name = gst_structure_nth_field_name (uniforms, field);
    const gchar *used = claim_undeclared (self, name);
    if (used)
      toy_uniform_declare (self->result->code, used, gst_structure_get_value (uniforms, name));
  }
}

/* Old shaders use earlier names for two uniforms. These are declared as variables, so that newer
 * shaders can have local variables of the same names. */
static void
declare_old_uniforms (const Translator *self)
{
  static const struct {
    const gchar *type, *old_name, *name;
  } renamed[] = {{"float", "iGlobalTime", "iTime"}, {"int", "iGlobalFrame", "iFrame"}};
  for (gsize i = 0; i < G_N_ELEMENTS (renamed); i++) {
    const gchar *used = claim_undeclared (self, renamed[i].old_name);
    if (used) {
      g_string_append_printf (self->result->code, "%s %s;\n", renamed[i].type, used);
      g_string_append_printf (self->start, " %s = %s;", used, renamed[i].name);
    }
  }
}

static void
write_header (const Translator *self, const GstStructure *uniforms)
{
  GString *code = self->result->code;
  g_string_append (code, TOY_GLSL_VERSION);
  g_string_append (code, toy_glsl_uniforms);
  if (self->pass->kind == TOY_PASS_IMAGE)
    g_string_append (code, toy_glsl_image_functions);
  if (self->pass->kind == TOY_PASS_CUBE)
    g_string_append (code, toy_glsl_cube_functions);
  if (self->result->filters_itself)
    g_string_append (code, toy_glsl_filtering);
  for (guint i = 0; i < TOY_CHANNELS; i++)
    g_string_append_printf (
        code, "uniform %s iChannel%u;\n", sampler_type (self, &self->pass->channels[i]), i);
  declare_uniforms (self, uniforms);
  declare_old_uniforms (self);

  guint lines = 0;
  for (const gchar *at = code->str; *at; at++)
    lines += *at == '\n';
  g_array_set_size (self->result->places, lines);
}

/* iCh0.size and the other fields of iChN are other names for the channel's uniforms. */
static gboolean
write_channel_field (const Translator *self, guint at)
{
  const gchar *word = glsl_at (self->tokens, at)->text, *name = glsl_original_name (word);
  const gchar *field = glsl_original_name (glsl_at (self->tokens, at + 2)->text);
  if (strlen (name) != 4 || !g_str_has_prefix (name, "iCh") || !strchr ("0123", name[3]) ||
      !glsl_is (self->tokens, at + 1, ".") || g_hash_table_contains (self->globals, word))
    return FALSE;
  GString *code = self->result->code;
  gint index = name[3] - '0';
  if (g_str_equal (field, "sampler"))
    g_string_append_printf (code, "iChannel%d", index);
  else if (g_str_equal (field, "size"))
    g_string_append_printf (code, "iChannelResolution[%d]", index);
  else if (g_str_equal (field, "time"))
    g_string_append_printf (code, "iChannelTime[%d]", index);
  else if (g_str_equal (field, "loaded"))
    g_string_append_c (code, self->pass->channels[index].input == TOY_INPUT_NONE ? '0' : '1');
  else
    return FALSE;
  return TRUE;
}

/* Writes a token, and replaces the texture functions that are obsolete or that we provide. */
static void
write_word (const Translator *self, guint at)
{
  static const gchar *const old_names[][2] = {{"texture2D", "texture"}, {"textureCube", "texture"},
      {"texture2DLodEXT", "textureLod"}, {"textureCubeLodEXT", "textureLod"},
      {"texture2DGradEXT", "textureGrad"}};
  const gchar *word = glsl_at (self->tokens, at)->text;
  if (!g_hash_table_contains (self->globals, word)) {
    for (gsize i = 0; i < G_N_ELEMENTS (old_names) && glsl_is (self->tokens, at + 1, "("); i++)
      if (g_str_equal (glsl_original_name (word), old_names[i][0]))
        word = old_names[i][1];
    if (self->result->filters_itself && g_strv_contains (toy_glsl_filtered_names, word))
      g_string_append (self->result->code, "hub75_");
  }
  g_string_append (self->result->code, word);
}

static void
write_body (const Translator *self)
{
  GlslPlace place = {0};
  for (guint i = 0; i < self->tokens->len; i++) {
    const GlslToken *token = glsl_at (self->tokens, i);
    gboolean is_new_line = token->place.label != place.label || token->place.line != place.line;
    place = token->place;
    self->result->discards |= g_str_equal (token->text, "discard");
    if (is_new_line)
      g_array_append_val (self->result->places, place);
    g_string_append_c (self->result->code, is_new_line && i > 0 ? '\n' : ' ');
    if (write_channel_field (self, i))
      i += 2;
    else
      write_word (self, i);
  }
  g_string_append_c (self->result->code, '\n');
}

static const gchar *
entry_point (const ToyPass *pass)
{
  return pass->kind == TOY_PASS_CUBE ? "mainCubemap" : "mainImage";
}

static const gchar *
signature (const ToyPass *pass)
{
  return pass->kind == TOY_PASS_CUBE
             ? "void mainCubemap(out vec4 color, vec2 position, vec3 origin, vec3 direction)"
             : "void mainImage(out vec4 color, vec2 position)";
}

ToyTranslation *
toy_translate (const Toy *toy, const ToyPass *pass, const GstStructure *uniforms,
    gboolean gpu_filters_floats, GError **error)
{
  g_autoptr (ToyTranslation) result = g_new0 (ToyTranslation, 1);
  result->code = g_string_new (NULL);
  result->places = g_array_new (FALSE, TRUE, sizeof (GlslPlace));
  result->common_label = g_strdup_printf ("%s, Common", toy->path);
  result->pass = pass;
  for (guint i = 0; i < TOY_CHANNELS && !gpu_filters_floats; i++)
    result->filters_itself |= pass->channels[i].input == TOY_INPUT_BUFFER &&
                              pass->channels[i].filter != TOY_FILTER_NEAREST;

  g_autoptr (GStringChunk) strings = g_string_chunk_new (4096);
  g_autoptr (GHashTable) globals = g_hash_table_new (g_str_hash, g_str_equal);
  g_autoptr (GString) start = g_string_new (GLSL_ZERO_GLOBALS "();");
  Translator self = {.result = result, .pass = pass, .globals = globals, .start = start};
  g_autoptr (GArray) tokens = rewrite (toy, &self, strings, error);
  if (!tokens)
    return NULL;
  if (!g_hash_table_contains (globals, entry_point (pass))) {
    (void) TOY_FAIL (error, "%s: there is no %s. Shadertoy's code starts at %s.", pass->label,
        entry_point (pass), signature (pass));
    return NULL;
  }
  self.tokens = tokens;
  write_header (&self, uniforms);
  write_body (&self);
  g_string_append_printf (result->code, "void " TOY_GLSL_START "() { %s }\n", start->str);
  g_string_append (result->code, toy_glsl_mains[pass->kind]);
  return g_steal_pointer (&result);
}

static void
explain_line (const ToyTranslation *translation, guint64 index, gchar *text, GString *message)
{
  gchar *list = strstr (text, "; candidates are:");
  if (list)
    *list = '\0';
  GlslPlace place = {0};
  if (index < translation->places->len)
    place = g_array_index (translation->places, GlslPlace, index);
  if (place.label)
    g_string_append_printf (message, "%s, line %u: %s", place.label, place.line, text);
  else
    g_string_append_printf (message, "%s: %s", translation->pass->label, text);
  if (index >= translation->places->len && strstr (text, entry_point (translation->pass)))
    g_string_append_printf (message, ". It must be %s.", signature (translation->pass));
  g_string_append_c (message, '\n');
}

void
toy_translation_explain (const ToyTranslation *translation, const gchar *raw_log, GError **error)
{
  g_autofree gchar *log = glsl_restore_names (raw_log);
  /* "0:12(5): error: " from Mesa, "0(12) : error C1008: " and "ERROR: 0:12: " from others. */
  g_autoptr (GRegex) pattern = g_regex_new (
      "^(?=.*error)(?:error: )?\\d+[:(](\\d+)(?:\\(\\d+\\)|\\) )?: (?:error[^:]*: )?(.*)$",
      G_REGEX_MULTILINE | G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
  g_autoptr (GString) message = g_string_new (NULL);
  g_autoptr (GMatchInfo) match = NULL;
  g_regex_match (pattern, log, 0, &match);
  /* A line's later errors mostly follow from its first. */
  for (guint64 count = 0, last = 0; count < MAX_REPORTED_ERRORS && g_match_info_matches (match);
       g_match_info_next (match, NULL)) {
    g_autofree gchar *number = g_match_info_fetch (match, 1);
    g_autofree gchar *text = g_match_info_fetch (match, 2);
    guint64 line = g_ascii_strtoull (number, NULL, 10);
    if (line != last) {
      explain_line (translation, line - 1, text, message);
      count++;
    }
    last = line;
  }
  if (!message->len)
    g_string_printf (message, "%s: %s", translation->pass->label, log);
  if (strstr (message->str, "undeclared"))
    g_string_append (message, "If that is a uniform of the shader's own, give it a value, as in "
                              "uniforms=u,iHue=0.5");
  (void) TOY_FAIL (error, "%s", g_strchomp (message->str));
}
