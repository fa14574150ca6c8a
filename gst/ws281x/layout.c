/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "layout.h"

#include "text/textfile.h"

#include <json-glib/json-glib.h>
#include <math.h>
#include <string.h>

#define MAX_BYTES (16 << 20)
#define FORM "A layout is a JSON list with [x, y, z] or [x, y, z, c] for each LED."

static gboolean G_GNUC_PRINTF (2, 3) reject (GError **error, const gchar *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree gchar *cause = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_INVAL, "%s. " FORM, cause);
  return FALSE;
}

/* json-glib recurses without limit, and ignores whatever follows the first list. */
static gboolean
check_outline (const gchar *text, GError **error)
{
  gint depth = 0, line = 1;
  gboolean begun = FALSE;
  for (const gchar *next = text; *next; next++) {
    line += *next == '\n';
    if (g_ascii_isspace (*next))
      continue;
    if (!strchr ("[],0123456789+-.eE", *next) || (depth == 0 && (begun || *next != '[')))
      return reject (error, "line %d has an unexpected \"%.*s\"", line,
          (gint) (g_utf8_next_char (next) - next), next);
    begun = TRUE;
    depth += (*next == '[') - (*next == ']');
    if (depth > 2)
      return reject (error, "line %d has a list inside an LED", line);
  }
  if (!begun)
    return reject (error, "it is empty");
  return depth == 0 || reject (error, "it ends before its closing ]");
}

static gboolean
read_led (GstWs281xLayout *layout, JsonNode *node, guint index, GError **error)
{
  JsonArray *entry = JSON_NODE_HOLDS_ARRAY (node) ? json_node_get_array (node) : NULL;
  guint length = entry ? json_array_get_length (entry) : 0;
  if (length != 3 && length != 4)
    return reject (error, "LED %u is not a list of 3 or 4 numbers", index + 1);
  if (index == 0)
    layout->old_form = length == 3;
  if (layout->old_form != (length == 3))
    return reject (
        error, "LED %u has %u numbers, and those before it have %u", index + 1, length, 7 - length);

  gdouble numbers[4] = {0};
  for (guint i = 0; i < length; i++) {
    numbers[i] = json_array_get_double_element (entry, i);
    if (!isfinite (numbers[i]))
      return reject (error, "LED %u has a number that is too large", index + 1);
  }
  /* 1 to 3 mark LEDs for FBMatrix's layout test, and show the picture like 0. */
  const gdouble x = numbers[0], y = numbers[1], c = numbers[3];
  if (c != floor (c) || c < -1 || c > 3)
    return reject (error, "LED %u has c = %g; use -1 for an unlit LED, or 0 to 3", index + 1, c);
  layout->leds[index] =
      (hub75_ws281x_led){CLAMP ((x + 1) / 2, 0, 1), CLAMP ((y + 1) / 2, 0, 1), c < 0};
  layout->outside += c >= 0 && MAX (fabs (x), fabs (y)) > 1.001;
  return TRUE;
}

gboolean
gst_ws281x_layout_parse (GstWs281xLayout *layout, const gchar *text, GError **error)
{
  *layout = (GstWs281xLayout){0};
  if (!check_outline (text, error))
    return FALSE;
  g_autoptr (JsonParser) parser = json_parser_new ();
  g_autoptr (GError) syntax = NULL;
  if (!json_parser_load_from_data (parser, text, -1, &syntax))
    return reject (error, "it is not JSON (%s)",
        syntax->message + (g_str_has_prefix (syntax->message, "<data>:") ? strlen ("<data>:") : 0));

  JsonArray *entries = json_node_get_array (json_parser_get_root (parser));
  layout->count = json_array_get_length (entries);
  if (layout->count == 0)
    return reject (error, "it has no LEDs");
  layout->leds = g_new (hub75_ws281x_led, layout->count);
  for (guint i = 0; i < layout->count; i++) {
    if (!read_led (layout, json_array_get_element (entries, i), i, error)) {
      gst_ws281x_layout_clear (layout);
      return FALSE;
    }
  }
  return TRUE;
}

gboolean
gst_ws281x_layout_load (GstWs281xLayout *layout, const gchar *path, GError **error)
{
  g_autofree gchar *text = gst_hub75_read_text (path, MAX_BYTES, error);
  if (!text)
    return FALSE;
  if (gst_ws281x_layout_parse (layout, text, error))
    return TRUE;
  g_prefix_error (error, "Cannot use the layout %s: ", path);
  return FALSE;
}

void
gst_ws281x_layout_clear (GstWs281xLayout *layout)
{
  g_free (layout->leds);
  *layout = (GstWs281xLayout){0};
}
