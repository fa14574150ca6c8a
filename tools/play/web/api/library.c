/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The list, its thumbnails, and the files of the media folder. A name from a client is only ever
 * compared with the names in the list, and never used as a path, except for a new file. */
#include "web/api/api.h"

#include "list/folder.h"
#include "source/elements.h"
#include "text/textfile.h"
#include "web/files/upload.h"
#include "web/trial.h"

#include <string.h>
#include <unistd.h>

#define MOST_THUMBNAILS 500
#define LONGEST_ITEM_NAME 4096

/* What a handler's thread needs to know of an item. */
typedef struct {
    char *name, *location;
    char *path; /* NULL unless it is a file */
    bool is_shader;
    gint64 changed_ns;
} entry;

static void clear_entry(void *user)
{
    entry *self = user;
    g_free(self->name);
    g_free(self->location);
    g_free(self->path);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(entry, clear_entry)

const char *web_item_name(const play_web *web, const play_item *item)
{
    bool is_inside = web->folder && item->kind != PLAY_ELEMENT &&
                     g_str_has_prefix(item->name, web->folder->name_prefix) &&
                     item->name[strlen(web->folder->name_prefix)];
    return item->name + (is_inside ? strlen(web->folder->name_prefix) : 0);
}

static entry entry_for(const play_web *web, const play_item *item)
{
    bool is_shader = item->kind == PLAY_SHADER;
    char *path = !item->changed_ns ? NULL
                 : is_shader       ? g_strdup(item->location)
                                   : g_filename_from_uri(item->location, NULL, NULL);
    return (entry){g_strdup(web_item_name(web, item)), g_strdup(item->location), path, is_shader,
                   item->changed_ns};
}

guint32 web_list_version(const play_web *web)
{
    const GPtrArray *items = play_player_items(web->player);
    guint32 version = 0;
    for (guint i = 0; i < items->len; i++) {
        const play_item *item = items->pdata[i];
        if (item->kind != PLAY_BROKEN)
            version += g_str_hash(item->name) * (2 * g_int64_hash(&item->changed_ns) + 1);
    }
    return version;
}

bool web_blank_if_empty(play_web *web)
{
    const GPtrArray *items = play_player_items(web->player);
    for (guint i = 0; i < items->len; i++)
        if (((const play_item *)items->pdata[i])->kind != PLAY_BROKEN)
            return false;
    GstElement *black = play_parse_bin("videotestsrc pattern=black num-buffers=1", NULL);
    if (black)
        play_player_play_element(web->player, "", black);
    return true;
}

/* A file in the media folder wins over an item of the same name from elsewhere. */
static bool find_index(const play_web *web, const char *name, guint *index, GError **error)
{
    const GPtrArray *items = play_player_items(web->player);
    bool is_found = false;
    for (guint i = 0; i < items->len; i++) {
        const play_item *item = items->pdata[i];
        const char *short_name = web_item_name(web, item);
        if (item->kind == PLAY_BROKEN || !g_str_equal(short_name, name))
            continue;
        if (!is_found || short_name != item->name)
            *index = i;
        is_found = true;
    }
    return is_found ||
           web_fail(error, SOUP_STATUS_NOT_FOUND, "The list has nothing called \"%.200s\".", name);
}

static bool look_up(web_request *request, void *result, GError **error)
{
    guint index = 0;
    if (!find_index(request->web, request->name, &index, error))
        return false;
    *(entry *)result =
        entry_for(request->web, play_player_items(request->web->player)->pdata[index]);
    return true;
}

static web_place place_of(const play_web *web, const entry *item)
{
    return item->path ? web_folder_place(web->folder, item->path) : WEB_ELSEWHERE;
}

static bool copy_list(web_request *request, void *entries, GError **error)
{
    const GPtrArray *items = play_player_items(request->web->player);
    for (guint i = 0; i < items->len && ((GArray *)entries)->len <= WEB_MOST_LISTED; i++) {
        const play_item *item = items->pdata[i];
        if (item->kind != PLAY_BROKEN) {
            entry copy = entry_for(request->web, item);
            g_array_append_val(entries, copy);
        }
    }
    return true;
}

static int compare_entries(const void *a, const void *b)
{
    return strverscmp(((const entry *)a)->name, ((const entry *)b)->name);
}

bool web_get_items(web_request *request, GError **error)
{
    const play_web *web = request->web;
    g_autoptr(GArray) entries = g_array_new(FALSE, FALSE, sizeof(entry));
    g_array_set_clear_func(entries, clear_entry);
    if (!web_on_player(request, copy_list, entries, error))
        return false;
    /* A shuffled list would otherwise jump about under the user's finger. */
    if (web->options.shuffle)
        g_array_sort(entries, compare_entries);
    JsonArray *items = json_array_new();
    for (guint i = 0; i < MIN(entries->len, WEB_MOST_LISTED); i++) {
        const entry *one = &g_array_index(entries, entry, i);
        JsonObject *item = json_object_new();
        json_object_set_string_member(item, "name", one->name);
        json_object_set_string_member(item, "kind", one->is_shader ? "shader" : "media");
        json_object_set_boolean_member(item, "in-folder", place_of(web, one) == WEB_INSIDE);
        json_object_set_int_member(item, "changed", one->changed_ns / GST_USECOND);
        json_array_add_object_element(items, item);
    }
    JsonObject *object = json_object_new();
    json_object_set_array_member(object, "items", items);
    json_object_set_boolean_member(object, "truncated", entries->len > WEB_MOST_LISTED);
    if (web->folder)
        json_object_set_int_member(
            object, "largest-upload",
            (gint64)MIN(web_folder_room(web->folder), (guint64)WEB_LARGEST_UPLOAD));
    else
        json_object_set_null_member(object, "largest-upload");
    return web_answer_json(request, object);
}

static bool play_named(web_request *request, void *name, GError **error)
{
    play_web *web = request->web;
    guint index = 0;
    /* The file may have been copied into the folder since the list was last read. */
    if (!find_index(web, name, &index, NULL))
        play_player_reload(web->player);
    if (!find_index(web, name, &index, error))
        return false;
    play_player_play_index(web->player, index);
    play_player_set_paused(web->player, false);
    return web_answer_json(request, json_object_new());
}

bool web_play(web_request *request, GError **error)
{
    static const web_member members[] = {{"name", G_TYPE_STRING, LONGEST_ITEM_NAME, true}, {0}};
    g_autoptr(JsonObject) object = web_read_json(request, members, error);
    return object && web_on_player(request, play_named,
                                   (void *)json_object_get_string_member(object, "name"), error);
}

static GBytes *find_thumbnail(play_web *web, const entry *item, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&web->thumbnail_lock);
    g_autofree char *key =
        g_strdup_printf("%" G_GINT64_FORMAT " %s", item->changed_ns, item->location);
    GBytes *png = g_hash_table_lookup(web->thumbnails, key);
    if (png)
        return g_bytes_ref(png);
    const web_trial trial = {item->location, -1, item->is_shader, web->options.timeout_seconds};
    png = web_trial_run(&trial, web->closing, error);
    if (!png)
        return NULL;
    if (g_hash_table_size(web->thumbnails) == MOST_THUMBNAILS)
        g_hash_table_remove_all(web->thumbnails);
    g_hash_table_insert(web->thumbnails, g_steal_pointer(&key), g_bytes_ref(png));
    return png;
}

bool web_get_thumbnail(web_request *request, GError **error)
{
    g_auto(entry) item = {0};
    if (!web_on_player(request, look_up, &item, error))
        return false;
    if ((!item.path && !item.is_shader) || place_of(request->web, &item) == WEB_LINKED)
        return web_fail(error, SOUP_STATUS_NOT_FOUND, "Streams and links have no thumbnail.");
    g_autoptr(GBytes) png = find_thumbnail(request->web, &item, error);
    if (!png)
        return false;
    if (g_bytes_get_size(png) == 0)
        return web_fail(error, SOUP_STATUS_NOT_FOUND, "It has no picture.");
    request->may_be_cached = true;
    return web_answer(request, "image/png", g_steal_pointer(&png));
}

static bool look_up_in_folder(web_request *request, entry *item, GError **error)
{
    return web_on_player(request, look_up, item, error) &&
           (place_of(request->web, item) == WEB_INSIDE ||
            web_fail(
                error, SOUP_STATUS_FORBIDDEN,
                "It is a link or lies outside the media folder, so the page leaves it alone."));
}

bool web_get_file(web_request *request, GError **error)
{
    g_auto(entry) item = {0};
    if (!look_up_in_folder(request, &item, error))
        return false;
    if (!item.is_shader)
        return web_fail(error, SOUP_STATUS_FORBIDDEN, "Only shaders can be read back.");
    char *code = gst_hub75_read_text(item.path, WEB_LARGEST_SHADER, error);
    return code &&
           web_answer(request, "text/plain; charset=utf-8", g_bytes_new_take(code, strlen(code)));
}

static bool reload(web_request *request, void *unused, GError **error)
{
    play_web *web = request->web;
    play_status status = play_player_status(web->player);
    bool shows_list = status.item && status.item->kind != PLAY_ELEMENT;
    bool shows_file = shows_list && g_str_equal(web_item_name(web, status.item), request->name);
    play_player_reload(web->player);
    guint index = 0;
    /* A reload lets the current item play on, which would be the file that has been replaced. */
    if (shows_file && find_index(web, request->name, &index, NULL))
        play_player_play_index(web->player, index);
    else if (shows_list || !status.item)
        web_blank_if_empty(web);
    return web_answer_json(request, json_object_new());
}

bool web_delete_file(web_request *request, GError **error)
{
    g_auto(entry) item = {0};
    return look_up_in_folder(request, &item, error) &&
           (unlink(item.path) == 0 || web_folder_fail(error, "delete")) &&
           web_on_player(request, reload, NULL, error);
}

bool web_prepare_upload(web_request *request, GError **error)
{
    if (play_is_shader_name(request->name) && request->length > WEB_LARGEST_SHADER)
        return web_fail(error, SOUP_STATUS_REQUEST_ENTITY_TOO_LARGE,
                        "It is too large. The limit for a shader is %d MiB.",
                        WEB_LARGEST_SHADER >> 20);
    request->upload = web_upload_new(request->web->folder, request->name, request->length,
                                     request->replace, error);
    return request->upload;
}

static bool try_upload(web_request *request, GError **error)
{
    play_web *web = request->web;
    if (request->length == 0)
        return web_fail(error, SOUP_STATUS_BAD_REQUEST, "The file is empty.");
    if (play_is_shader_name(request->name)) {
        g_autofree char *code =
            gst_hub75_read_text(web_upload_path(request->upload), WEB_LARGEST_SHADER, NULL);
        g_autoptr(web_draft) draft =
            web_try_shader(request, request->name, code, web->closing, error);
        return draft;
    }
    const web_trial trial = {NULL, web_upload_fd(request->upload), false,
                             web->options.timeout_seconds};
    g_autoptr(GBytes) thumbnail = web_trial_run(&trial, web->closing, error);
    return thumbnail;
}

bool web_put_file(web_request *request, GError **error)
{
    return try_upload(request, error) && web_upload_commit(request->upload, error) &&
           web_on_player(request, reload, NULL, error);
}
