/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns settings and the config file into a wall and the parameters for its back end. */
#include "settings/setup.h"

#include "errors/errors.h"
#include "settings/muxtable.h"
#include "settings/parse.h"
#include "settings/registerfile.h"

#include <string.h>

#define SLOWEST_CLOCK_HZ 100000

static gboolean
choose_pinmap (const GstHub75Settings *settings, const GstHub75Config *config,
    const hub75_pinmap **map, GError **error)
{
  gint mapping = gst_hub75_settings_int (settings, SETTING_GPIO_MAPPING);
  gboolean named = gst_hub75_settings_has (settings, SETTING_GPIO_MAPPING);
  if (named && mapping != GST_HUB75_CUSTOM_PINMAP)
    *map = &hub75_pinmaps[mapping];
  else if (config->pins.name)
    *map = &config->pins;
  else if (named)
    return gst_hub75_set_settings_error (error,
        "gpio-mapping=custom needs a config file with a [pins] "
        "section. Add one, or name an adapter.");
  return TRUE;
}

/* Loads panel-registers. With plain chips this only adds a note, since a config file may name a
 * register file that they do not need. */
static gboolean
load_registers (GstHub75Settings *settings, hub75_spwm_registers *registers,
    hub75_wall_params *params, GError **error)
{
  const gchar *path = gst_hub75_settings_string (settings, SETTING_PANEL_REGISTERS);
  const hub75_spwm_chip *chip = hub75_spwm_chip_find (params->panel_type);
  if (path && !chip)
    gst_hub75_settings_add_note (
        settings, "panel-registers has no effect, since panel-type names no S-PWM chip.");
  if (!path || !chip)
    return TRUE;
  if (!gst_hub75_registers_load (registers, chip, path, error))
    return FALSE;
  params->registers = registers;

  const gchar *overdriving = hub75_spwm_registers_read (registers, chip).overdriving;
  if (overdriving) {
    g_autofree gchar *name = g_filename_display_name (path);
    g_autofree gchar *note = g_strdup_printf (
        "Register %s in %s sets more than the nominal LED current. Lower it, unless the panel's "
        "maker gave this value: the LEDs and the supply may overheat.",
        overdriving, name);
    gst_hub75_settings_add_note (settings, note);
  }
  return TRUE;
}

static hub75_wall *
make_wall (GstHub75Settings *settings, const GstHub75Config *config,
    const hub75_pinmap *default_map, GError **error)
{
  g_autofree gchar *sequence =
      g_strdup (gst_hub75_settings_string (settings, SETTING_RGB_SEQUENCE));
  if (settings->swap_green_blue && strlen (sequence) == 3)
    g_strreverse (sequence + 1);
  hub75_wall_params params = {
      .rows = gst_hub75_settings_int (settings, SETTING_ROWS),
      .cols = gst_hub75_settings_int (settings, SETTING_COLS),
      .chain = gst_hub75_settings_int (settings, SETTING_CHAIN),
      .parallel = gst_hub75_settings_int (settings, SETTING_PARALLEL),
      .pinmap = default_map,
      .multiplexing = gst_hub75_settings_int (settings, SETTING_MULTIPLEXING),
      .row_type = gst_hub75_settings_int (settings, SETTING_ROW_ADDR_TYPE),
      .panel_type = gst_hub75_settings_string (settings, SETTING_PANEL_TYPE),
      .rgb_sequence = sequence,
      .inverse = gst_hub75_settings_int (settings, SETTING_INVERSE),
      .pixel_mapper = gst_hub75_settings_string (settings, SETTING_PIXEL_MAPPER),
      .panels = config->panels ? (const hub75_panel_setting *) config->panels->data : NULL,
      .panel_count = config->panels ? (gint) config->panels->len : 0,
      .depth = gst_hub75_settings_int (settings, SETTING_BIT_DEPTH),
  };
  hub75_spwm_registers registers;
  if (!choose_pinmap (settings, config, &params.pinmap, error) ||
      !load_registers (settings, &registers, &params, error))
    return NULL;

  const gchar *table_path = gst_hub75_settings_string (settings, SETTING_MULTIPLEX_TABLE);
  g_autoptr (GArray) table = table_path ? gst_hub75_table_load (table_path, error) : NULL;
  if (table_path && !table)
    return NULL;
  params.table = table ? (const hub75_table_entry *) table->data : NULL;
  params.table_entries = table ? table->len : 0;

  hub75_error cause;
  hub75_wall *wall = hub75_wall_create (&params, &cause);
  if (!wall && config->path) {
    g_strlcat (cause.message, " Settings were also read from ", sizeof cause.message);
    g_strlcat (cause.message, config->path, sizeof cause.message);
  }
  if (!wall)
    gst_hub75_set_core_error (error, &cause);
  return wall;
}

/* Applies the back end's default wall, if it has one. Returns its default pin map, or NULL. */
static const hub75_pinmap *
apply_default_wall (GstHub75Settings *settings)
{
  const hub75_backend *backend =
      hub75_backend_named (gst_hub75_settings_string (settings, SETTING_BACKEND));
  if (backend && backend->coprocessor_pinmap)
    return hub75_pinmap_named (backend->coprocessor_pinmap);
  const hub75_wall_params *defaults = backend ? backend->default_wall : NULL;
  if (!defaults)
    return NULL;
  const gint sizes[] = {[SETTING_ROWS] = defaults->rows,
      [SETTING_COLS] = defaults->cols,
      [SETTING_CHAIN] = defaults->chain,
      [SETTING_PARALLEL] = defaults->parallel};
  for (guint setting = 0; setting < G_N_ELEMENTS (sizes); setting++)
    if (!gst_hub75_settings_has (settings, setting))
      gst_hub75_settings_set_int (settings, setting, sizes[setting]);
  return defaults->pinmap;
}

/* The property has always taken any text, so a value that is neither true nor false counts as
 * auto. */
static hub75_hardware_pulse
read_hardware_pulse (GstHub75Settings *settings)
{
  const gchar *text = gst_hub75_settings_string (settings, SETTING_HARDWARE_PULSE);
  if (!text || g_ascii_strcasecmp (text, "auto") == 0)
    return HUB75_HARDWARE_PULSE_AUTO;
  g_auto (GValue) value = G_VALUE_INIT;
  g_autoptr (GError) error = NULL;
  if (gst_hub75_parse_value (
          gst_hub75_setting_spec (SETTING_INVERSE), "hardware-pulse", text, &value, &error))
    return g_value_get_boolean (&value) ? HUB75_HARDWARE_PULSE_ON : HUB75_HARDWARE_PULSE_OFF;
  gst_hub75_settings_add_note (
      settings, "hardware-pulse takes auto, true or false, so it is left on auto.");
  return HUB75_HARDWARE_PULSE_AUTO;
}

GstHub75Setup *
gst_hub75_setup_new (const GstHub75Settings *given, GError **error)
{
  g_auto (GstHub75Config) config = {NULL};
  if (!gst_hub75_config_load (&config, gst_hub75_settings_string (given, SETTING_CONFIG), error))
    return NULL;
  g_autoptr (GstHub75Setup) setup = g_new0 (GstHub75Setup, 1);
  GstHub75Settings *settings = &setup->settings;
  gst_hub75_settings_merge (settings, &config.settings);
  gst_hub75_settings_merge (settings, given);
  setup->config_path = g_strdup (config.path);

  gint clock_hz = gst_hub75_settings_int (settings, SETTING_PIXEL_CLOCK);
  if (clock_hz && clock_hz < SLOWEST_CLOCK_HZ) {
    gst_hub75_set_settings_error (error,
        "pixel-clock=%d is too slow. It is in Hz: give %d or more, such as 15000000.", clock_hz,
        SLOWEST_CLOCK_HZ);
    return NULL;
  }
  hub75_wall *wall = make_wall (settings, &config, apply_default_wall (settings), error);
  if (!wall)
    return NULL;
  setup->wall =
      g_bytes_new_with_free_func (wall, sizeof *wall, (GDestroyNotify) hub75_wall_destroy, wall);
  setup->params = (hub75_output_params){
      .wall = wall,
      .board = hub75_board_detect (),
      .device = gst_hub75_settings_string (settings, SETTING_DEVICE),
      .capture = gst_hub75_settings_string (settings, SETTING_CAPTURE),
      .pixel_clock_hz = clock_hz,
      .row_blank_ns = gst_hub75_settings_int (settings, SETTING_ROW_BLANK),
      .limits.depth = gst_hub75_settings_int (settings, SETTING_BIT_DEPTH),
      .limits.min_pulse_ns = gst_hub75_settings_int (settings, SETTING_MIN_PULSE),
      .limits.row_visits = gst_hub75_settings_int (settings, SETTING_ROW_VISITS),
      .link_format = gst_hub75_settings_int (settings, SETTING_LINK_FORMAT),
      .spi_clock_hz = gst_hub75_settings_int (settings, SETTING_SPI_CLOCK),
      .cpu = gst_hub75_settings_int (settings, SETTING_CPU),
      .priority = gst_hub75_settings_int (settings, SETTING_PRIORITY),
      .hardware_pulse = read_hardware_pulse (settings),
  };
  return g_steal_pointer (&setup);
}

GstHub75Setup *
gst_hub75_setup_from_words (gchar **words, GError **error)
{
  g_auto (GstHub75Settings) given = {0};
  for (; *words; words++)
    if (!gst_hub75_settings_parse_word (&given, *words, error))
      return NULL;
  return gst_hub75_setup_new (&given, error);
}

void
gst_hub75_setup_free (GstHub75Setup *setup)
{
  gst_hub75_settings_clear (&setup->settings);
  g_free (setup->config_path);
  g_bytes_unref (setup->wall);
  g_free (setup);
}

const hub75_backend *
gst_hub75_setup_backend (const GstHub75Setup *setup, GError **error)
{
  hub75_error cause;
  const hub75_backend *backend = hub75_backend_find (
      gst_hub75_settings_string (&setup->settings, SETTING_BACKEND), &setup->params, &cause);
  if (!backend)
    gst_hub75_set_core_error (error, &cause);
  return backend;
}
