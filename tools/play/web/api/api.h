/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the handlers of the API share. Each handler runs on a thread of its own, and reaches the
 * player only through web_on_player(). */
#pragma once

#include "web/files/draft.h"
#include "web/http/server.h"
#include "web/web.h"

#define WEB_MOST_LISTED 2000

struct play_web {
    /* These do not change while the server runs. */
    play_options options;
    web_folder *folder; /* NULL if the user named none */
    GSocket *listener;
    char *token;
    web_server *server;
    GCancellable *closing;

    /* Only the main thread uses these. */
    play_player *player;
    bool quiet;
    guint announcement;         /* the idle source that prints the link */
    GstElement *editor_source;  /* the last element that showed the editor's shader */
    web_draft *shown_drafts[2]; /* the newest first; the element may still be loading the other */

    GMutex lock;
    GCond call_done;
    GCancellable *newest_draft; /* under `lock` */

    GMutex thumbnail_lock; /* held while one is made, so that only one child runs for them */
    GHashTable *thumbnails;
};

/* Runs `action` on the main thread, and waits for it. It fails if the player is ending. */
typedef bool web_action(web_request *request, void *data, GError **error);
bool web_on_player(web_request *request, web_action *action, void *data, GError **error);

/* For the main thread. */

/* What the API calls an item: its path within the media folder, or else the name that it was given.
 */
const char *web_item_name(const play_web *web, const play_item *item);
/* A number that changes with the contents of the list, but not with their order. */
guint32 web_list_version(const play_web *web);
/* Darkens the wall if the list has nothing to replace its last picture. Returns whether it did. */
bool web_blank_if_empty(play_web *web);
bool web_answer_status(web_request *request);

/* controls.c */
web_handler web_get_status, web_set_status, web_next, web_previous, web_get_picture, web_show_text;
/* library.c */
web_handler web_get_items, web_play, web_get_thumbnail, web_get_file, web_delete_file;
web_handler web_prepare_upload, web_put_file;
/* editor.c */
web_handler web_show_shader;

/* Compiles and draws `code` in a child, as if it were the file `name` in the media folder. */
web_draft *web_try_shader(web_request *request, const char *name, const char *code,
                          GCancellable *cancellable, GError **error);
