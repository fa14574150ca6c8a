/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties that udpledsink and udpledsrc share, on which the two ends of a stream agree. */
#pragma once

#include "net/protocol.h"

#include <gst/gst.h>

/* An element numbers its own properties from here. */
#define GST_HUB75_STREAM_PROPS_END 9

typedef struct {
  gchar *uri, *rgb_sequence, *multicast_iface;
  gint universe, universe_size, start_channel, sync_universe;
  gboolean serpentine;
} GstHub75StreamSettings;

/* Fills `specs` by property ID, from 1. */
void gst_hub75_stream_settings_make_specs (
    GParamSpec *specs[GST_HUB75_STREAM_PROPS_END], const gchar *uri_blurb);

void gst_hub75_stream_settings_init (GstHub75StreamSettings *settings);
void gst_hub75_stream_settings_clear (GstHub75StreamSettings *settings);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstHub75StreamSettings, gst_hub75_stream_settings_clear)

/* A copy of the element's values. */
GstHub75StreamSettings gst_hub75_stream_settings_read (GstElement *element);

/* Both are FALSE if `id` is not one of these properties. */
gboolean gst_hub75_stream_settings_set (
    GstHub75StreamSettings *settings, guint id, const GValue *value);
gboolean gst_hub75_stream_settings_get (
    const GstHub75StreamSettings *settings, guint id, GValue *value);

gboolean gst_hub75_stream_settings_prepare (const GstHub75StreamSettings *settings,
    const hub75_protocol *protocol, gint width, gint height, hub75_stream *stream, GError **error);

/* The index of the interface that multicast-iface names, or 0 if it is unset; -1 is an error. */
gint gst_hub75_stream_settings_iface (const GstHub75StreamSettings *settings, GError **error);
