/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides which item plays next. Between items the pipeline goes down only to READY, a state in
 * which the sinks keep their picture. */
#include "player.h"

#include "picture/picturedec.h"
#include "playback.h"
#include "terminal/console.h"

#define DEFAULT_SECONDS 10
/* An item that fails sooner than this does not count as played, or --loop would spin on it. */
#define COUNTS_AS_PLAYED GST_SECOND
#define RETRY_INTERVAL_MS 1000

struct play_player {
    play_options options;
    GMainLoop *main_loop;
    GstElement *pipeline;
    play_output *output;
    bool paused, off, stopping, failed;

    /* The current round through the list. */
    GPtrArray *items;
    guint index;          /* equal to the length of the list when the round is over */
    bool played_in_round; /* some item of this round has played */
    bool awaits_stream;   /* the list's only item is a live stream that has broken off */

    play_item *interlude;    /* what play_player_play_element() shows; NULL while the list plays */
    play_playback *playback; /* NULL between items */
    guint start_timer;
};

static void go_to(play_player *self, guint index, guint delay_ms);

static const play_item *item_at(const play_player *self, guint index)
{
    return self->items->pdata[index];
}

static const play_item *current_item(const play_player *self)
{
    return self->interlude ? self->interlude : item_at(self, self->index);
}

/* Returns false if the message is for the current item to handle. That includes a frame which the
 * sink cannot take, since the next item may well play. */
static bool handle_output_message(play_player *self, GstMessage *message)
{
    g_autoptr(GError) error = NULL;
    if (GST_MESSAGE_SRC(message) != GST_OBJECT(self->output->sink))
        return false;
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_WARNING) {
        gst_message_parse_warning(message, &error, NULL);
    } else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR) {
        gst_message_parse_error(message, &error, NULL);
        if (error->domain != GST_RESOURCE_ERROR)
            return false;
        self->failed = true;
        play_player_stop(self);
    } else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ELEMENT) {
        g_autofree char *stats = gst_structure_to_string(gst_message_get_structure(message));
        console_log(stats);
    } else {
        return false;
    }
    if (error)
        console_report("%s", error->message);
    return true;
}

/* Messages that a finished item left on the bus would be taken for those of the next item. */
static void drain_bus(void *user)
{
    play_player *self = user;
    for (GstMessage *message; (message = gst_bus_pop(GST_ELEMENT_BUS(self->pipeline)));) {
        handle_output_message(self, message);
        gst_message_unref(message);
    }
}

static gboolean on_message(GstBus *bus, GstMessage *message, void *user)
{
    play_player *self = user;
    if (!handle_output_message(self, message) && self->playback)
        play_playback_handle_message(self->playback, message);
    return G_SOURCE_CONTINUE;
}

static void stop_item(play_player *self)
{
    g_clear_handle_id(&self->start_timer, g_source_remove);
    g_clear_pointer(&self->playback, play_playback_free);
    g_clear_pointer(&self->interlude, play_item_free);
}

static void on_item_ended(const play_outcome *outcome, void *user)
{
    play_player *self = user;
    const play_item *item = current_item(self);
    if (!self->interlude && self->items->len == 1 && item->is_remote && outcome->played > 0)
        self->awaits_stream = outcome->is_endless;
    if (self->awaits_stream && !self->interlude) {
        console_report("Lost %s: %s It is tried again until it is back.", item->name,
                       outcome->problem ? outcome->problem : "The stream has ended.");
        go_to(self, self->index, RETRY_INTERVAL_MS);
        return;
    }
    if (outcome->problem && !(item->is_empty && self->options.stay_open))
        console_report("Skipped %s: %s", item->name, outcome->problem);
    self->played_in_round |= !outcome->problem || outcome->played >= COUNTS_AS_PLAYED;
    go_to(self, self->index + !self->interlude, 0);
}

/* While the player stays open, an empty folder is waiting to be filled. It is then no item, unless
 * there is no other. */
static GPtrArray *find_items(const play_player *self)
{
    GPtrArray *items = play_items_find(self->options.names);
    for (guint i = items->len; self->options.stay_open && i-- > 0;)
        if (items->len > 1 && ((play_item *)items->pdata[i])->is_empty)
            g_ptr_array_remove_index(items, i);
    return items;
}

/* A looped clip starts again without being reopened, as long as it is the whole list. */
static bool should_repeat(void *user)
{
    play_player *self = user;
    g_autoptr(GPtrArray) items = find_items(self);
    const play_item *now = current_item(self), *next = items->pdata[0];
    return items->len == 1 && g_str_equal(next->location, now->location) &&
           next->changed_ns == now->changed_ns;
}

/* How long a still, an animation or a shader stays. */
static GstClockTime hold_time(const play_player *self, const play_item *item)
{
    double seconds = item->seconds > 0 ? item->seconds : self->options.seconds;
    /* A folder's only picture must end at times, or a loop would never find new files. */
    bool is_alone = self->items->len == 1 && !(self->options.loop && item->is_listed);
    if (self->interlude || (is_alone && seconds == 0))
        return GST_CLOCK_TIME_NONE;
    return (GstClockTime)((seconds > 0 ? seconds : DEFAULT_SECONDS) * GST_SECOND);
}

static void start_item(play_player *self)
{
    static const play_playback_callbacks callbacks = {on_item_ended, should_repeat, drain_bus};
    const play_item *item = current_item(self);
    play_source_params params = {
        .hold = hold_time(self, item),
        .audio_sink = self->options.audio_sink,
        .timeout_seconds = self->options.timeout_seconds,
        .may_repeat = self->options.loop && self->items->len == 1 && !self->interlude,
        .wall.fit = play_output_fit(self->output),
    };
    play_output_size(self->output, &params.wall.width, &params.wall.height);
    self->playback =
        play_playback_new(self->pipeline, self->output->bin, item, &params, &callbacks, self);
    play_playback_start(self->playback, self->paused || self->off);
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
    GPtrArray *items = self->items = find_items(self);
    self->index = 0;
    self->played_in_round = self->awaits_stream = false;
    if (!self->options.shuffle)
        return;
    for (guint i = items->len; i > 1; i--)
        swap_items(items, i - 1, g_random_int_range(0, (gint32)i));
    const play_item *last = before ? before->pdata[before->len - 1] : NULL;
    if (last && items->len > 1 && g_str_equal(last->name, item_at(self, 0)->name))
        swap_items(items, 0, g_random_int_range(1, (gint32)items->len));
}

static bool has_remote_item(const play_player *self)
{
    for (guint i = 0; i < self->items->len; i++)
        if (item_at(self, i)->is_remote)
            return true;
    return false;
}

static void end_round(play_player *self)
{
    bool played = self->played_in_round;
    if (self->options.loop && (played || self->options.stay_open || has_remote_item(self))) {
        if (!played && !(self->options.stay_open && item_at(self, 0)->is_empty))
            console_report("Nothing could be played. The list is tried again each second.");
        begin_round(self);
        go_to(self, 0, played ? 0 : RETRY_INTERVAL_MS);
    } else if (!self->options.stay_open) {
        self->failed |= !played;
        if (!played)
            console_report("Nothing could be played.");
        play_player_stop(self);
    }
}

static void on_start_timer(void *user)
{
    play_player *self = user;
    self->start_timer = 0;
    if (self->index < self->items->len)
        start_item(self);
    else
        end_round(self);
}

/* The item starts from the main loop, so that controls still act among many broken items. */
static void go_to(play_player *self, guint index, guint delay_ms)
{
    stop_item(self);
    self->index = index;
    if (!self->stopping)
        self->start_timer = delay_ms ? g_timeout_add_once(delay_ms, on_start_timer, self)
                                     : g_idle_add_once(on_start_timer, self);
}

play_player *play_player_new(play_output *output, const play_options *options)
{
    play_player *self = g_new0(play_player, 1);
    picture_dec_register_type();
    self->options = *options;
    self->output = output;
    self->main_loop = g_main_loop_new(NULL, FALSE);
    self->pipeline = gst_pipeline_new(NULL);
    /* Closing the output can fail too, as when a capture fills the disk. */
    gst_pipeline_set_auto_flush_bus(GST_PIPELINE(self->pipeline), FALSE);
    gst_bin_add(GST_BIN(self->pipeline), output->bin);
    if (gst_element_set_state(self->pipeline, GST_STATE_READY) == GST_STATE_CHANGE_FAILURE) {
        play_player_close(self);
        return NULL;
    }
    begin_round(self);
    return self;
}

void play_player_run(play_player *self)
{
    gst_bus_add_watch(GST_ELEMENT_BUS(self->pipeline), on_message, self);
    if (!self->playback)
        go_to(self, self->index, 0);
    if (!self->stopping)
        g_main_loop_run(self->main_loop);
    gst_bus_remove_watch(GST_ELEMENT_BUS(self->pipeline));
}

bool play_player_close(play_player *self)
{
    stop_item(self);
    gst_element_set_state(self->pipeline, GST_STATE_NULL);
    drain_bus(self);
    bool succeeded = !self->failed;
    gst_object_unref(self->pipeline);
    play_output_free(self->output);
    g_clear_pointer(&self->items, g_ptr_array_unref);
    g_main_loop_unref(self->main_loop);
    g_free(self);
    return succeeded;
}

play_status play_player_status(play_player *self)
{
    play_status status = {.index = self->index,
                          .count = self->items->len,
                          .paused = self->paused,
                          .off = self->off,
                          .length = GST_CLOCK_TIME_NONE};
    if (self->playback) {
        status.item = current_item(self);
        status.loading = play_playback_is_loading(self->playback);
        play_playback_progress(self->playback, &status.position, &status.length);
    }
    return status;
}

const GPtrArray *play_player_items(const play_player *self)
{
    return self->items;
}

play_output *play_player_output(const play_player *self)
{
    return self->output;
}

void play_player_stop(play_player *self)
{
    self->stopping = true;
    g_main_loop_quit(self->main_loop);
}

void play_player_set_paused(play_player *self, bool paused)
{
    self->paused = paused;
    if (self->playback)
        play_playback_set_paused(self->playback, self->paused || self->off);
}

void play_player_set_off(play_player *self, bool off)
{
    self->off = off;
    play_output_set_dark(self->output, off);
    play_player_set_paused(self, self->paused);
}

void play_player_next(play_player *self)
{
    /* An item that the user passes over is not known to be broken. */
    self->played_in_round = true;
    go_to(self, MIN(self->index + !self->interlude, self->items->len), 0);
}

void play_player_previous(play_player *self)
{
    guint index = self->index;
    while (index > 0 && item_at(self, --index)->kind == PLAY_BROKEN)
        continue;
    go_to(self, index, 0);
}

void play_player_seek_by(play_player *self, GstClockTimeDiff step)
{
    if (self->playback && !play_playback_seek_by(self->playback, step))
        play_player_next(self);
}

bool play_player_play_index(play_player *self, guint index)
{
    if (index >= self->items->len)
        return false;
    go_to(self, index, 0);
    return true;
}

void play_player_reload(play_player *self)
{
    g_autoptr(GPtrArray) before = g_ptr_array_ref(self->items);
    guint old_index = self->index;
    bool played = self->played_in_round;
    begin_round(self);
    self->played_in_round = played;
    const play_item *current = old_index < before->len ? before->pdata[old_index] : NULL;
    for (guint i = 0; current && i < self->items->len; i++) {
        if (!g_str_equal(item_at(self, i)->location, current->location))
            continue;
        /* The playback points to the old item, so that item moves into the new list. */
        before->pdata[old_index] = self->items->pdata[i];
        self->items->pdata[i] = (void *)current;
        self->index = i;
        /* An item that was alone may have been told to stay for ever. */
        if (before->len == 1 && self->items->len > 1 && !self->interlude)
            go_to(self, i, 0);
        return;
    }
    self->index = current ? MIN(old_index, self->items->len - 1) : 0;
    if (!self->interlude)
        go_to(self, self->index, 0);
}

void play_player_play_element(play_player *self, const char *name, GstElement *element)
{
    play_item *item = play_item_new_for_element(name, element);
    stop_item(self);
    self->interlude = item;
    start_item(self);
}
