/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-ws281xsink
 * @title: ws281xsink
 *
 * Shows video on up to 24 strings of WS2811, WS2812 or SK6812 LEDs. A Raspberry Pi's display
 * controller (DPI) makes the signal, so no load on the processor can disturb it.
 *
 * ## Example launch lines
 * |[
 * gst-launch-1.0 videotestsrc ! ws281xsink pins=18,19 leds-per-string=144 power-limit=30
 * ]| Two strips show the upper and the lower half of the picture.
 * |[
 * gst-launch-1.0 playbin uri=file:///clip.mp4 video-sink="ws281xsink layout=tree.json"
 * ]| Each LED shows the part of the picture that is behind it.
 */
#include "errors/errors.h"
#include "sink/gsthub75basesink.h"
#include "ws281x/layout.h"
#include "ws281x/output.h"

#include <math.h>

/* A picture with more pixels than this is first reduced by the fitter, which is faster than the
 * LEDs' own averaging, but leaves each LED a few pixels along each axis. */
#define SMALL_PICTURE (512 * 288)
#define PIXELS_ACROSS_LED 8

enum {
  DITHER_NONE,
  DITHER_TEMPORAL,
};

#define GST_TYPE_WS281X_SINK (gst_ws281x_sink_get_type ())
G_DECLARE_FINAL_TYPE (GstWs281xSink, gst_ws281x_sink, GST, WS281X_SINK, GstHub75BaseSink)

struct _GstWs281xSink {
  GstHub75BaseSink parent;
};

G_DEFINE_TYPE (GstWs281xSink, gst_ws281x_sink, GST_TYPE_HUB75_BASE_SINK)
GST_ELEMENT_REGISTER_DECLARE (ws281xsink);
GST_ELEMENT_REGISTER_DEFINE (ws281xsink, "ws281xsink", GST_RANK_NONE, GST_TYPE_WS281X_SINK);

typedef struct {
  GstElement *element;
  hub75_ws281x_strings strings;
  hub75_ws281x_output *output;
  GstWs281xLayout layout; /* empty if there is none */
  guint count;            /* LEDs that have a place in the picture */
  guint lit_count;        /* those of them that the layout does not keep black */
  hub75_ws281x_patches *patches;
  gint width, height; /* of the pictures that `patches` is for */
  gfloat (*light)[3];
} Leds;

static gboolean
load_layout (Leds *leds, const gchar *path, const hub75_log *log, hub75_error *error)
{
  GstWs281xLayout *layout = &leds->layout;
  g_autoptr (GError) cause = NULL;
  leds->count = leds->lit_count = leds->strings.count * leds->strings.leds;
  if (!path || !*path)
    return TRUE;
  if (!gst_ws281x_layout_load (layout, path, &cause))
    return hub75_fail (error, HUB75_ERROR_READ, "%s", cause->message);
  hub75_note (log, "layout: %s, with %u LEDs", path, layout->count);

  leds->lit_count = 0;
  for (guint i = 0; i < layout->count; i++) {
    if (!layout->leds[i].unlit && i >= leds->count)
      return hub75_fail (error, HUB75_ERROR_SETTINGS,
          "The layout %s has %u LEDs, and there is room for %u. Add to pins, or raise "
          "leds-per-string.",
          path, layout->count, leds->count);
    leds->lit_count += !layout->leds[i].unlit;
  }
  leds->count = MIN (layout->count, leds->count);
  if (layout->outside)
    hub75_warn (log,
        "The layout %s puts %u of its LEDs outside the picture, so they show its edge. Scale x and "
        "y to run from -1 to 1.",
        path, layout->outside);
  return TRUE;
}

static gboolean
close_leds (gpointer state, GError **error)
{
  g_autofree Leds *leds = state;
  hub75_ws281x_patches_destroy (leds->patches);
  gst_ws281x_layout_clear (&leds->layout);
  g_free (leds->light);
  hub75_error cause;
  return hub75_ws281x_output_close (leds->output, &cause) ||
         gst_hub75_set_core_error (error, &cause);
}

static gpointer
open_leds (GstElement *element, const GstHub75Settings *settings, const hub75_log *log,
    GstHub75OutputInfo *info, GError **error)
{
  g_autofree gchar *pins = NULL, *sequence = NULL, *layout = NULL, *device = NULL;
  guint length;
  g_object_get (element, "pins", &pins, "leds-per-string", &length, "rgb-sequence", &sequence,
      "layout", &layout, "device", &device, NULL);
  const hub75_dpi_scanout_params params = {.board = hub75_board_detect (),
      .device = device && *device ? device : NULL,
      .capture = gst_hub75_settings_string (settings, SETTING_CAPTURE)};
  hub75_note (log, "board: %s", params.board.model[0] ? params.board.model : "no Raspberry Pi");

  Leds *leds = g_new0 (Leds, 1);
  hub75_ws281x_strings *strings = &leds->strings;
  hub75_error cause;
  if (hub75_ws281x_strings_init (strings, pins, length, sequence, params.board.soc, &cause) &&
      load_layout (leds, layout, log, &cause))
    leds->output = hub75_ws281x_output_open (strings, params, &cause);
  if (!leds->output) {
    gst_hub75_set_core_error (error, &cause);
    close_leds (leds, NULL);
    return NULL;
  }
  leds->element = element;
  leds->light = g_malloc_n (leds->count, sizeof *leds->light);
  const gdouble hz = hub75_dpi_frame_hz (&strings->mode);
  hub75_note (log, "%u strings of %u LEDs at %.1f Hz", strings->count, strings->leds, hz);
  *info = (GstHub75OutputInfo){
      .name = "ws281x",
      .width = leds->layout.count ? 0 : (gint) strings->leds,
      .height = leds->layout.count ? 0 : (gint) strings->count,
      /* On average half a refresh passes before a frame is sent, and it shows once that is done. */
      .delay = params.capture ? 0 : (GstClockTime) (1.5e9 / hz),
      .is_capture = params.capture != NULL,
      .recovers_at_once = TRUE,
  };
  return leds;
}

static void
choose_size (gpointer state, gint *width, gint *height)
{
  const Leds *leds = state;
  if (*width * *height <= SMALL_PICTURE)
    return;
  if (!leds->layout.count) {
    *width = MIN (*width, (gint) leds->strings.leds * PIXELS_ACROSS_LED);
    *height = MIN (*height, (gint) leds->strings.count * PIXELS_ACROSS_LED);
    return;
  }
  /* Both sides shrink alike, so that the distances between the LEDs keep their proportions. */
  const gdouble most_pixels =
      MAX (leds->count * PIXELS_ACROSS_LED * PIXELS_ACROSS_LED, SMALL_PICTURE);
  const gint divisor = (gint) ceil (sqrt ((gdouble) *width * *height / most_pixels));
  *width = MAX (*width / divisor, 1);
  *height = MAX (*height / divisor, 1);
}

static gboolean
average_light (Leds *leds, const GstHub75Scene *scene, hub75_error *error)
{
  if (!leds->patches || leds->width != scene->width || leds->height != scene->height) {
    const guint rows = leds->layout.count ? 1 : leds->strings.count;
    hub75_ws281x_patches_destroy (leds->patches);
    leds->width = scene->width;
    leds->height = scene->height;
    leds->patches = hub75_ws281x_patches_create (
        leds->width, leds->height, leds->layout.leds, leds->count / rows, rows, error);
  }
  if (leds->patches)
    hub75_ws281x_patches_average (leds->patches, scene->picture, scene->curve, leds->light);
  return leds->patches != NULL;
}

static gdouble
measure_load (gpointer state, const GstHub75Scene *scene)
{
  Leds *leds = state;
  if (!leds->lit_count || !average_light (leds, scene, NULL))
    return 0;
  return hub75_ws281x_power (&leds->strings, (const gfloat (*)[3]) leds->light, leds->count) /
         leds->lit_count / leds->strings.channels;
}

static gboolean
show_on_leds (gpointer state, const GstHub75Scene *scene, GError **error)
{
  Leds *leds = state;
  gint dither;
  g_object_get (leds->element, "dither", &dither, NULL);
  const hub75_ws281x_scene lights = {
      .light = (const gfloat (*)[3]) leds->light,
      .count = leds->count,
      .on_every_string = leds->layout.old_form && leds->count <= leds->strings.leds,
      .brightness = scene->brightness,
      .dithers = dither == DITHER_TEMPORAL,
      .rounds_down = scene->power_limited,
  };
  hub75_error cause;
  return (average_light (leds, scene, &cause) &&
             hub75_ws281x_output_show (leds->output, &lights, &cause)) ||
         gst_hub75_set_core_error (error, &cause);
}

static gboolean
poll_leds (gpointer state, GError **error)
{
  const Leds *leds = state;
  hub75_error cause;
  return hub75_ws281x_output_check (leds->output, &cause) ||
         gst_hub75_set_core_error (error, &cause);
}

static void
add_stats (gpointer state, GstStructure *stats)
{
  const hub75_ws281x_strings *strings = &((const Leds *) state)->strings;
  const gdouble hz = hub75_dpi_frame_hz (&strings->mode);
  gst_structure_set (stats, "width", G_TYPE_INT, (gint) strings->leds, "height", G_TYPE_INT,
      (gint) strings->count, "passes-per-second", G_TYPE_DOUBLE, hz, "periods-per-second",
      G_TYPE_DOUBLE, hz, NULL);
}

static void
gst_ws281x_sink_class_init (GstWs281xSinkClass *klass)
{
  static const GstHub75Output output = {.open = open_leds,
      .show = show_on_leds,
      .close = close_leds,
      .poll = poll_leds,
      .add_stats = add_stats,
      .measure_load = measure_load,
      .choose_size = choose_size};
  static const GEnumValue dithers[] = {
      {DITHER_NONE, "Round to the nearest of the 256 levels", "none"},
      {DITHER_TEMPORAL, "Alternate between two levels from one refresh to the next", "temporal"},
      {0},
  };
  GstHub75BaseSinkClass *base = GST_HUB75_BASE_SINK_CLASS (klass);
  base->output = &output;
  GST_DEBUG_CATEGORY_INIT (base->category, "ws281xsink", 0, "WS281x LED strings");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "WS281x LED strings",
      "Sink/Video/Hardware",
      "Shows video on WS2811, WS2812 and SK6812 strings through a Raspberry Pi's DPI output",
      "The gst-hub75 developers");

  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS;
  const GParamFlags wiring = flags | GST_PARAM_MUTABLE_READY;
  GParamSpec *specs[] = {
      g_param_spec_string ("pins", "Pins",
          "GPIO number of each string, from 4 to 27, separated by commas", "18", wiring),
      g_param_spec_uint ("leds-per-string", "LEDs per string",
          "Number of LEDs on the longest string", 1, HUB75_WS281X_MAX_LEDS, 500, wiring),
      g_param_spec_string ("rgb-sequence", "RGB sequence",
          "Order in which an LED takes its colours; add W, as in GRBW, for LEDs with white", "GRB",
          wiring),
      g_param_spec_string ("layout", "Layout",
          "JSON file with the position of each LED; by default each string is a row of the picture",
          NULL, wiring),
      g_param_spec_string ("device", "Device",
          "DRM card to use; by default the one that has a DPI connector", NULL, wiring),
      g_param_spec_enum ("dither", "Dither", "Dithering method",
          g_enum_register_static ("GstWs281xDither", dithers), DITHER_TEMPORAL,
          flags | GST_PARAM_MUTABLE_PLAYING),
  };
  for (guint i = 0; i < G_N_ELEMENTS (specs); i++)
    gst_hub75_base_sink_class_add_property (base, specs[i]);
  gst_hub75_base_sink_class_add_settings (base, SETTING_CAPTURE, SETTING_CAPTURE);
}

static void
gst_ws281x_sink_init (GstWs281xSink *self)
{
}
