/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Making errors, and posting them as an element's error or warning. */
#include "errors/errors.h"

/* Messages must be UTF-8, but they may quote a file name, or text cut in mid-character. */
static GError *
new_error (GQuark domain, gint code, const gchar *message)
{
  g_autofree gchar *valid = g_utf8_make_valid (message, -1);
  return g_error_new_literal (domain, code, valid);
}

GError *
gst_hub75_error_from_core (const hub75_error *cause)
{
  static const GstResourceError codes[] = {
      [HUB75_OK] = GST_RESOURCE_ERROR_FAILED,
      [HUB75_ERROR_SETTINGS] = GST_RESOURCE_ERROR_SETTINGS,
      [HUB75_ERROR_NOT_FOUND] = GST_RESOURCE_ERROR_NOT_FOUND,
      [HUB75_ERROR_PERMISSION] = GST_RESOURCE_ERROR_OPEN_READ_WRITE,
      [HUB75_ERROR_BUSY] = GST_RESOURCE_ERROR_BUSY,
      [HUB75_ERROR_READ] = GST_RESOURCE_ERROR_READ,
      [HUB75_ERROR_WRITE] = GST_RESOURCE_ERROR_WRITE,
      [HUB75_ERROR_NO_SPACE] = GST_RESOURCE_ERROR_NO_SPACE_LEFT,
      [HUB75_ERROR_SYSTEM] = GST_RESOURCE_ERROR_FAILED,
  };
  return new_error (GST_RESOURCE_ERROR, codes[cause->code], cause->message);
}

GError *
gst_hub75_error_from_glib (const GError *cause)
{
  if (cause->domain != G_FILE_ERROR)
    return new_error (cause->domain, cause->code, cause->message);
  return new_error (GST_RESOURCE_ERROR,
      cause->code == G_FILE_ERROR_NOENT ? GST_RESOURCE_ERROR_NOT_FOUND
                                        : GST_RESOURCE_ERROR_OPEN_READ,
      cause->message);
}

gboolean
gst_hub75_set_core_error (GError **error, const hub75_error *cause)
{
  g_propagate_error (error, gst_hub75_error_from_core (cause));
  return FALSE;
}

gboolean
gst_hub75_set_settings_error (GError **error, const gchar *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree gchar *message = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_propagate_error (error, new_error (GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS, message));
  return FALSE;
}

GstMessage *
gst_hub75_message_new (GstElement *element, GstMessageType type, GError *error, const gchar *file,
    const gchar *function, gint line, const gchar *format, ...)
{
  g_autoptr (GError) owned = error;
  va_list arguments;
  va_start (arguments, format);
  g_autofree gchar *detail = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_autofree gchar *valid = g_utf8_make_valid (detail, -1);
  g_autofree gchar *path = gst_object_get_path_string (GST_OBJECT (element));
  /* The same form, and the same line in the log, as GST_ELEMENT_ERROR gives. */
  g_autofree gchar *debug =
      g_strdup_printf ("%s(%d): %s (): %s:\n%s", file, line, function, path, valid);
  gst_debug_log (GST_CAT_DEFAULT, GST_LEVEL_WARNING, file, function, line, G_OBJECT (element),
      "%s: %s (%s)", gst_message_type_get_name (type), owned->message, valid);
  return type == GST_MESSAGE_ERROR ? gst_message_new_error (GST_OBJECT (element), owned, debug)
                                   : gst_message_new_warning (GST_OBJECT (element), owned, debug);
}
