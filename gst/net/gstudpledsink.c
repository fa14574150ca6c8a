/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-udpledsink
 * @title: udpledsink
 *
 * Sends video to a pixel controller, such as WLED, FPP or a Falcon, by DDP, E1.31 (sACN), Art-Net
 * or Flaschen-Taschen. The video is fitted to `width` by `height`. Its codes go out unchanged,
 * unless `gamma` is set for a receiver that applies none. A still picture is repeated so that the
 * receiver does not time out, and black is sent at the end.
 *
 * ## Example launch lines
 * |[
 * gst-launch-1.0 videotestsrc ! udpledsink uri=ddp://wled.local width=16 height=16 gamma=2.2
 * ]| Shows a test picture on a WLED matrix.
 * |[
 * gst-launch-1.0 videotestsrc ! udpledsink uri=e131://239.255.0.1 width=64 height=32
 * ]| Sends each universe to its own multicast group.
 */
#include "errors/errors.h"
#include "sender.h"
#include "sink/gsthub75basesink.h"
#include "streamsettings.h"
#include "transmitter.h"

GST_DEBUG_CATEGORY_STATIC (udpledsink_debug);

/* FPP gives a sender up after one second. */
#define REPEAT_INTERVAL (800 * GST_MSECOND)
#define DEFAULT_PRIORITY 100
#define HIGHEST_PRIORITY 200

#define GST_TYPE_UDP_LED_SINK (gst_udp_led_sink_get_type ())
G_DECLARE_FINAL_TYPE (GstUdpLedSink, gst_udp_led_sink, GST, UDP_LED_SINK, GstHub75BaseSink)

struct _GstUdpLedSink {
  GstHub75BaseSink parent;
};

G_DEFINE_TYPE (GstUdpLedSink, gst_udp_led_sink, GST_TYPE_HUB75_BASE_SINK)
GST_ELEMENT_REGISTER_DECLARE (udpledsink);
GST_ELEMENT_REGISTER_DEFINE (udpledsink, "udpledsink", GST_RANK_NONE, GST_TYPE_UDP_LED_SINK);

typedef struct {
  GstHub75Sender *sender;
  GstHub75Transmitter *transmitter;
} Output;

static void
make_uuid (guint8 id[16])
{
  for (gint i = 0; i < 16; i++)
    id[i] = (guint8) g_random_int ();
  /* These bits mark a UUID as a random one. */
  id[6] = (id[6] & 0x0F) | 0x40;
  id[8] = (id[8] & 0x3F) | 0x80;
}

static gboolean
prepare_packer (GstElement *element, const GstHub75StreamSettings *settings,
    const GstHub75Endpoint *endpoint, hub75_packer *packer, GError **error)
{
  gint width, height;
  gboolean sync;
  g_object_get (element, "width", &width, "height", &height, "send-sync", &sync, "e131-priority",
      &packer->priority, "layer", &packer->layer, NULL);
  packer->sync = sync;
  make_uuid (packer->id);
  if (endpoint->query)
    return gst_hub75_set_settings_error (error,
        "The URI of udpledsink takes no ?%s. Set properties on the element.", endpoint->query);
  if (!width || !height)
    return gst_hub75_set_settings_error (error,
        "udpledsink cannot learn the receiver's size. Set width and height to its pixels; a strip "
        "has height=1.");
  return gst_hub75_stream_settings_prepare (
      settings, endpoint->protocol, width, height, &packer->stream, error);
}

static gpointer
open_output (GstElement *element, const GstHub75Settings *unused, const hub75_log *log,
    GstHub75OutputInfo *info, GError **error)
{
  g_auto (GstHub75StreamSettings) settings = gst_hub75_stream_settings_read (element);
  g_auto (GstHub75Endpoint) endpoint = {0};
  hub75_packer packer = {0};
  if (!gst_hub75_endpoint_init (&endpoint, settings.uri, "192.168.1.50", error) ||
      !prepare_packer (element, &settings, &endpoint, &packer, error))
    return NULL;
  const gint iface = gst_hub75_stream_settings_iface (&settings, error);
  GstHub75Sender *sender =
      iface < 0 ? NULL : gst_hub75_sender_open (&endpoint, &packer, iface, error);
  if (!sender)
    return NULL;

  const hub75_channel_layout *layout = &packer.stream.layout;
  Output *output = g_new (Output, 1);
  output->sender = sender;
  output->transmitter = gst_hub75_transmitter_new (
      &(GstHub75TransmitterParams){log, *layout, gst_hub75_sender_send, sender});
  info->name = endpoint.protocol->scheme;
  info->width = layout->width;
  info->height = layout->height;
  info->rounding_load = GST_HUB75_TRANSMITTER_ROUNDING_LOAD;
  info->delay = gst_hub75_sender_delay (sender);
  info->repeat_interval = REPEAT_INTERVAL;
  hub75_note (log, "sending to %s: %zu channels, %d universes", settings.uri,
      hub75_channel_count (layout), hub75_stream_universes (&packer.stream));
  return output;
}

static gboolean
show (gpointer state, const GstHub75Scene *scene, GError **error)
{
  gst_hub75_transmitter_show (((Output *) state)->transmitter, scene);
  return TRUE;
}

static gboolean
poll_output (gpointer state, GError **error)
{
  gst_hub75_transmitter_poll (((Output *) state)->transmitter);
  return TRUE;
}

static gboolean
close_output (gpointer state, GError **error)
{
  Output *output = state;
  gst_hub75_transmitter_free (output->transmitter);
  gst_hub75_sender_close (output->sender);
  g_free (output);
  return TRUE;
}

static void
add_properties (GstHub75BaseSinkClass *klass)
{
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS;
  GParamSpec *shared[GST_HUB75_STREAM_PROPS_END] = {0};
  gst_hub75_stream_settings_make_specs (shared,
      "ddp://, e131://, artnet:// or ft://, then the receiver and perhaps :PORT; "
      "e131://239.255.0.1 sends each universe to its multicast group");
  for (gint id = 1; id < GST_HUB75_STREAM_PROPS_END; id++)
    gst_hub75_base_sink_class_add_property (klass, shared[id]);
  GParamSpec *own[] = {
      g_param_spec_int ("width", "Width", "Pixels in a row of the receiver; it must be set", 0,
          HUB75_NET_MAX_SIDE, 0, flags),
      g_param_spec_int ("height", "Height", "Rows of the receiver; it must be set", 0,
          HUB75_NET_MAX_SIDE, 0, flags),
      g_param_spec_boolean ("send-sync", "Send sync",
          "End each picture with a sync packet (E1.31, Art-Net)", TRUE, flags),
      g_param_spec_int ("e131-priority", "E1.31 priority",
          "Of several senders, a receiver shows the one with the highest", 0, HIGHEST_PRIORITY,
          DEFAULT_PRIORITY, flags),
      g_param_spec_int ("layer", "Layer",
          "Flaschen-Taschen layer; on all but the background, 0, black is transparent", 0,
          HUB75_LAYERS - 1, 0, flags),
  };
  for (gsize i = 0; i < G_N_ELEMENTS (own); i++)
    gst_hub75_base_sink_class_add_property (klass, own[i]);
  gst_hub75_base_sink_class_add_settings (klass, SETTING_FIT, SETTING_FIT);
}

static void
gst_udp_led_sink_class_init (GstUdpLedSinkClass *klass)
{
  static const GstHub75Output output = {
      .open = open_output, .show = show, .close = close_output, .poll = poll_output};
  GST_DEBUG_CATEGORY_INIT (udpledsink_debug, "udpledsink", 0, "Lighting protocol sender");
  GstHub75BaseSinkClass *base = GST_HUB75_BASE_SINK_CLASS (klass);
  base->output = &output;
  base->category = udpledsink_debug;
  add_properties (base);
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Lighting protocol sender",
      "Sink/Video/Network", "Sends video as pixels by DDP, E1.31, Art-Net or Flaschen-Taschen",
      "The gst-hub75 developers");
}

static void
gst_udp_led_sink_init (GstUdpLedSink *self)
{
}
