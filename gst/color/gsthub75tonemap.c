/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-hub75tonemap
 * @title: hub75tonemap
 *
 * Applies exposure, saturation, contrast and a tone curve in linear light, and then a .cube table.
 * HDR10 and HLG video is brought to sRGB by its mastering metadata, with no settings needed.
 * Straight before a wall, large video is first shrunk to the size that the wall will show.
 *
 * ## Example launch lines
 * |[
 * gst-launch-1.0 videotestsrc ! hub75tonemap operator=aces saturation=1.3 ! hub75sink
 * gst-launch-1.0 filesrc location=clip.mp4 ! decodebin ! hub75tonemap lut=look.cube ! hub75sink
 * ]|
 */
#include "color/gsthub75colorfilter.h"
#include "color/lut.h"
#include "errors/errors.h"
#include "text/spreadsheet.h"
#include "text/textfile.h"

GST_DEBUG_CATEGORY_STATIC (tonemap_debug);
#define GST_CAT_DEFAULT tonemap_debug

enum {
  PROP_OPERATOR = 1,
  PROP_LEVEL,
  PROP_EXPOSURE,
  PROP_CONTRAST,
  PROP_SATURATION,
  PROP_LUT,
  PROP_LUT_DATA,
};

G_DECLARE_FINAL_TYPE (GstHub75Tonemap, gst_hub75_tonemap, GST, HUB75_TONEMAP, GstHub75ColorFilter)

struct _GstHub75Tonemap {
  GstHub75ColorFilter parent;

  /* Guarded by the object lock. */
  hub75_tone_params params;
  gboolean params_changed;
  gchar *lut_path, *lut_data; /* at most one is set */
  gboolean started;
  gboolean lut_changed; /* `next_lut` replaces `lut` at the next frame, even if it is NULL */
  hub75_lut *next_lut;

  /* Guarded by the stream lock. */
  hub75_tone_params taken;
  gboolean params_applied; /* whether `tonemap` is up to date */
  gboolean changes_light;
  gint blocks;
  hub75_tonemap *tonemap;
  hub75_lut *lut;
};

G_DEFINE_TYPE (GstHub75Tonemap, gst_hub75_tonemap, GST_TYPE_HUB75_COLOR_FILTER)
GST_ELEMENT_REGISTER_DECLARE (hub75tonemap);
GST_ELEMENT_REGISTER_DEFINE (
    hub75tonemap, "hub75tonemap", GST_RANK_NONE, gst_hub75_tonemap_get_type ())

static GType
register_operator_type (void)
{
  static GEnumValue values[HUB75_OPERATORS + 1];
  for (gint i = 0; i < HUB75_OPERATORS; i++)
    values[i] = (GEnumValue){i, hub75_tone_curves[i].description, hub75_tone_curves[i].name};
  GType type = g_enum_register_static ("GstHub75ToneOperator", values);
  gst_type_mark_as_plugin_api (type, 0);
  return type;
}

/* The parser would take a row that starts with a spreadsheet's error for a comment. */
static hub75_lut *
parse_lut (const gchar *text, const gchar *name, hub75_error *error)
{
  gint number = 1;
  for (const gchar *line = text; line; line = strchr (line, '\n'), number++) {
    line += number > 1;
    g_autoptr (GError) failure = NULL;
    if (!gst_hub75_check_comment (line + strspn (line, " \t"), &failure)) {
      hub75_fail (error, HUB75_ERROR_READ, "%s, line %d: %s", name, number, failure->message);
      return NULL;
    }
  }
  return hub75_lut_create (text, name, error);
}

static hub75_lut *
read_lut (const gchar *path, const gchar *data, hub75_error *error)
{
  g_autoptr (GError) failure = NULL;
  g_autofree gchar *text = NULL;
  if (path)
    text = gst_hub75_read_text (path, HUB75_CUBE_MAX_BYTES, &failure);
  else if (strlen (data) <= HUB75_CUBE_MAX_BYTES)
    text = gst_hub75_decode_text ((const guint8 *) data, strlen (data));
  if (text)
    return parse_lut (text, path ? path : "lut-data", error);
  if (failure)
    hub75_fail (error,
        g_error_matches (failure, G_FILE_ERROR, G_FILE_ERROR_NOENT) ? HUB75_ERROR_NOT_FOUND
                                                                    : HUB75_ERROR_READ,
        "%s", failure->message);
  else
    hub75_fail (error, HUB75_ERROR_READ, "lut-data must be the text of a .cube file, up to %d MiB.",
        (gint) (HUB75_CUBE_MAX_BYTES >> 20));
  return NULL;
}

/* Runs in the caller's thread, so that a large file does not hold up the video. */
static gboolean
load_lut (GstHub75Tonemap *self, hub75_error *error)
{
  GST_OBJECT_LOCK (self);
  g_autofree gchar *path = g_strdup (self->lut_path);
  g_autofree gchar *data = g_strdup (self->lut_data);
  GST_OBJECT_UNLOCK (self);
  hub75_lut *lut = path || data ? read_lut (path, data, error) : NULL;
  if (!lut && (path || data))
    return FALSE;
  GST_INFO_OBJECT (self, "table: %s", path ? path : data ? "lut-data" : "none");
  GST_OBJECT_LOCK (self);
  hub75_lut *unused = lut;
  /* The table is dropped if another thread has asked for a different one meanwhile. */
  if (g_strcmp0 (path, self->lut_path) == 0 && g_strcmp0 (data, self->lut_data) == 0) {
    unused = self->next_lut;
    self->next_lut = lut;
    self->lut_changed = TRUE;
  }
  GST_OBJECT_UNLOCK (self);
  hub75_lut_destroy (unused);
  return TRUE;
}

static void
set_lut (GstHub75Tonemap *self, gchar **field, const gchar *value)
{
  GST_OBJECT_LOCK (self);
  g_clear_pointer (field, g_free);
  if (value && *value) {
    g_clear_pointer (&self->lut_path, g_free);
    g_clear_pointer (&self->lut_data, g_free);
    *field = g_strdup (value);
  }
  gboolean started = self->started;
  GST_OBJECT_UNLOCK (self);
  hub75_error error;
  if (started && !load_lut (self, &error)) {
    g_autofree gchar *message = g_utf8_make_valid (error.message, -1);
    GST_ELEMENT_WARNING (self, RESOURCE, READ, ("%s The picture stays as it was.", message),
        ("reading a table while playing"));
  }
}

static void
set_started (GstHub75Tonemap *self, gboolean started)
{
  GST_OBJECT_LOCK (self);
  self->started = started;
  GST_OBJECT_UNLOCK (self);
}

static gboolean
start (GstBaseTransform *base)
{
  GstHub75Tonemap *self = GST_HUB75_TONEMAP (base);
  hub75_error error;
  set_started (self, TRUE);
  if (load_lut (self, &error))
    return TRUE;
  set_started (self, FALSE);
  GST_HUB75_POST_ERROR (self, &error, "reading the table at the start");
  return FALSE;
}

static gboolean
stop (GstBaseTransform *base)
{
  GstHub75Tonemap *self = GST_HUB75_TONEMAP (base);
  set_started (self, FALSE);
  g_clear_pointer (&self->lut, hub75_lut_destroy);
  return GST_BASE_TRANSFORM_CLASS (gst_hub75_tonemap_parent_class)->stop (base);
}

static gboolean
take_settings (GstHub75ColorFilter *filter)
{
  GstHub75Tonemap *self = GST_HUB75_TONEMAP (filter);
  hub75_lut *unused = NULL;
  GST_OBJECT_LOCK (self);
  self->taken = self->params;
  self->params_applied &= !self->params_changed;
  if (self->lut_changed) {
    unused = self->lut;
    self->lut = g_steal_pointer (&self->next_lut);
  }
  self->params_changed = self->lut_changed = FALSE;
  GST_OBJECT_UNLOCK (self);
  hub75_lut_destroy (unused);
  return self->lut || !hub75_tone_is_neutral (&(hub75_tone_source){0}, &self->taken);
}

static gboolean
begin_frame (GstHub75ColorFilter *filter, GstVideoFrame *out, hub75_error *error)
{
  GstHub75Tonemap *self = GST_HUB75_TONEMAP (filter);
  const hub75_tone_source *source = gst_hub75_color_filter_get_source (filter);
  if (!self->tonemap) {
    self->tonemap = g_new (hub75_tonemap, 1);
    hub75_tonemap_set_source (self->tonemap, source);
    self->params_applied = FALSE;
  }
  if (!self->params_applied)
    hub75_tonemap_set_params (self->tonemap, &self->taken);
  self->params_applied = TRUE;
  self->changes_light = !hub75_tone_is_neutral (source, &self->taken);
  self->blocks = hub75_blocks_for (out->info.width);
  return TRUE;
}

static void
process_row (GstHub75ColorFilter *filter, hub75_block *row, gint y)
{
  const GstHub75Tonemap *self = (GstHub75Tonemap *) filter;
  if (self->changes_light)
    hub75_tonemap_apply (self->tonemap, row, self->blocks);
  if (self->lut)
    hub75_lut_apply (self->lut, row, self->blocks);
}

static void
reset (GstHub75ColorFilter *filter)
{
  g_clear_pointer (&GST_HUB75_TONEMAP (filter)->tonemap, g_free);
}

/* NULL if the property is not a number. */
static gdouble *
find_number (hub75_tone_params *params, guint id)
{
  return id == PROP_LEVEL        ? &params->level
         : id == PROP_EXPOSURE   ? &params->exposure
         : id == PROP_CONTRAST   ? &params->contrast
         : id == PROP_SATURATION ? &params->saturation
                                 : NULL;
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstHub75Tonemap *self = GST_HUB75_TONEMAP (object);
  if (id == PROP_LUT || id == PROP_LUT_DATA) {
    set_lut (self, id == PROP_LUT ? &self->lut_path : &self->lut_data, g_value_get_string (value));
    return;
  }
  gdouble *number = find_number (&self->params, id);
  GST_OBJECT_LOCK (self);
  self->params_changed = TRUE;
  if (number)
    *number = g_value_get_double (value);
  else if (id == PROP_OPERATOR)
    self->params.curve = g_value_get_enum (value);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  GST_OBJECT_UNLOCK (self);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstHub75Tonemap *self = GST_HUB75_TONEMAP (object);
  const gdouble *number = find_number (&self->params, id);
  GST_OBJECT_LOCK (self);
  if (number)
    g_value_set_double (value, *number);
  else if (id == PROP_OPERATOR)
    g_value_set_enum (value, (gint) self->params.curve);
  else if (id == PROP_LUT || id == PROP_LUT_DATA)
    g_value_set_string (value, id == PROP_LUT ? self->lut_path : self->lut_data);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  GST_OBJECT_UNLOCK (self);
}

static void
finalize (GObject *object)
{
  GstHub75Tonemap *self = GST_HUB75_TONEMAP (object);
  hub75_lut_destroy (self->next_lut);
  g_free (self->lut_path);
  g_free (self->lut_data);
  G_OBJECT_CLASS (gst_hub75_tonemap_parent_class)->finalize (object);
}

static void
install_properties (GObjectClass *object_class)
{
  const hub75_tone_params neutral = HUB75_TONE_NEUTRAL;
  const GParamFlags text_flags = GST_HUB75_LIVE_PARAM & ~GST_PARAM_CONTROLLABLE;
  g_object_class_install_property (object_class, PROP_OPERATOR,
      g_param_spec_enum ("operator", "Operator", "The tone curve, applied to each colour's light",
          register_operator_type (), (gint) neutral.curve, GST_HUB75_LIVE_PARAM));
  g_object_class_install_property (object_class, PROP_LEVEL,
      g_param_spec_double ("level", "Level",
          "The curve's own number: for reinhard, hable and bt2390 the light that becomes white "
          "(1 = SDR white), for exposure its rate, for sigmoid its steepness; "
          "0 = the curve's default, or the peak of HDR video",
          0, 100, neutral.level, GST_HUB75_LIVE_PARAM));
  g_object_class_install_property (object_class, PROP_EXPOSURE,
      g_param_spec_double ("exposure", "Exposure",
          "Stops of light to add, before all else; each doubles it", -8, 8, neutral.exposure,
          GST_HUB75_LIVE_PARAM));
  g_object_class_install_property (object_class, PROP_CONTRAST,
      g_param_spec_double ("contrast", "Contrast",
          "Power to which light is raised about mid grey (18 %); 1 changes nothing", 0.25, 4,
          neutral.contrast, GST_HUB75_LIVE_PARAM));
  g_object_class_install_property (object_class, PROP_SATURATION,
      g_param_spec_double ("saturation", "Saturation",
          "Factor on each colour's distance from the grey of the same luminance; "
          "0 is grey, 1 changes nothing",
          0, 4, neutral.saturation, GST_HUB75_LIVE_PARAM));
  g_object_class_install_property (object_class, PROP_LUT,
      g_param_spec_string ("lut", "LUT",
          "Path of a 1D or 3D .cube file, applied last, to sRGB-coded values; replaces lut-data",
          NULL, text_flags));
  g_object_class_install_property (object_class, PROP_LUT_DATA,
      g_param_spec_string ("lut-data", "LUT data",
          "A table given as the text of a .cube file; replaces lut", NULL, text_flags));
}

static void
gst_hub75_tonemap_class_init (GstHub75TonemapClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GST_DEBUG_CATEGORY_INIT (tonemap_debug, "hub75tonemap", 0, "HUB75 tone mapping");
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  install_properties (object_class);

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "HUB75 tone mapping",
      "Filter/Effect/Converter/Video",
      "Maps HDR to sRGB, and applies tone curves, exposure, saturation and .cube tables",
      "The gst-hub75 developers");

  GST_BASE_TRANSFORM_CLASS (klass)->start = start;
  GST_BASE_TRANSFORM_CLASS (klass)->stop = stop;
  klass->parent_class.maps_hdr = TRUE;
  klass->parent_class.take_settings = take_settings;
  klass->parent_class.begin_frame = begin_frame;
  klass->parent_class.process_row = process_row;
  klass->parent_class.reset = reset;
}

static void
gst_hub75_tonemap_init (GstHub75Tonemap *self)
{
  self->params = HUB75_TONE_NEUTRAL;
}
