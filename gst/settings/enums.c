/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The enums of the wall's properties. */
#include "settings/enums.h"

#include "backend/backend.h"
#include "settings/settings.h"
#include "wall/wall.h"

/* A tool links these types in and may also load the plugin, so a type may exist already. */
static GType
register_once (gsize *type, const gchar *name, GEnumValue *values, void (*fill) (GEnumValue *))
{
  if (g_once_init_enter (type)) {
    if (fill)
      fill (values);
    GType known = g_type_from_name (name);
    g_once_init_leave (type, known ? known : g_enum_register_static (name, values));
  }
  return *type;
}

static void
fill_pinmaps (GEnumValue *values)
{
  gint i = 0;
  for (; hub75_pinmaps[i].name; i++)
    values[i] = (GEnumValue){i, hub75_pinmaps[i].description, hub75_pinmaps[i].name};
  values[i] = (GEnumValue){GST_HUB75_CUSTOM_PINMAP, "The [pins] of the config file", "custom"};
}

GType
gst_hub75_gpio_mapping_get_type (void)
{
  static gsize type;
  static GEnumValue values[GST_HUB75_CUSTOM_PINMAP + 2];
  return register_once (&type, "GstHub75GpioMapping", values, fill_pinmaps);
}

static void
fill_multiplexes (GEnumValue *values)
{
  for (gint i = 0; i < HUB75_MULTIPLEX_TYPES; i++)
    values[i] = (GEnumValue){i, hub75_multiplexes[i].peer_name, hub75_multiplexes[i].name};
}

GType
gst_hub75_multiplexing_get_type (void)
{
  static gsize type;
  static GEnumValue values[HUB75_MULTIPLEX_TYPES + 1];
  return register_once (&type, "GstHub75Multiplexing", values, fill_multiplexes);
}

static void
fill_row_drivers (GEnumValue *values)
{
  for (gint i = 0; i < HUB75_ROW_TYPES; i++)
    values[i] = (GEnumValue){i, hub75_row_drivers[i].description, hub75_row_drivers[i].name};
}

GType
gst_hub75_row_addr_type_get_type (void)
{
  static gsize type;
  static GEnumValue values[HUB75_ROW_TYPES + 1];
  return register_once (&type, "GstHub75RowAddrType", values, fill_row_drivers);
}

GType
gst_hub75_sink_dither_get_type (void)
{
  static gsize type;
  static GEnumValue values[] = {
      {HUB75_DITHER_NONE, "Rounded to the nearest level", "none"},
      {HUB75_DITHER_SPATIAL, "A fixed blue-noise pattern", "spatial"},
      {HUB75_DITHER_TEMPORAL, "Blue noise that moves, also on a still picture", "temporal"},
      {0},
  };
  return register_once (&type, "GstHub75SinkDither", values, NULL);
}

GType
gst_hub75_fit_get_type (void)
{
  static gsize type;
  static GEnumValue values[] = {
      {HUB75_FIT_CONTAIN, "The whole picture, with black bars", "contain"},
      {HUB75_FIT_COVER, "The whole wall, with the picture's edges cut off", "cover"},
      {HUB75_FIT_STRETCH, "The whole picture on the whole wall, out of shape", "stretch"},
      {HUB75_FIT_NONE, "One pixel to an LED, centred", "none"},
      {0},
  };
  return register_once (&type, "GstHub75Fit", values, NULL);
}

GType
gst_hub75_link_format_get_type (void)
{
  static gsize type;
  static GEnumValue values[] = {
      {HUB75_LINK_AUTO, "Full colour if the link carries 30 such frames a second", "auto"},
      {HUB75_LINK_FULL, "Three bytes a pixel", "full"},
      {HUB75_LINK_PALETTE, "One byte a pixel, and 256 colours chosen for each frame", "palette"},
      {0},
  };
  return register_once (&type, "GstHub75LinkFormat", values, NULL);
}

GType
gst_hub75_backend_get_type (void)
{
  static gsize type;
  static GEnumValue values[] = {
      {0, "rio on a Pi 5, bcm on other Pis, virtual elsewhere", "auto"},
      {1, "Pi 5: the processor stores to the GPIO registers", "rio"},
      {2, "Pi 0 to 4: the processor stores to the GPIO registers", "bcm"},
      {3, "Pi 4 and 5: the display controller drives the pins", "dpi"},
      {4, "Pi 5: a PIO state machine drives the pins", "pio"},
      {5, "BeagleBone with an Octoscroller: its PRU drives the pins", "pru"},
      {6, "A simulated wall, drawn in the terminal", "virtual"},
      {7, "Encodes each frame but shows nothing, for tests and benchmarks", "null"},
      {8, "RP2040 boards drive the pins, and get frames over USB or SPI", "rp2040"},
      {0},
  };
  return register_once (&type, "GstHub75Backend", values, NULL);
}
