/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "output.h"

#include "color/bluenoise.h"

#include <string.h>

#define CHECK_INTERVAL_US (G_USEC_PER_SEC / 4)

struct _GstWs281xOutput {
  GstWs281xStrings strings;
  gsize size;
  hub75_dpi_scanout *screen;
  GstWs281xFailure on_failure;
  gpointer user;
  guint8 *bytes;   /* as sent */
  guint8 *carried; /* substeps that are owed to each channel */
  GThread *thread; /* NULL for a capture, which gets one refresh for each frame */

  GMutex lock; /* for the rest; never held while waiting for the display */
  GCond changed;
  guint16 *levels;
  gboolean due; /* the next refresh would differ from the last */
  gboolean stopping, failed;
};

static void
dither (GstWs281xOutput *output)
{
  const guint16 *restrict levels = output->levels;
  guint8 *restrict bytes = output->bytes, *restrict carried = output->carried;
  guint between = 0;
  for (gsize i = 0, size = output->size; i < size; i++) {
    const guint sum = levels[i] + carried[i];
    bytes[i] = (guint8) (sum / GST_WS281X_SUBSTEPS);
    carried[i] = sum % GST_WS281X_SUBSTEPS;
    between |= levels[i] % GST_WS281X_SUBSTEPS;
  }
  output->due = between != 0;
}

static gboolean
refresh (GstWs281xOutput *output, hub75_error *error)
{
  const hub75_dpi_buffer *buffer = hub75_dpi_scanout_draft (output->screen, error);
  if (!buffer)
    return FALSE;
  g_mutex_lock (&output->lock);
  dither (output);
  g_mutex_unlock (&output->lock);
  gst_ws281x_strings_draw (&output->strings, output->bytes, buffer);
  return hub75_dpi_scanout_present (output->screen, error);
}

static void
fail (GstWs281xOutput *output, const hub75_error *error)
{
  hub75_dpi_scanout_connect (output->screen, 0);
  output->on_failure (output->user, error);
  g_mutex_lock (&output->lock);
  output->failed = TRUE;
  g_mutex_unlock (&output->lock);
}

static gpointer
keep_refreshing (gpointer user)
{
  GstWs281xOutput *output = user;
  hub75_error error;
  for (;;) {
    g_mutex_lock (&output->lock);
    if (!output->due && !output->stopping)
      g_cond_wait_until (
          &output->changed, &output->lock, g_get_monotonic_time () + CHECK_INTERVAL_US);
    const gboolean due = output->due, stopping = output->stopping;
    g_mutex_unlock (&output->lock);
    if (stopping)
      return NULL;
    if (!hub75_dpi_scanout_check (output->screen, &error) || (due && !refresh (output, &error))) {
      fail (output, &error);
      return NULL;
    }
  }
}

static gboolean
free_output (GstWs281xOutput *output, hub75_error *error)
{
  const gboolean closed = hub75_dpi_scanout_close (output->screen, error);
  g_mutex_clear (&output->lock);
  g_cond_clear (&output->changed);
  g_free (output->levels);
  g_free (output->bytes);
  g_free (output->carried);
  g_free (output);
  return closed;
}

GstWs281xOutput *
gst_ws281x_output_open (const GstWs281xStrings *strings, hub75_dpi_scanout_params params,
    GstWs281xFailure on_failure, gpointer user, hub75_error *error)
{
  GstWs281xOutput *output = g_new0 (GstWs281xOutput, 1);
  output->strings = *strings;
  output->size = gst_ws281x_strings_size (strings);
  output->on_failure = on_failure;
  output->user = user;
  output->levels = g_new0 (guint16, output->size);
  output->bytes = g_new0 (guint8, output->size);
  output->carried = g_new (guint8, output->size);
  /* Neighbours take their turns at different times, and an LED's colours together. */
  for (gsize i = 0; i < output->size; i++)
    output->carried[i] =
        (guint16) (i / strings->channels * HUB75_GOLDEN_STEP) * GST_WS281X_SUBSTEPS >> 16;
  g_mutex_init (&output->lock);
  g_cond_init (&output->changed);

  params.mode = strings->mode;
  params.pins = strings->all_pins;
  output->screen = hub75_dpi_scanout_open (&params, error);
  if (!output->screen || !refresh (output, error)) {
    free_output (output, NULL);
    return NULL;
  }
  /* Any part of a black frame is black, so the pins may come and go in the middle of one. */
  hub75_dpi_scanout_connect (output->screen, strings->all_pins);
  if (!params.capture)
    output->thread = g_thread_new ("ws281x-refresh", keep_refreshing, output);
  return output;
}

gboolean
gst_ws281x_output_show (GstWs281xOutput *output, const guint16 *levels)
{
  g_mutex_lock (&output->lock);
  if (memcmp (output->levels, levels, output->size * sizeof *levels) != 0) {
    memcpy (output->levels, levels, output->size * sizeof *levels);
    output->due = TRUE;
    g_cond_signal (&output->changed);
  }
  const gboolean failed = output->failed;
  g_mutex_unlock (&output->lock);

  hub75_error error;
  if (failed || output->thread || refresh (output, &error))
    return !failed;
  fail (output, &error);
  return FALSE;
}

gboolean
gst_ws281x_output_close (GstWs281xOutput *output, hub75_error *error)
{
  g_mutex_lock (&output->lock);
  output->stopping = TRUE;
  g_cond_signal (&output->changed);
  g_mutex_unlock (&output->lock);
  g_clear_pointer (&output->thread, g_thread_join);
  if (output->failed) {
    free_output (output, NULL);
    return TRUE;
  }
  memset (output->levels, 0, output->size * sizeof *output->levels);
  const gboolean dark = refresh (output, error) && hub75_dpi_scanout_flush (output->screen, error);
  return free_output (output, dark ? error : NULL) && dark;
}
