/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base class of every sink that ends in LEDs. */
#pragma once

#include "sink/output.h"

#include <gst/video/gstvideosink.h>

/* It has the pad, brightness, gamma, the gains, video-direction, power-limit, show-stats and
 * panel-stats. It opens the output in READY, holds the last frame, shows that again when a live
 * property changes, and posts the output's errors. A subclass needs no instance data: its
 * class_init sets `output` and adds its properties with the functions below. */
#define GST_TYPE_HUB75_BASE_SINK (gst_hub75_base_sink_get_type ())
G_DECLARE_DERIVABLE_TYPE (GstHub75BaseSink, gst_hub75_base_sink, GST, HUB75_BASE_SINK, GstVideoSink)

struct _GstHub75BaseSinkClass {
  GstVideoSinkClass parent_class;
  const GstHub75Output *output;
  GstDebugCategory *category; /* the subclass's, in which its start and its frames are logged */
};

/* Installs a property whose value the base class stores; the output reads it with g_object_get().
 * Setting one that has GST_PARAM_MUTABLE_PLAYING shows the held frame again. Setting any other
 * opens the output anew on the next change from READY to PAUSED. */
void gst_hub75_base_sink_class_add_property (GstHub75BaseSinkClass *klass, GParamSpec *spec);

/* Installs more of the shared settings, such as SETTING_FIT or SETTING_CAPTURE. */
void gst_hub75_base_sink_class_add_settings (
    GstHub75BaseSinkClass *klass, GstHub75Setting first, GstHub75Setting last);
