/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Making the GErrors that elements post and tools print. */
#include "errors/errors.h"

gboolean
gst_hub75_set_core_error (GError **error, const hub75_error *cause)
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
  g_autofree gchar *message = g_utf8_make_valid (cause->message, -1);
  g_set_error_literal (error, GST_RESOURCE_ERROR, codes[cause->code], message);
  return FALSE;
}

gboolean
gst_hub75_set_settings_error (GError **error, const gchar *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree gchar *message = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  /* What is quoted may have been cut in mid-character. */
  g_autofree gchar *valid = g_utf8_make_valid (message, -1);
  g_set_error_literal (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS, valid);
  return FALSE;
}
