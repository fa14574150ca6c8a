/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GStreamer's uridecodebin, with workarounds for its faults and those of the elements in it. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

/* `timeout_seconds` is how long to wait for a server. */
GstElement *play_decodebin_new(const char *uri, int timeout_seconds, bool software_only,
                               GError **error);

bool play_decodebin_is_hardware(GstObject *element);

/* The factory name of a hardware decoder that has been tried within `bin`, or NULL. */
char *play_decodebin_find_hardware(GstElement *bin);

/* Sentences that name the format of `caps`, and the package that reads it. */
char *play_decodebin_explain_missing(const GstCaps *caps);
