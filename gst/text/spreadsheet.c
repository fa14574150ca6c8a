/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The errors that spreadsheets write in place of a value. */
#include "text/spreadsheet.h"

#include "errors/errors.h"

#include <string.h>

/* A well-known error counts wherever it fills a cell. */
#define KNOWN_ERROR                                                                                 \
  "#(N/A|NV|N/[BD]|Н/Д|NAME\\?|NOM\\?|¿NOMBRE\\?|¡?(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|ERROR|" \
  "FIELD|BEZUG|WERT|ZAHL|VALEUR|VALORE?|RIF|VERW|WAARDE|ЗНАЧ|ССЫЛКА|ДЕЛ/0)!)"          \
  "(?=\\s*([,;\\t\"=/|}]|$)|\\s+[-#\\d])"
/* Any other word in capitals, or the row of signs that fills a narrow column, counts only if a
 * number follows in the next cell. */
#define LIKELY_ERROR "(#[¡¿]?[\\p{Lu}/_.0]+[!?]|#{3,})(?=\"?[,;\\t]\\s*\"?-?\\d)"

gboolean
gst_hub75_check_comment (const gchar *comment, GError **error)
{
  static GRegex *pattern;
  if (*comment != '#')
    return TRUE;
  if (g_once_init_enter (&pattern))
    g_once_init_leave (&pattern, g_regex_new ("^(" KNOWN_ERROR "|" LIKELY_ERROR ")", 0, 0, NULL));
  g_autoptr (GMatchInfo) match = NULL;
  if (!g_regex_match_full (pattern, comment, (gssize) strcspn (comment, "\n"), 0, 0, &match, NULL))
    return TRUE;
  g_autofree gchar *cell = g_match_info_fetch (match, 0);
  g_autofree gchar *shown = g_utf8_substring (cell, 0, MIN (g_utf8_strlen (cell, -1), 20));
  return gst_hub75_set_settings_error (
      error, "%s is a spreadsheet's error, not a value. Mend that cell and save again.", shown);
}
