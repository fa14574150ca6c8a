/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties that udpledsink and udpledsrc share. */
#include "streamsettings.h"

#include "errors/errors.h"

#include <net/if.h>

#define DEFAULT_UNIVERSE 1
#define DEFAULT_START_CHANNEL 1
#define DEFAULT_SEQUENCE "RGB"
#define LAST_START_CHANNEL 100000000
#define LAST_UNIVERSE 63999

enum {
  PROP_URI = 1,
  PROP_RGB_SEQUENCE,
  PROP_SERPENTINE,
  PROP_START_CHANNEL,
  PROP_UNIVERSE,
  PROP_UNIVERSE_SIZE,
  PROP_SYNC_UNIVERSE,
  PROP_MULTICAST_IFACE,
  PROPS_END,
};
G_STATIC_ASSERT (PROPS_END == GST_HUB75_STREAM_PROPS_END);

void
gst_hub75_stream_settings_make_specs (
    GParamSpec *specs[GST_HUB75_STREAM_PROPS_END], const gchar *uri_blurb)
{
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS;
  specs[PROP_URI] = g_param_spec_string ("uri", "URI", uri_blurb, NULL, flags);
  specs[PROP_RGB_SEQUENCE] = g_param_spec_string ("rgb-sequence", "RGB sequence",
      "Order of a pixel's channels; with a W, as in RGBW, it has a white one too", DEFAULT_SEQUENCE,
      flags);
  specs[PROP_SERPENTINE] = g_param_spec_boolean (
      "serpentine", "Serpentine", "Every second row runs from right to left", FALSE, flags);
  specs[PROP_START_CHANNEL] = g_param_spec_int ("start-channel", "Start channel",
      "Channel of the first pixel, from 1; with universes, counted within the first of them", 1,
      LAST_START_CHANNEL, DEFAULT_START_CHANNEL, flags);
  specs[PROP_UNIVERSE] = g_param_spec_int ("universe", "Universe",
      "First universe of the picture (E1.31, Art-Net)", 0, LAST_UNIVERSE, DEFAULT_UNIVERSE, flags);
  specs[PROP_UNIVERSE_SIZE] = g_param_spec_int ("channels-per-universe", "Channels per universe",
      "Channels used of each universe; 0 is 510, or 512 with a white channel", 0,
      HUB75_UNIVERSE_MAX, 0, flags);
  specs[PROP_SYNC_UNIVERSE] = g_param_spec_int ("sync-universe", "Sync universe",
      "Universe of E1.31's sync packets; with 0, a sink uses its first universe and a source "
      "follows the sender",
      0, LAST_UNIVERSE, 0, flags);
  specs[PROP_MULTICAST_IFACE] = g_param_spec_string ("multicast-iface", "Multicast interface",
      "Network interface for E1.31's multicast; without it, the routing table decides", NULL,
      flags);
}

void
gst_hub75_stream_settings_init (GstHub75StreamSettings *settings)
{
  *settings = (GstHub75StreamSettings){.rgb_sequence = g_strdup (DEFAULT_SEQUENCE),
      .universe = DEFAULT_UNIVERSE,
      .start_channel = DEFAULT_START_CHANNEL};
}

void
gst_hub75_stream_settings_clear (GstHub75StreamSettings *settings)
{
  g_clear_pointer (&settings->uri, g_free);
  g_clear_pointer (&settings->rgb_sequence, g_free);
  g_clear_pointer (&settings->multicast_iface, g_free);
}

GstHub75StreamSettings
gst_hub75_stream_settings_read (GstElement *element)
{
  GstHub75StreamSettings copy;
  g_object_get (element, "uri", &copy.uri, "rgb-sequence", &copy.rgb_sequence, "serpentine",
      &copy.serpentine, "start-channel", &copy.start_channel, "universe", &copy.universe,
      "channels-per-universe", &copy.universe_size, "sync-universe", &copy.sync_universe,
      "multicast-iface", &copy.multicast_iface, NULL);
  return copy;
}

static const gsize offsets[] = {
    [PROP_URI] = offsetof (GstHub75StreamSettings, uri),
    [PROP_RGB_SEQUENCE] = offsetof (GstHub75StreamSettings, rgb_sequence),
    [PROP_SERPENTINE] = offsetof (GstHub75StreamSettings, serpentine),
    [PROP_START_CHANNEL] = offsetof (GstHub75StreamSettings, start_channel),
    [PROP_UNIVERSE] = offsetof (GstHub75StreamSettings, universe),
    [PROP_UNIVERSE_SIZE] = offsetof (GstHub75StreamSettings, universe_size),
    [PROP_SYNC_UNIVERSE] = offsetof (GstHub75StreamSettings, sync_universe),
    [PROP_MULTICAST_IFACE] = offsetof (GstHub75StreamSettings, multicast_iface),
};

gboolean
gst_hub75_stream_settings_set (GstHub75StreamSettings *settings, guint id, const GValue *value)
{
  if (id >= G_N_ELEMENTS (offsets))
    return FALSE;
  gpointer field = G_STRUCT_MEMBER_P (settings, offsets[id]);
  if (G_VALUE_HOLDS_STRING (value)) {
    g_free (*(gchar **) field);
    *(gchar **) field = g_value_dup_string (value);
  } else if (G_VALUE_HOLDS_BOOLEAN (value)) {
    *(gboolean *) field = g_value_get_boolean (value);
  } else {
    *(gint *) field = g_value_get_int (value);
  }
  return TRUE;
}

gboolean
gst_hub75_stream_settings_get (const GstHub75StreamSettings *settings, guint id, GValue *value)
{
  if (id >= G_N_ELEMENTS (offsets))
    return FALSE;
  gconstpointer field = G_STRUCT_MEMBER_P (settings, offsets[id]);
  if (G_VALUE_HOLDS_STRING (value))
    g_value_set_string (value, *(gchar *const *) field);
  else if (G_VALUE_HOLDS_BOOLEAN (value))
    g_value_set_boolean (value, *(const gboolean *) field);
  else
    g_value_set_int (value, *(const gint *) field);
  return TRUE;
}

gboolean
gst_hub75_stream_settings_prepare (const GstHub75StreamSettings *settings,
    const hub75_protocol *protocol, gint width, gint height, hub75_stream *stream, GError **error)
{
  *stream = (hub75_stream){
      .protocol = protocol,
      .layout = {.width = width, .height = height, .serpentine = settings->serpentine},
      .start_channel = settings->start_channel,
      .universe = settings->universe,
      .universe_size = settings->universe_size,
      .sync_universe = settings->sync_universe,
  };
  hub75_error cause;
  if (hub75_channel_order_parse (&stream->layout.order, settings->rgb_sequence, &cause) &&
      hub75_stream_prepare (stream, &cause))
    return TRUE;
  return gst_hub75_set_core_error (error, &cause);
}

gint
gst_hub75_stream_settings_iface (const GstHub75StreamSettings *settings, GError **error)
{
  const gchar *name = settings->multicast_iface;
  if (!name || !*name)
    return 0;
  const guint index = if_nametoindex (name);
  if (index)
    return (gint) index;
  g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND,
      "There is no network interface %s. Set multicast-iface to one that \"ip link\" lists.", name);
  return -1;
}
