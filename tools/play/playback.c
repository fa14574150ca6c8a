/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plays one item. */
#include "playback.h"

#include "list/playlist.h"
#include "source/decodebin.h"
#include "terminal/console.h"

#include <string.h>

#define SHORTEST_ITEM ((GstClockTime)(PLAY_SHORTEST_SECONDS * GST_SECOND))
#define WATCHDOG_INTERVAL_MS 250

struct play_playback {
    GstElement *pipeline, *output;
    const play_item *item;
    play_source_params params;
    const play_playback_callbacks *callbacks;
    void *user;
    bool paused;
    GstClockTime resume_at; /* where to seek once a reopened item has started; 0 for nowhere */

    /* The rest belongs to the source, and starts afresh when the item is reopened. */
    play_source *source;
    bool live, buffering, started, ended;
    bool has_length;
    GstCaps *undecodable; /* a stream for which no decoder is installed */
    guint end_timer, watchdog_timer;
    guint buffers_seen;
    gint64 last_progress_us;
};

static void open_source(play_playback *self);

/* How long the item has played, without its pauses. */
static GstClockTime running_time(const play_playback *self)
{
    if (!self->started)
        return 0;
    GstClockTime time = GST_STATE(self->pipeline) == GST_STATE_PLAYING
                            ? gst_element_get_current_running_time(self->pipeline)
                            : gst_element_get_start_time(self->pipeline);
    return GST_CLOCK_TIME_IS_VALID(time) ? time : 0;
}

/* Whether the item has no length of its own, and so stays for the hold time. */
static bool is_held(const play_playback *self)
{
    const play_source *source = self->source;
    return self->item->kind == PLAY_SHADER || source->is_picture ||
           (self->ended && source->frames == 1 && !play_streams_have_sound(source->streams));
}

static void close_source(play_playback *self)
{
    g_clear_handle_id(&self->end_timer, g_source_remove);
    g_clear_handle_id(&self->watchdog_timer, g_source_remove);
    if (self->source) {
        gst_element_set_state(self->pipeline, GST_STATE_READY);
        g_clear_pointer(&self->source, play_source_free);
        self->callbacks->source_removed(self->user);
    }
    gst_clear_caps(&self->undecodable);
    self->live = self->buffering = self->started = self->ended = self->has_length = false;
}

/* The playback no longer exists when this returns. */
static void finish(play_playback *self, const char *problem)
{
    play_outcome outcome = {problem};
    if (self->started) {
        outcome.played = MAX(running_time(self), 1);
        outcome.is_endless =
            !is_held(self) && !self->has_length && (problem || !self->source->has_size);
    }
    self->callbacks->ended(&outcome, self->user);
}

/* Returns false if the item does not use a hardware decoder. */
static bool reopen_in_software(play_playback *self)
{
    g_autofree char *decoder = play_decodebin_find_hardware(self->source->bin);
    if (!decoder || self->params.software_only)
        return false;
    console_report("%s: The hardware decoder %s cannot deliver it, so it is decoded in software.",
                   self->item->name, decoder);
    GstClockTime position, length;
    play_playback_progress(self, &position, &length);
    self->resume_at = GST_CLOCK_TIME_IS_VALID(length) ? position : 0;
    self->params.software_only = true;
    close_source(self);
    open_source(self);
    return true;
}

static void on_end_timer(void *user)
{
    play_playback *self = user;
    self->end_timer = 0;
    finish(self, NULL);
}

static void schedule_end(play_playback *self)
{
    g_clear_handle_id(&self->end_timer, g_source_remove);
    GstClockTime length = is_held(self) ? self->params.hold : SHORTEST_ITEM;
    bool waits_for_end = self->item->kind != PLAY_SHADER && !self->ended;
    if (self->paused || !self->started || waits_for_end || !GST_CLOCK_TIME_IS_VALID(length))
        return;
    GstClockTime left = length - MIN(running_time(self), length);
    self->end_timer = g_timeout_add_once((guint)(left / GST_MSECOND), on_end_timer, self);
}

/* Whether there is a good reason why no new buffer has come. */
static bool may_be_idle(const play_playback *self)
{
    if (self->paused || self->source->listens)
        return true;
    if (!self->started || self->buffering)
        return false;
    if (self->ended || self->item->kind != PLAY_MEDIA)
        return true;
    /* A slide show has frames that last for minutes. The times of a live stream prove nothing,
     * because they jump when its sender restarts. */
    return !self->live && running_time(self) < play_streams_end_time(self->source->streams);
}

static void check_started(play_playback *self);

static gboolean on_watchdog(void *user)
{
    play_playback *self = user;
    /* A live pipeline may reach PLAYING before its first frame, and then posts nothing for it. */
    if (self->live)
        check_started(self);
    gint64 now = g_get_monotonic_time(), length;
    if (self->started && !self->has_length)
        self->has_length =
            gst_element_query_duration(self->pipeline, GST_FORMAT_TIME, &length) && length > 0;
    /* A camera whose sound goes on while its picture stands still has stopped too. */
    guint buffers = self->live && self->source->frames
                        ? self->source->frames
                        : play_streams_count_buffers(self->source->streams);
    if ((self->started && buffers != self->buffers_seen) || may_be_idle(self))
        self->last_progress_us = now;
    self->buffers_seen = buffers;
    if (now - self->last_progress_us < (gint64)self->params.timeout_seconds * G_USEC_PER_SEC)
        return G_SOURCE_CONTINUE;

    self->watchdog_timer = 0;
    bool input_may_be_at_fault = self->started && !g_str_has_prefix(self->item->location, "file:");
    if (input_may_be_at_fault || !reopen_in_software(self)) {
        g_autofree char *problem =
            g_strdup_printf("Nothing came for %d s. If it is only slow, raise --timeout.",
                            self->params.timeout_seconds);
        finish(self, problem);
    }
    return G_SOURCE_REMOVE;
}

/* The result is not needed, because a failure also arrives as a message. */
static void apply_state(play_playback *self)
{
    gst_element_set_state(self->pipeline,
                          self->paused || self->buffering ? GST_STATE_PAUSED : GST_STATE_PLAYING);
}

static void open_source(play_playback *self)
{
    g_autoptr(GError) error = NULL;
    self->source = play_source_new(self->item, &self->params, &error);
    if (!self->source) {
        self->callbacks->ended(&(play_outcome){error->message}, self->user);
        return;
    }
    gst_bin_add(GST_BIN(self->pipeline), self->source->bin);
    gst_element_link_pads_full(self->source->bin, "src", self->output, "sink",
                               GST_PAD_LINK_CHECK_HIERARCHY);
    GstStateChangeReturn result = gst_element_set_state(self->pipeline, GST_STATE_PAUSED);
    self->live = result == GST_STATE_CHANGE_NO_PREROLL;
    if (result != GST_STATE_CHANGE_FAILURE)
        apply_state(self);
    self->last_progress_us = g_get_monotonic_time();
    self->watchdog_timer = g_timeout_add(WATCHDOG_INTERVAL_MS, on_watchdog, self);
}

static char *explain_error(const play_playback *self, const GError *error, const char *details)
{
    const play_item *item = self->item;
    if (item->kind == PLAY_SHADER && error->domain == GST_RESOURCE_ERROR &&
        error->code == GST_RESOURCE_ERROR_NOT_FOUND && !play_name_is_place(item->location))
        return g_strconcat("No file or folder has that name. ", error->message, NULL);
    if (self->undecodable)
        return play_decodebin_explain_missing(self->undecodable);
    if (details && strstr(details, "not-negotiated"))
        return g_strdup("Its frames cannot be shown: it is damaged, or over 16384 pixels a side.");
    /* For a refused connection, the HTTP source says only "Internal data stream error". */
    if (item->is_remote && !self->started &&
        g_error_matches(error, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED))
        return g_strdup(
            "No stream came from it. Check the address, and that its server is running.");
    return g_strdup(error->message);
}

static void on_error(play_playback *self, GstMessage *message)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *details = NULL;
    gst_message_parse_error(message, &error, &details);
    /* A decoder's unreadable frames surface as a stream error of some other element. Another
     * element's resource error is about the file or the network. */
    bool may_be_decoder =
        error->domain != GST_RESOURCE_ERROR || play_decodebin_is_hardware(GST_MESSAGE_SRC(message));
    if (may_be_decoder && reopen_in_software(self))
        return;
    g_autofree char *problem = explain_error(self, error, details);
    finish(self, problem);
}

static void on_warning(play_playback *self, GstMessage *message)
{
    g_autoptr(GError) error = NULL;
    gst_message_parse_warning(message, &error, NULL);
    bool lacks_decoder = g_error_matches(error, GST_STREAM_ERROR, GST_STREAM_ERROR_CODEC_NOT_FOUND);
    g_autofree char *text = lacks_decoder && self->undecodable
                                ? play_decodebin_explain_missing(self->undecodable)
                                : g_strdup(error->message);
    console_report("%s: %s", self->item->name, text);
}

static void on_missing_plugin(play_playback *self, const GstStructure *request)
{
    const GValue *detail = gst_structure_get_value(request, "detail");
    if (detail && GST_VALUE_HOLDS_CAPS(detail) && gst_caps_get_size(gst_value_get_caps(detail)))
        gst_caps_replace(&self->undecodable, g_value_get_boxed(detail));
}

static void set_buffering(play_playback *self, bool buffering)
{
    /* Pictures are shown as soon as they are complete, so there is nothing to buffer. */
    buffering = buffering && !self->live && !self->source->has_picture_decoder;
    if (buffering != self->buffering) {
        self->buffering = buffering;
        apply_state(self);
    }
    self->last_progress_us = g_get_monotonic_time();
}

static void on_buffering(play_playback *self, GstMessage *message)
{
    int percent;
    gst_message_parse_buffering(message, &percent);
    set_buffering(self, percent < 100);
}

static void seek_to(play_playback *self, GstClockTime position)
{
    gst_element_seek_simple(self->pipeline, GST_FORMAT_TIME,
                            GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE, (gint64)position);
}

/* The item has started once it has delivered a frame or some sound. */
static void check_started(play_playback *self)
{
    if (self->started || (!self->source->frames && !play_streams_have_sound(self->source->streams)))
        return;
    self->started = true;
    gint64 length;
    self->has_length =
        gst_element_query_duration(self->pipeline, GST_FORMAT_TIME, &length) && length > 0;
    /* Buffering may have begun before the item was known to be a picture. */
    set_buffering(self, self->buffering);
    gst_clear_caps(&self->undecodable);
    if (self->resume_at)
        seek_to(self, self->resume_at);
    else
        console_announce(self->item->name);
    self->resume_at = 0;
}

static void on_end_of_stream(play_playback *self)
{
    check_started(self);
    self->ended = true;
    if (self->started)
        schedule_end(self);
    else if (!reopen_in_software(self))
        finish(self, "It holds no picture or sound. It may be damaged or cut short.");
}

static void on_round_decoded(play_playback *self)
{
    bool is_clip = self->source->frames > 1 || play_streams_have_sound(self->source->streams) ||
                   play_streams_count_buffers(self->source->streams) > 1;
    if (is_clip && self->source->has_size && self->callbacks->should_repeat(self->user) &&
        play_streams_repeat(self->source->streams))
        console_announce(self->item->name);
    else
        play_streams_end(self->source->streams);
}

void play_playback_handle_message(play_playback *self, GstMessage *message)
{
    if (play_sound_handle_message(self->source->sound, message))
        return;
    switch (GST_MESSAGE_TYPE(message)) {
    case GST_MESSAGE_ERROR:
        on_error(self, message);
        break;
    case GST_MESSAGE_WARNING:
        on_warning(self, message);
        break;
    case GST_MESSAGE_ELEMENT:
        if (gst_message_has_name(message, "missing-plugin"))
            on_missing_plugin(self, gst_message_get_structure(message));
        break;
    case GST_MESSAGE_APPLICATION:
        if (gst_message_has_name(message, PLAY_ROUND_DECODED))
            on_round_decoded(self);
        break;
    case GST_MESSAGE_BUFFERING:
        on_buffering(self, message);
        break;
    case GST_MESSAGE_LATENCY:
        gst_bin_recalculate_latency(GST_BIN(self->pipeline));
        break;
    case GST_MESSAGE_CLOCK_LOST:
        /* A pipeline chooses a new clock only on its way from PAUSED to PLAYING. */
        gst_element_set_state(self->pipeline, GST_STATE_PAUSED);
        apply_state(self);
        break;
    case GST_MESSAGE_ASYNC_DONE:
    case GST_MESSAGE_STATE_CHANGED:
        if (GST_MESSAGE_SRC(message) == GST_OBJECT(self->pipeline)) {
            check_started(self);
            schedule_end(self);
        }
        break;
    case GST_MESSAGE_EOS:
        on_end_of_stream(self);
        break;
    default:
        break;
    }
}

play_playback *play_playback_new(GstElement *pipeline, GstElement *output, const play_item *item,
                                 const play_source_params *params,
                                 const play_playback_callbacks *callbacks, void *user)
{
    play_playback *self = g_new(play_playback, 1);
    *self = (play_playback){pipeline, output, item, *params, callbacks, user};
    return self;
}

void play_playback_free(play_playback *self)
{
    close_source(self);
    g_free(self);
}

void play_playback_start(play_playback *self, bool paused)
{
    self->paused = paused;
    open_source(self);
}

void play_playback_set_paused(play_playback *self, bool paused)
{
    self->paused = paused;
    apply_state(self);
    schedule_end(self);
}

bool play_playback_seek_by(play_playback *self, GstClockTimeDiff step)
{
    GstClockTime position, length;
    play_playback_progress(self, &position, &length);
    if (!self->started || is_held(self) || !GST_CLOCK_TIME_IS_VALID(length))
        return true;
    GstClockTime target = (GstClockTime)MAX((gint64)position + step, 0);
    if (target < length)
        seek_to(self, target);
    return target < length;
}

bool play_playback_is_loading(const play_playback *self)
{
    return !self->started || self->buffering;
}

void play_playback_progress(play_playback *self, GstClockTime *position, GstClockTime *length)
{
    gint64 time;
    *position = running_time(self);
    *length = GST_CLOCK_TIME_NONE;
    if (!self->started)
        return;
    if (is_held(self)) {
        *length = self->params.hold;
        return;
    }
    if (gst_element_query_position(self->pipeline, GST_FORMAT_TIME, &time) && time >= 0)
        *position = (GstClockTime)time;
    if (gst_element_query_duration(self->pipeline, GST_FORMAT_TIME, &time) && time > 0)
        *length = (GstClockTime)time;
}
