/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plays one item after another on a wall that stays open. Between items the pipeline goes down only
 * to READY, in which hub75sink keeps its picture. */
#include "player.h"

#include "console.h"
#include "playlist.h"

#include <string.h>

#define USUAL_SECONDS 10
#define SHORTEST_ITEM ((GstClockTime)(PLAY_SHORTEST_SECONDS * GST_SECOND))
/* An item that breaks sooner than this does not count as played, or --loop would spin on it. */
#define WORTH_PLAYING GST_SECOND

static void go_to(play_player *self, guint index);
static void start_item(play_player *self);

static const play_item *current_item(const play_player *self)
{
    return self->items->pdata[self->index];
}

/* How long the item has played, less its pauses. */
static GstClockTime running_time(const play_player *self)
{
    if (!self->started)
        return 0;
    GstClockTime time = GST_STATE(self->pipeline) == GST_STATE_PLAYING
                            ? gst_element_get_current_running_time(self->pipeline)
                            : gst_element_get_start_time(self->pipeline);
    return GST_CLOCK_TIME_IS_VALID(time) ? time : 0;
}

/* Whether it has no length of its own. */
static bool is_held(const play_player *self)
{
    const play_source *source = self->source;
    return current_item(self)->kind == PLAY_SHADER || source->is_picture ||
           (self->ended && source->frames == 1 && !source->has_sound);
}

static bool is_from_wall(const play_player *self, GstMessage *message)
{
    return GST_MESSAGE_SRC(message) == GST_OBJECT(self->sink);
}

/* A frame that the sink cannot take is the item's fault, and the next item opens the wall anew. */
static bool hear_wall(play_player *self, GstMessage *message)
{
    g_autoptr(GError) error = NULL;
    if (!is_from_wall(self, message))
        return false;
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_WARNING) {
        gst_message_parse_warning(message, &error, NULL);
    } else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR) {
        gst_message_parse_error(message, &error, NULL);
        if (error->domain != GST_RESOURCE_ERROR)
            return false;
        self->failed = true;
        play_player_stop(self);
    } else if (gst_message_has_name(message, "panel-stats")) {
        g_autofree char *stats = gst_structure_to_string(gst_message_get_structure(message));
        console_log(stats);
    }
    /* Frames that come late show in the status line. */
    if (error && !g_error_matches(error, GST_CORE_ERROR, GST_CORE_ERROR_CLOCK))
        console_report("%s", error->message);
    return true;
}

/* What an item that is gone still had to say would be taken for the next one's. */
static void drain_bus(play_player *self)
{
    for (GstMessage *message; (message = gst_bus_pop(GST_ELEMENT_BUS(self->pipeline)));) {
        hear_wall(self, message);
        gst_message_unref(message);
    }
}

static void stop_item(play_player *self)
{
    g_clear_handle_id(&self->next_timer, g_source_remove);
    g_clear_handle_id(&self->end_timer, g_source_remove);
    g_clear_handle_id(&self->patience_timer, g_source_remove);
    if (self->source) {
        gst_element_set_state(self->pipeline, GST_STATE_READY);
        g_clear_pointer(&self->source, play_source_free);
        drain_bus(self);
    }
    g_clear_pointer(&self->missing, g_free);
    self->live = self->buffering = self->started = self->ended = false;
}

static void skip_item(play_player *self, const char *reason)
{
    console_report("Skipped %s: %s", current_item(self)->name, reason);
    self->played |= running_time(self) >= WORTH_PLAYING;
    go_to(self, self->index + 1);
}

static void on_time_up(void *user)
{
    play_player *self = user;
    self->end_timer = 0;
    play_player_next(self);
}

static void plan_end(play_player *self)
{
    g_clear_handle_id(&self->end_timer, g_source_remove);
    GstClockTime length = is_held(self) ? self->hold : SHORTEST_ITEM;
    bool waits_for_end = current_item(self)->kind != PLAY_SHADER && !self->ended;
    if (self->paused || !self->started || waits_for_end || !GST_CLOCK_TIME_IS_VALID(length))
        return;
    GstClockTime left = length - MIN(running_time(self), length);
    self->end_timer = g_timeout_add_once((guint)(left / GST_MSECOND), on_time_up, self);
}

static void on_patience_lost(void *user)
{
    play_player *self = user;
    self->patience_timer = 0;
    g_autofree char *reason =
        g_strdup_printf("Nothing came for %d s. If it is only slow, raise --timeout.",
                        self->options.timeout_seconds);
    skip_item(self, reason);
}

static void renew_patience(play_player *self)
{
    g_clear_handle_id(&self->patience_timer, g_source_remove);
    if (!self->paused && (!self->started || self->buffering))
        self->patience_timer =
            g_timeout_add_once(self->options.timeout_seconds * 1000, on_patience_lost, self);
}

/* A failure comes as a message too. */
static void apply_state(play_player *self)
{
    gst_element_set_state(self->pipeline,
                          self->paused || self->buffering ? GST_STATE_PAUSED : GST_STATE_PLAYING);
}

static void start_item(play_player *self)
{
    const play_item *item = current_item(self);
    double seconds = item->seconds > 0 ? item->seconds : self->options.seconds;
    bool alone = self->items->len == 1 && seconds == 0;
    /* A folder's only picture must give way at times, or no new file would ever be found. */
    bool stays = alone && !(self->options.loop && item->is_listed);
    self->hold = stays ? GST_CLOCK_TIME_NONE
                       : (GstClockTime)((seconds > 0 ? seconds : USUAL_SECONDS) * GST_SECOND);
    const play_source_params params = {self->hold, self->silenced ? NULL : self->options.audio_sink,
                                       self->options.timeout_seconds};
    g_autoptr(GError) error = NULL;
    self->source = play_source_new(item, &params, &error);
    if (!self->source) {
        skip_item(self, error->message);
        return;
    }
    gst_bin_add(GST_BIN(self->pipeline), self->source->bin);
    gst_element_link_pads_full(self->source->bin, "src", self->filter, "sink",
                               GST_PAD_LINK_CHECK_HIERARCHY);
    GstStateChangeReturn result = gst_element_set_state(self->pipeline, GST_STATE_PAUSED);
    self->live = result == GST_STATE_CHANGE_NO_PREROLL;
    if (result != GST_STATE_CHANGE_FAILURE)
        apply_state(self);
    renew_patience(self);
}

static void swap_items(GPtrArray *items, guint a, guint b)
{
    void *item = items->pdata[a];
    items->pdata[a] = items->pdata[b];
    items->pdata[b] = item;
}

static void begin_round(play_player *self)
{
    g_autoptr(GPtrArray) before = self->items;
    GPtrArray *items = self->items = play_items_find(self->options.names);
    self->index = 0;
    self->played = false;
    if (!self->options.shuffle)
        return;
    for (guint i = items->len; i > 1; i--)
        swap_items(items, i - 1, g_random_int_range(0, (gint32)i));
    const play_item *last = before ? before->pdata[before->len - 1] : NULL;
    if (last && items->len > 1 && g_str_equal(last->name, current_item(self)->name))
        swap_items(items, 0, g_random_int_range(1, (gint32)items->len));
}

static void on_turn(void *user)
{
    play_player *self = user;
    self->next_timer = 0;
    if (self->index < self->items->len) {
        start_item(self);
    } else if (self->played && self->options.loop) {
        begin_round(self);
        start_item(self);
    } else {
        self->failed |= !self->played;
        if (!self->played)
            console_report("Nothing could be played.");
        play_player_stop(self);
    }
}

/* By way of the main loop, so that keys and signals are heard among many broken items. */
static void go_to(play_player *self, guint index)
{
    stop_item(self);
    self->index = index;
    self->silenced = false;
    if (!self->stopping)
        self->next_timer = g_idle_add_once(on_turn, self);
}

static char *explain(const play_player *self, const GError *error, const char *details)
{
    const play_item *item = current_item(self);
    if (item->kind == PLAY_SHADER && error->domain == GST_RESOURCE_ERROR &&
        error->code == GST_RESOURCE_ERROR_NOT_FOUND && !play_name_is_place(item->location))
        return g_strconcat("No file or folder has that name. ", error->message, NULL);
    if (self->missing)
        return g_strdup_printf(
            "GStreamer has nothing that reads %s. If that is video, a picture "
            "or sound, install gstreamer1.0-libav and gstreamer1.0-plugins-good, "
            "-bad and -ugly.",
            self->missing);
    if (details && strstr(details, "not-negotiated"))
        return g_strdup("Its frames cannot be shown: it is damaged, or over 16384 pixels a side.");
    return g_strdup(error->message);
}

static void on_error(play_player *self, GstMessage *message)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *details = NULL;
    gst_message_parse_error(message, &error, &details);
    if (!self->silenced && play_source_is_speaker(self->source, GST_MESSAGE_SRC(message))) {
        console_report("Playing without sound: %s", error->message);
        stop_item(self);
        self->silenced = true;
        start_item(self);
    } else {
        g_autofree char *reason = explain(self, error, details);
        skip_item(self, reason);
    }
}

static void on_warning(play_player *self, GstMessage *message)
{
    g_autoptr(GError) error = NULL;
    gst_message_parse_warning(message, &error, NULL);
    if (g_str_equal(G_OBJECT_TYPE_NAME(GST_MESSAGE_SRC(message)), "GstAutoAudioSink")) {
        console_report("Playing without sound: no sound device can be opened. Name one with "
                       "--audio-sink, or use --mute.");
        self->options.audio_sink = NULL;
    } else {
        console_report("%s: %s", current_item(self)->name, error->message);
    }
}

static void note_missing_plugin(play_player *self, const GstStructure *request)
{
    const GValue *detail = gst_structure_get_value(request, "detail");
    if (self->missing || !detail || !GST_VALUE_HOLDS_CAPS(detail) ||
        gst_caps_get_size(gst_value_get_caps(detail)) == 0)
        return;
    self->missing =
        g_strdup(gst_structure_get_name(gst_caps_get_structure(gst_value_get_caps(detail), 0)));
}

static void on_buffering(play_player *self, GstMessage *message)
{
    int percent;
    gst_message_parse_buffering(message, &percent);
    /* A picture shows nothing until all of it is here, and then needs no more. */
    bool buffering = percent < 100 && !self->live && !self->source->is_picture;
    if (buffering != self->buffering) {
        self->buffering = buffering;
        apply_state(self);
    }
    renew_patience(self);
}

/* The wall has the item's first frame, or knows that there is none. */
static void on_started(play_player *self)
{
    if (self->started || (!self->source->frames && !self->source->has_sound))
        return;
    self->started = true;
    g_clear_pointer(&self->missing, g_free);
    console_announce(current_item(self)->name);
    renew_patience(self);
}

static void on_end(play_player *self)
{
    on_started(self);
    self->ended = true;
    if (self->started)
        plan_end(self);
    else
        skip_item(self, "It holds no picture or sound. It may be damaged or cut short.");
}

static gboolean on_message(GstBus *bus, GstMessage *message, void *user)
{
    play_player *self = user;
    if (hear_wall(self, message) || !self->source)
        return G_SOURCE_CONTINUE;
    switch (GST_MESSAGE_TYPE(message)) {
    case GST_MESSAGE_ERROR:
        on_error(self, message);
        break;
    case GST_MESSAGE_WARNING:
        on_warning(self, message);
        break;
    case GST_MESSAGE_ELEMENT:
        if (gst_message_has_name(message, "missing-plugin"))
            note_missing_plugin(self, gst_message_get_structure(message));
        break;
    case GST_MESSAGE_BUFFERING:
        on_buffering(self, message);
        break;
    case GST_MESSAGE_LATENCY:
        gst_bin_recalculate_latency(GST_BIN(self->pipeline));
        break;
    case GST_MESSAGE_ASYNC_DONE:
    case GST_MESSAGE_STATE_CHANGED:
        if (GST_MESSAGE_SRC(message) == GST_OBJECT(self->pipeline)) {
            on_started(self);
            plan_end(self);
        }
        break;
    case GST_MESSAGE_EOS:
        on_end(self);
        break;
    default:
        break;
    }
    return G_SOURCE_CONTINUE;
}

play_player *play_player_new(GstElement *sink, const play_options *options)
{
    play_player *self = g_new0(play_player, 1);
    self->options = *options;
    self->main_loop = g_main_loop_new(NULL, FALSE);
    self->pipeline = gst_pipeline_new(NULL);
    /* Closing the wall can fail too, as when a capture fills the disk. */
    gst_pipeline_set_auto_flush_bus(GST_PIPELINE(self->pipeline), FALSE);
    self->sink = sink;
    /* It touches nothing but HDR video. */
    self->filter = gst_element_factory_make("hub75tonemap", NULL);
    gst_bin_add_many(GST_BIN(self->pipeline), self->filter, sink, NULL);
    gst_element_link(self->filter, sink);
    if (gst_element_set_state(self->pipeline, GST_STATE_READY) != GST_STATE_CHANGE_FAILURE)
        return self;
    play_player_close(self);
    return NULL;
}

void play_player_run(play_player *self)
{
    gst_bus_add_watch(GST_ELEMENT_BUS(self->pipeline), on_message, self);
    begin_round(self);
    go_to(self, 0);
    if (!self->stopping)
        g_main_loop_run(self->main_loop);
    gst_bus_remove_watch(GST_ELEMENT_BUS(self->pipeline));
}

bool play_player_close(play_player *self)
{
    stop_item(self);
    gst_element_set_state(self->pipeline, GST_STATE_NULL);
    drain_bus(self);
    bool good = !self->failed;
    gst_object_unref(self->pipeline);
    g_clear_pointer(&self->items, g_ptr_array_unref);
    g_main_loop_unref(self->main_loop);
    g_free(self);
    return good;
}

void play_player_stop(play_player *self)
{
    self->stopping = true;
    g_main_loop_quit(self->main_loop);
}

void play_player_toggle_pause(play_player *self)
{
    self->paused = !self->paused;
    if (!self->source)
        return;
    apply_state(self);
    renew_patience(self);
    plan_end(self);
}

void play_player_next(play_player *self)
{
    /* What the user passes over is not known to be broken. */
    self->played = true;
    go_to(self, MIN(self->index + 1, self->items->len));
}

void play_player_previous(play_player *self)
{
    guint index = self->index;
    while (index > 0 && ((play_item *)self->items->pdata[--index])->kind == PLAY_BROKEN)
        continue;
    go_to(self, index);
}

void play_player_seek_by(play_player *self, GstClockTimeDiff step)
{
    GstClockTime position, length;
    play_player_progress(self, &position, &length);
    if (!self->started || is_held(self) || !GST_CLOCK_TIME_IS_VALID(length))
        return;
    gint64 target = MAX((gint64)position + step, 0);
    if (target >= (gint64)length)
        play_player_next(self);
    else
        gst_element_seek_simple(self->pipeline, GST_FORMAT_TIME,
                                GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE, target);
}

void play_player_progress(play_player *self, GstClockTime *position, GstClockTime *length)
{
    gint64 time;
    *position = running_time(self);
    *length = GST_CLOCK_TIME_NONE;
    if (!self->started)
        return;
    if (is_held(self)) {
        *length = self->hold;
        return;
    }
    if (gst_element_query_position(self->pipeline, GST_FORMAT_TIME, &time) && time >= 0)
        *position = (GstClockTime)time;
    if (gst_element_query_duration(self->pipeline, GST_FORMAT_TIME, &time) && time > 0)
        *length = (GstClockTime)time;
}
