/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Making elements, and adding them to a bin that is running. */
#include "source/elements.h"

bool play_require_element(const char *factory, const char *package, GError **error)
{
    g_autoptr(GstElementFactory) found = gst_element_factory_find(factory);
    if (!found)
        g_set_error(error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN,
                    "GStreamer has no element %s. Install %s, or set GST_PLUGIN_PATH.", factory,
                    package);
    return found;
}

GstElement *play_make_element(const char *factory, const char *package, GError **error)
{
    if (!play_require_element(factory, package, error))
        return NULL;
    GstElement *element = gst_element_factory_make(factory, NULL);
    if (!element)
        g_set_error(error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN,
                    "The element %s cannot be loaded. Install %s again.", factory, package);
    return element;
}

GstElement *play_parse_bin(const char *description, GError **error)
{
    return gst_parse_bin_from_description_full(description, TRUE, NULL, GST_PARSE_FLAG_FATAL_ERRORS,
                                               error);
}

void play_add_running(GstElement *bin, GstElement *element, GstElement *downstream)
{
    gst_bin_add(GST_BIN(bin), element);
    if (downstream)
        gst_element_link_pads_full(element, NULL, downstream, NULL, GST_PAD_LINK_CHECK_HIERARCHY);
    gst_element_sync_state_with_parent(element);
}
