/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties that describe a wall and its picture, shared by the elements and the tools. */
#pragma once

#include "display/adjustments.h"
#include "fit/placement.h"

#include <gst/video/video.h>

typedef enum {
  /* How the panels are wired. */
  SETTING_ROWS,
  SETTING_COLS,
  SETTING_CHAIN,
  SETTING_PARALLEL,
  SETTING_GPIO_MAPPING,
  SETTING_MULTIPLEXING,
  SETTING_MULTIPLEX_TABLE,
  SETTING_ROW_ADDR_TYPE,
  SETTING_PANEL_TYPE,
  SETTING_PANEL_REGISTERS,
  SETTING_RGB_SEQUENCE,
  SETTING_INVERSE,
  SETTING_PIXEL_MAPPER,
  SETTING_CONFIG,
  /* How they are scanned. */
  SETTING_PIXEL_CLOCK,
  SETTING_BIT_DEPTH,
  SETTING_MIN_PULSE,
  SETTING_ROW_BLANK,
  SETTING_ROW_VISITS,
  SETTING_LINK_FORMAT,
  /* The picture; these are live. */
  SETTING_BRIGHTNESS,
  SETTING_GAMMA,
  SETTING_RED_GAIN,
  SETTING_GREEN_GAIN,
  SETTING_BLUE_GAIN,
  SETTING_RED_GAMMA,
  SETTING_GREEN_GAMMA,
  SETTING_BLUE_GAMMA,
  SETTING_RED_OFFSET,
  SETTING_GREEN_OFFSET,
  SETTING_BLUE_OFFSET,
  SETTING_DITHER,
  SETTING_FIT,
  SETTING_VIDEO_DIRECTION,
  SETTING_POWER_LIMIT,
  /* Only for the sink. */
  SETTING_SHOW_STATS,
  SETTING_BACKEND,
  SETTING_DEVICE,
  SETTING_CAPTURE,
  SETTING_CPU,
  SETTING_PRIORITY,
  SETTING_HARDWARE_PULSE,
  SETTING_SPI_CLOCK,
  SETTING_COUNT,

  SETTING_FIRST_FOR_SINK = SETTING_SHOW_STATS,
} GstHub75Setting;

/* The value of gpio-mapping that stands for the config file's [pins]. */
#define GST_HUB75_CUSTOM_PINMAP 100

/* A zeroed struct has nothing set. A setting that is not set reads as its default. */
typedef struct {
  GValue values[SETTING_COUNT];
  gboolean swap_green_blue;
  GPtrArray *notes; /* strings for the user about flags that have no effect; may be NULL */
} GstHub75Settings;

/* A new floating GParamSpec, for a class to install. */
GParamSpec *gst_hub75_setting_new_spec (GstHub75Setting setting);

/* A GParamSpec that all callers share, and that is never freed. */
GParamSpec *gst_hub75_setting_spec (GstHub75Setting setting);

const gchar *gst_hub75_setting_name (GstHub75Setting setting);
gboolean gst_hub75_setting_is_live (GstHub75Setting setting);

void gst_hub75_settings_clear (GstHub75Settings *settings);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstHub75Settings, gst_hub75_settings_clear)

/* A NULL string unsets the setting. An empty string overrides the config file with the default. */
void gst_hub75_settings_set (
    GstHub75Settings *settings, GstHub75Setting setting, const GValue *value);
void gst_hub75_settings_set_int (GstHub75Settings *settings, GstHub75Setting setting, gint value);

void gst_hub75_settings_add_note (GstHub75Settings *settings, const gchar *note);

/* Copies all that is set in `from`. */
void gst_hub75_settings_merge (GstHub75Settings *settings, const GstHub75Settings *from);

static inline gboolean
gst_hub75_settings_has (const GstHub75Settings *settings, GstHub75Setting setting)
{
  return G_IS_VALUE (&settings->values[setting]);
}

const GValue *gst_hub75_settings_get (const GstHub75Settings *settings, GstHub75Setting setting);

/* Also reads enums and booleans. */
gint gst_hub75_settings_int (const GstHub75Settings *settings, GstHub75Setting setting);

/* For an enum, this gives its nick. */
const gchar *gst_hub75_settings_string (const GstHub75Settings *settings, GstHub75Setting setting);

hub75_adjustments gst_hub75_settings_adjustments (const GstHub75Settings *settings);
