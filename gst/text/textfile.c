/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading a text file however it was saved. */
#include "text/textfile.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const gchar *
guess_encoding (const guint8 *bytes, gsize length)
{
  if (length >= 2 && ((bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] && !bytes[1])))
    return "UTF-16LE";
  if (length >= 2 && ((bytes[0] == 0xFE && bytes[1] == 0xFF) || (!bytes[0] && bytes[1])))
    return "UTF-16BE";
  return g_utf8_validate_len ((const gchar *) bytes, length, NULL) ? NULL : "WINDOWS-1252";
}

gchar *
gst_hub75_decode_text (const guint8 *bytes, gsize length)
{
  const gchar *encoding = guess_encoding (bytes, length);
  gsize decoded = length;
  gchar *text = encoding ? g_convert ((const gchar *) bytes, (gssize) length, "UTF-8", encoding,
                               NULL, &decoded, NULL)
                         : g_strndup (length ? (const gchar *) bytes : "", length);
  if (!text || strlen (text) != decoded) {
    g_free (text);
    return NULL;
  }
  gchar *to = text;
  for (const gchar *from = text + (g_str_has_prefix (text, "\xEF\xBB\xBF") ? 3 : 0); *from;
       from++) {
    if (*from != '\r')
      *to++ = *from;
    else if (from[1] != '\n')
      *to++ = '\n';
  }
  *to = '\0';
  return text;
}

static gchar *
fail_with_errno (const gchar *path, GError **error)
{
  int cause = errno;
  g_set_error (error, G_FILE_ERROR, g_file_error_from_errno (cause),
      "Cannot read %s: %s. Check the name and its permissions.", path, g_strerror (cause));
  return NULL;
}

static gchar *
read_open_file (int fd, const gchar *path, gsize max_bytes, GError **error)
{
  struct stat status;
  if (fstat (fd, &status) < 0)
    return fail_with_errno (path, error);
  if (!S_ISREG (status.st_mode)) {
    g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_INVAL,
        "%s is a folder, pipe or device. Name an ordinary file.", path);
    return NULL;
  }
  if ((guint64) status.st_size > max_bytes) {
    g_autofree gchar *limit = g_format_size_full (max_bytes, G_FORMAT_SIZE_IEC_UNITS);
    g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_INVAL,
        "%s is larger than the limit of %s. Check that it is the right file.", path, limit);
    return NULL;
  }
  gsize size = (gsize) status.st_size, length = 0;
  g_autofree guint8 *bytes = g_malloc (size + 1);
  while (length < size) {
    gssize got = read (fd, bytes + length, size - length);
    if (got < 0 && errno != EINTR)
      return fail_with_errno (path, error);
    if (got == 0)
      break;
    length += (gsize) MAX (got, 0);
  }
  gchar *text = gst_hub75_decode_text (bytes, length);
  if (!text)
    g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_INVAL,
        "%s is not a text file. Save it as plain text in UTF-8.", path);
  return text;
}

gchar *
gst_hub75_read_text (const gchar *path, gsize max_bytes, GError **error)
{
  /* Without O_NONBLOCK, opening a named pipe would wait for a writer. */
  int fd = open (path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (fd < 0)
    return fail_with_errno (path, error);
  gchar *text = read_open_file (fd, path, max_bytes, error);
  close (fd);
  return text;
}
