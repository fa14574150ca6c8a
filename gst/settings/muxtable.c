/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A user's table of where each pixel of a panel lies on the wire. */
#include "settings/muxtable.h"

#include "errors/errors.h"
#include "settings/parse.h"
#include "text/spreadsheet.h"
#include "text/textfile.h"
#include "text/typing.h"
#include "wall/wall.h"

#include <string.h>

#define MOST_FIELDS 16

static const gchar *const column_names[] = {"x", "y", "wire_x", "wire_y"};

typedef struct {
  GArray *entries;
  gint field_of_column[4];
  gboolean has_heading;
  /* The error for the first line of words. It is dropped if a heading follows, since that line was
   * then a title. */
  GError *not_a_heading;
} Parser;

/* Cuts `line` up in place. Spreadsheets separate fields with commas, semicolons or tabs, and may
 * put them in quotation marks. */
static gint
split_fields (gchar *line, gchar *fields[MOST_FIELDS])
{
  g_strstrip (g_strdelimit (line, "\"", ' '));
  const gchar *marks = strchr (line, ';')                           ? ";"
                       : strchr (line, '\t') && !strchr (line, ',') ? "\t"
                       : strchr (line, ',')                         ? ","
                                                                    : " ";
  gint count = 0, filled = 0;
  while (line && count < MOST_FIELDS) {
    gchar *field = g_strstrip (strsep (&line, marks));
    if (*field || *marks != ' ')
      fields[count++] = field;
    filled = *field ? count : filled;
  }
  return filled;
}

static gboolean
parse_heading (Parser *parser, gchar **fields, gint count, GError **error)
{
  for (gint column = 0; column < 4; column++) {
    gint field = 0;
    while (field < count &&
           g_ascii_strcasecmp (g_strdelimit (fields[field], " -", '_'), column_names[column]) != 0)
      field++;
    if (field == count)
      return gst_hub75_set_settings_error (error,
          "The heading above has no column %s. Write x,y,wire_x,wire_y.", column_names[column]);
    parser->field_of_column[column] = field;
  }
  return TRUE;
}

static gboolean
parse_line (Parser *parser, gchar *line, GError **error)
{
  gchar *fields[MOST_FIELDS];
  gchar *comment = line + strcspn (line, "#");
  /* A column after the four that we read may hold anything. */
  gboolean is_spare = FALSE;
  if (*comment) {
    g_autofree gchar *before = g_strndup (line, (gsize) (comment - line));
    gint filled = split_fields (before, fields);
    is_spare = TRUE;
    for (gint column = 0; column < 4; column++)
      is_spare &= parser->field_of_column[column] < filled;
  }
  if (!is_spare && !gst_hub75_check_comment (comment, error))
    return FALSE;
  *comment = '\0';
  if (g_ascii_strncasecmp (line, "sep=", 4) == 0)
    return TRUE; /* Excel writes this line to name its separator. */
  gint count = split_fields (line, fields);
  if (!count)
    return TRUE;
  if (!parser->has_heading && !parser->entries->len && !g_ascii_isdigit (fields[0][0])) {
    parser->has_heading = parse_heading (
        parser, fields, count, parser->not_a_heading ? NULL : &parser->not_a_heading);
    return TRUE;
  }
  if (!parser->has_heading && parser->not_a_heading) {
    g_propagate_error (error, g_steal_pointer (&parser->not_a_heading));
    return FALSE;
  }

  gdouble numbers[4];
  for (gint column = 0; column < 4; column++) {
    gint field = parser->field_of_column[column];
    if (field >= count)
      return gst_hub75_set_settings_error (error,
          "This line has no %s. Give four numbers: x,y,wire_x,wire_y.", column_names[column]);
    if (!gst_hub75_parse_number (column_names[column], fields[field], 0, HUB75_MAX_WIRE_WIDTH - 1,
            TRUE, &numbers[column], error))
      return FALSE;
  }
  hub75_table_entry entry = {
      (gint) numbers[0], (gint) numbers[1], (gint) numbers[2], (gint) numbers[3]};
  g_array_append_val (parser->entries, entry);
  return TRUE;
}

GArray *
gst_hub75_table_parse (const gchar *text, const gchar *path, GError **error)
{
  g_autoptr (GArray) entries = g_array_new (FALSE, FALSE, sizeof (hub75_table_entry));
  g_autofree gchar *plain = gst_hub75_plain_punctuation (text);
  g_autofree gchar *name = g_filename_display_name (path);
  Parser parser = {entries, {0, 1, 2, 3}};
  gchar *rest = plain;
  guint line = 0;
  gboolean valid = TRUE;
  for (; rest && valid; line++)
    valid = parse_line (&parser, strsep (&rest, "\n"), error);
  g_clear_error (&parser.not_a_heading);
  if (!valid) {
    g_prefix_error (error, "%s:%u: ", name, line);
    return NULL;
  }
  if (entries->len)
    return g_steal_pointer (&entries);
  gst_hub75_set_settings_error (
      error, "%s lists no pixel. Give a line x,y,wire_x,wire_y for each.", name);
  return NULL;
}

GArray *
gst_hub75_table_load (const gchar *path, GError **error)
{
  g_autofree gchar *text = gst_hub75_read_text (path, GST_HUB75_TABLE_MAX_BYTES, error);
  return text ? gst_hub75_table_parse (text, path, error) : NULL;
}
