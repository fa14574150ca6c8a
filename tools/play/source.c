/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The part of the pipeline that belongs to one item. */
#include "source.h"

#include "picturedec.h"

#include <string.h>

#define SPEAKER "speaker"
#define SILENCE "fakesink sync=true"
#define FRAMES_AHEAD 3

GstElement *play_make_element(const char *factory, const char *package, GError **error)
{
    GstElement *element = gst_element_factory_make(factory, NULL);
    if (!element)
        g_set_error(error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN,
                    "GStreamer has no element %s. Install %s, or set GST_PLUGIN_PATH.", factory,
                    package);
    return element;
}

GstElement *play_parse_bin(const char *description, GError **error)
{
    return gst_parse_bin_from_description_full(description, TRUE, NULL, GST_PARSE_FLAG_FATAL_ERRORS,
                                               error);
}

static GstPadProbeReturn count_frame(GstPad *pad, GstPadProbeInfo *info, void *user)
{
    ((play_source *)user)->frames++;
    return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn note_sound(GstPad *pad, GstPadProbeInfo *info, void *user)
{
    ((play_source *)user)->has_sound = true;
    return GST_PAD_PROBE_REMOVE;
}

/* The first stream of a kind is played, and the others are left unlinked. */
static bool link_if_free(GstPad *pad, GstElement *element)
{
    g_autoptr(GstPad) sink = gst_element_get_static_pad(element, "sink");
    return gst_pad_link_full(pad, sink, GST_PAD_LINK_CHECK_HIERARCHY) == GST_PAD_LINK_OK;
}

static void add_running(play_source *self, GstElement *element, GstElement *downstream)
{
    gst_bin_add(GST_BIN(self->bin), element);
    if (downstream)
        gst_element_link_pads_full(element, NULL, downstream, NULL, GST_PAD_LINK_CHECK_HIERARCHY);
    gst_element_sync_state_with_parent(element);
}

static void add_speaker(play_source *self)
{
    g_autofree char *description =
        g_strconcat("queue ! audioconvert ! audioresample ! ", self->params.audio_sink, NULL);
    GstElement *speaker = self->params.audio_sink ? play_parse_bin(description, NULL) : NULL;
    speaker = speaker ? speaker : play_parse_bin("queue ! " SILENCE, NULL);
    gst_object_set_name(GST_OBJECT(speaker), SPEAKER);
    add_running(self, speaker, NULL);
    self->audio = gst_element_factory_make("tee", NULL);
    add_running(self, self->audio, speaker);
}

static bool is_picture(const GstCaps *caps)
{
    g_autoptr(GstCaps) pictures = gst_caps_from_string(PICTURE_DEC_CAPS);
    return gst_caps_can_intersect(caps, pictures);
}

/* JPEG frames inside a container are video, so only the type of the whole file counts. */
static gboolean should_decode(GstElement *decoder, GstPad *pad, GstCaps *caps, play_source *self)
{
    if (!atomic_exchange(&self->typed, true))
        self->is_picture = !gst_caps_is_any(caps) && is_picture(caps);
    return !self->is_picture;
}

static void link_stream(GstElement *decoder, GstPad *pad, play_source *self)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->linking);
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);
    caps = caps ? caps : gst_pad_query_caps(pad, NULL);
    const char *type =
        gst_caps_get_size(caps) ? gst_structure_get_name(gst_caps_get_structure(caps, 0)) : "";
    if (self->is_picture) {
        GstElement *pictures = picture_dec_new(self->params.hold);
        add_running(self, pictures, self->video);
        link_if_free(pad, pictures);
    } else if (g_str_equal(type, "video/x-raw")) {
        link_if_free(pad, self->video);
    } else if (g_str_equal(type, "audio/x-raw")) {
        if (!self->audio)
            add_speaker(self);
        if (link_if_free(pad, self->audio))
            gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, note_sound, self, NULL);
    }
}

/* Sound alone is shown by the visualiser. Failing that the wall, which would wait for ever, is told
 * that nothing comes. */
static void fill_in_video(GstElement *decoder, play_source *self)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->linking);
    g_autoptr(GstPad) pad = gst_element_get_static_pad(self->video, "sink");
    if (gst_pad_is_linked(pad))
        return;
    GstElement *scope =
        self->audio
            ? play_parse_bin("queue ! audioconvert ! audioresample ! hub75shaderscope", NULL)
            : NULL;
    if (scope) {
        add_running(self, scope, self->video);
        gst_element_link_pads_full(self->audio, NULL, scope, NULL, GST_PAD_LINK_CHECK_HIERARCHY);
    } else {
        gst_pad_send_event(pad, gst_event_new_stream_start("nothing"));
        gst_pad_send_event(pad, gst_event_new_eos());
    }
}

typedef struct {
    GstBus *usual, *for_errors;
    const GThread *starter;
} detour;

static GstBusSyncReply reroute(GstBus *bus, GstMessage *message, void *user)
{
    const detour *buses = user;
    bool at_risk =
        GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR && g_thread_self() != buses->starter;
    gst_bus_post(at_risk ? buses->for_errors : buses->usual, message);
    return GST_BUS_DROP;
}

static void free_detour(void *user)
{
    detour *buses = user;
    gst_object_unref(buses->usual);
    gst_object_unref(buses->for_errors);
    g_free(buses);
}

/* decodebin drops the errors of an element that it is still starting, so as to try another. But a
 * demuxer's own thread can fail that soon, and the item would then only time out. */
static void rescue_errors(GstElement *decoder, GstBin *parent, GstElement *element)
{
    const char *class = gst_element_get_metadata(element, GST_ELEMENT_METADATA_KLASS);
    if (!class || (!strstr(class, "Demux") && !strstr(class, "Parser")))
        return;
    detour *buses = g_new(detour, 1);
    *buses = (detour){gst_element_get_bus(element), gst_element_get_bus(decoder), g_thread_self()};
    g_autoptr(GstBus) bus = gst_bus_new();
    gst_bus_set_sync_handler(bus, reroute, buses, free_detour);
    gst_element_set_bus(element, bus);
}

static void limit_waiting(GstElement *decoder, GstElement *reader, play_source *self)
{
    if (g_str_equal(G_OBJECT_TYPE_NAME(reader), "GstSoupHTTPSrc"))
        g_object_set(reader, "timeout", (guint)self->params.timeout_seconds, "retries", 1, NULL);
}

static bool add_decoder(play_source *self, const char *uri, GError **error)
{
    GstElement *decoder = play_make_element("uridecodebin", "gstreamer1.0-plugins-base", error);
    if (!decoder)
        return false;
    g_object_set(decoder, "uri", uri, NULL);
    g_signal_connect(decoder, "source-setup", G_CALLBACK(limit_waiting), self);
    g_signal_connect(decoder, "deep-element-added", G_CALLBACK(rescue_errors), NULL);
    g_signal_connect(decoder, "autoplug-continue", G_CALLBACK(should_decode), self);
    g_signal_connect(decoder, "pad-added", G_CALLBACK(link_stream), self);
    g_signal_connect(decoder, "no-more-pads", G_CALLBACK(fill_in_video), self);
    return gst_bin_add(GST_BIN(self->bin), decoder);
}

static bool add_shader(play_source *self, const char *location, GError **error)
{
    GstElement *shader = play_make_element("hub75shadersrc", "the hub75gl plugin", error);
    if (!shader)
        return false;
    g_object_set(shader, "location", location, NULL);
    gst_bin_add(GST_BIN(self->bin), shader);
    return gst_element_link_pads_full(shader, NULL, self->video, NULL,
                                      GST_PAD_LINK_CHECK_HIERARCHY);
}

play_source *play_source_new(const play_item *item, const play_source_params *params,
                             GError **error)
{
    if (item->kind == PLAY_BROKEN) {
        g_set_error_literal(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_READ, item->location);
        return NULL;
    }
    play_source *self = g_new0(play_source, 1);
    self->params = *params;
    g_mutex_init(&self->linking);
    self->bin = gst_object_ref_sink(gst_bin_new(NULL));
    self->video = gst_element_factory_make("queue", NULL);
    g_object_set(self->video, "max-size-buffers", FRAMES_AHEAD, "max-size-bytes", 0,
                 "max-size-time", (guint64)0, NULL);
    gst_bin_add(GST_BIN(self->bin), self->video);
    g_autoptr(GstPad) out = gst_element_get_static_pad(self->video, "src");
    gst_pad_add_probe(out, GST_PAD_PROBE_TYPE_BUFFER, count_frame, self, NULL);
    gst_element_add_pad(self->bin, gst_ghost_pad_new("src", out));
    if ((item->kind == PLAY_SHADER ? add_shader : add_decoder)(self, item->location, error))
        return self;
    play_source_free(self);
    return NULL;
}

void play_source_free(play_source *self)
{
    gst_element_set_state(self->bin, GST_STATE_NULL);
    if (GST_OBJECT_PARENT(self->bin))
        gst_bin_remove(GST_BIN(GST_OBJECT_PARENT(self->bin)), self->bin);
    gst_object_unref(self->bin);
    g_mutex_clear(&self->linking);
    g_free(self);
}

bool play_source_is_speaker(const play_source *self, GstObject *sender)
{
    g_autoptr(GstElement) speaker = gst_bin_get_by_name(GST_BIN(self->bin), SPEAKER);
    return speaker && gst_object_has_as_ancestor(sender, GST_OBJECT(speaker));
}
