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
    colour "-gain", "Factor by which the " colour " light is multiplied", KIND_DOUBLE, 1, 0, 4     \
  }
#define GAMMA(colour)                                                                              \
  {                                                                                                \
    colour "-gamma", "Factor by which the exponent of the curve is multiplied for " colour,        \
        KIND_DOUBLE, 1, 0.1, 10                                                                    \
  }
#define OFFSET(colour)                                                                             \
  {                                                                                                \
    colour "-offset", "Light added to " colour ", as a share of full light", KIND_DOUBLE, 0, -1, 1 \
  }

/* In the order of GstHub75Setting. */
static const struct Description {
  const gchar *name, *blurb;
  Kind kind;
  gdouble default_number, least, most;
  GType (*enum_type) (void);
  const gchar *default_text;
} descriptions[] = {
    {"rows", "Height of one panel in pixels", KIND_INT, 64, HUB75_MIN_ROWS, HUB75_MAX_ROWS},
    {"cols", "Width of one panel in pixels", KIND_INT, 64, HUB75_MIN_COLS, HUB75_MAX_WIRE_WIDTH},
    {"chain", "Number of panels chained on each port; a chain may shift at most 4096 columns",
        KIND_INT, 1, 1, HUB75_MAX_CHAIN},
    {"parallel", "Number of ports in use", KIND_INT, 1, 1, HUB75_MAX_PORTS},
    {"gpio-mapping", "Adapter board between the Pi and the panels", KIND_ENUM,
        .enum_type = gst_hub75_gpio_mapping_get_type},
    {"multiplexing", "Order of a panel's pixels along its shift registers", KIND_ENUM,
        .enum_type = gst_hub75_multiplexing_get_type},
    {"multiplex-table", "File of x,y,wire_x,wire_y lines for one panel, in place of multiplexing",
        KIND_STRING},
    {"row-addr-type", "How a panel selects its rows", KIND_ENUM,
        .enum_type = gst_hub75_row_addr_type_get_type},
    {"panel-type",
        "The column-driver chip: plain, FM6126A, FM6127, FM6124, ICN2038S, MBI5124, DP3246, or one "
        "of the S-PWM chips " HUB75_SPWM_CHIP_NAMES,
        KIND_STRING, .default_text = "plain"},
    {"panel-registers",
        "File with the register values of a panel with S-PWM chips; unset, the built-in ones",
        KIND_STRING},
    {"rgb-sequence", "The colours to send on the R, G and B pins", KIND_STRING,
        .default_text = "RGB"},
    {"inverse", "Invert the colour pins, for panels on which a low pin lights the LED",
        KIND_BOOLEAN},
    {"pixel-mapper",
        "How the panels are arranged: U-mapper, V-mapper[:Z], Rotate:DEGREES, Mirror:H|V, "
        "StackToRow[:ZF] or Remap:..., joined by ;",
        KIND_STRING},
    {"config",
        "Config file with any of these properties; the default is gst-hub75/wall.conf in the "
        "user's or else the "
        "system's configuration folder; none reads no file",
        KIND_STRING},

    {"pixel-clock", "Upper limit of the panels' clock in Hz; 0 for the back end's own choice",
        KIND_INT, 0, 0, 100000000},
    {"bit-depth",
        "Bits for each colour; 0 uses as many as still allow a refresh rate of 60 Hz. With S-PWM "
        "chips, the low bits of a word that count; 0 uses the chip's cautious figure",
        KIND_INT, 0, 0, HUB75_MAX_DEPTH},
    {"min-pulse", "Shortest time that a row is lit, in ns", KIND_INT, 100, 10, 100000},
    {"row-blank", "Dark time around a change of row, in ns; raise it against ghosting", KIND_INT,
        250, 0, 100000},
    {"row-visits",
        "Most times that a row is visited in a period; 0 for as many as help, 1 for the classic "
        "row-by-row order",
        KIND_INT, 0, 0, HUB75_MAX_PULSES},
    {"link-format", "How frames travel to the boards of backend=rp2040", KIND_ENUM,
        .enum_type = gst_hub75_link_format_get_type},

    {"brightness", "Brightness in percent of full light, on a linear scale", KIND_DOUBLE, 100, 0,
        100},
    {"gamma", "Exponent that turns pixel values into light; 0 uses the sRGB curve", KIND_DOUBLE, 0,
        0, 10},
    GAIN ("red"),
    GAIN ("green"),
    GAIN ("blue"),
    GAMMA ("red"),
    GAMMA ("green"),
    GAMMA ("blue"),
    OFFSET ("red"),
    OFFSET ("green"),
    OFFSET ("blue"),
    {"dither", "Dithering method", KIND_ENUM, HUB75_DITHER_SPATIAL,
        .enum_type = gst_hub75_sink_dither_get_type},
    {"fit", "How to scale a picture whose size or shape differs from the wall's", KIND_ENUM,
        .enum_type = gst_hub75_fit_get_type},
    {"video-direction", "How to turn or mirror the picture; auto follows its orientation tag",
        KIND_ENUM, GST_VIDEO_ORIENTATION_AUTO, .enum_type = gst_video_orientation_method_get_type},
    {"power-limit", "Highest mean light of a frame, in percent of full white", KIND_DOUBLE, 100, 0,
        100},

    {"show-stats", "Post panel-stats as an element message each second", KIND_BOOLEAN},
    {"backend", "Back end that drives the pins", KIND_ENUM,
        .enum_type = gst_hub75_backend_get_type},
    {"device", "Device node to open; each back end has a default", KIND_STRING},
    {"capture", "Write what the pins would do to this file (VCD), and touch no hardware",
        KIND_STRING},
    {"cpu",
        "Processor core for the scan-out thread; -1 picks an isolated core, or else the last one",
        KIND_INT, -1, -1, 1023},
    {"priority",
        "Real-time priority of the scan-out thread; -1 picks one, and 0 uses normal scheduling",
        KIND_INT, -1, -1, 99},
    {"hardware-pulse",
        "Whether the PWM block times the light with backend=bcm: auto, true or false", KIND_STRING,
        .default_text = "auto"},
    {"spi-clock",
        "Clock of an SPI link with backend=rp2040, from 1000000 to 20000000 Hz; 0 for 16.7 MHz",
        KIND_INT, 0, 0, 100000000},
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
      return g_param_spec_int (d->name, d->name, d->blurb, (gint) d->least, (gint) d->most,
          (gint) d->default_number, flags);
    case KIND_DOUBLE:
      return g_param_spec_double (d->name, d->name, d->blurb, d->least, d->most, d->default_number,
          flags | GST_PARAM_CONTROLLABLE);
    case KIND_BOOLEAN:
      return g_param_spec_boolean (d->name, d->name, d->blurb, FALSE, flags);
    case KIND_STRING:
      return g_param_spec_string (d->name, d->name, d->blurb, d->default_text, flags);
    default:
      return g_param_spec_enum (
          d->name, d->name, d->blurb, d->enum_type (), (gint) d->default_number, flags);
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
  /* swap-green-blue applies to the rgb-sequence from the same place, so a new sequence cancels the
   * swap. */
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
  return text && *text ? text : descriptions[setting].default_text;
}

static gdouble
number (const GstHub75Settings *settings, GstHub75Setting setting)
{
  return g_value_get_double (gst_hub75_settings_get (settings, setting));
}

hub75_adjustments
gst_hub75_settings_adjustments (const GstHub75Settings *settings)
{
  hub75_adjustments adjustments = {
      .tone.gamma = number (settings, SETTING_GAMMA),
      .dither = gst_hub75_settings_int (settings, SETTING_DITHER),
      .brightness = number (settings, SETTING_BRIGHTNESS) / 100,
      .power_limit = number (settings, SETTING_POWER_LIMIT) / 100,
  };
  for (gint colour = 0; colour < 3; colour++) {
    adjustments.tone.gain[colour] = number (settings, SETTING_RED_GAIN + colour);
    adjustments.tone.exponent[colour] = number (settings, SETTING_RED_GAMMA + colour);
    adjustments.tone.offset[colour] = number (settings, SETTING_RED_OFFSET + colour);
  }
  return adjustments;
}
