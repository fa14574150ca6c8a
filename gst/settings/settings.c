/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties that describe a wall and its picture, shared by the elements and the tools. */
#include "settings/settings.h"

#include "settings/enums.h"
#include "wall/wall.h"

typedef enum {
  KIND_INT,
  KIND_DOUBLE,
  KIND_BOOLEAN,
  KIND_STRING,
  KIND_ENUM
} Kind;

#define GAIN(colour)                                                                               \
  {                                                                                                \
    colour "-gain", "Factor on the " colour " light", KIND_DOUBLE, 1, 0, 4                         \
  }
#define GAMMA(colour)                                                                              \
  {                                                                                                \
    colour "-gamma", "Factor on the exponent of the curve for " colour, KIND_DOUBLE, 1, 0.1, 10    \
  }
#define OFFSET(colour)                                                                             \
  {                                                                                                \
    colour "-offset", "Light added to " colour ", as a share of full light", KIND_DOUBLE, 0, -1, 1 \
  }

/* In the order of GstHub75Setting. */
static const struct Description {
  const gchar *name, *blurb;
  Kind kind;
  gdouble usual, least, most;
  GType (*enum_type) (void);
  const gchar *usual_text;
} descriptions[] = {
    {"rows", "Height of one panel in pixels", KIND_INT, 64, HUB75_MIN_ROWS, HUB75_MAX_ROWS},
    {"cols", "Width of one panel in pixels", KIND_INT, 64, HUB75_MIN_COLS, HUB75_MAX_WIRE_WIDTH},
    {"chain", "Panels on each port; at most 4096 columns on the wire", KIND_INT, 1, 1,
        HUB75_MAX_CHAIN},
    {"parallel", "Ports in use", KIND_INT, 1, 1, HUB75_MAX_PORTS},
    {"gpio-mapping", "The adapter board", KIND_ENUM, .enum_type = gst_hub75_gpio_mapping_get_type},
    {"multiplexing", "How a panel's pixels lie along its shift registers", KIND_ENUM,
        .enum_type = gst_hub75_multiplexing_get_type},
    {"multiplex-table", "File of x,y,wire_x,wire_y lines for one panel, in place of multiplexing",
        KIND_STRING},
    {"row-addr-type", "How a panel selects its rows", KIND_ENUM,
        .enum_type = gst_hub75_row_addr_type_get_type},
    {"panel-type",
        "The column-driver chip: plain, FM6126A, FM6127, FM6124, ICN2038S, MBI5124 or DP3246",
        KIND_STRING, .usual_text = "plain"},
    {"rgb-sequence", "The colours to send on the R, G and B pins", KIND_STRING,
        .usual_text = "RGB"},
    {"inverse", "A low colour pin lights its LED", KIND_BOOLEAN},
    {"pixel-mapper",
        "How the panels are arranged: U-mapper, V-mapper[:Z], Rotate:DEGREES, Mirror:H|V, "
        "StackToRow[:ZF] or Remap:..., joined by ;",
        KIND_STRING},
    {"config",
        "File with any of these properties; unset, gst-hub75/wall.conf in the user's and then the "
        "system's configuration folder; none for no file",
        KIND_STRING},

    {"pixel-clock", "Upper limit of the panels' clock in Hz; 0 for the back end's own choice",
        KIND_INT, 0, 0, 100000000},
    {"bit-depth", "Bit planes; 0 for as many as fit a period of 60 Hz or more", KIND_INT, 0, 0,
        HUB75_MAX_DEPTH},
    {"min-pulse", "Shortest time that a row is lit, in ns", KIND_INT, 100, 10, 100000},
    {"row-blank", "Dark time around a change of row, in ns; raise it against ghosting", KIND_INT,
        250, 0, 100000},
    {"row-visits",
        "Most times that a row is visited in a period; 0 for as many as help, 1 for the classic "
        "row-by-row order",
        KIND_INT, 0, 0, HUB75_MAX_PULSES},

    {"brightness", "Percent of full light, linear", KIND_DOUBLE, 100, 0, 100},
    {"gamma", "Exponent from code to light; 0 for the sRGB curve", KIND_DOUBLE, 0, 0, 10},
    GAIN ("red"),
    GAIN ("green"),
    GAIN ("blue"),
    GAMMA ("red"),
    GAMMA ("green"),
    GAMMA ("blue"),
    OFFSET ("red"),
    OFFSET ("green"),
    OFFSET ("blue"),
    {"dither", "What becomes of light between two of the wall's levels", KIND_ENUM,
        HUB75_DITHER_SPATIAL, .enum_type = gst_hub75_sink_dither_get_type},
    {"fit", "How a picture of another size or shape goes onto the wall", KIND_ENUM,
        .enum_type = gst_hub75_fit_get_type},
    {"video-direction", "How to turn or mirror the picture; auto follows its orientation tag",
        KIND_ENUM, GST_VIDEO_ORIENTATION_AUTO, .enum_type = gst_video_orientation_method_get_type},
    {"power-limit", "Highest mean light of a frame, in percent of full white", KIND_DOUBLE, 100, 0,
        100},

    {"show-stats", "Post panel-stats as an element message each second", KIND_BOOLEAN},
    {"backend", "The way to the pins", KIND_ENUM, .enum_type = gst_hub75_backend_get_type},
    {"device", "Device node; unset, the back end's usual one", KIND_STRING},
    {"capture", "Write what the pins would do to this file (VCD), and touch no hardware",
        KIND_STRING},
    {"cpu", "Core of the scan-out thread; -1 for an isolated core, or else the last", KIND_INT, -1,
        -1, 1023},
    {"priority", "Real-time priority of the scan-out thread; -1 to choose, 0 for none", KIND_INT,
        -1, -1, 99},
    {"hardware-pulse",
        "Whether the PWM block times the light with backend=bcm: auto, true or false", KIND_STRING,
        .usual_text = "auto"},
};

G_STATIC_ASSERT (G_N_ELEMENTS (descriptions) == SETTING_COUNT);

const gchar *
gst_hub75_setting_name (GstHub75Setting setting)
{
  return descriptions[setting].name;
}

gboolean
gst_hub75_setting_is_live (GstHub75Setting setting)
{
  return setting >= SETTING_BRIGHTNESS && setting <= SETTING_SHOW_STATS;
}

GParamSpec *
gst_hub75_setting_new_spec (GstHub75Setting setting)
{
  const struct Description *d = &descriptions[setting];
  GParamFlags flags =
      G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS |
      (gst_hub75_setting_is_live (setting) ? GST_PARAM_MUTABLE_PLAYING : GST_PARAM_MUTABLE_READY);
  switch (d->kind) {
    case KIND_INT:
      return g_param_spec_int (
          d->name, d->name, d->blurb, (gint) d->least, (gint) d->most, (gint) d->usual, flags);
    case KIND_DOUBLE:
      return g_param_spec_double (
          d->name, d->name, d->blurb, d->least, d->most, d->usual, flags | GST_PARAM_CONTROLLABLE);
    case KIND_BOOLEAN:
      return g_param_spec_boolean (d->name, d->name, d->blurb, FALSE, flags);
    case KIND_STRING:
      return g_param_spec_string (d->name, d->name, d->blurb, d->usual_text, flags);
    default:
      return g_param_spec_enum (
          d->name, d->name, d->blurb, d->enum_type (), (gint) d->usual, flags);
  }
}

GParamSpec *
gst_hub75_setting_spec (GstHub75Setting setting)
{
  static GParamSpec *specs[SETTING_COUNT];
  if (g_once_init_enter (&specs[setting]))
    g_once_init_leave (
        &specs[setting], g_param_spec_ref_sink (gst_hub75_setting_new_spec (setting)));
  return specs[setting];
}

void
gst_hub75_settings_clear (GstHub75Settings *settings)
{
  for (gint i = 0; i < SETTING_COUNT; i++)
    g_value_unset (&settings->values[i]);
  g_clear_pointer (&settings->notes, g_ptr_array_unref);
  settings->swap_green_blue = FALSE;
}

void
gst_hub75_settings_set (GstHub75Settings *settings, GstHub75Setting setting, const GValue *value)
{
  g_value_unset (&settings->values[setting]);
  if (G_VALUE_HOLDS_STRING (value) && !g_value_get_string (value))
    return;
  g_value_copy (value, g_value_init (&settings->values[setting], G_VALUE_TYPE (value)));
}

void
gst_hub75_settings_set_int (GstHub75Settings *settings, GstHub75Setting setting, gint value)
{
  g_value_unset (&settings->values[setting]);
  g_value_set_int (g_value_init (&settings->values[setting], G_TYPE_INT), value);
}

void
gst_hub75_settings_add_note (GstHub75Settings *settings, const gchar *note)
{
  if (!settings->notes)
    settings->notes = g_ptr_array_new_with_free_func (g_free);
  if (!g_ptr_array_find_with_equal_func (settings->notes, note, g_str_equal, NULL))
    g_ptr_array_add (settings->notes, g_strdup (note));
}

void
gst_hub75_settings_merge (GstHub75Settings *settings, const GstHub75Settings *from)
{
  for (gint i = 0; i < SETTING_COUNT; i++)
    if (gst_hub75_settings_has (from, i))
      gst_hub75_settings_set (settings, i, &from->values[i]);
  for (guint i = 0; from->notes && i < from->notes->len; i++)
    gst_hub75_settings_add_note (settings, from->notes->pdata[i]);
  /* The swap belongs to the sequence beside it. */
  if (from->swap_green_blue || gst_hub75_settings_has (from, SETTING_RGB_SEQUENCE))
    settings->swap_green_blue = from->swap_green_blue;
}

const GValue *
gst_hub75_settings_get (const GstHub75Settings *settings, GstHub75Setting setting)
{
  return gst_hub75_settings_has (settings, setting)
             ? &settings->values[setting]
             : g_param_spec_get_default_value (gst_hub75_setting_spec (setting));
}

gint
gst_hub75_settings_int (const GstHub75Settings *settings, GstHub75Setting setting)
{
  const GValue *value = gst_hub75_settings_get (settings, setting);
  return G_VALUE_HOLDS_ENUM (value)      ? g_value_get_enum (value)
         : G_VALUE_HOLDS_BOOLEAN (value) ? g_value_get_boolean (value)
                                         : g_value_get_int (value);
}

const gchar *
gst_hub75_settings_string (const GstHub75Settings *settings, GstHub75Setting setting)
{
  const GValue *value = gst_hub75_settings_get (settings, setting);
  if (G_VALUE_HOLDS_ENUM (value))
    return g_enum_get_value (
        G_PARAM_SPEC_ENUM (gst_hub75_setting_spec (setting))->enum_class, g_value_get_enum (value))
        ->value_nick;
  const gchar *text = g_value_get_string (value);
  return text && *text ? text : descriptions[setting].usual_text;
}

static gdouble
number (const GstHub75Settings *settings, GstHub75Setting setting)
{
  return g_value_get_double (gst_hub75_settings_get (settings, setting));
}

hub75_look
gst_hub75_settings_look (const GstHub75Settings *settings)
{
  hub75_look look = {
      .tone.gamma = number (settings, SETTING_GAMMA),
      .dither = gst_hub75_settings_int (settings, SETTING_DITHER),
      .brightness = number (settings, SETTING_BRIGHTNESS) / 100,
      .power_limit = number (settings, SETTING_POWER_LIMIT) / 100,
  };
  for (gint colour = 0; colour < 3; colour++) {
    look.tone.gain[colour] = number (settings, SETTING_RED_GAIN + colour);
    look.tone.exponent[colour] = number (settings, SETTING_RED_GAMMA + colour);
    look.tone.offset[colour] = number (settings, SETTING_RED_OFFSET + colour);
  }
  return look;
}
