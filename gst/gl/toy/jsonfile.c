/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads a toy from Shadertoy's JSON. The site's export and its API use different names for some
 * members, and both are accepted. */
#include "toy/jsonfile.h"

#include "toy/channel.h"

#include <json-glib/json-glib.h>
#include <string.h>

#define MAX_PASSES 8
#define MAX_NESTING 32

static JsonNode *
member (JsonNode *node, const gchar *name)
{
  return node && JSON_NODE_HOLDS_OBJECT (node)
             ? json_object_get_member (json_node_get_object (node), name)
             : NULL;
}

static guint
length (JsonNode *node)
{
  return node && JSON_NODE_HOLDS_ARRAY (node) ? json_array_get_length (json_node_get_array (node))
                                              : 0;
}

static JsonNode *
element (JsonNode *node, guint index)
{
  return index < length (node) ? json_array_get_element (json_node_get_array (node), index) : NULL;
}

/* A member as text, whether it is a string, number or boolean; empty if it is missing. */
static gchar *
text_of (JsonNode *object, const gchar *name, const gchar *other_name)
{
  JsonNode *node = member (object, name);
  if (!node && other_name)
    node = member (object, other_name);
  if (!node || !JSON_NODE_HOLDS_VALUE (node))
    return g_strdup ("");
  if (json_node_get_value_type (node) == G_TYPE_STRING)
    return g_utf8_make_valid (json_node_get_string (node), -1);
  return json_to_string (node, FALSE);
}

static gboolean
same (const gchar *a, const gchar *b)
{
  return g_ascii_strcasecmp (a, b) == 0;
}

static const gchar *const pass_ids[][3] = {
    {"buffer-a", "4dXGR8", "257"},
    {"buffer-b", "XsXGR8", "258"},
    {"buffer-c", "4sXGR8", "259"},
    {"buffer-d", "XdfGR8", "260"},
    {"cube-a", "4dX3Rr", "41"},
};

static gchar *
id_of (JsonNode *object)
{
  g_autofree gchar *id = text_of (object, "id", NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (pass_ids); i++)
    if (g_str_equal (id, pass_ids[i][1]) || g_str_equal (id, pass_ids[i][2]))
      return g_strdup (pass_ids[i][0]);
  return g_steal_pointer (&id);
}

static ToyInput
input_of (const gchar *type, const gchar *id)
{
  static const struct {
    const gchar *type;
    ToyInput input;
  } inputs[] = {{"texture", TOY_INPUT_TEXTURE}, {"cubemap", TOY_INPUT_CUBEMAP},
      {"volume", TOY_INPUT_VOLUME}, {"buffer", TOY_INPUT_BUFFER}, {"video", TOY_INPUT_VIDEO},
      {"webcam", TOY_INPUT_VIDEO}, {"music", TOY_INPUT_SOUND}, {"musicstream", TOY_INPUT_SOUND},
      {"mic", TOY_INPUT_SOUND}, {"keyboard", TOY_INPUT_KEYBOARD}};
  if (same (type, "cubemap") && g_str_equal (id, "cube-a"))
    return TOY_INPUT_CUBE_PASS;
  for (gsize i = 0; i < G_N_ELEMENTS (inputs); i++)
    if (same (type, inputs[i].type))
      return inputs[i].input;
  return TOY_INPUT_NONE;
}

static void
read_sampler (ToyChannel *channel, JsonNode *sampler)
{
  g_autofree gchar *filter = text_of (sampler, "filter", NULL);
  g_autofree gchar *wrap = text_of (sampler, "wrap", NULL);
  g_autofree gchar *flip = text_of (sampler, "vflip", NULL);
  if (*filter)
    channel->filter = same (filter, "mipmap")   ? TOY_FILTER_MIPMAP
                      : same (filter, "linear") ? TOY_FILTER_LINEAR
                                                : TOY_FILTER_NEAREST;
  if (*wrap)
    channel->repeats = same (wrap, "repeat");
  if (*flip)
    channel->is_flipped = same (flip, "true");
}

/* The path in the file is not trusted, so only its last part is used, in the toy's own folder. */
static gchar *
media_beside (const Toy *toy, JsonNode *input)
{
  g_autofree gchar *path = text_of (input, "filepath", "src");
  g_autofree gchar *name = g_path_get_basename (g_strdelimit (path, "\\", '/'));
  g_autofree gchar *folder = g_path_get_dirname (toy->path);
  return g_build_filename (folder, name, NULL);
}

static gboolean
read_input (Toy *toy, ToyPass *pass, JsonNode *input, GError **error)
{
  static const gchar *const red_only[] = {"Xdf3zn", "4sf3Rn", "4dXGzn", "4sf3Rr", NULL};
  g_autofree gchar *number = text_of (input, "channel", NULL);
  g_autofree gchar *type = text_of (input, "type", "ctype");
  g_autofree gchar *id = id_of (input);
  guint64 index;
  if (!g_ascii_string_to_unsigned (number, 10, 0, TOY_CHANNELS - 1, &index, NULL))
    return TOY_FAIL (error, "%s: an input has channel \"%s\", but the channels are 0 to 3.",
        pass->label, number);

  ToyChannel *channel = &pass->channels[index];
  toy_channel_reset (channel, input_of (type, id));
  read_sampler (channel, member (input, "sampler"));
  if (channel->input == TOY_INPUT_NONE)
    return TOY_FAIL (error,
        "%s: iChannel%s has the unknown type \"%s\". Export the shader from Shadertoy again.",
        pass->label, number, type);
  if (channel->input <= TOY_INPUT_VOLUME) {
    channel->name = media_beside (toy, input);
    channel->has_stand_in = TRUE;
    channel->is_red_only = g_strv_contains (red_only, id);
  } else if (channel->input <= TOY_INPUT_CUBE_PASS) {
    channel->name = g_steal_pointer (&id);
  }
  return TRUE;
}

static ToyPass *
add_pass (Toy *toy, JsonNode *node, const gchar *type, GError **error)
{
  if (same (type, "image"))
    return toy_add_pass (toy, TOY_PASS_IMAGE, "image", "Image", error);
  if (same (type, "cubemap"))
    return toy_add_pass (toy, TOY_PASS_CUBE, "cube-a", "Cube A", error);
  if (!same (type, "buffer")) {
    (void) TOY_FAIL (error,
        "%s: a pass has the type \"%s\", and not image, buffer, common, cubemap or sound.",
        toy->path, type);
    return NULL;
  }
  guint before = 0;
  while (before < MIN (toy->n_passes, TOY_MAX_BUFFERS - 1) &&
         toy->passes[before].kind == TOY_PASS_BUFFER)
    before++;
  g_autofree gchar *id = id_of (element (member (node, "outputs"), 0));
  g_autofree gchar *name = text_of (node, "name", NULL);
  return toy_add_pass (
      toy, TOY_PASS_BUFFER, *id ? id : pass_ids[before][0], *name ? name : "Buffer", error);
}

static gboolean
read_pass (Toy *toy, JsonNode *node, GError **error)
{
  g_autofree gchar *type = text_of (node, "type", NULL);
  g_autofree gchar *code = text_of (node, "code", NULL);
  if (same (type, "sound"))
    return TRUE;
  if (same (type, "common")) {
    g_string_append_printf (toy->common, "%s\n", code);
    return TRUE;
  }
  ToyPass *pass = add_pass (toy, node, type, error);
  if (!pass)
    return FALSE;
  pass->code = g_steal_pointer (&code);
  JsonNode *inputs = member (node, "inputs");
  for (guint i = 0; i < length (inputs); i++)
    if (!read_input (toy, pass, element (inputs, i), error))
      return FALSE;
  return TRUE;
}

/* Deep nesting would overflow the stack of json-glib, which has no limit of its own. The library
 * also accepts single quotes and comments, which could hide brackets from this count. They are not
 * valid JSON, so they are refused. */
static gboolean
check_nesting (const Toy *toy, const gchar *text, GError **error)
{
  guint depth = 0, line = 1;
  gboolean in_string = FALSE;
  for (const gchar *at = text; *at; at++) {
    line += *at == '\n';
    if (*at == '"')
      in_string = !in_string;
    else if (in_string)
      at += at[0] == '\\' && at[1];
    else if (strchr ("'/#", *at))
      return TOY_FAIL (error, "%s, line %u: JSON allows no %c here.", toy->path, line, *at);
    else if (strchr ("]}", *at))
      depth -= depth > 0;
    else if (strchr ("[{", *at) && ++depth > MAX_NESTING)
      return TOY_FAIL (error, "%s, line %u: brackets nest more than %d deep, as no shader's do.",
          toy->path, line, MAX_NESTING);
  }
  return TRUE;
}

static JsonNode *
find_passes (Toy *toy, JsonNode *root)
{
  JsonNode *list = member (root, "shaders") ? member (root, "shaders") : root;
  if (length (list) > 1)
    toy_warn (toy, "%s holds %u shaders. The first is shown.", toy->path, length (list));
  JsonNode *shader = length (list) ? element (list, 0) : root;
  return member (member (shader, "Shader") ? member (shader, "Shader") : shader, "renderpass");
}

gboolean
toy_read_json (Toy *toy, const gchar *text, GError **error)
{
  g_autoptr (JsonParser) parser = json_parser_new ();
  g_autoptr (GError) cause = NULL;
  if (!check_nesting (toy, text, error))
    return FALSE;
  if (!json_parser_load_from_data (parser, text, -1, &cause))
    return TOY_FAIL (error, "%s is not valid JSON (%s). Export the shader again.", toy->path,
        cause->message + (g_str_has_prefix (cause->message, "<data>:") ? strlen ("<data>:") : 0));

  JsonNode *passes = find_passes (toy, json_parser_get_root (parser));
  if (!length (passes))
    return TOY_FAIL (
        error, "%s has no \"renderpass\" list, so it is not a Shadertoy export.", toy->path);
  if (length (passes) > MAX_PASSES)
    return TOY_FAIL (
        error, "%s has %u passes, and the limit is %d.", toy->path, length (passes), MAX_PASSES);
  for (guint i = 0; i < length (passes); i++)
    if (!read_pass (toy, element (passes, i), error))
      return FALSE;
  return TRUE;
}
