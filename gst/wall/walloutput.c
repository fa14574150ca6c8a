/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A wall of HUB75 panels as an output, for hub75sink and hub75preview. */
#include "wall/walloutput.h"

#include "backend/rp2040/preview.h"
#include "backend/simulated/null.h"
#include "display/power.h"
#include "errors/errors.h"

static void
log_setup (const GstHub75Setup *setup, const hub75_log *log)
{
  const hub75_output_params *params = &setup->params;
  const gchar *table = gst_hub75_settings_string (&setup->settings, SETTING_MULTIPLEX_TABLE);
  hub75_note (log, "config file: %s", setup->config_path ? setup->config_path : "none");
  if (table)
    hub75_note (log, "multiplexing table: %s", table);
  g_autoptr (GString) values = g_string_new ("settings:");
  for (GstHub75Setting setting = 0; setting < SETTING_COUNT; setting++) {
    if (!gst_hub75_settings_has (&setup->settings, setting))
      continue;
    g_autofree gchar *text = gst_value_serialize (&setup->settings.values[setting]);
    g_string_append_printf (values, " %s=%s", gst_hub75_setting_name (setting), text);
  }
  hub75_note (log, "%s", values->str);
  hub75_note (log, "board: %s", params->board.model[0] ? params->board.model : "no Raspberry Pi");
  for (guint i = 0; setup->settings.notes && i < setup->settings.notes->len; i++)
    hub75_warn (log, "%s", (const gchar *) setup->settings.notes->pdata[i]);
}

/* With a NULL `backend`, the settings choose one. */
static gpointer
open_backend (const hub75_backend *backend, const GstHub75Settings *settings, const hub75_log *log,
    GstHub75OutputInfo *info, GError **error)
{
  g_autoptr (GstHub75Setup) setup = gst_hub75_setup_new (settings, error);
  if (!setup)
    return NULL;
  setup->params.log = *log;
  log_setup (setup, log);
  const gchar *asked = gst_hub75_settings_string (&setup->settings, SETTING_BACKEND);
  const gchar *reason = backend                                     ? "as a preview needs no pins"
                        : !g_str_equal (asked, "auto")              ? "as the settings ask"
                        : setup->params.board.soc != HUB75_SOC_NONE ? "the default for this board"
                        : setup->params.capture ? "to capture what a Raspberry Pi would send"
                                                : "as this is no Raspberry Pi";
  if (backend && setup->params.wall->pins.chip_per_port)
    backend = &hub75_backend_rp2040_preview;
  backend = backend ? backend : gst_hub75_setup_backend (setup, error);
  if (!backend)
    return NULL;
  hub75_note (log, "back end: %s, %s", backend->name, reason);
  hub75_error cause;
  hub75_display *display = hub75_display_create (backend, &setup->params, &cause);
  if (!display) {
    gst_hub75_set_core_error (error, &cause);
    return NULL;
  }
  *info = (GstHub75OutputInfo){
      .name = backend->name,
      .width = setup->params.wall->width,
      .height = setup->params.wall->height,
      .delay = (GstClockTime) hub75_display_delay_ns (display),
      .is_capture = setup->params.capture != NULL,
      /* Rounding may add half a level to every LED. */
      .rounding_load = 0.5 / hub75_display_white (display, 1),
      .file_settings = &setup->settings,
  };
  const GstHub75Wall wall = {g_steal_pointer (&setup), display};
  return g_memdup2 (&wall, sizeof wall);
}

static gpointer
open_wall (GstElement *element, const GstHub75Settings *settings, const hub75_log *log,
    GstHub75OutputInfo *info, GError **error)
{
  return open_backend (NULL, settings, log, info, error);
}

static gpointer
open_null_wall (GstElement *element, const GstHub75Settings *settings, const hub75_log *log,
    GstHub75OutputInfo *info, GError **error)
{
  return open_backend (&hub75_backend_null, settings, log, info, error);
}

static gboolean
close_wall (gpointer state, GError **error)
{
  g_autofree GstHub75Wall *wall = state;
  g_autoptr (GstHub75Setup) setup = wall->setup;
  hub75_error cause;
  return hub75_display_destroy (wall->display, &cause) || gst_hub75_set_core_error (error, &cause);
}

static gboolean
show_on_wall (gpointer state, const GstHub75Scene *scene, GError **error)
{
  const GstHub75Wall *wall = state;
  hub75_error cause;
  return hub75_display_show (wall->display, scene->picture, scene->curve, scene->dither,
             scene->brightness, &cause) ||
         gst_hub75_set_core_error (error, &cause);
}

static gboolean
poll_wall (gpointer state, GError **error)
{
  const GstHub75Wall *wall = state;
  hub75_display_stats stats;
  hub75_error cause;
  return hub75_display_poll (wall->display, &stats, &cause) ||
         gst_hub75_set_core_error (error, &cause);
}

static void
add_stats (gpointer state, GstStructure *structure)
{
  const GstHub75Wall *wall = state;
  hub75_display_stats stats;
  hub75_display_poll (wall->display, &stats, NULL);
  gst_structure_set (structure, "depth", G_TYPE_INT, stats.depth, "passes-per-second",
      G_TYPE_DOUBLE, stats.passes_per_second, "periods-per-second", G_TYPE_DOUBLE,
      stats.periods_per_second, "duty", G_TYPE_DOUBLE, stats.duty, "longest-stall", G_TYPE_UINT64,
      (guint64) stats.longest_stall_ns, "realtime", G_TYPE_BOOLEAN, stats.realtime, NULL);
}

static gdouble
measure_load (gpointer state, const GstHub75Scene *scene)
{
  const GstHub75Wall *wall = state;
  return hub75_mean_light (
      scene->picture, scene->curve, scene->width, scene->height, wall->setup->params.wall);
}

static void
describe_wall (gpointer state, gdouble brightness, GstStructure *answer)
{
  const GstHub75Wall *wall = state;
  gst_structure_set (answer, "white", G_TYPE_DOUBLE,
      hub75_display_white (wall->display, brightness), "wall", G_TYPE_BYTES, wall->setup->wall,
      NULL);
}

#define WALL_FUNCTIONS                                                                             \
  .show = show_on_wall, .close = close_wall, .poll = poll_wall, .add_stats = add_stats,            \
  .measure_load = measure_load, .describe_wall = describe_wall

const GstHub75Output gst_hub75_wall_output = {.open = open_wall, WALL_FUNCTIONS};
const GstHub75Output gst_hub75_null_wall_output = {.open = open_null_wall, WALL_FUNCTIONS};
