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
#include "output.h"
#include "sampler.h"
#include "settings/setup.h"
#include "video/fitting.h"

#include <gst/video/gstvideosink.h>

GST_DEBUG_CATEGORY_STATIC (ws281xsink_debug);
#define GST_CAT_DEFAULT ws281xsink_debug

#define DEFAULT_PINS "18"
#define DEFAULT_LEDS 500
#define DEFAULT_SEQUENCE "GRB"
#define DEFAULT_PERCENT 100
#define DEFAULT_DITHER DITHER_TEMPORAL

enum {
  DITHER_NONE,
  DITHER_TEMPORAL,
};

enum {
  PROP_PINS = 1,
  PROP_RGB_SEQUENCE,
  PROP_LAYOUT,
  PROP_DEVICE,
  PROP_CAPTURE,
  TEXT_PROPS_END,
  PROP_LEDS_PER_STRING = TEXT_PROPS_END,
  PROP_BRIGHTNESS,
  PROP_GAMMA,
  PROP_POWER_LIMIT,
  PROP_DITHER,
};

typedef struct {
  gdouble brightness, gamma, power_limit;
  gint dither;
} Look;

#define GST_TYPE_WS281X_SINK (gst_ws281x_sink_get_type ())
G_DECLARE_FINAL_TYPE (GstWs281xSink, gst_ws281x_sink, GST, WS281X_SINK, GstVideoSink)

struct _GstWs281xSink {
  GstVideoSink parent;

  /* Under the object lock. */
  gchar *texts[TEXT_PROPS_END]; /* by property */
  guint leds_per_string;
  Look look;
  gint own_width, own_height; /* of a picture with a pixel for each LED; 0 if there is none */
  hub75_error failure;        /* of the output; its code is 0 unless it is yet to be posted */

  /* Set up on the way to READY, and then the streaming thread's. */
  GstWs281xStrings strings;
  GstWs281xLayout layout; /* empty if there is none */
  guint sampled;          /* LEDs that the sampler gives */
  guint copies;           /* of those that the strings show */
  guint lit;              /* of the sampled ones that can light */
  GstWs281xSampler *sampler;
  GstWs281xOutput *output;
  gfloat (*light)[3];
  guint16 *levels;
  gconstpointer prerolled; /* only ever compared */
};

G_DEFINE_TYPE (GstWs281xSink, gst_ws281x_sink, GST_TYPE_VIDEO_SINK)
GST_ELEMENT_REGISTER_DECLARE (ws281xsink);
GST_ELEMENT_REGISTER_DEFINE (ws281xsink, "ws281xsink", GST_RANK_NONE, GST_TYPE_WS281X_SINK);

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE (
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_HUB75_VIDEO_CAPS));

static void
post_error (gpointer self, const hub75_error *error)
{
  g_autoptr (GError) cause = NULL;
  gst_hub75_set_core_error (&cause, error);
  gst_element_message_full (self, GST_MESSAGE_ERROR, cause->domain, cause->code,
      g_strdup (cause->message), NULL, __FILE__, GST_FUNCTION, __LINE__);
}

static void
post_failure (GstElement *element, gpointer unused)
{
  GstWs281xSink *self = GST_WS281X_SINK (element);
  GST_OBJECT_LOCK (self);
  const hub75_error failure = self->failure;
  self->failure.code = HUB75_OK;
  GST_OBJECT_UNLOCK (self);
  if (failure.code)
    post_error (self, &failure);
}

/* The output's thread must not post: stop() waits for it, and a bus handler may call stop(). */
static void
note_failure (gpointer self, const hub75_error *error)
{
  GST_OBJECT_LOCK (self);
  GST_WS281X_SINK (self)->failure = *error;
  GST_OBJECT_UNLOCK (self);
  gst_element_call_async (self, post_failure, NULL, NULL);
}

static gboolean
load_layout (GstWs281xSink *self, const gchar *path, hub75_error *error)
{
  const GstWs281xStrings *strings = &self->strings;
  const GstWs281xLayout *layout = &self->layout;
  g_autoptr (GError) cause = NULL;
  self->sampled = self->lit = strings->count * strings->leds;
  self->copies = 1;
  if (!path || !*path)
    return TRUE;
  if (!gst_ws281x_layout_load (&self->layout, path, &cause))
    return hub75_fail (error, HUB75_ERROR_READ, "%s", cause->message);

  self->lit = 0;
  for (guint i = 0; i < layout->count; i++) {
    if (!layout->leds[i].unlit && i >= self->sampled)
      return hub75_fail (error, HUB75_ERROR_SETTINGS,
          "The layout %s has %u LEDs, and there is room for %u. Add to pins, or raise "
          "leds-per-string.",
          path, layout->count, self->sampled);
    self->lit += !layout->leds[i].unlit;
  }
  self->sampled = self->layout.count = MIN (layout->count, self->sampled);
  if (layout->old_form && layout->count <= strings->leds)
    self->copies = strings->count;
  if (layout->outside)
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        ("The layout %s puts %u of its LEDs outside the picture, so they show its edge. Scale x "
         "and y to run from -1 to 1.",
            path, layout->outside),
        (NULL));
  return TRUE;
}

static gboolean
gst_ws281x_sink_stop (GstBaseSink *sink)
{
  GstWs281xSink *self = GST_WS281X_SINK (sink);
  hub75_error error;
  if (self->output && !gst_ws281x_output_close (g_steal_pointer (&self->output), &error))
    post_error (self, &error);
  g_clear_pointer (&self->sampler, gst_ws281x_sampler_free);
  g_clear_pointer (&self->light, g_free);
  g_clear_pointer (&self->levels, g_free);
  gst_ws281x_layout_clear (&self->layout);
  GST_OBJECT_LOCK (self);
  self->own_width = self->own_height = 0;
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static gboolean
gst_ws281x_sink_start (GstBaseSink *sink)
{
  GstWs281xSink *self = GST_WS281X_SINK (sink);
  g_autofree gchar *pins = NULL, *sequence = NULL, *layout = NULL, *device = NULL, *capture = NULL;
  guint leds;
  g_object_get (self, "pins", &pins, "leds-per-string", &leds, "rgb-sequence", &sequence, "layout",
      &layout, "device", &device, "capture", &capture, NULL);
  const hub75_dpi_scanout_params params = {.board = hub75_board_detect (),
      .device = device && *device ? device : NULL,
      .capture = capture && *capture ? capture : NULL};
  GstWs281xStrings *strings = &self->strings;
  hub75_error error;
  if (gst_ws281x_strings_init (strings, pins, leds, sequence, params.board.soc, &error) &&
      load_layout (self, layout, &error))
    self->output = gst_ws281x_output_open (strings, params, note_failure, self, &error);
  if (!self->output) {
    post_error (self, &error);
    gst_ws281x_sink_stop (sink);
    return FALSE;
  }

  self->light = g_malloc_n (self->sampled, sizeof *self->light);
  self->levels = g_new0 (guint16, gst_ws281x_strings_size (strings));
  GST_OBJECT_LOCK (self);
  self->own_width = self->layout.count ? 0 : (gint) strings->leds;
  self->own_height = (gint) strings->count;
  GST_OBJECT_UNLOCK (self);
  const gdouble hz = hub75_dpi_frame_hz (&strings->mode);
  GST_INFO_OBJECT (self, "%u strings of %u LEDs at %.1f Hz", strings->count, strings->leds, hz);
  /* On average half a refresh passes before a frame is sent, and it shows once that is done. */
  gst_base_sink_set_render_delay (sink, params.capture ? 0 : (GstClockTime) (1.5e9 / hz));
  return TRUE;
}

static gboolean
gst_ws281x_sink_set_info (GstVideoSink *sink, GstCaps *caps, const GstVideoInfo *info)
{
  GstWs281xSink *self = GST_WS281X_SINK (sink);
  g_clear_pointer (&self->sampler, gst_ws281x_sampler_free);
  self->sampler = gst_ws281x_sampler_new (
      info, self->layout.count ? &self->layout : NULL, self->strings.leds, self->strings.count);
  return self->sampler != NULL;
}

/* Any picture will do, but RGB with a pixel for each LED comes first. */
static GstCaps *
gst_ws281x_sink_get_caps (GstBaseSink *sink, GstCaps *filter)
{
  GstWs281xSink *self = GST_WS281X_SINK (sink);
  g_autoptr (GstCaps) any = gst_static_pad_template_get_caps (&sink_template);
  g_autoptr (GstCaps) caps = gst_caps_copy (any);
  gst_caps_set_simple (caps, "format", G_TYPE_STRING, "RGBx", NULL);
  GST_OBJECT_LOCK (self);
  if (self->own_width)
    gst_caps_set_simple (
        caps, "width", G_TYPE_INT, self->own_width, "height", G_TYPE_INT, self->own_height, NULL);
  GST_OBJECT_UNLOCK (self);
  gst_caps_append (caps, gst_caps_copy (any));
  return filter ? gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST)
                : g_steal_pointer (&caps);
}

static gboolean
gst_ws281x_sink_propose_allocation (GstBaseSink *sink, GstQuery *query)
{
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

/* Red, green, blue and white. A white LED takes over what the three colours have in common. */
static inline void
split_light (const gfloat light[3], gboolean has_white, gfloat drive[4])
{
  drive[3] = has_white ? MIN (MIN (light[0], light[1]), light[2]) : 0;
  for (gint colour = 0; colour < 3; colour++)
    drive[colour] = light[colour] - drive[3];
}

static void
make_levels (GstWs281xSink *self, const Look *look)
{
  const GstWs281xStrings *strings = &self->strings;
  const guint channels = strings->channels;
  gfloat drive[4];
  gdouble total = 0, gain = look->brightness / 100;
  for (guint led = 0; look->power_limit < 100 && led < self->sampled; led++) {
    split_light (self->light[led], channels == 4, drive);
    total += drive[0] + drive[1] + drive[2] + drive[3];
  }
  const gdouble allowed = look->power_limit / 100 * self->lit * channels;
  const gboolean limited = total * gain > allowed;
  if (limited)
    gain = allowed / total;

  /* Rounding up could break the limit. */
  const guint step = look->dither == DITHER_TEMPORAL ? 1 : GST_WS281X_SUBSTEPS;
  const gfloat scale = (gfloat) (gain * 255 * GST_WS281X_SUBSTEPS / step);
  const gfloat rounding = limited ? 0.001F : 0.5F;
  guint16 *level = self->levels;
  for (guint led = 0; led < self->sampled; led++) {
    split_light (self->light[led], channels == 4, drive);
    for (guint i = 0; i < channels; i++)
      *level++ = (guint16) ((guint) (drive[strings->colours[i]] * scale + rounding) * step);
  }
  for (gsize copy = 1; copy < self->copies; copy++)
    memcpy (self->levels + copy * strings->leds * channels, self->levels,
        sizeof *level * self->sampled * channels);
}

static GstFlowReturn
gst_ws281x_sink_show_frame (GstVideoSink *sink, GstBuffer *buffer)
{
  GstWs281xSink *self = GST_WS281X_SINK (sink);
  if (buffer == g_steal_pointer (&self->prerolled))
    return GST_FLOW_OK;
  if (!self->sampler)
    return GST_FLOW_NOT_NEGOTIATED;
  const GstSegment *segment = &GST_BASE_SINK (sink)->segment;
  if (segment->format == GST_FORMAT_TIME) {
    GstClockTime time = gst_segment_to_stream_time (segment, GST_FORMAT_TIME, buffer->pts);
    if (GST_CLOCK_TIME_IS_VALID (time))
      gst_object_sync_values (GST_OBJECT (self), time);
  }
  GST_OBJECT_LOCK (self);
  const Look look = self->look;
  GST_OBJECT_UNLOCK (self);

  if (!gst_ws281x_sampler_run (self->sampler, buffer, look.gamma, self->light)) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT,
        ("A frame cannot be read, or is smaller than its caps say. Check what comes before "
         "ws281xsink."),
        (NULL));
    return GST_FLOW_ERROR;
  }
  make_levels (self, &look);
  if (gst_ws281x_output_show (self->output, self->levels))
    return GST_FLOW_OK;
  /* The cause must be on the bus before upstream's vaguer error. */
  post_failure (GST_ELEMENT (self), NULL);
  return GST_FLOW_ERROR;
}

/* The preroll frame comes again when playing starts, and a capture should have it only once. */
static GstFlowReturn
gst_ws281x_sink_preroll (GstBaseSink *sink, GstBuffer *buffer)
{
  GstWs281xSink *self = GST_WS281X_SINK (sink);
  gboolean shown;
  g_object_get (self, "show-preroll-frame", &shown, NULL);
  self->prerolled = NULL;
  GstFlowReturn flow = GST_BASE_SINK_CLASS (gst_ws281x_sink_parent_class)->preroll (sink, buffer);
  self->prerolled = shown ? buffer : NULL;
  return flow;
}

static gdouble *
number_of (GstWs281xSink *self, guint id)
{
  if (id == PROP_GAMMA)
    return &self->look.gamma;
  return id == PROP_BRIGHTNESS ? &self->look.brightness : &self->look.power_limit;
}

static void
gst_ws281x_sink_set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstWs281xSink *self = GST_WS281X_SINK (object);
  GST_OBJECT_LOCK (self);
  if (id < TEXT_PROPS_END) {
    g_free (self->texts[id]);
    self->texts[id] = g_value_dup_string (value);
  } else if (id == PROP_LEDS_PER_STRING) {
    self->leds_per_string = g_value_get_uint (value);
  } else if (id == PROP_DITHER) {
    self->look.dither = g_value_get_enum (value);
  } else {
    *number_of (self, id) = g_value_get_double (value);
  }
  GST_OBJECT_UNLOCK (self);
}

static void
gst_ws281x_sink_get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstWs281xSink *self = GST_WS281X_SINK (object);
  GST_OBJECT_LOCK (self);
  if (id < TEXT_PROPS_END)
    g_value_set_string (value, self->texts[id]);
  else if (id == PROP_LEDS_PER_STRING)
    g_value_set_uint (value, self->leds_per_string);
  else if (id == PROP_DITHER)
    g_value_set_enum (value, self->look.dither);
  else
    g_value_set_double (value, *number_of (self, id));
  GST_OBJECT_UNLOCK (self);
}

static void
gst_ws281x_sink_finalize (GObject *object)
{
  for (gint id = 0; id < TEXT_PROPS_END; id++)
    g_free (GST_WS281X_SINK (object)->texts[id]);
  G_OBJECT_CLASS (gst_ws281x_sink_parent_class)->finalize (object);
}

static void
install_properties (GObjectClass *object)
{
  static const GEnumValue dithers[] = {
      {DITHER_NONE, "Round to the nearest of the 256 levels", "none"},
      {DITHER_TEMPORAL, "Alternate between two levels from one refresh to the next", "temporal"},
      {0},
  };
  const GType dither_type = g_enum_register_static ("GstWs281xDither", dithers);
  gst_type_mark_as_plugin_api (dither_type, 0);

  const GParamFlags wiring = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS;
  const GParamFlags live = wiring | GST_PARAM_MUTABLE_PLAYING;
  g_object_class_install_property (object, PROP_PINS,
      g_param_spec_string ("pins", "Pins",
          "GPIO number of each string, from 4 to 27, separated by commas", DEFAULT_PINS, wiring));
  g_object_class_install_property (object, PROP_LEDS_PER_STRING,
      g_param_spec_uint ("leds-per-string", "LEDs per string", "LEDs on the longest string", 1,
          GST_WS281X_MAX_LEDS, DEFAULT_LEDS, wiring));
  g_object_class_install_property (object, PROP_RGB_SEQUENCE,
      g_param_spec_string ("rgb-sequence", "RGB sequence",
          "Order in which an LED takes its colours; with a W, as in GRBW, it has a white one too",
          DEFAULT_SEQUENCE, wiring));
  g_object_class_install_property (object, PROP_LAYOUT,
      g_param_spec_string ("layout", "Layout",
          "JSON file with the place of each LED; without it, each string is a row of the picture",
          NULL, wiring));
  g_object_class_install_property (object, PROP_DEVICE,
      g_param_spec_string ("device", "Device",
          "DRM card to use; without it, the one that has a DPI connector", NULL, wiring));
  g_object_class_install_property (object, PROP_CAPTURE,
      g_param_spec_string ("capture", "Capture",
          "Write what the pins would do to this VCD file, and touch no hardware", NULL, wiring));
  g_object_class_install_property (object, PROP_BRIGHTNESS,
      g_param_spec_double ("brightness", "Brightness", "Percent of full light, linear", 0, 100,
          DEFAULT_PERCENT, live | GST_PARAM_CONTROLLABLE));
  g_object_class_install_property (object, PROP_GAMMA,
      g_param_spec_double ("gamma", "Gamma",
          "Power that turns pixel values into light; 0 is the sRGB curve", 0, 10, 0,
          live | GST_PARAM_CONTROLLABLE));
  g_object_class_install_property (object, PROP_POWER_LIMIT,
      g_param_spec_double ("power-limit", "Power limit",
          "Highest mean level of a frame, in percent of every colour of every LED fully on", 0, 100,
          DEFAULT_PERCENT, live | GST_PARAM_CONTROLLABLE));
  g_object_class_install_property (object, PROP_DITHER,
      g_param_spec_enum ("dither", "Dither", "What becomes of light between two levels",
          dither_type, DEFAULT_DITHER, live));
}

static void
gst_ws281x_sink_class_init (GstWs281xSinkClass *klass)
{
  GObjectClass *object = G_OBJECT_CLASS (klass);
  object->set_property = gst_ws281x_sink_set_property;
  object->get_property = gst_ws281x_sink_get_property;
  object->finalize = gst_ws281x_sink_finalize;
  install_properties (object);

  GstElementClass *element = GST_ELEMENT_CLASS (klass);
  gst_element_class_set_static_metadata (element, "WS281x LED strings", "Sink/Video/Hardware",
      "Shows video on WS2811, WS2812 and SK6812 strings through a Raspberry Pi's DPI output",
      "The gst-hub75 developers");
  gst_element_class_add_static_pad_template (element, &sink_template);

  GstBaseSinkClass *base = GST_BASE_SINK_CLASS (klass);
  base->start = gst_ws281x_sink_start;
  base->stop = gst_ws281x_sink_stop;
  base->get_caps = gst_ws281x_sink_get_caps;
  base->propose_allocation = gst_ws281x_sink_propose_allocation;
  base->preroll = gst_ws281x_sink_preroll;
  GST_VIDEO_SINK_CLASS (klass)->set_info = gst_ws281x_sink_set_info;
  GST_VIDEO_SINK_CLASS (klass)->show_frame = gst_ws281x_sink_show_frame;

  GST_DEBUG_CATEGORY_INIT (ws281xsink_debug, "ws281xsink", 0, "WS281x LED strings");
}

static void
gst_ws281x_sink_init (GstWs281xSink *self)
{
  self->texts[PROP_PINS] = g_strdup (DEFAULT_PINS);
  self->texts[PROP_RGB_SEQUENCE] = g_strdup (DEFAULT_SEQUENCE);
  self->leds_per_string = DEFAULT_LEDS;
  self->look = (Look){DEFAULT_PERCENT, 0, DEFAULT_PERCENT, DEFAULT_DITHER};
}
