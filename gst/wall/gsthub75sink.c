/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-hub75sink
 * @title: hub75sink
 *
 * Shows raw video of any format and size on a wall of HUB75 LED panels. Away from a Raspberry Pi
 * it draws a simulated wall in the terminal.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 playbin uri=file:///clip.mp4 video-sink="hub75sink chain=6 parallel=3"
 * ]|
 */
#include "settings/parse.h"
#include "sink/gsthub75basesink.h"
#include "wall/walloutput.h"

#define GST_TYPE_HUB75_SINK (gst_hub75_sink_get_type ())
G_DECLARE_FINAL_TYPE (GstHub75Sink, gst_hub75_sink, GST, HUB75_SINK, GstHub75BaseSink)

struct _GstHub75Sink {
  GstHub75BaseSink parent;
};

G_DEFINE_TYPE (GstHub75Sink, gst_hub75_sink, GST_TYPE_HUB75_BASE_SINK)
GST_ELEMENT_REGISTER_DECLARE (hub75sink);
GST_ELEMENT_REGISTER_DEFINE (hub75sink, "hub75sink", GST_RANK_NONE, GST_TYPE_HUB75_SINK)

static void
gst_hub75_sink_init (GstHub75Sink *self)
{
}

static void
gst_hub75_sink_class_init (GstHub75SinkClass *klass)
{
  GstHub75BaseSinkClass *base = GST_HUB75_BASE_SINK_CLASS (klass);
  base->output = &gst_hub75_wall_output;
  GST_DEBUG_CATEGORY_INIT (base->category, "hub75sink", 0, "HUB75 LED panels");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "HUB75 LED wall",
      "Sink/Video/Hardware", "Shows video on HUB75 LED panels", "The gst-hub75 developers");

  gst_hub75_base_sink_class_add_settings (base, SETTING_ROWS, SETTING_BRIGHTNESS - 1);
  gst_hub75_base_sink_class_add_settings (base, SETTING_DITHER, SETTING_FIT);
  gst_hub75_base_sink_class_add_settings (base, SETTING_BACKEND, SETTING_COUNT - 1);
  for (const GstHub75CompatFlag *flag = gst_hub75_compat_flags; flag->name; flag++)
    gst_hub75_base_sink_class_add_property (
        base, g_param_spec_string (flag->name, flag->name, flag->blurb, NULL,
                  G_PARAM_WRITABLE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY |
                      (gst_hub75_compat_flag_has_effect (flag) ? 0 : G_PARAM_DEPRECATED)));
}
