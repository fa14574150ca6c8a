/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A user's table of register values for a panel with S-PWM chips.
 *
 * A file is either in our own format, with a REGISTER = VALUE on each line, or a list of words as
 * other drivers and forum threads give them. The manual's page on S-PWM panels describes both. */
#include "settings/registerfile.h"

#include "errors/errors.h"
#include "text/spreadsheet.h"
#include "text/textfile.h"
#include "text/typing.h"

#include <string.h>

#define FORMAT_VERSION 1
#define MAX_FILE_BYTES ((gsize) 1 << 20)
#define HEX_DIGITS "0123456789abcdefABCDEF"

typedef struct {
  const hub75_spwm_chip *chip;
  gboolean numbered;
  hub75_spwm_registers *registers;
  guint line;

  /* For our own format. */
  gboolean has_base;
  guint line_of_register[HUB75_SPWM_MAX_REGISTERS]; /* by number or address; 0 if not given */
  gint given;

  /* For a list of words. There is one list for all colours, or one for each. */
  struct WordList {
    guint16 words[HUB75_SPWM_MAX_REGISTERS];
    gint count, colour; /* the colour is -1 unless the list has a label */
  } lists[3];
  gint list_count, next_colour;
  gboolean in_list;
} Parser;

/* Blanks the comments of C and of the shell, and keeps the line ends. Stops at a spreadsheet's
 * error, and gives its line. */
static gboolean
blank_comments (gchar *text, guint *bad_line, GError **error)
{
  for (guint line = 1; *text;) {
    if (!gst_hub75_check_comment (text, error)) {
      *bad_line = line;
      return FALSE;
    }
    gsize length = 0;
    if (*text == '#' || g_str_has_prefix (text, "//")) {
      length = strcspn (text, "\n");
    } else if (g_str_has_prefix (text, "/*")) {
      const gchar *end = strstr (text + 2, "*/");
      length = end ? (gsize) (end + 2 - text) : 0;
    }
    for (gsize i = 0; i < length; i++)
      text[i] = text[i] == '\n' ? '\n' : ' ';
    for (const gchar *end = text + MAX (length, 1); text < end; text++)
      line += *text == '\n';
  }
  return TRUE;
}

/* The number of digits of a hex number with or without 0x, or 0 if `text` is none. */
static gsize
read_hex (const gchar *text, guint64 *value)
{
  text += g_ascii_strncasecmp (text, "0x", 2) == 0 ? 2 : 0;
  *value = g_ascii_strtoull (text, NULL, 16);
  return text[strspn (text, HEX_DIGITS)] ? 0 : strlen (text);
}

static gboolean
parse_values (const Parser *parser, const gchar *text, guint16 values[3], GError **error)
{
  const guint64 most = parser->numbered ? 0xFFFF : 0xFF;
  g_auto (GStrv) parts = g_strsplit_set (text, "/,; \t", -1);
  gint count = 0;
  for (gchar **part = parts; *part; part++) {
    guint64 value;
    if (!**part)
      continue;
    if (!read_hex (*part, &value) || value > most)
      return gst_hub75_set_settings_error (error,
          "\"%.20s\" is no value for a register of %s. Give a hex number from 0 to %X.", *part,
          parser->chip->name, (guint) most);
    if (count < 3)
      values[count] = (guint16) value;
    count++;
  }
  if (count == 1)
    values[1] = values[2] = values[0];
  return count == 1 || count == 3 ||
         gst_hub75_set_settings_error (
             error, "This line has %d values. Give one, or three as in RED/GREEN/BLUE.", count);
}

static gboolean
parse_register (Parser *parser, const gchar *key, const gchar *text, GError **error)
{
  hub75_spwm_registers *registers = parser->registers;
  guint64 name;
  guint16 values[3] = {0};
  if (!read_hex (key, &name))
    return gst_hub75_set_settings_error (
        error, "\"%.20s\" is not known. Write version, chip, base, or a register in hex.", key);
  if (parser->numbered ? name < 1 || name > (guint64) parser->chip->register_count : name > 0xFF)
    return gst_hub75_set_settings_error (error,
        "%s has no register %.20s. Its registers are %s to %X; check panel-type.",
        parser->chip->name, key, parser->numbered ? "1" : "00",
        parser->numbered ? parser->chip->register_count : 0xFF);
  if (parser->line_of_register[name])
    return gst_hub75_set_settings_error (error,
        "Register %.20s was given on line %u already. Remove one of the two.", key,
        parser->line_of_register[name]);
  if (!parse_values (parser, text, values, error))
    return FALSE;
  parser->line_of_register[name] = parser->line;
  parser->given++;

  gint index =
      parser->numbered ? (gint) name - 1 : hub75_spwm_registers_find (registers, (gint) name, 0);
  index = index < 0 ? registers->count : index;
  registers->count = MAX (registers->count, index + 1);
  for (gint colour = 0; colour < 3; colour++)
    registers->words[index][colour] =
        (guint16) (values[colour] | (parser->numbered ? 0 : name << 8));
  return TRUE;
}

static gboolean
parse_own_line (Parser *parser, gchar *line, GError **error)
{
  gchar *value = line;
  const gchar *key = g_strstrip (strsep (&value, "=:"));
  if (!value)
    return !*key || gst_hub75_set_settings_error (
                        error, "\"%.20s\" has no value. Write REGISTER = VALUE on each line.", key);
  g_strstrip (g_strdelimit (value, "\"'", ' '));

  if (g_ascii_strcasecmp (key, "version") == 0)
    return g_ascii_string_to_unsigned (value, 10, 1, FORMAT_VERSION, NULL, NULL) ||
           gst_hub75_set_settings_error (error,
               "The file has version %.20s, and this gst-hub75 reads version %d. Update gst-hub75.",
               value, FORMAT_VERSION);
  if (g_ascii_strcasecmp (key, "chip") == 0)
    return hub75_spwm_chip_find (value) == parser->chip ||
           gst_hub75_set_settings_error (error,
               "The file is for %.20s, but panel-type is %s. Use the file that belongs to this "
               "panel, or correct panel-type.",
               value, parser->chip->name);
  if (g_ascii_strcasecmp (key, "base") != 0)
    return parse_register (parser, key, value, error);
  if (g_ascii_strcasecmp (value, "built-in") != 0 || parser->given)
    return gst_hub75_set_settings_error (
        error, "Write base = built-in, before the first register, or remove the line.");
  hub75_spwm_registers_init (parser->registers, parser->chip);
  parser->has_base = TRUE;
  return TRUE;
}

static gboolean
finish_own (const Parser *parser, GError **error)
{
  for (gint number = 1; parser->numbered && number <= parser->chip->register_count; number++)
    if (!parser->has_base && !parser->line_of_register[number])
      return gst_hub75_set_settings_error (error,
          "The file ends without register %d. Add it, or start with base = built-in to change "
          "only some registers.",
          number);
  return TRUE;
}

/* The colour that a label such as "red", "G" or "PANEL_SEQ_B" names, or -1. */
static gint
colour_of_label (const gchar *label)
{
  static const gchar *const names[] = {"r", "g", "b", "red", "green", "blue"};
  const gchar *last_part = strrchr (label, '_') ? strrchr (label, '_') + 1 : label;
  for (guint i = 0; i < G_N_ELEMENTS (names); i++)
    if (g_ascii_strcasecmp (last_part, names[i]) == 0)
      return (gint) i % 3;
  return -1;
}

static gboolean
add_word (Parser *parser, const gchar *token, GError **error)
{
  guint64 word;
  const gsize digits = read_hex (token, &word);
  if (!digits || digits > 4 || (digits < 4 && strlen (token) == digits))
    return gst_hub75_set_settings_error (error,
        "\"%.20s\" is not a word of four hex digits, such as 0x021F. Correct it, or put # before "
        "a remark.",
        token);
  if (!parser->in_list && parser->list_count == 3)
    return gst_hub75_set_settings_error (error, "A fourth list starts here. Give one for all "
                                                "colours, or one each for red, green and blue.");
  if (!parser->in_list) {
    parser->lists[parser->list_count++].colour = parser->next_colour;
    parser->next_colour = -1;
    parser->in_list = TRUE;
  }
  struct WordList *list = &parser->lists[parser->list_count - 1];
  if (list->count == HUB75_SPWM_MAX_REGISTERS)
    return gst_hub75_set_settings_error (error,
        "The list has more than %d words. Give the table of one panel.", HUB75_SPWM_MAX_REGISTERS);
  list->words[list->count++] = (guint16) word;
  return TRUE;
}

/* What stands before =, : or { is a label: the name of a colour, an array or an option. */
static gboolean
parse_list_part (Parser *parser, gchar *part, gboolean is_label, GError **error)
{
  gboolean in_name = FALSE;
  for (gchar *token; (token = strsep (&part, " \t,;\"'`\\[]()"));) {
    guint64 word;
    if (!*token)
      continue;
    /* On one line, the words of a list may come before the label of the next. */
    in_name |= is_label && read_hex (token, &word) < 4 && g_ascii_strncasecmp (token, "0x", 2) != 0;
    if (!in_name && !add_word (parser, token, error))
      return FALSE;
    if (in_name && colour_of_label (token) >= 0)
      parser->next_colour = colour_of_label (token);
  }
  return TRUE;
}

static gboolean
parse_list_line (Parser *parser, gchar *line, GError **error)
{
  /* A list that was pasted from a forum may still have its Markdown code fence. */
  if (g_str_has_prefix (g_strchug (line), "```"))
    return TRUE;
  for (gchar mark = ' '; mark;) {
    const gsize length = strcspn (line, "=:{}|");
    mark = line[length];
    line[length] = '\0';
    if (!parse_list_part (parser, line, mark && strchr ("=:{", mark), error))
      return FALSE;
    parser->in_list &= !mark;
    line += length + 1;
  }
  return TRUE;
}

static gboolean
finish_lists (const Parser *parser, GError **error)
{
  const struct WordList *lists = parser->lists;
  const gint count = lists[0].count;
  if (parser->list_count == 2)
    return gst_hub75_set_settings_error (error,
        "The file ends after two lists. Give one for all colours, or one each for red, green and "
        "blue.");
  guint colours = 0;
  for (gint i = 0; i < 3; i++) {
    const struct WordList *list = &lists[parser->list_count == 3 ? i : 0];
    const gint colour = parser->list_count == 3 && list->colour >= 0 ? list->colour : i;
    if (list->count != count)
      return gst_hub75_set_settings_error (error,
          "The first list has %d words and list %d has %d. Give each colour as many.", count, i + 1,
          list->count);
    for (gint word = 0; word < count; word++)
      parser->registers->words[word][colour] = list->words[word];
    colours |= 1U << colour;
  }
  parser->registers->count = count;
  if (colours != 7)
    return gst_hub75_set_settings_error (
        error, "Two lists are for the same colour. Label them red, green and blue.");
  return !parser->numbered || !count || count == parser->chip->register_count ||
         gst_hub75_set_settings_error (error,
             "The list has %d words, and %s has %d registers. Give them in order from register 1, "
             "or check panel-type.",
             count, parser->chip->name, parser->chip->register_count);
}

static gboolean
check_table (const Parser *parser, GError **error)
{
  if (!parser->registers->count)
    return gst_hub75_set_settings_error (error,
        "The file ends without any register. Give lines such as %s, or a list of hex words.",
        parser->numbered ? "1 = 1F70" : "0C = 01/08/08");
  for (gint colour = 0; !parser->numbered && colour < 3; colour++)
    if (hub75_spwm_registers_find (parser->registers, HUB75_SPWM_SCAN_ADDRESS, colour) < 0)
      return gst_hub75_set_settings_error (error,
          "The file ends without register 02, which every table for %s has. Give the whole table, "
          "or start with base = built-in to change only some registers.",
          parser->chip->name);
  return TRUE;
}

/* Our own format starts with one of its keys, or with a register. "B:" labels a list of blue. */
static gboolean
is_own_format (const gchar *text)
{
  return g_regex_match_simple (
      "\\A\\s*((version|chip|base)\\s*[=:]|(0x)?(?!b\\b)[0-9a-f]{1,2}\\s*[=:])", text,
      G_REGEX_CASELESS, 0);
}

gboolean
gst_hub75_registers_parse (hub75_spwm_registers *registers, const hub75_spwm_chip *chip,
    const gchar *text, const gchar *path, GError **error)
{
  g_autofree gchar *plain = gst_hub75_plain_punctuation (text);
  Parser parser = {chip, hub75_spwm_has_grey_clock (chip->family), registers, .next_colour = -1};
  registers->count = 0;
  gboolean valid = blank_comments (plain, &parser.line, error);
  const gboolean own = is_own_format (plain);
  for (gchar *rest = g_strchomp (plain); rest && valid;) {
    parser.line++;
    valid = (own ? parse_own_line : parse_list_line) (&parser, strsep (&rest, "\n"), error);
  }
  if (valid && (own ? finish_own : finish_lists) (&parser, error) && check_table (&parser, error))
    return TRUE;
  g_autofree gchar *name = g_filename_display_name (path);
  g_prefix_error (error, "%s:%u: ", name, parser.line);
  return FALSE;
}

gboolean
gst_hub75_registers_load (
    hub75_spwm_registers *registers, const hub75_spwm_chip *chip, const gchar *path, GError **error)
{
  g_autofree gchar *text = gst_hub75_read_text (path, MAX_FILE_BYTES, error);
  return text && gst_hub75_registers_parse (registers, chip, text, path, error);
}
