/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GStreamer's uridecodebin, with workarounds for its faults and those of the elements in it. */
#include "source/decodebin.h"

#include "source/elements.h"
#include "source/range.h"

#include <gst/pbutils/pbutils.h>
#include <string.h>

#define DECODEBIN_NAME "decoder"
#define HARDWARE_KEY "hub75-hardware-decoder"

typedef struct {
    GstBus *parent_bus, *error_bus;
    const GThread *starting_thread;
} error_route;

static bool has_class(GstElement *element, const char *word)
{
    const char *class = gst_element_get_metadata(element, GST_ELEMENT_METADATA_KLASS);
    return class && strstr(class, word);
}

static GstBusSyncReply route_message(GstBus *bus, GstMessage *message, void *user)
{
    const error_route *route = user;
    bool may_be_dropped =
        GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR && g_thread_self() != route->starting_thread;
    gst_bus_post(may_be_dropped ? route->error_bus : route->parent_bus, message);
    return GST_BUS_DROP;
}

static void free_route(void *user)
{
    error_route *route = user;
    gst_object_unref(route->parent_bus);
    gst_object_unref(route->error_bus);
    g_free(route);
}

/* decodebin drops the errors of an element that it is still starting, so as to try another one.
 * But a demuxer's own thread can fail that early, and the item would then only time out. Such
 * errors are therefore sent past decodebin. */
static void route_errors_past(GstElement *decodebin, GstElement *element)
{
    error_route *route = g_new(error_route, 1);
    *route = (error_route){gst_element_get_bus(element), gst_element_get_bus(decodebin),
                           g_thread_self()};
    g_autoptr(GstBus) bus = gst_bus_new();
    gst_bus_set_sync_handler(bus, route_message, route, free_route);
    gst_element_set_bus(element, bus);
}

bool play_decodebin_is_hardware(GstObject *element)
{
    return GST_IS_ELEMENT(element) && has_class(GST_ELEMENT(element), "Decoder") &&
           has_class(GST_ELEMENT(element), "Hardware");
}

static void on_element_added(GstElement *decodebin, GstBin *parent, GstElement *element)
{
    if (has_class(element, "Demux") || has_class(element, "Parser"))
        route_errors_past(decodebin, element);
    if (has_class(element, "Parser") && has_class(element, "Video"))
        play_range_trust_stream(element);
    if ((has_class(element, "Decoder") && has_class(element, "Video")) ||
        g_str_equal(G_OBJECT_TYPE_NAME(element), "GstY4mDec"))
        play_range_read_from_stream(element);
    /* The name is kept because decodebin may have removed the element when its error is read. */
    if (play_decodebin_is_hardware(GST_OBJECT(element)))
        g_object_set_data(G_OBJECT(decodebin), HARDWARE_KEY,
                          GST_OBJECT_NAME(gst_element_get_factory(element)));
}

char *play_decodebin_find_hardware(GstElement *bin)
{
    g_autoptr(GstElement) decodebin = gst_bin_get_by_name(GST_BIN(bin), DECODEBIN_NAME);
    return decodebin ? g_strdup(g_object_get_data(G_OBJECT(decodebin), HARDWARE_KEY)) : NULL;
}

static void limit_waiting(GstElement *decodebin, GstElement *reader, void *timeout_seconds)
{
    if (g_str_equal(G_OBJECT_TYPE_NAME(reader), "GstSoupHTTPSrc"))
        g_object_set(reader, "timeout", GPOINTER_TO_UINT(timeout_seconds), "retries", 1, NULL);
}

GstElement *play_decodebin_new(const char *uri, int timeout_seconds, bool software_only,
                               GError **error)
{
    GstElement *decodebin = play_make_element("uridecodebin", "gstreamer1.0-plugins-base", error);
    if (!decodebin)
        return NULL;
    g_object_set(decodebin, "name", DECODEBIN_NAME, "uri", uri, "force-sw-decoders",
                 (gboolean)software_only, NULL);
    g_signal_connect(decodebin, "source-setup", G_CALLBACK(limit_waiting),
                     GINT_TO_POINTER(timeout_seconds));
    g_signal_connect(decodebin, "deep-element-added", G_CALLBACK(on_element_added), NULL);
    return decodebin;
}

/* The Debian package that reads a type; NULL if the type is no video or sound. */
static const char *find_package(const char *type)
{
    static const struct {
        const char *types, *package;
    } packages[] = {
        {" video/quicktime video/x-matroska video/webm audio/x-matroska audio/webm audio/x-m4a "
         "application/x-3gp video/x-msvideo video/x-flv video/x-vp8 video/x-vp9 image/jpeg "
         "image/png audio/x-flac audio/x-wav application/x-id3 application/x-icy "
         "application/x-rtp multipart/x-mixed-replace ",
         "gstreamer1.0-plugins-good"},
        {" video/mpegts video/x-av1 application/x-hls application/dash+xml application/mxf "
         "application/sdp application/x-yuv4mpeg audio/x-aiff audio/midi ",
         "gstreamer1.0-plugins-bad"},
        {" video/x-ms-asf application/vnd.rn-realmedia ", "gstreamer1.0-plugins-ugly"},
        {" application/ogg video/ogg audio/ogg video/x-theora audio/x-vorbis audio/x-opus ",
         "gstreamer1.0-plugins-base"},
    };
    g_autofree char *word = g_strconcat(" ", type, " ", NULL);
    for (gsize i = 0; i < G_N_ELEMENTS(packages); i++)
        if (strstr(packages[i].types, word))
            return packages[i].package;
    if (g_str_has_prefix(type, "video/") || g_str_has_prefix(type, "audio/"))
        return "gstreamer1.0-libav and gstreamer1.0-plugins-bad";
    return NULL;
}

char *play_decodebin_explain_missing(const GstCaps *caps)
{
    gst_pb_utils_init();
    const char *type = gst_structure_get_name(gst_caps_get_structure(caps, 0));
    const char *package = find_package(type);
    g_autofree char *name =
        gst_caps_is_fixed(caps) ? gst_pb_utils_get_codec_description(caps) : NULL;
    g_autofree char *format =
        name && !g_str_equal(name, type) ? g_strdup_printf("%s (%s)", name, type) : g_strdup(type);
    return package
               ? g_strdup_printf("Nothing here reads %s. To play it, install %s.", format, package)
               : g_strdup_printf("It holds %s, which the player cannot show. Convert it to a "
                                 "common video or picture format.",
                                 format);
}
