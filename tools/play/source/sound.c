/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An item's sound output. A tee feeds a silent sink, which always keeps time, and the speaker,
 * which can come and go. */
#include "source/sound.h"

#include "source/elements.h"
#include "terminal/console.h"

#define NO_DEVICE "hub75-no-sound-device"
/* The interval doubles, because sound libraries print lines of their own at each failed attempt. */
#define FIRST_RETRY_SECONDS 1
#define LONGEST_RETRY_SECONDS 32

struct play_sound {
    GstElement *bin, *tee;
    const char *audio_sink;
    GstElement *speaker; /* guarded by the bin's object lock; NULL while there is no device */
    GstElement *failed;  /* the previous speaker, whose messages may still be on the bus */
    guint retry_timer, retry_seconds;
};

/* These two keep a speaker's failure from stopping the decoder. Its error message still comes. */
static GstFlowReturn chain_ignoring_failure(GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    gst_proxy_pad_chain_default(pad, parent, buffer);
    return GST_FLOW_OK;
}

static gboolean event_ignoring_failure(GstPad *pad, GstObject *parent, GstEvent *event)
{
    gst_pad_event_default(pad, parent, event);
    return TRUE;
}

/* Why the device did not open, from the messages of the attempt; NULL if it did. */
static char *find_problem(GstBus *bus)
{
    for (;;) {
        g_autoptr(GstMessage) message =
            gst_bus_pop_filtered(bus, GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);
        g_autoptr(GError) error = NULL;
        if (!message)
            return NULL;
        if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR) {
            gst_message_parse_error(message, &error, NULL);
            return g_strdup(error->message);
        }
        /* autoaudiosink only warns, and then discards the sound. */
        if (g_str_equal(G_OBJECT_TYPE_NAME(GST_MESSAGE_SRC(message)), "GstAutoAudioSink"))
            return g_strdup(
                "no sound device can be opened. Name one with --audio-sink, or use --mute.");
    }
}

/* Returns why the speaker could not be added, or NULL. */
static char *add_speaker(play_sound *self, bool is_late)
{
    g_autofree char *description =
        g_strconcat("queue ! audioconvert ! audioresample ! ", self->audio_sink, NULL);
    g_autoptr(GError) error = NULL;
    g_autoptr(GstElement) speaker = play_parse_bin(description, &error);
    if (!speaker)
        return g_strdup(error->message);
    g_autoptr(GstBus) bus = gst_bus_new();
    gst_element_set_bus(gst_object_ref_sink(speaker), bus);
    bool opened = gst_element_set_state(speaker, GST_STATE_READY) != GST_STATE_CHANGE_FAILURE;
    char *problem = find_problem(bus);
    if (problem || !opened) {
        gst_element_set_state(speaker, GST_STATE_NULL);
        return problem ? problem : g_strdup("the sound device cannot be opened.");
    }
    /* A late speaker prerolls by itself, so that the picture does not wait for it. */
    g_object_set(speaker, "async-handling", (gboolean)is_late, NULL);
    g_autoptr(GstPad) pad = gst_element_get_static_pad(speaker, "sink");
    gst_pad_set_chain_function(pad, chain_ignoring_failure);
    gst_pad_set_event_function(pad, event_ignoring_failure);
    GST_OBJECT_LOCK(self->bin);
    self->speaker = gst_object_ref(speaker);
    GST_OBJECT_UNLOCK(self->bin);
    play_add_running(self->bin, speaker, NULL);
    gst_element_link_pads_full(self->tee, NULL, speaker, NULL, GST_PAD_LINK_CHECK_HIERARCHY);
    return NULL;
}

static void remove_speaker(play_sound *self)
{
    gst_clear_object(&self->failed);
    GST_OBJECT_LOCK(self->bin);
    self->failed = g_steal_pointer(&self->speaker);
    GST_OBJECT_UNLOCK(self->bin);
    g_autoptr(GstPad) pad = gst_element_get_static_pad(self->failed, "sink");
    g_autoptr(GstPad) tee_pad = gst_pad_get_peer(pad);
    gst_element_set_locked_state(self->failed, TRUE);
    if (tee_pad)
        gst_element_release_request_pad(self->tee, tee_pad);
    gst_element_set_state(self->failed, GST_STATE_NULL);
    gst_bin_remove(GST_BIN(self->bin), self->failed);
}

static void retry_later(play_sound *self);

static void on_retry_timer(void *user)
{
    play_sound *self = user;
    self->retry_timer = 0;
    g_autofree char *problem = add_speaker(self, true);
    if (problem)
        retry_later(self);
}

static void retry_later(play_sound *self)
{
    self->retry_seconds =
        CLAMP(2 * self->retry_seconds, FIRST_RETRY_SECONDS, LONGEST_RETRY_SECONDS);
    self->retry_timer = g_timeout_add_once(self->retry_seconds * 1000, on_retry_timer, self);
}

play_sound *play_sound_new(GstElement *bin, const char *audio_sink)
{
    play_sound *self = g_new0(play_sound, 1);
    self->bin = bin;
    self->audio_sink = audio_sink;
    return self;
}

void play_sound_free(play_sound *self)
{
    g_clear_handle_id(&self->retry_timer, g_source_remove);
    gst_clear_object(&self->speaker);
    gst_clear_object(&self->failed);
    g_free(self);
}

GstElement *play_sound_open(play_sound *self)
{
    GstElement *silence = play_parse_bin("queue ! fakesink sync=true", NULL);
    play_add_running(self->bin, silence, NULL);
    self->tee = gst_element_factory_make("tee", NULL);
    play_add_running(self->bin, self->tee, silence);
    g_autofree char *problem = self->audio_sink ? add_speaker(self, false) : NULL;
    if (problem) {
        GstStructure *note = gst_structure_new(NO_DEVICE, "problem", G_TYPE_STRING, problem, NULL);
        gst_element_post_message(self->bin, gst_message_new_application(NULL, note));
    }
    return self->tee;
}

static bool is_from(GstMessage *message, GstElement *speaker)
{
    return speaker && gst_object_has_as_ancestor(GST_MESSAGE_SRC(message), GST_OBJECT(speaker));
}

bool play_sound_handle_message(play_sound *self, GstMessage *message)
{
    if (gst_message_has_name(message, NO_DEVICE)) {
        console_report("Playing without sound: %s",
                       gst_structure_get_string(gst_message_get_structure(message), "problem"));
        retry_later(self);
        return true;
    }
    if (GST_MESSAGE_TYPE(message) != GST_MESSAGE_ERROR)
        return false;
    GST_OBJECT_LOCK(self->bin);
    GstElement *speaker = self->speaker;
    GST_OBJECT_UNLOCK(self->bin);
    if (!is_from(message, speaker))
        return is_from(message, self->failed);
    g_autoptr(GError) error = NULL;
    gst_message_parse_error(message, &error, NULL);
    console_report("Playing without sound: %s", error->message);
    remove_speaker(self);
    retry_later(self);
    return true;
}
