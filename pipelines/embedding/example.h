/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the C examples share: the start and the end of a pipeline that ends in hub75sink. */
#pragma once

#include <gst/gst.h>
#include <stdlib.h>

/* The pipeline "SOURCE ! hub75sink name=wall", with the command line's words as its properties. */
static inline GstElement *example_open(const char *source, char **argv)
{
    gst_init(NULL, NULL);
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_auto(GStrv) start = g_strsplit(source, " ", -1);
    g_strv_builder_addv(builder, (const char **)start);
    g_strv_builder_add_many(builder, "!", "hub75sink", "name=wall", NULL);
    g_strv_builder_addv(builder, (const char **)argv + 1);
    g_auto(GStrv) words = g_strv_builder_end(builder);

    g_autoptr(GError) error = NULL;
    GstElement *pipeline =
        gst_parse_launchv_full((const char **)words, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &error);
    if (!pipeline) {
        g_printerr("%s\n", error->message);
        exit(EXIT_FAILURE);
    }
    return pipeline;
}

/* Waits for the end or an error, darkens the wall, and gives the program's exit status. */
static inline int example_finish(GstElement *pipeline)
{
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    g_autoptr(GstMessage) message =
        gst_bus_timed_pop_filtered(bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
    gst_element_set_state(pipeline, GST_STATE_NULL);
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS)
        return EXIT_SUCCESS;
    g_autoptr(GError) error = NULL;
    gst_message_parse_error(message, &error, NULL);
    g_printerr("%s\n", error->message);
    return EXIT_FAILURE;
}
