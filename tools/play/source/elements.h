/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Making elements, and adding them to a bin that is running. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

/* If the element is not installed, these two set an error that names the Debian `package`. */
bool play_require_element(const char *factory, const char *package, GError **error);
GstElement *play_make_element(const char *factory, const char *package, GError **error);

/* A bin from text in gst-launch's syntax. Its unlinked pads are called "sink" and "src". */
GstElement *play_parse_bin(const char *description, GError **error);

/* Adds `element` to `bin`, links it to `downstream` unless that is NULL, and starts it. */
void play_add_running(GstElement *bin, GstElement *element, GstElement *downstream);
