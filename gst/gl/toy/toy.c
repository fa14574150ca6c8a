/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The data of a toy: its passes and its warnings. */
#include "toy/toy.h"

#include <string.h>

Toy *
toy_new (const gchar *path)
{
  Toy *toy = g_new0 (Toy, 1);
  toy->path = g_strdup (path);
  toy->common = g_string_new (NULL);
  toy->warnings = g_ptr_array_new_with_free_func (g_free);
  return toy;
}

void
toy_free (Toy *toy)
{
  for (ToyPass *pass = toy->passes; pass < toy->passes + toy->n_passes; pass++) {
    for (guint i = 0; i < TOY_CHANNELS; i++)
      g_free (pass->channels[i].name);
    g_free (pass->id);
    g_free (pass->label);
    g_free (pass->code);
  }
  g_ptr_array_unref (toy->warnings);
  g_string_free (toy->common, TRUE);
  g_free (toy->path);
  g_free (toy);
}

void
toy_warn (Toy *toy, const gchar *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_ptr_array_add (toy->warnings, g_strdup_vprintf (format, arguments));
  va_end (arguments);
}

ToyPass *
toy_add_pass (Toy *toy, ToyPassKind kind, const gchar *id, const gchar *title, GError **error)
{
  guint alike = 0, index = 0;
  gboolean is_taken = FALSE;
  for (guint i = 0; i < toy->n_passes; i++) {
    alike += toy->passes[i].kind == kind;
    index += toy->passes[i].kind <= kind;
    is_taken |= g_str_equal (toy->passes[i].id, id);
  }
  if (is_taken || alike == (kind == TOY_PASS_BUFFER ? TOY_MAX_BUFFERS : 1)) {
    (void) TOY_FAIL (error,
        "%s: %s is a pass too many. A shader has one Image, and at most one each of Buffer A to D "
        "and Cube A.",
        toy->path, title);
    return NULL;
  }
  ToyPass *pass = &toy->passes[index];
  memmove (pass + 1, pass, (toy->n_passes++ - index) * sizeof *pass);
  *pass = (ToyPass){.kind = kind,
      .id = g_strdup (id),
      .label = g_strdup_printf ("%s, %s", toy->path, title),
      .first_line = 1};
  return pass;
}
