/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stands in for devices: each element is the bin that $STANDIN_<its name> describes. */
#include "config.h"

#include <fcntl.h>
#include <gst/audio/audio.h>
#include <string.h>
#include <unistd.h>

static void ignore_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    g_print("%s is given %s\n", spec->name, g_value_get_string(value));
}

static void standin_class_init(void *klass, void *variable)
{
    G_OBJECT_CLASS(klass)->set_property = ignore_property;
    g_object_class_install_property(
        klass, 1, g_param_spec_string("device", "device", "Only printed", NULL, G_PARAM_WRITABLE));
    if (strstr(variable, "Decoder")) {
        static GstStaticPadTemplate pads[] = {
            GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
                                    GST_STATIC_CAPS("video/x-h264")),
            GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS,
                                    GST_STATIC_CAPS("video/x-raw(ANY)")),
        };
        gst_element_class_add_static_pad_template(klass, &pads[0]);
        gst_element_class_add_static_pad_template(klass, &pads[1]);
    }
    gst_element_class_set_static_metadata(klass, "Stand-in", variable, "For tests", "gst-hub75");
}

static void standin_init(GTypeInstance *instance, void *klass)
{
    const char *description = g_getenv(g_type_name(G_TYPE_FROM_CLASS(klass)));
    GstElement *inner =
        description ? gst_parse_bin_from_description(description, TRUE, NULL) : NULL;
    if (!inner)
        return;
    gst_bin_add(GST_BIN(instance), inner);
    g_autoptr(GstPad) pad = gst_element_get_static_pad(inner, "src");
    gst_element_add_pad(GST_ELEMENT(instance), gst_ghost_pad_new("src", pad));
    g_autoptr(GstPad) input = gst_element_get_static_pad(inner, "sink");
    if (input)
        gst_element_add_pad(GST_ELEMENT(instance), gst_ghost_pad_new("sink", input));
}

static gboolean add_standin(GstPlugin *plugin, const char *name, const char *class)
{
    const GTypeInfo info = {.class_size = sizeof(GstBinClass),
                            .class_init = standin_class_init,
                            .class_data = class,
                            .instance_size = sizeof(GstBin),
                            .instance_init = standin_init};
    g_autofree char *variable = g_strconcat("STANDIN_", name, NULL);
    return gst_element_register(plugin, name,
                                strstr(class, "Decoder") ? GST_RANK_NONE : GST_RANK_PRIMARY,
                                g_type_register_static(GST_TYPE_BIN, variable, &info, 0));
}

/* A sound card that provides the clock. It exists while the file $STANDIN_CARD does, and appends
 * its samples to that file. */
typedef GstAudioSink UnpluggableSink;
typedef GstAudioSinkClass UnpluggableSinkClass;
GType unpluggable_sink_get_type(void);
G_DEFINE_TYPE(UnpluggableSink, unpluggable_sink, GST_TYPE_AUDIO_SINK)

#define CARD_BYTES_PER_SECOND 16000

static gboolean find_card(GstAudioSink *sink)
{
    if (g_file_test(g_getenv("STANDIN_CARD"), G_FILE_TEST_EXISTS))
        return TRUE;
    GST_ELEMENT_ERROR(sink, RESOURCE, NOT_FOUND, ("The card is not plugged in."), (NULL));
    return FALSE;
}

static gboolean prepare_card(GstAudioSink *sink, GstAudioRingBufferSpec *spec)
{
    return TRUE;
}

static gboolean release_card(GstAudioSink *sink)
{
    return TRUE;
}

static int write_to_card(GstAudioSink *sink, void *samples, guint size)
{
    g_usleep((gulong)size * G_USEC_PER_SEC / CARD_BYTES_PER_SECOND);
    int fd = find_card(sink) ? open(g_getenv("STANDIN_CARD"), O_WRONLY | O_APPEND | O_CLOEXEC) : -1;
    if (fd < 0)
        return (int)size;
    ssize_t written = write(fd, samples, size);
    close(fd);
    return (int)written;
}

static void unpluggable_sink_init(UnpluggableSink *self)
{
}

static void unpluggable_sink_class_init(UnpluggableSinkClass *klass)
{
    static GstStaticPadTemplate pad = GST_STATIC_PAD_TEMPLATE(
        "sink", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS("audio/x-raw, format=S16LE, rate=8000, channels=1, layout=interleaved"));
    gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(klass), &pad);
    gst_element_class_set_static_metadata(GST_ELEMENT_CLASS(klass), "Stand-in", "Sink/Audio",
                                          "For tests", "gst-hub75");
    klass->open = find_card;
    klass->prepare = prepare_card;
    klass->unprepare = klass->close = release_card;
    klass->write = write_to_card;
}

static gboolean register_standins(GstPlugin *plugin)
{
    return add_standin(plugin, "libcamerasrc", "Source/Video") &&
           add_standin(plugin, "v4l2src", "Source/Video") &&
           add_standin(plugin, "chipdec", "Codec/Decoder/Video/Hardware") &&
           gst_element_register(plugin, "unpluggablesink", GST_RANK_NONE,
                                unpluggable_sink_get_type()) &&
           add_standin(plugin, "microphone", "Source/Audio");
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, standin, "Stand-ins for devices",
                  register_standins, VERSION, "LGPL", PACKAGE, "Unknown package origin")
