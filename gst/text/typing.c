/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Forgiving what people type: the punctuation of word processors, and misspelt names. */
#include "text/typing.h"

#include <string.h>

gchar *
gst_hub75_plain_punctuation (const gchar *text)
{
  static const struct {
    const gchar *fancy, *plain;
  } marks[] = {{"\u201C\u201D\u201E", "\""}, {"\u2018\u2019", "'"}, {"\u2212\u2010\u2011", "-"},
      {"\u2013\u2014", "-"}, {"\u00A0\u202F\u2009", " "}, {"\u200B\uFEFF", ""}};
  GString *plain = g_string_sized_new (strlen (text));
  for (; *text; text = g_utf8_next_char (text)) {
    gunichar letter = g_utf8_get_char (text);
    guint mark = letter < 0x80 ? G_N_ELEMENTS (marks) : 0;
    while (mark < G_N_ELEMENTS (marks) && !g_utf8_strchr (marks[mark].fancy, -1, letter))
      mark++;
    if (mark < G_N_ELEMENTS (marks))
      g_string_append (plain, marks[mark].plain);
    else
      g_string_append_unichar (plain, letter);
  }
  return g_string_free (plain, FALSE);
}

#define LONGEST_NAME 64

static guint
edit_distance (const gchar *a, const gchar *b)
{
  guint a_length = MIN (strlen (a), LONGEST_NAME), b_length = MIN (strlen (b), LONGEST_NAME);
  guint row[LONGEST_NAME + 1];
  for (guint j = 0; j <= LONGEST_NAME; j++)
    row[j] = j;
  for (guint i = 1; i <= a_length; i++) {
    guint diagonal = row[0]++;
    for (guint j = 1; j <= b_length; j++) {
      guint replaced = diagonal + (g_ascii_tolower (a[i - 1]) != g_ascii_tolower (b[j - 1]));
      diagonal = row[j];
      row[j] = MIN (replaced, MIN (row[j], row[j - 1]) + 1);
    }
  }
  return row[b_length];
}

const gchar *
gst_hub75_nearest_name (const gchar *word, const gchar *const *names)
{
  const gchar *nearest = NULL;
  guint least = G_MAXUINT;
  for (; *names; names++) {
    /* A name that contains the whole word counts as near, however much longer it is. */
    guint distance = strlen (word) > 3 && strstr (*names, word) ? 2 : edit_distance (word, *names);
    if (distance < least) {
      least = distance;
      nearest = *names;
    }
  }
  return nearest;
}
