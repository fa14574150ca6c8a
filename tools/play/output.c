/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The end of the pipeline that stays open from item to item. */
#include "output.h"

#include "errors/errors.h"
#include "settings/parse.h"
#include "source/elements.h"

#include <string.h>

static GParamSpec *find_property(const play_output *self, const char *name)
{
    return g_object_class_find_property(G_OBJECT_GET_CLASS(self->sink), name);
}

static GstElement *find_sink(GstElement *bin)
{
    for (GList *child = GST_BIN_CHILDREN(bin); child; child = child->next)
        if (GST_OBJECT_FLAG_IS_SET(child->data, GST_ELEMENT_FLAG_SINK))
            return child->data;
    return NULL;
}

play_output *play_output_new(const char *description, GError **error)
{
    g_autoptr(GstElement) bin = play_parse_bin(description, error);
    if (!bin)
        return NULL;
    GstElement *sink = find_sink(gst_object_ref_sink(bin));
    if (!sink || !bin->numsinkpads) {
        gst_hub75_set_settings_error(error, "\"%.60s\" does not end in a sink.", description);
        return NULL;
    }
    play_output *self = g_new0(play_output, 1);
    self->bin = g_steal_pointer(&bin);
    self->sink = sink;
    return self;
}

void play_output_free(play_output *self)
{
    gst_object_unref(self->bin);
    g_free(self);
}

static bool refuse_unknown_property(const play_output *self, const char *key, GError **error)
{
    guint count;
    g_autofree GParamSpec **specs =
        g_object_class_list_properties(G_OBJECT_GET_CLASS(self->sink), &count);
    g_autofree const char **names = g_new0(const char *, count + 1);
    for (guint i = 0; i < count; i++)
        names[i] = specs[i]->name;
    return gst_hub75_unknown_key(key, names, error);
}

bool play_output_set_property(play_output *self, const char *word, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(word, "=", 2);
    g_autofree char *key = gst_hub75_plain_key(parts[0]);
    GParamSpec *spec = find_property(self, key);
    if (!spec || !(spec->flags & G_PARAM_WRITABLE))
        return refuse_unknown_property(self, key, error);
    g_auto(GValue) value = G_VALUE_INIT;
    if (!gst_hub75_parse_value(spec, key, parts[1], &value, error))
        return false;
    g_object_set_property(G_OBJECT(self->sink), key, &value);
    return true;
}

double play_output_brightness(const play_output *self)
{
    if (self->dark)
        return self->brightness_when_lit;
    g_auto(GValue) percent = G_VALUE_INIT;
    g_value_set_double(g_value_init(&percent, G_TYPE_DOUBLE), 100);
    if (find_property(self, "brightness"))
        g_object_get_property(G_OBJECT(self->sink), "brightness", &percent);
    return g_value_get_double(&percent);
}

void play_output_set_brightness(play_output *self, double percent)
{
    self->brightness_when_lit = CLAMP(percent, 0, 100);
    g_auto(GValue) value = G_VALUE_INIT;
    g_value_init(&value, G_TYPE_DOUBLE);
    g_value_set_double(&value, self->dark ? 0 : self->brightness_when_lit);
    if (find_property(self, "brightness"))
        g_object_set_property(G_OBJECT(self->sink), "brightness", &value);
}

void play_output_set_dark(play_output *self, bool dark)
{
    double percent = play_output_brightness(self);
    self->dark = dark;
    play_output_set_brightness(self, percent);
}

GstStructure *play_output_stats(const play_output *self)
{
    GstStructure *stats = NULL;
    const char *name = find_property(self, "panel-stats") ? "panel-stats" : "stats";
    if (find_property(self, name))
        g_object_get(self->sink, name, &stats, NULL);
    stats = stats ? stats : gst_structure_new_empty("stats");
    if (!gst_structure_has_field(stats, "frames")) {
        guint64 rendered = 0;
        gst_structure_get_uint64(stats, "rendered", &rendered);
        gst_structure_set(stats, "frames", G_TYPE_UINT64, rendered, NULL);
    }
    return stats;
}

bool play_output_size(const play_output *self, int *width, int *height)
{
    g_autoptr(GstPad) pad = gst_element_get_static_pad(self->sink, "sink");
    g_autoptr(GstCaps) caps = pad ? gst_pad_query_caps(pad, NULL) : NULL;
    return caps && gst_caps_get_size(caps) > 0 &&
           gst_structure_get(gst_caps_get_structure(caps, 0), "width", G_TYPE_INT, width, "height",
                             G_TYPE_INT, height, NULL);
}

hub75_fit play_output_fit(const play_output *self)
{
    int fit = HUB75_FIT_CONTAIN;
    if (find_property(self, "fit"))
        g_object_get(self->sink, "fit", &fit, NULL);
    return fit;
}
