/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The status, the controls, the live picture and the scrolled text. */
#include "web/api/api.h"

#include "web/png.h"
#include "web/ticker.h"

#include <math.h>

#define LONGEST_TEXT 500
#define MOST_TIMES 1000
#define DEFAULT_SIDE 64

static gboolean add_statistic(GQuark field, const GValue *value, void *object)
{
    const char *name = g_quark_to_string(field);
    g_auto(GValue) number = G_VALUE_INIT;
    g_value_init(&number, G_TYPE_DOUBLE);
    if (G_VALUE_HOLDS_STRING(value))
        json_object_set_string_member(object, name, g_value_get_string(value));
    else if (G_VALUE_HOLDS_BOOLEAN(value))
        json_object_set_boolean_member(object, name, g_value_get_boolean(value));
    else if (!g_value_transform(value, &number) || !isfinite(g_value_get_double(&number)))
        json_object_set_null_member(object, name);
    else if (G_VALUE_HOLDS_DOUBLE(value))
        json_object_set_double_member(object, name, g_value_get_double(&number));
    else
        json_object_set_int_member(object, name, (gint64)g_value_get_double(&number));
    return TRUE;
}

static void set_seconds(JsonObject *object, const char *name, GstClockTime time)
{
    if (GST_CLOCK_TIME_IS_VALID(time))
        json_object_set_double_member(object, name, (double)time / GST_SECOND);
    else
        json_object_set_null_member(object, name);
}

bool web_answer_status(web_request *request)
{
    play_web *web = request->web;
    play_status status = play_player_status(web->player);
    const play_output *output = play_player_output(web->player);
    const play_item *item = status.item && *status.item->name ? status.item : NULL;
    const char *source = !item                                 ? NULL
                         : item->kind != PLAY_ELEMENT          ? "list"
                         : item->element == web->editor_source ? "editor"
                                                               : "text";
    JsonObject *object = json_object_new();
    json_object_set_string_member(object, "name", item ? web_item_name(web, item) : NULL);
    json_object_set_string_member(object, "source", source);
    json_object_set_boolean_member(object, "paused", status.paused);
    json_object_set_boolean_member(object, "off", status.off);
    json_object_set_boolean_member(object, "loading", status.loading);
    json_object_set_double_member(object, "brightness", play_output_brightness(output));
    set_seconds(object, "position", status.position);
    set_seconds(object, "length", status.length);
    json_object_set_int_member(object, "list-version", web_list_version(web));
    g_autoptr(GstStructure) stats = play_output_stats(output);
    JsonObject *numbers = json_object_new();
    gst_structure_foreach(stats, add_statistic, numbers);
    json_object_set_object_member(object, "stats", numbers);
    return web_answer_json(request, object);
}

static bool apply_changes(web_request *request, void *changes, GError **error)
{
    play_player *player = request->web->player;
    if (changes && json_object_has_member(changes, "brightness"))
        play_output_set_brightness(play_player_output(player),
                                   json_object_get_double_member(changes, "brightness"));
    if (changes && json_object_has_member(changes, "paused"))
        play_player_set_paused(player, json_object_get_boolean_member(changes, "paused"));
    if (changes && json_object_has_member(changes, "off"))
        play_player_set_off(player, json_object_get_boolean_member(changes, "off"));
    return web_answer_status(request);
}

bool web_get_status(web_request *request, GError **error)
{
    return web_on_player(request, apply_changes, NULL, error);
}

bool web_set_status(web_request *request, GError **error)
{
    static const web_member members[] = {{"paused", G_TYPE_BOOLEAN},
                                         {"off", G_TYPE_BOOLEAN},
                                         {"brightness", G_TYPE_DOUBLE, 100},
                                         {0}};
    g_autoptr(JsonObject) changes = web_read_json(request, members, error);
    return changes && web_on_player(request, apply_changes, changes, error);
}

/* The ends of the list are joined, as a remote control's user expects even without --loop. */
static bool step(web_request *request, void *forwards, GError **error)
{
    play_web *web = request->web;
    play_status status = play_player_status(web->player);
    bool is_interrupted = status.item && status.item->kind == PLAY_ELEMENT;
    if (web_blank_if_empty(web))
        return web_answer_status(request);
    if (!*(bool *)forwards)
        play_player_previous(web->player);
    else if (!web->options.loop && status.index + !is_interrupted >= status.count)
        play_player_play_index(web->player, 0);
    else
        play_player_next(web->player);
    return web_answer_json(request, json_object_new());
}

bool web_next(web_request *request, GError **error)
{
    return web_on_player(request, step, &(bool){true}, error);
}

bool web_previous(web_request *request, GError **error)
{
    return web_on_player(request, step, &(bool){false}, error);
}

/* The copy is made on the main thread, since a thread of low priority must not hold the sink's
 * lock. */
static bool take_snapshot(web_request *request, void *result, GError **error)
{
    const play_output *output = play_player_output(request->web->player);
    g_autoptr(GstPad) pad = gst_element_get_static_pad(output->sink, "sink");
    GstHub75Snapshot *snapshot = pad && !output->dark ? gst_hub75_query_snapshot(pad) : NULL;
    int width = DEFAULT_SIDE, height = DEFAULT_SIDE;
    if (!snapshot) {
        play_output_size(output, &width, &height);
        snapshot = gst_hub75_snapshot_new(NULL, width, height);
    }
    *(GstHub75Snapshot **)result = snapshot;
    return true;
}

bool web_get_picture(web_request *request, GError **error)
{
    g_autoptr(GstHub75Snapshot) snapshot = NULL;
    if (!web_on_player(request, take_snapshot, &snapshot, error))
        return false;
    GBytes *png = web_encode_png(snapshot);
    return png ? web_answer(request, "image/png", png)
               : web_fail(error, SOUP_STATUS_INTERNAL_SERVER_ERROR, "Cannot encode the picture.");
}

static bool measure_wall(web_request *request, void *user, GError **error)
{
    web_ticker_params *params = user;
    play_output_size(play_player_output(request->web->player), &params->width, &params->height);
    return true;
}

static bool play_ticker(web_request *request, void *ticker, GError **error)
{
    play_player_set_paused(request->web->player, false);
    play_player_play_element(request->web->player, g_object_get_data(ticker, "text"), ticker);
    return web_answer_json(request, json_object_new());
}

bool web_show_text(web_request *request, GError **error)
{
    static const web_member members[] = {{"text", G_TYPE_STRING, LONGEST_TEXT, true},
                                         {"color", G_TYPE_STRING, sizeof "#rrggbb" - 1},
                                         {"times", G_TYPE_DOUBLE, MOST_TIMES},
                                         {0}};
    g_autoptr(JsonObject) object = web_read_json(request, members, error);
    if (!object)
        return false;
    const char *color = json_object_get_string_member_with_default(object, "color", "#ffffff");
    if (!g_regex_match_simple("^#[[:xdigit:]]{6}$", color, 0, 0))
        return web_fail(error, SOUP_STATUS_BAD_REQUEST, "\"color\" must look like #ff8000.");
    web_ticker_params params = {
        .text = json_object_get_string_member(object, "text"),
        .rgb = (guint32)g_ascii_strtoull(color + 1, NULL, 16),
        .times = (guint)ceil(json_object_get_double_member_with_default(object, "times", 1)),
        .width = DEFAULT_SIDE,
        .height = DEFAULT_SIDE,
    };
    if (!web_on_player(request, measure_wall, &params, error))
        return false;
    g_autoptr(GstElement) ticker = web_ticker_new(&params, error);
    if (!ticker)
        return false;
    g_object_set_data_full(gst_object_ref_sink(ticker), "text", g_strdup(params.text), g_free);
    return web_on_player(request, play_ticker, ticker, error);
}
