/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the names that the user gave to the list of things to play. */
#include "list/items.h"

#include "list/folder.h"
#include "list/lookup.h"
#include "list/playlist.h"
#include "text/textfile.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#define MOST_NAMES 100000
#define DEEPEST 32

typedef struct {
    GPtrArray *items;
    play_lookup *lookup;
    int names; /* how many have been looked at so far */
    /* The folders and playlists that are being read, outermost first. */
    int depth;
    struct stat within[DEEPEST];
} search;

static void add_name(search *self, const char *name, double seconds);

play_item *play_item_new_for_element(const char *name, GstElement *element)
{
    play_item *item = g_new(play_item, 1);
    *item = (play_item){PLAY_ELEMENT, g_strdup(name), g_strdup(""),
                        .element = gst_object_ref_sink(element)};
    return item;
}

void play_item_free(play_item *item)
{
    g_free(item->name);
    g_free(item->location);
    gst_clear_object(&item->element);
    g_free(item);
}

static bool is_url(const char *name)
{
    const char *scheme = g_uri_peek_scheme(name);
    return scheme && g_str_has_prefix(name + strlen(scheme), "://");
}

bool play_name_is_place(const char *name)
{
    return is_url(name) || g_file_test(name, G_FILE_TEST_EXISTS);
}

static char *printable_name(const char *name)
{
    if (!is_url(name))
        return g_filename_display_name(name);
    g_autoptr(GUri) uri = g_uri_parse(
        name, G_URI_FLAGS_HAS_PASSWORD | G_URI_FLAGS_ENCODED | G_URI_FLAGS_PARSE_RELAXED, NULL);
    return uri ? g_uri_to_string_partial(uri, G_URI_HIDE_PASSWORD) : g_utf8_make_valid(name, -1);
}

static void add_item(search *self, play_kind kind, const char *name, const char *location,
                     double seconds)
{
    play_item *item = g_new(play_item, 1);
    *item = (play_item){kind, printable_name(name), g_strdup(location), seconds, self->depth > 0};
    struct stat status;
    if (is_url(name))
        item->is_remote = kind == PLAY_MEDIA && !gst_uri_has_protocol(name, "fd") &&
                          !gst_uri_has_protocol(name, "file");
    else if (stat(name, &status) == 0)
        item->changed_ns = GST_TIMESPEC_TO_TIME(status.st_ctim);
    g_ptr_array_add(self->items, item);
}

static void add_broken(search *self, const char *name, const char *problem)
{
    add_item(self, PLAY_BROKEN, name, problem, 0);
}

static void add_folder(search *self, const char *folder, double seconds)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) paths = play_folder_list(folder, MOST_NAMES, &error);
    if (!paths)
        add_broken(self, folder, error->message);
    for (guint i = 0; paths && i < paths->len; i++)
        add_name(self, paths->pdata[i], seconds);
}

static bool may_name_shipped_shader(const char *name)
{
    const char *dot = strrchr(name, '.');
    return *name && !strchr(name, '/') && (!dot || g_ascii_strcasecmp(dot, ".glsl") == 0);
}

/* The path in a playlist's file: entry. Some programs do not percent-encode it, and some write
 * one slash in place of three. */
static char *path_of_file_url(const char *url)
{
    char *path = g_filename_from_uri(url, NULL, NULL);
    return path ? path : g_strdup(url + strlen(is_url(url) ? "file://" : "file:"));
}

static void add_entry(search *self, const char *folder, const char *entry, double seconds)
{
    bool is_file_url = g_ascii_strncasecmp(entry, "file:/", strlen("file:/")) == 0;
    if (is_url(entry) && !is_file_url) {
        add_name(self, entry, seconds);
        return;
    }
    g_autofree char *name = is_file_url ? path_of_file_url(entry) : g_strdup(entry);
    g_autoptr(GPtrArray) matches = play_lookup_find(self->lookup, folder, name);
    g_autofree char *path =
        g_path_is_absolute(name) ? g_strdup(name) : g_build_filename(folder, name, NULL);
    if (matches->len == 1) {
        add_name(self, matches->pdata[0], seconds);
    } else if (matches->len > 1) {
        g_autofree char *problem =
            g_strdup_printf("It could mean %s or %s. Write the name exactly.",
                            (char *)matches->pdata[0], (char *)matches->pdata[1]);
        self->names++;
        add_broken(self, path, problem);
    } else if (may_name_shipped_shader(name) && !strchr(name, '\\')) {
        self->names++;
        add_item(self, PLAY_SHADER, name, name, seconds);
    } else {
        add_name(self, path, seconds);
    }
}

static void add_media_file(search *self, const char *path, double seconds)
{
    g_autofree char *current = g_get_current_dir();
    g_autofree char *absolute =
        g_build_filename(g_path_is_absolute(path) ? "/" : current, path, NULL);
    g_autofree char *uri = g_filename_to_uri(absolute, NULL, NULL);
    add_item(self, PLAY_MEDIA, path, uri, seconds);
}

static void add_playlist(search *self, const char *path, double seconds)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *text = gst_hub75_read_text(path, PLAY_LARGEST_TEXT, &error);
    if (text && playlist_is_stream(text)) {
        add_media_file(self, path, seconds);
        return;
    }
    g_autoptr(GArray) entries = text ? playlist_parse(text, &error) : NULL;
    if (!entries) {
        add_broken(self, path, error->message);
        return;
    }
    g_autofree char *folder = g_path_get_dirname(path);
    for (guint i = 0; i < entries->len && self->names <= MOST_NAMES; i++) {
        const playlist_entry *entry = &g_array_index(entries, playlist_entry, i);
        add_entry(self, folder, entry->name, entry->seconds > 0 ? entry->seconds : seconds);
    }
}

static void add_collection(search *self, const char *path, const struct stat *status,
                           double seconds)
{
    for (int i = 0; i < self->depth; i++) {
        if (self->within[i].st_dev == status->st_dev && self->within[i].st_ino == status->st_ino) {
            add_broken(self, path, "It contains itself. To play it again and again, use --loop.");
            return;
        }
    }
    if (self->depth == DEEPEST) {
        add_broken(self, path,
                   "Folders and playlists may be " G_STRINGIFY(DEEPEST) " deep. Move it up.");
        return;
    }
    self->within[self->depth++] = *status;
    (S_ISDIR(status->st_mode) ? add_folder : add_playlist)(self, path, seconds);
    self->depth--;
}

static void add_path(search *self, const char *path, double seconds)
{
    struct stat status;
    if (stat(path, &status) < 0) {
        g_autofree char *problem = g_strdup_printf("%s. Check the name.", g_strerror(errno));
        if (may_name_shipped_shader(path))
            add_item(self, PLAY_SHADER, path, path, seconds);
        else
            add_broken(self, path, problem);
    } else if (!S_ISDIR(status.st_mode) && !S_ISREG(status.st_mode)) {
        add_broken(self, path,
                   "It is a pipe or a device. Give a camera as v4l2:///dev/video0, and a stream on "
                   "standard input as fd://0.");
    } else if (S_ISDIR(status.st_mode) || play_is_playlist_name(path)) {
        add_collection(self, path, &status, seconds);
    } else if (play_is_shader_name(path)) {
        add_item(self, PLAY_SHADER, path, path, seconds);
    } else {
        add_media_file(self, path, seconds);
    }
}

static void add_name(search *self, const char *name, double seconds)
{
    if (++self->names > MOST_NAMES)
        return;
    g_autofree char *local = is_url(name) ? g_filename_from_uri(name, NULL, NULL) : g_strdup(name);
    if (local)
        add_path(self, local, seconds);
    else
        add_item(self, PLAY_MEDIA, name, name, seconds);
}

GPtrArray *play_items_find(char *const *names)
{
    search self = {.items = g_ptr_array_new_with_free_func((GDestroyNotify)play_item_free),
                   .lookup = play_lookup_new()};
    for (; *names; names++) {
        guint before = self.items->len;
        add_name(&self, *names, 0);
        if (self.names > MOST_NAMES) {
            g_ptr_array_set_size(self.items, 0);
            add_broken(&self, *names,
                       "It takes the list past " G_STRINGIFY(MOST_NAMES) " names. Give fewer.");
            break;
        }
        if (self.items->len == before) {
            add_broken(&self, *names, "It holds no video, picture, sound or shader.");
            ((play_item *)self.items->pdata[before])->is_empty = true;
        }
    }
    play_lookup_free(self.lookup);
    return self.items;
}
