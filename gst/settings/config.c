/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The wall's configuration file. */
/* GKeyFile would give no line numbers, and takes neither a pasted command line nor keys outside a
 * group. */
#include "settings/config.h"

#include "base/system.h"
#include "errors/errors.h"
#include "settings/parse.h"
#include "text/spreadsheet.h"
#include "text/textfile.h"
#include "text/typing.h"

#include <string.h>

#define FILE_NAME "gst-hub75/wall.conf"

typedef enum {
  SECTION_WALL,
  SECTION_PINS,
  SECTION_PANEL
} Section;

typedef struct {
  GstHub75Config *config;
  Section section;
  guint line, pins_line;
} Parser;

static gboolean
parse_whole (
    const gchar *key, const gchar *text, gint least, gint most, gint *value, GError **error)
{
  gdouble number;
  if (!gst_hub75_parse_number (key, text, least, most, TRUE, &number, error))
    return FALSE;
  *value = (gint) number;
  return TRUE;
}

static gint
index_of (const gchar *key, const gchar *const *names)
{
  for (gint i = 0; names[i]; i++)
    if (g_str_equal (key, names[i]))
      return i;
  return -1;
}

/* `count` GPIO numbers, with commas or spaces between them. */
static gboolean
parse_pins (const gchar *key, const gchar *text, hub75_pins *pins, gint count, GError **error)
{
  g_auto (GStrv) words = g_strsplit_set (text, ", \t", -1);
  gint found = 0, pin;
  for (gchar **word = words; *word; word++) {
    if (!**word)
      continue;
    const gchar *number = *word + (g_ascii_strncasecmp (*word, "GPIO", 4) == 0 ? 4 : 0);
    if (!parse_whole (key, number, 0, HUB75_MAX_GPIO, &pin, error))
      return FALSE;
    if (found < count)
      pins[found] = HUB75_PIN (pin);
    found++;
  }
  return found == count || gst_hub75_set_settings_error (error, "%s has %d pins. Give it %s.", key,
                               found, count == 1 ? "one" : "six: R1, G1, B1, R2, G2, B2");
}

static gboolean
set_pin_key (hub75_pinmap *map, const gchar *key, const gchar *value, GError **error)
{
  static const gchar *const names[] = {"oe", "clk", "lat", "a", "b", "c", "d", "e", "port1",
      "port2", "port3", "port4", "port5", "port6", NULL};
  hub75_pins *const controls[] = {&map->oe, &map->clk, &map->lat, &map->address[0],
      &map->address[1], &map->address[2], &map->address[3], &map->address[4]};
  gint index = index_of (key, names), port = index - (gint) G_N_ELEMENTS (controls);
  if (index < 0)
    return gst_hub75_unknown_key (key, names, error);
  if (port < 0)
    return parse_pins (key, value, controls[index], 1, error);
  map->ports = MAX (map->ports, port + 1);
  return parse_pins (key, value, map->data[port], 6, error);
}

static gboolean
set_panel_key (hub75_panel_setting *panel, const gchar *key, const gchar *value, GError **error)
{
  enum {
    RED,
    GREEN,
    BLUE,
    X,
    Y,
    TURN,
    SEQUENCE
  };
  static const gchar *const names[] = {
      "red-gain", "green-gain", "blue-gain", "x", "y", "turn", "rgb-sequence", NULL};
  gint index = index_of (key, names), degrees = 0;
  hub75_error cause;
  guint8 colours[3];
  switch (index) {
    case RED:
    case GREEN:
    case BLUE:
      return gst_hub75_parse_number (key, value, 0, 1, FALSE, &panel->gain[index], error);
    case X:
    case Y:
      return parse_whole (
          key, value, 0, HUB75_MAX_CANVAS_SIDE - 1, index == X ? &panel->x : &panel->y, error);
    case TURN:
      if (!parse_whole (key, value, -270, 270, &degrees, NULL) || degrees % 90)
        return gst_hub75_set_settings_error (
            error, "turn cannot be \"%.60s\". Give 0, 90, 180 or 270.", value);
      panel->turns = (degrees / 90 + 4) % 4;
      return TRUE;
    case SEQUENCE:
      g_strlcpy (panel->rgb_sequence, value, sizeof panel->rgb_sequence);
      return hub75_rgb_sequence_parse (value, colours, &cause) ||
             gst_hub75_set_settings_error (error, "%s", cause.message);
    default:
      return gst_hub75_unknown_key (key, names, error);
  }
}

static gboolean
set_wall_key (GstHub75Config *config, const gchar *key, const gchar *value, GError **error)
{
  gint version;
  if (g_str_equal (key, "version"))
    return parse_whole (key, value ? value : "", 1, G_MAXINT, &version, error) &&
           (version <= GST_HUB75_CONFIG_VERSION ||
               gst_hub75_set_settings_error (error,
                   "This file has format version %d, and this gst-hub75 reads up to %d. Install a "
                   "newer one.",
                   version, GST_HUB75_CONFIG_VERSION));
  if (g_str_equal (key, "config"))
    return gst_hub75_set_settings_error (
        error, "A config file cannot name another. Put all the keys into one.");

  g_autofree gchar *beside = NULL;
  if (value && *value &&
      (g_str_equal (key, "multiplex-table") || g_str_equal (key, "panel-registers") ||
          g_str_equal (key, "capture"))) {
    g_autofree gchar *folder = g_path_get_dirname (config->path);
    beside = g_path_is_absolute (value) ? g_strdup (value) : g_build_filename (folder, value, NULL);
  }
  return gst_hub75_settings_parse (&config->settings, key, beside ? beside : value, error);
}

static gboolean
set_key (Parser *parser, const gchar *typed_key, const gchar *value, GError **error)
{
  GstHub75Config *config = parser->config;
  g_autofree gchar *key = gst_hub75_plain_key (typed_key);
  if (parser->section == SECTION_WALL)
    return set_wall_key (config, key, value, error);
  if (parser->section == SECTION_PINS)
    return set_pin_key (&config->pins, key, value ? value : "", error);
  return set_panel_key (
      &g_array_index (config->panels, hub75_panel_setting, config->panels->len - 1), key,
      value ? value : "", error);
}

static gboolean
start_panel (GstHub75Config *config, gchar *place, GError **error)
{
  g_auto (GStrv) numbers = g_strsplit (g_strstrip (place), ".", 2);
  gint port, position;
  if (g_strv_length (numbers) != 2 ||
      !parse_whole ("", numbers[0], 1, HUB75_MAX_PORTS, &port, NULL) ||
      !parse_whole ("", numbers[1], 1, HUB75_MAX_CHAIN, &position, NULL))
    return gst_hub75_set_settings_error (error,
        "[panel %.20s] names no panel. Write [panel PORT.NUMBER], both counted from 1, as "
        "hub75testsrc shows them.",
        place);
  hub75_panel_setting panel = {port - 1, position - 1, -1, -1, .gain = {1, 1, 1}};
  if (!config->panels)
    config->panels = g_array_new (FALSE, FALSE, sizeof panel);
  for (guint i = 0; i < config->panels->len; i++) {
    const hub75_panel_setting *other = &g_array_index (config->panels, hub75_panel_setting, i);
    if (other->port == panel.port && other->position == panel.position)
      return gst_hub75_set_settings_error (
          error, "[panel %d.%d] is there twice. Join the two.", port, position);
  }
  g_array_append_val (config->panels, panel);
  return TRUE;
}

static gboolean
start_section (Parser *parser, const gchar *line, GError **error)
{
  static const gchar *const names[] = {"wall", "pins", "panel 1.1", NULL};
  if (!g_str_has_suffix (line, "]"))
    return gst_hub75_set_settings_error (
        error, "The ] at the end of this heading is missing. Add it.");
  g_autofree gchar *name = g_strstrip (g_ascii_strdown (line + 1, (gssize) strlen (line) - 2));
  if (g_str_has_prefix (name, "panel")) {
    parser->section = SECTION_PANEL;
    return start_panel (parser->config, name + strlen ("panel"), error);
  }
  gint section = index_of (name, names);
  if (section < 0)
    return gst_hub75_set_settings_error (error, "There is no section [%.60s]. Did you mean [%s]?",
        name, gst_hub75_nearest_name (name, names));
  parser->section = section;
  if (section == SECTION_PINS) {
    parser->config->pins.name = "custom";
    parser->pins_line = parser->line;
  }
  return TRUE;
}

static gchar *
unquote (gchar *value)
{
  gsize length = strlen (value);
  if (length < 2 || !strchr ("\"'", value[0]) || value[length - 1] != value[0])
    return value;
  value[length - 1] = '\0';
  return value + 1;
}

static gboolean
parse_assignment (Parser *parser, gchar *text, GError **error)
{
  gchar *equals = strchr (text, '=');
  if (equals)
    *equals = '\0';
  return set_key (
      parser, g_strstrip (text), equals ? unquote (g_strstrip (equals + 1)) : NULL, error);
}

/* Part of a command line: several flags, each with its value after = or as the next word. */
static gboolean
parse_flags (Parser *parser, gchar *line, GError **error)
{
  g_auto (GStrv) words = NULL;
  if (g_str_has_suffix (line, "\\"))
    line[strlen (line) - 1] = '\0';
  if (!g_shell_parse_argv (line, NULL, &words, NULL))
    return gst_hub75_set_settings_error (error, "A quotation mark is not closed. Add the second.");
  for (gchar **word = words; *word; word++) {
    gchar *equals = strchr (*word, '=');
    const gchar *key = *word, *value = equals ? equals + 1 : NULL;
    if (equals)
      *equals = '\0';
    if (!value && word[1] && word[1][0] == '=')
      value = *++word + 1;
    if ((!value || !*value) && word[1] && !g_str_has_prefix (word[1], "--"))
      value = *++word;
    if (!set_key (parser, key, value, error))
      return FALSE;
  }
  return TRUE;
}

/* A # after a space starts a comment, unless it is quoted. Returns the end if there is none. */
static gchar *
find_comment (gchar *line)
{
  gchar quote = '\0', *at = line;
  for (; *at; at++) {
    if (quote ? *at == quote : (*at == '"' || *at == '\'') && strchr (at + 1, *at))
      quote = quote ? '\0' : *at;
    if (!quote && *at == '#' && (at == line || g_ascii_isspace (at[-1])))
      break;
  }
  return at;
}

/* A line that was pasted from a program, such as options.rows = 32; loses the name of the variable,
 * and the semicolon and comment of C++. */
static gchar *
strip_program_syntax (gchar *line)
{
  gchar *member = line + strspn (line, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_.->");
  while (member > line && !strchr (".>", member[-1]))
    member--;
  if (member == line)
    return line;
  for (gchar *at = member; (at = strchr (at, ';')); at++) {
    const gchar *rest = at + 1 + strspn (at + 1, " \t");
    if (!*rest || g_str_has_prefix (rest, "//") || g_str_has_prefix (rest, "/*")) {
      *at = '\0';
      break;
    }
  }
  return member;
}

static gboolean
parse_line (Parser *parser, gchar *line, GError **error)
{
  gchar *comment = find_comment (line);
  if (!gst_hub75_check_comment (comment, error))
    return FALSE;
  *comment = '\0';
  g_strstrip (line);
  if (!*line || *line == ';')
    return TRUE;
  if (*line == '[')
    return start_section (parser, line, error);
  return g_str_has_prefix (line, "--")
             ? parse_flags (parser, line, error)
             : parse_assignment (parser, strip_program_syntax (line), error);
}

gboolean
gst_hub75_config_parse (
    GstHub75Config *config, const gchar *text, const gchar *path, GError **error)
{
  g_autofree gchar *plain = gst_hub75_plain_punctuation (text);
  g_autofree gchar *name = g_filename_display_name (path);
  g_auto (GStrv) lines = g_strsplit (plain, "\n", -1);
  Parser parser = {config};
  config->path = g_strdup (path);
  for (parser.line = 1; lines[parser.line - 1]; parser.line++) {
    if (!parse_line (&parser, lines[parser.line - 1], error)) {
      g_prefix_error (error, "%s:%u: ", name, parser.line);
      return FALSE;
    }
  }
  hub75_error cause;
  return !config->pins.name || hub75_pinmap_check (&config->pins, &cause) ||
         gst_hub75_set_settings_error (error, "%s:%u: %s", name, parser.pins_line, cause.message);
}

static gchar *
existing (const gchar *folder)
{
  g_autofree gchar *path = g_build_filename (folder, FILE_NAME, NULL);
  return g_file_test (path, G_FILE_TEST_EXISTS) ? g_steal_pointer (&path) : NULL;
}

static gchar *
find_default_file (void)
{
  gchar etc[PATH_MAX];
  gchar *path = existing (g_get_user_config_dir ());
  for (const gchar *const *folder = g_get_system_config_dirs (); *folder && !path; folder++)
    path = existing (*folder);
  return path ? path : existing (hub75_system_path ("/etc", etc));
}

gboolean
gst_hub75_config_load (GstHub75Config *config, const gchar *property, GError **error)
{
  g_autofree gchar *path = property ? g_strdup (property) : find_default_file ();
  if (!path || g_str_equal (path, "none"))
    return TRUE;
  g_autofree gchar *text = gst_hub75_read_text (path, GST_HUB75_CONFIG_MAX_BYTES, error);
  return text && gst_hub75_config_parse (config, text, path, error);
}

void
gst_hub75_config_clear (GstHub75Config *config)
{
  g_free (config->path);
  gst_hub75_settings_clear (&config->settings);
  g_clear_pointer (&config->panels, g_array_unref);
  *config = (GstHub75Config){NULL};
}
