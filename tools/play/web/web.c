/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Starts and stops the web page, lists its routes, and carries calls to the main thread. */
#include "web/api/api.h"

#include "terminal/console.h"
#include "web/files/upload.h"
#include "web/http/access.h"
#include "web/http/link.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool get_page(web_request *request, GError **error)
{
    static const char *const files[][2] = {
        {"index.html", "text/html; charset=utf-8"},
        {"style.css", "text/css"},
        {"icon.svg", "image/svg+xml"},
        {"api.js", "text/javascript"},
        {"editor.js", "text/javascript"},
        {"library.js", "text/javascript"},
        {"main.js", "text/javascript"},
        {"wall.js", "text/javascript"},
    };
    const char *name = *request->name ? request->name : files[0][0];
    for (gsize i = 0; i < G_N_ELEMENTS(files); i++) {
        if (!g_str_equal(name, files[i][0]))
            continue;
        g_autofree char *path = g_strconcat("/hub75/page/", name, NULL);
        GBytes *bytes = g_resources_lookup_data(path, 0, error);
        return bytes && web_answer(request, files[i][1], bytes);
    }
    return web_fail(error, SOUP_STATUS_NOT_FOUND, "There is no such path. See hub75-play(1).");
}

static const web_route routes[] = {
    {"GET", "/api/status", web_get_status},
    {"POST", "/api/status", web_set_status, WEB_LARGEST_JSON},
    {"POST", "/api/next", web_next, WEB_LARGEST_JSON},
    {"POST", "/api/previous", web_previous, WEB_LARGEST_JSON},
    {"POST", "/api/play", web_play, WEB_LARGEST_JSON},
    {"POST", "/api/text", web_show_text, WEB_LARGEST_JSON},
    {"POST", "/api/shader", web_show_shader, WEB_LARGEST_SHADER},
    {"GET", "/api/picture", web_get_picture},
    {"GET", "/api/items", web_get_items},
    {"GET", "/api/thumbnails/", web_get_thumbnail},
    {"GET", "/api/files/", web_get_file},
    {"DELETE", "/api/files/", web_delete_file},
    {"PUT", "/api/files/", web_put_file, WEB_LARGEST_UPLOAD, web_prepare_upload},
    {"GET", "/", get_page},
    {0},
};

typedef struct {
    web_request *request;
    web_action *action;
    void *data;
    GError **error;
    bool succeeded, is_done;
} call;

static gboolean run_call(void *user)
{
    call *self = user;
    play_web *web = self->request->web;
    self->succeeded = self->action(self->request, self->data, self->error);
    g_mutex_lock(&web->lock);
    self->is_done = true;
    g_cond_broadcast(&web->call_done);
    g_mutex_unlock(&web->lock);
    return G_SOURCE_REMOVE;
}

bool web_on_player(web_request *request, web_action *action, void *data, GError **error)
{
    play_web *web = request->web;
    call self = {request, action, data, error};
    /* With an idle source's priority, the player's own messages and timers go first. */
    g_autoptr(GSource) source = g_idle_source_new();
    g_source_set_callback(source, run_call, &self, NULL);
    g_source_attach(source, NULL);
    g_mutex_lock(&web->lock);
    while (!self.is_done && !g_cancellable_is_cancelled(web->closing))
        g_cond_wait(&web->call_done, &web->lock);
    g_mutex_unlock(&web->lock);
    if (self.is_done)
        return self.succeeded;
    g_source_destroy(source);
    return web_fail(error, SOUP_STATUS_SERVICE_UNAVAILABLE, "The player is ending.");
}

/* The file is for a player that runs as a service, whose log others may be able to read. */
static void announce(void *user)
{
    play_web *self = user;
    self->announcement = 0;
    g_autofree char *link = web_link_for(self->listener, self->token);
    g_autofree char *folder = self->folder ? g_filename_display_name(self->folder->path) : NULL;
    g_autofree char *text = web_describe_link(self->listener, link, folder);
    g_autofree char *path = web_state_path("web-link");
    g_autoptr(GError) cause = NULL;
    /* A disk that is full or read-only must not keep the wall dark. */
    if (!web_write_private(path, text, &cause))
        console_report("%s", cause->message);
    if (self->quiet)
        return;
    /* A simulated wall would be drawn over the QR code, and leaves room for just one line. */
    if (console_pin(link) && isatty(STDOUT_FILENO))
        return;
    fputs(text, stdout);
    fflush(stdout);
}

play_web *play_web_new(play_player *player, const play_options *options, const char *address,
                       bool quiet, GError **error)
{
    g_autoptr(GSocket) listener = web_listen(address, error);
    char *token = listener ? web_token_load(error) : NULL;
    if (!token)
        return NULL;
    play_web *self = g_new(play_web, 1);
    *self = (play_web){
        .options = *options,
        .quiet = quiet,
        .folder = web_folder_find(options->names),
        .listener = g_steal_pointer(&listener),
        .token = token,
        .closing = g_cancellable_new(),
        .player = player,
        .thumbnails =
            g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_bytes_unref),
    };
    g_mutex_init(&self->lock);
    g_mutex_init(&self->thumbnail_lock);
    g_cond_init(&self->call_done);
    if (self->folder)
        web_upload_remove_leftovers(self->folder);
    self->server = web_server_new(self->listener, self->token, routes, self);
    /* The link appears once the player is ready for requests and signals. */
    self->announcement = g_idle_add_once(announce, self);
    return self;
}

void play_web_free(play_web *self)
{
    g_mutex_lock(&self->lock);
    g_cancellable_cancel(self->closing);
    g_cancellable_cancel(self->newest_draft);
    g_cond_broadcast(&self->call_done);
    g_mutex_unlock(&self->lock);
    web_server_free(self->server);

    g_clear_handle_id(&self->announcement, g_source_remove);
    gst_clear_object(&self->editor_source);
    for (gsize i = 0; i < G_N_ELEMENTS(self->shown_drafts); i++)
        g_clear_pointer(&self->shown_drafts[i], web_draft_free);
    g_clear_pointer(&self->folder, web_folder_free);
    g_clear_object(&self->newest_draft);
    g_object_unref(self->closing);
    g_object_unref(self->listener);
    g_hash_table_unref(self->thumbnails);
    g_mutex_clear(&self->lock);
    g_mutex_clear(&self->thumbnail_lock);
    g_cond_clear(&self->call_done);
    g_free(self->token);
    g_free(self);
}
