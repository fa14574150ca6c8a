/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Notices when files are saved. */
#include "watch.h"

#include <sys/stat.h>

#define INTERVAL (100 * G_TIME_SPAN_MILLISECOND)

struct ToyWatch {
  GHashTable *states; /* by path */
  gint64 next_check;
};

ToyWatch *
toy_watch_new (void)
{
  ToyWatch *self = g_new0 (ToyWatch, 1);
  self->states = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  return self;
}

void
toy_watch_free (ToyWatch *self)
{
  g_hash_table_unref (self->states);
  g_free (self);
}

static gchar *
state_of (const gchar *path)
{
  struct stat status;
  if (stat (path, &status) < 0)
    return g_strdup ("missing");
  return g_strdup_printf ("%llu %lld %lld.%ld", (unsigned long long) status.st_ino,
      (long long) status.st_size, (long long) status.st_ctim.tv_sec, (long) status.st_ctim.tv_nsec);
}

void
toy_watch_add (ToyWatch *self, const gchar *path)
{
  g_hash_table_insert (self->states, g_strdup (path), state_of (path));
}

void
toy_watch_add_media (ToyWatch *self, const Toy *toy)
{
  for (guint i = 0; i < toy->n_passes * TOY_CHANNELS; i++) {
    const ToyChannel *channel = &toy->passes[i / TOY_CHANNELS].channels[i % TOY_CHANNELS];
    if (channel->input <= TOY_INPUT_VOLUME && channel->name)
      toy_watch_add (self, channel->name);
  }
}

static gboolean
differs (gpointer path, gpointer state, gpointer unused)
{
  g_autofree gchar *now = state_of (path);
  return !g_str_equal (now, state);
}

gboolean
toy_watch_has_changed (ToyWatch *self)
{
  gint64 now = g_get_monotonic_time ();
  if (now < self->next_check)
    return FALSE;
  self->next_check = now + INTERVAL;
  return g_hash_table_find (self->states, differs, NULL) != NULL;
}
