/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding a shader by its file or by its name. */
#include "config.h"

#include "toy/locate.h"

#include <dlfcn.h>
#include <string.h>

#define SUFFIX ".glsl"

/* When the plugin is loaded from a build folder, it uses that build's shaders and not the installed
 * ones. */
static gchar *
shipped_folder (void)
{
  static const gchar anchor = 0;
  Dl_info library;
  if (dladdr (&anchor, &library) && library.dli_fname) {
    g_autofree gchar *folder = g_path_get_dirname (library.dli_fname);
    g_autofree gchar *absolute = g_canonicalize_filename (folder, NULL);
    if (g_str_has_suffix (absolute, "/gst/gl"))
      return g_canonicalize_filename ("../../shaders", absolute);
  }
  return g_build_filename (HUB75_DATADIR, "shaders", NULL);
}

static gint
compare_names (gconstpointer a, gconstpointer b)
{
  return strcmp (*(const gchar *const *) a, *(const gchar *const *) b);
}

static gchar *
list_names (const gchar *folder)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GDir) dir = g_dir_open (folder, 0, NULL);
  for (const gchar *file; dir && (file = g_dir_read_name (dir));)
    if (g_str_has_suffix (file, SUFFIX))
      g_ptr_array_add (names, g_strndup (file, strlen (file) - strlen (SUFFIX)));
  if (!names->len)
    return g_strdup_printf ("none is installed in %s", folder);
  g_ptr_array_sort (names, compare_names);
  g_ptr_array_add (names, NULL);
  return g_strjoinv (", ", (gchar **) names->pdata);
}

gchar *
toy_locate (const gchar *location, GError **error)
{
  gboolean exists = g_file_test (location, G_FILE_TEST_EXISTS);
  if (exists && !g_file_test (location, G_FILE_TEST_IS_DIR))
    return g_strdup (location);

  g_autofree gchar *folder = shipped_folder ();
  g_autofree gchar *lower = g_ascii_strdown (location, -1);
  const gchar *name = lower + (g_str_has_prefix (lower, "shaders/") ? strlen ("shaders/") : 0);
  g_autofree gchar *path =
      g_strconcat (folder, "/", name, g_str_has_suffix (name, SUFFIX) ? "" : SUFFIX, NULL);
  if (!strchr (name, '/') && g_file_test (path, G_FILE_TEST_IS_REGULAR))
    return g_steal_pointer (&path);

  g_autofree gchar *names = list_names (folder);
  if (g_str_has_prefix (lower, "http://") || g_str_has_prefix (lower, "https://"))
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND,
        "%s is a web address. Save the shader's code or JSON export, and name that file.",
        location);
  else
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND,
        "There is no shader file \"%s\". Name a GLSL or JSON file, or a shipped shader: %s.",
        location, names);
  return NULL;
}
