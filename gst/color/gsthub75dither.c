/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-hub75dither
 * @title: hub75dither
 *
 * Puts the picture on evenly spaced levels of light and keeps its mean light. By default the
 * levels are those of the hub75sink downstream, which then adds no dither of its own. Before a
 * wall the picture is first scaled to it, so that each pixel of the pattern is one LED.
 *
 * ## Example launch lines
 * |[
 * gst-launch-1.0 videotestsrc ! hub75dither method=floyd-steinberg ! hub75sink brightness=10
 * gst-launch-1.0 videotestsrc ! hub75dither method=bayer bits=1 ! hub75sink
 * ]|
 */
#include "color/dither.h"
#include "color/gsthub75colorfilter.h"
#include "color/writer.h"
#include "video/wallquery.h"

GST_DEBUG_CATEGORY_STATIC (dither_debug);
#define GST_CAT_DEFAULT dither_debug

#define MAX_BITS 16

typedef struct {
  hub75_dither_method method;
  gdouble strength;
  gint bits;
} Settings;

static const Settings defaults = {.method = HUB75_METHOD_BLUE_NOISE, .strength = 1, .bits = 0};

enum {
  PROP_METHOD = 1,
  PROP_STRENGTH,
  PROP_BITS
};

G_DECLARE_FINAL_TYPE (GstHub75Dither, gst_hub75_dither, GST, HUB75_DITHER, GstHub75ColorFilter)

struct _GstHub75Dither {
  GstHub75ColorFilter parent;

  Settings settings; /* guarded by the object lock */

  /* Guarded by the stream lock. */
  Settings taken;
  gboolean warned;
  hub75_ditherer *ditherer;
  GBytes *curve; /* this and `white` are what the ditherer's levels were made from */
  gdouble white;
};

G_DEFINE_TYPE (GstHub75Dither, gst_hub75_dither, GST_TYPE_HUB75_COLOR_FILTER)
GST_ELEMENT_REGISTER_DECLARE (hub75dither);
GST_ELEMENT_REGISTER_DEFINE (
    hub75dither, "hub75dither", GST_RANK_NONE, gst_hub75_dither_get_type ())

static GType
register_method_type (void)
{
  static const GEnumValue values[] = {
      {HUB75_METHOD_BLUE_NOISE, "A fixed, even grain with no pattern", "blue-noise"},
      {HUB75_METHOD_BAYER, "A fixed, regular cross-hatch", "bayer"},
      {HUB75_METHOD_FLOYD_STEINBERG, "Error diffusion: the sharpest on still pictures",
          "floyd-steinberg"},
      {HUB75_METHOD_TEMPORAL, "Each pixel carries its error into the next frame", "temporal"},
      {0, NULL, NULL},
  };
  GType type = g_enum_register_static ("GstHub75DitherMethod", values);
  gst_type_mark_as_plugin_api (type, 0);
  return type;
}

/* The level of white on the wall downstream; 0 if there is no wall. */
static gdouble
wall_white (GstHub75ColorFilter *filter)
{
  const GstStructure *wall = gst_hub75_color_filter_get_wall (filter);
  gdouble white = 0;
  if (wall)
    gst_structure_get_double (wall, "white", &white);
  return white;
}

static gboolean
take_settings (GstHub75ColorFilter *filter)
{
  GstHub75Dither *self = GST_HUB75_DITHER (filter);
  GST_OBJECT_LOCK (self);
  self->taken = self->settings;
  GST_OBJECT_UNLOCK (self);
  /* Where even white is less than one level, no code can light an LED without the sink's dither. */
  return self->taken.bits > 0 || (self->taken.strength > 0 && wall_white (filter) >= 1);
}

static void
before_transform (GstBaseTransform *base, GstBuffer *buffer)
{
  GstHub75Dither *self = GST_HUB75_DITHER (base);
  const GstStructure *wall = gst_hub75_color_filter_get_wall (&self->parent);
  if (self->warned || self->taken.bits > 0 || self->taken.strength == 0 ||
      (wall && gst_structure_has_field (wall, "white")))
    return;
  self->warned = TRUE;
  GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
      ("hub75dither has no levels to dither to, and changes nothing. "
       "Set bits, or put hub75sink after it."),
      ("no element downstream told its levels"));
}

static GBytes *
srgb_curve (void)
{
  static hub75_curve curve;
  static GBytes *bytes;
  if (g_once_init_enter (&bytes)) {
    hub75_curve_init (&curve, 0);
    g_once_init_leave (&bytes, g_bytes_new_static (&curve, sizeof curve));
  }
  return bytes;
}

static void
follow_levels (GstHub75Dither *self, GBytes *curve, gdouble white)
{
  if (self->curve && white == self->white &&
      (curve == self->curve || g_bytes_equal (curve, self->curve)))
    return;
  GST_LOG_OBJECT (self, "white is now level %g", white);
  g_clear_pointer (&self->curve, g_bytes_unref);
  self->curve = g_bytes_ref (curve);
  self->white = white;
  hub75_ditherer_set_levels (self->ditherer, g_bytes_get_data (curve, NULL), white);
}

static gboolean
begin_frame (GstHub75ColorFilter *filter, GstVideoFrame *out, hub75_error *error)
{
  GstHub75Dither *self = GST_HUB75_DITHER (filter);
  if (!self->ditherer)
    self->ditherer = hub75_ditherer_create (out->info.width, out->info.height, error);
  if (!self->ditherer)
    return FALSE;
  if (self->taken.bits > 0) {
    follow_levels (self, srgb_curve (), (1 << self->taken.bits) - 1);
  } else {
    const GValue *curve =
        gst_structure_get_value (gst_hub75_color_filter_get_wall (filter), "curve");
    follow_levels (self, g_value_get_boxed (curve), wall_white (filter));
    /* Only 16-bit codes can name every level. With fewer bits the sink must still dither. */
    if (gst_hub75_writer_is_direct (&out->info) && GST_VIDEO_FRAME_COMP_DEPTH (out, 0) == 16)
      gst_hub75_mark_dithered (out->buffer);
  }
  return hub75_ditherer_begin (self->ditherer, self->taken.method, self->taken.strength, error);
}

static void
process_row (GstHub75ColorFilter *filter, hub75_block *row, gint y)
{
  hub75_ditherer_apply (((GstHub75Dither *) filter)->ditherer, row, y);
}

static void
reset (GstHub75ColorFilter *filter)
{
  GstHub75Dither *self = GST_HUB75_DITHER (filter);
  g_clear_pointer (&self->ditherer, hub75_ditherer_destroy);
  g_clear_pointer (&self->curve, g_bytes_unref);
}

static gboolean
start (GstBaseTransform *base)
{
  GST_HUB75_DITHER (base)->warned = FALSE;
  return TRUE;
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  Settings *settings = &GST_HUB75_DITHER (object)->settings;
  GST_OBJECT_LOCK (object);
  if (id == PROP_METHOD)
    settings->method = g_value_get_enum (value);
  else if (id == PROP_STRENGTH)
    settings->strength = g_value_get_double (value);
  else if (id == PROP_BITS)
    settings->bits = g_value_get_int (value);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  GST_OBJECT_UNLOCK (object);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  const Settings *settings = &GST_HUB75_DITHER (object)->settings;
  GST_OBJECT_LOCK (object);
  if (id == PROP_METHOD)
    g_value_set_enum (value, (gint) settings->method);
  else if (id == PROP_STRENGTH)
    g_value_set_double (value, settings->strength);
  else if (id == PROP_BITS)
    g_value_set_int (value, settings->bits);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  GST_OBJECT_UNLOCK (object);
}

static void
gst_hub75_dither_class_init (GstHub75DitherClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GST_DEBUG_CATEGORY_INIT (dither_debug, "hub75dither", 0, "HUB75 dither");
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  g_object_class_install_property (object_class, PROP_METHOD,
      g_param_spec_enum ("method", "Method", "How light between two levels is spread",
          register_method_type (), (gint) defaults.method, GST_HUB75_LIVE_PARAM));
  g_object_class_install_property (object_class, PROP_STRENGTH,
      g_param_spec_double ("strength", "Strength",
          "Amount of dither: 1 keeps mean light, less comes nearer to plain rounding; "
          "0 with bits=0 changes nothing",
          0, 1, defaults.strength, GST_HUB75_LIVE_PARAM));
  g_object_class_install_property (object_class, PROP_BITS,
      g_param_spec_int ("bits", "Bits",
          "Each colour gets 2^bits evenly spaced levels of light; "
          "0 = the levels of the hub75sink downstream",
          0, MAX_BITS, defaults.bits, GST_HUB75_LIVE_PARAM));

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "HUB75 dither",
      "Filter/Effect/Video/Scaler", "Dithers to a wall's levels of light, or to fewer",
      "The gst-hub75 developers");

  GST_BASE_TRANSFORM_CLASS (klass)->start = start;
  GST_BASE_TRANSFORM_CLASS (klass)->before_transform = before_transform;
  klass->parent_class.needs_leds = TRUE;
  klass->parent_class.take_settings = take_settings;
  klass->parent_class.begin_frame = begin_frame;
  klass->parent_class.process_row = process_row;
  klass->parent_class.reset = reset;
}

static void
gst_hub75_dither_init (GstHub75Dither *self)
{
  self->settings = defaults;
}
