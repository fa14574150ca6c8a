/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The shader editor's way to the wall. A draft is shown only once a child has compiled and drawn
 * it, so half-typed code leaves the last good shader running. */
#include "web/api/api.h"

#include "source/elements.h"
#include "text/textfile.h"
#include "web/trial.h"

#define DRAFT_NAME "draft.glsl"

web_draft *web_try_shader(web_request *request, const char *name, const char *code,
                          GCancellable *cancellable, GError **error)
{
    const play_web *web = request->web;
    if (!code || !*code) {
        web_fail(error, SOUP_STATUS_BAD_REQUEST, "Send the shader's code as text.");
        return NULL;
    }
    g_autoptr(web_draft) draft = web_draft_new(web->folder, name, code, error);
    if (draft) {
        const web_trial trial = {draft->path, -1, true, web->options.timeout_seconds};
        g_autoptr(GBytes) thumbnail = web_trial_run(&trial, cancellable, error);
        if (thumbnail)
            return g_steal_pointer(&draft);
    }
    web_draft_explain(web->folder, name, request, *error);
    return NULL;
}

typedef struct {
    web_draft *draft;
    GCancellable *outdated;
} submission;

static bool show_draft(web_request *request, void *user, GError **error)
{
    play_web *web = request->web;
    submission *self = user;
    if (g_cancellable_set_error_if_cancelled(self->outdated, error))
        return false;
    const play_item *item = play_player_status(web->player).item;
    bool is_running = item && item->kind == PLAY_ELEMENT && item->element == web->editor_source;
    if (!is_running) {
        GstElement *source = play_make_element("hub75shadersrc", "the hub75gl plugin", error);
        if (!source)
            return false;
        gst_clear_object(&web->editor_source);
        web->editor_source = gst_object_ref_sink(source);
    }
    /* A running element keeps its time, so the picture changes without starting again. */
    g_object_set(web->editor_source, "location", self->draft->path, NULL);
    g_clear_pointer(&web->shown_drafts[1], web_draft_free);
    web->shown_drafts[1] = web->shown_drafts[0];
    web->shown_drafts[0] = g_steal_pointer(&self->draft);
    play_player_set_paused(web->player, false);
    if (!is_running)
        play_player_play_element(web->player, "Shader editor", web->editor_source);
    return web_answer_json(request, json_object_new());
}

/* Stops the trial of the draft before, so that only one child runs for the editor. */
static GCancellable *become_newest(play_web *web)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&web->lock);
    g_cancellable_cancel(web->newest_draft);
    g_clear_object(&web->newest_draft);
    web->newest_draft = g_cancellable_new();
    if (g_cancellable_is_cancelled(web->closing))
        g_cancellable_cancel(web->newest_draft);
    return g_object_ref(web->newest_draft);
}

bool web_show_shader(web_request *request, GError **error)
{
    g_autoptr(GCancellable) outdated = become_newest(request->web);
    const GByteArray *body = request->body;
    g_autofree char *code = body->len ? gst_hub75_decode_text(body->data, body->len) : NULL;
    submission self = {web_try_shader(request, DRAFT_NAME, code, outdated, error), outdated};
    bool is_shown = self.draft && web_on_player(request, show_draft, &self, error);
    g_clear_pointer(&self.draft, web_draft_free);
    if (!g_error_matches(*error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        return is_shown;
    g_clear_error(error);
    return web_fail(error, SOUP_STATUS_CONFLICT, "A newer shader has taken its place.");
}
