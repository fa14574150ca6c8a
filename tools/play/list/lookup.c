/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the file that a playlist entry means. */
#include "list/lookup.h"

#include <stdbool.h>
#include <string.h>

/* Folders that link to themselves under several spellings would multiply the matches. */
#define MOST_MATCHES 64

struct play_lookup {
    GHashTable *folders; /* from a folder's path to a table from folded names to arrays of names */
};

play_lookup *play_lookup_new(void)
{
    play_lookup *self = g_new(play_lookup, 1);
    self->folders =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_hash_table_unref);
    return self;
}

void play_lookup_free(play_lookup *self)
{
    g_hash_table_unref(self->folders);
    g_free(self);
}

/* The same text for all names that differ only in case or in Unicode form. */
static char *fold_name(const char *name)
{
    g_autofree char *text = g_utf8_validate(name, -1, NULL)
                                ? g_strdup(name)
                                : g_convert(name, -1, "UTF-8", "ISO-8859-1", NULL, NULL, NULL);
    g_autofree char *folded = g_utf8_casefold(text ? text : "", -1);
    return g_utf8_normalize(folded, -1, G_NORMALIZE_NFD);
}

static GHashTable *read_folder(play_lookup *self, const char *folder)
{
    GHashTable *names = g_hash_table_lookup(self->folders, folder);
    if (names)
        return names;
    names =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_ptr_array_unref);
    g_hash_table_insert(self->folders, g_strdup(folder), names);
    g_autoptr(GDir) dir = g_dir_open(folder, 0, NULL);
    for (const char *name; dir && (name = g_dir_read_name(dir));) {
        g_autofree char *folded = fold_name(name);
        GPtrArray *spellings = g_hash_table_lookup(names, folded);
        if (!spellings) {
            spellings = g_ptr_array_new_with_free_func(g_free);
            g_hash_table_insert(names, g_steal_pointer(&folded), spellings);
        }
        g_ptr_array_add(spellings, g_strdup(name));
    }
    return names;
}

/* The paths that `name` can mean within any of `folders`. */
static GPtrArray *descend(play_lookup *self, const GPtrArray *folders, const char *name)
{
    GPtrArray *paths = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *folded = fold_name(name);
    bool is_step = !*name || g_str_equal(name, ".") || g_str_equal(name, "..");
    for (guint i = 0; i < folders->len && paths->len < MOST_MATCHES; i++) {
        const char *folder = folders->pdata[i];
        const GPtrArray *spellings =
            is_step ? NULL : g_hash_table_lookup(read_folder(self, folder), folded);
        for (guint j = 0; spellings && j < spellings->len; j++)
            g_ptr_array_add(paths, g_build_filename(folder, spellings->pdata[j], NULL));
        /* A folder may let us pass without letting us list it. */
        g_autofree char *exact = spellings ? NULL : g_build_filename(folder, name, NULL);
        if (exact && g_file_test(exact, G_FILE_TEST_EXISTS))
            g_ptr_array_add(paths, g_steal_pointer(&exact));
    }
    return paths;
}

static GPtrArray *find_loosely(play_lookup *self, const char *folder, const char *entry)
{
    GPtrArray *paths = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(paths, g_strdup(g_path_is_absolute(entry) ? "/" : folder));
    g_auto(GStrv) names = g_strsplit(entry, "/", -1);
    for (char **name = names; *name && paths->len; name++) {
        g_autoptr(GPtrArray) folders = paths;
        paths = descend(self, folders, *name);
    }
    return paths;
}

GPtrArray *play_lookup_find(play_lookup *self, const char *folder, const char *entry)
{
    g_autofree char *slashed = g_strdelimit(g_strdup(entry), "\\", '/');
    g_autofree char *decoded = g_uri_unescape_string(slashed, NULL);
    const char *const spellings[] = {entry, slashed,
                                     decoded ? g_strdelimit(decoded, "\\", '/') : NULL, NULL};
    GPtrArray *paths = g_ptr_array_new_with_free_func(g_free);
    for (const char *const *name = spellings; *name && !paths->len; name++) {
        g_autofree char *path =
            g_path_is_absolute(*name) ? g_strdup(*name) : g_build_filename(folder, *name, NULL);
        if (g_file_test(path, G_FILE_TEST_EXISTS))
            g_ptr_array_add(paths, g_steal_pointer(&path));
    }
    for (const char *const *name = spellings + 1; *name && !paths->len; name++) {
        g_ptr_array_unref(paths);
        paths = find_loosely(self, folder, *name);
    }
    return paths;
}
