/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Making errors, and posting them as an element's error or warning. */
#pragma once

#include "base/error.h"

#include <gst/gst.h>

/* Turns the core's error into the matching GST_RESOURCE_ERROR, and returns FALSE. */
gboolean gst_hub75_set_core_error (GError **error, const hub75_error *cause);

/* Sets a GST_RESOURCE_ERROR_SETTINGS, and returns FALSE. */
gboolean gst_hub75_set_settings_error (GError **error, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);

/* These post `cause`, a pointer to a GError or a hub75_error, which stays the caller's. The
 * remaining arguments are a printf format and its values for the debug text: what was being done,
 * and with which values. The message has the caller's file, line and function, so use them where
 * the failure is found. Hold no lock. */
#define GST_HUB75_POST_ERROR(element, cause, ...)                                                  \
  gst_element_post_message (                                                                       \
      GST_ELEMENT (element), GST_HUB75_MESSAGE (element, GST_MESSAGE_ERROR, cause, __VA_ARGS__))
#define GST_HUB75_POST_WARNING(element, cause, ...)                                                \
  gst_element_post_message (                                                                       \
      GST_ELEMENT (element), GST_HUB75_MESSAGE (element, GST_MESSAGE_WARNING, cause, __VA_ARGS__))

/* Only makes the message, for code that holds a lock or runs on a thread that must not post.
 * It takes the object lock of `element` and of its parents. */
#define GST_HUB75_MESSAGE(element, type, cause, ...)                                               \
  gst_hub75_message_new (GST_ELEMENT (element), type,                                              \
      _Generic ((cause), hub75_error *: gst_hub75_error_from_core,                                 \
          const hub75_error *: gst_hub75_error_from_core, default: gst_hub75_error_from_glib) (    \
          cause),                                                                                  \
      __FILE__, GST_FUNCTION, __LINE__, __VA_ARGS__)

/* These serve the macros above. gst_hub75_message_new() takes ownership of `error`. */
GError *gst_hub75_error_from_core (const hub75_error *cause);
GError *gst_hub75_error_from_glib (const GError *cause);
GstMessage *gst_hub75_message_new (GstElement *element, GstMessageType type, GError *error,
    const gchar *file, const gchar *function, gint line, const gchar *format, ...)
    G_GNUC_PRINTF (7, 8);
