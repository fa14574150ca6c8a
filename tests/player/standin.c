/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stands in for devices: each element is the bin that $STANDIN_<its name> describes. */
#include "config.h"

#include <gst/gst.h>

static void ignore_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    g_print("%s is given %s\n", spec->name, g_value_get_string(value));
}

static void standin_class_init(void *klass, void *variable)
{
    G_OBJECT_CLASS(klass)->set_property = ignore_property;
    g_object_class_install_property(
        klass, 1, g_param_spec_string("device", "device", "Only printed", NULL, G_PARAM_WRITABLE));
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
}

static gboolean add_standin(GstPlugin *plugin, const char *name, const char *class)
{
    const GTypeInfo info = {.class_size = sizeof(GstBinClass),
                            .class_init = standin_class_init,
                            .class_data = class,
                            .instance_size = sizeof(GstBin),
                            .instance_init = standin_init};
    g_autofree char *variable = g_strconcat("STANDIN_", name, NULL);
    return gst_element_register(plugin, name, GST_RANK_PRIMARY,
                                g_type_register_static(GST_TYPE_BIN, variable, &info, 0));
}

static gboolean register_standins(GstPlugin *plugin)
{
    return add_standin(plugin, "libcamerasrc", "Source/Video") &&
           add_standin(plugin, "v4l2src", "Source/Video") &&
           add_standin(plugin, "microphone", "Source/Audio");
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, standin, "Stand-ins for devices",
                  register_standins, VERSION, "LGPL", PACKAGE, "Unknown package origin")
