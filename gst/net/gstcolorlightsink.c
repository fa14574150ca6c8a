/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-colorlightsink
 * @title: colorlightsink
 *
 * Shows video on a wall that Colorlight 5A-75B or 5A-75E receiver cards drive, by raw Ethernet from
 * any Linux machine with a gigabit port. The cards must already have been set up for their panels.
 * It asks them for their firmware and, if there is only one, for its size. It carries on when the
 * cable is pulled and put back, and sends black at the end.
 *
 * ## Example launch lines
 * |[
 * gst-launch-1.0 videotestsrc ! colorlightsink interface=eth0
 * ]| Shows a test picture on one card.
 * |[
 * gst-launch-1.0 videotestsrc num-buffers=2 ! colorlightsink width=512 height=256 capture=wall.pcap
 * ]| Writes the frames to a file, and touches no interface.
 */
#include "errors/errors.h"
#include "net/cardlink.h"
#include "net/pcap.h"
#include "sink/gsthub75basesink.h"
#include "transmitter.h"

GST_DEBUG_CATEGORY_STATIC (colorlightsink_debug);

#define DEFAULT_SEQUENCE "BGR"
#define DEFAULT_SYNC_GAP_US 2000
#define LONGEST_SYNC_GAP_US 20000
/* A card may be set up to go dark when nothing comes. */
#define REPEAT_INTERVAL (100 * GST_MSECOND)

#define GST_TYPE_COLORLIGHT_SINK (gst_colorlight_sink_get_type ())
G_DECLARE_FINAL_TYPE (
    GstColorlightSink, gst_colorlight_sink, GST, COLORLIGHT_SINK, GstHub75BaseSink)

struct _GstColorlightSink {
  GstHub75BaseSink parent;
};

G_DEFINE_TYPE (GstColorlightSink, gst_colorlight_sink, GST_TYPE_HUB75_BASE_SINK)
GST_ELEMENT_REGISTER_DECLARE (colorlightsink);
GST_ELEMENT_REGISTER_DEFINE (
    colorlightsink, "colorlightsink", GST_RANK_NONE, GST_TYPE_COLORLIGHT_SINK);

/* Once the transmitter exists, its thread alone uses `wall`, `link` and `linked`. */
typedef struct {
  hub75_colorlight_wall wall;
  gint64 gap_ns;
  hub75_card_link *link; /* NULL for a capture */
  gboolean linked;
  hub75_outfile capture;
  gint64 recorded_ns; /* the time of the capture's next picture */
  GstHub75Transmitter *transmitter;
} Output;

/* Takes the firmware from the first card unless it is known. Returns the number of cards. */
static gint
detect_cards (Output *output, hub75_colorlight_card *first, const hub75_log *log)
{
  hub75_colorlight_card cards[HUB75_MAX_CARDS];
  const gint count = hub75_card_link_detect (output->link, cards);
  gboolean mixed = FALSE;
  for (gint i = 0; i < count; i++) {
    hub75_note (log, "card %d has %dx%d pixels and firmware %d.%02d", i, cards[i].width,
        cards[i].height, cards[i].firmware_major, cards[i].firmware_minor);
    mixed |= hub75_colorlight_needs_doubles (cards[i].firmware_major) !=
             hub75_colorlight_needs_doubles (cards[0].firmware_major);
  }
  if (mixed)
    hub75_warn (log, "Some cards have firmware 13 or later and some do not, and those do not work "
                     "in one chain. Give them all the same firmware.");
  if (count)
    *first = cards[0];
  if (count && !output->wall.firmware)
    output->wall.firmware = first->firmware_major;
  return count;
}

static gboolean
learn_wall (Output *output, const gchar *interface, const hub75_log *log, GError **error)
{
  hub75_colorlight_wall *wall = &output->wall;
  const gboolean sized = wall->width && wall->height;
  output->linked = hub75_card_link_check (output->link, log);
  if (sized && (wall->firmware || !output->linked))
    return TRUE;
  hub75_colorlight_card card = {0};
  const gint count = output->linked ? detect_cards (output, &card, log) : 0;
  if (sized) {
    if (!count)
      hub75_warn (log,
          "No Colorlight card answers on %s, so firmware older than 13 is assumed. If the wall "
          "stays dark or flickers, set firmware=13.",
          interface);
    return TRUE;
  }
  if (!count) {
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND,
        "No Colorlight card answers on %s. Check its power and its cable; or set width, height and "
        "firmware, to send without an answer.",
        interface);
    return FALSE;
  }
  if (count > 1)
    return gst_hub75_set_settings_error (error,
        "%d cards answer, the first with %dx%d pixels, but cards do not say where they are. Set "
        "width and height to those of the whole wall.",
        count, card.width, card.height);
  wall->width = wall->width ? wall->width : card.width;
  wall->height = wall->height ? wall->height : card.height;
  return TRUE;
}

static void
send_picture (gpointer state, const guint8 *channels, gint64 interval_ns, const hub75_log *log)
{
  Output *output = state;
  const gboolean was_linked = output->linked;
  output->linked = hub75_card_link_check (output->link, log);
  if (!output->linked)
    return;
  /* The cards may have been switched on after the sink started. */
  if (!was_linked && !output->wall.firmware)
    detect_cards (output, &(hub75_colorlight_card){0}, log);
  hub75_card_link_send (output->link, &output->wall, channels, output->gap_ns, log);
}

static void
record_picture (gpointer state, const guint8 *channels, gint64 interval_ns, const hub75_log *log)
{
  Output *output = state;
  hub75_colorlight_frame frame;
  for (gint i = 0; hub75_colorlight_pack_picture (&output->wall, channels, i, &frame); i++)
    hub75_pcap_write_frame (&output->capture, &frame, output->recorded_ns);
  for (gint i = 0; hub75_colorlight_pack_sync (&output->wall, i, &frame); i++)
    hub75_pcap_write_frame (&output->capture, &frame, output->recorded_ns + output->gap_ns);
  output->recorded_ns += MAX (interval_ns, output->gap_ns);
}

static gboolean
open_link (Output *output, const gchar *interface, const hub75_log *log, GError **error)
{
  if (!interface || !*interface)
    return gst_hub75_set_settings_error (error,
        "Set interface to the network interface that the cards are plugged into, as in "
        "interface=eth0; \"ip link\" lists them.");
  hub75_error cause;
  output->link = hub75_card_link_open (interface, &cause);
  if (!output->link)
    return gst_hub75_set_core_error (error, &cause);
  return learn_wall (output, interface, log, error);
}

static gboolean
prepare (Output *output, GstElement *element, hub75_channel_layout *layout, const hub75_log *log,
    GError **error)
{
  hub75_colorlight_wall *wall = &output->wall;
  g_autofree gchar *interface = NULL, *capture = NULL, *sequence = NULL;
  gint gap_us;
  g_object_get (element, "interface", &interface, "capture", &capture, "rgb-sequence", &sequence,
      "width", &wall->width, "height", &wall->height, "firmware", &wall->firmware,
      "card-brightness", &wall->brightness, "sync-gap", &gap_us, NULL);
  output->gap_ns = gap_us * (gint64) GST_USECOND;
  if (!hub75_channel_order_parse (&layout->order, sequence, NULL) || layout->order.count != 3)
    return gst_hub75_set_settings_error (
        error, "rgb-sequence must have each of R, G and B once. Write it like BGR or RGB.");

  const gboolean capturing = capture && *capture;
  if (capturing && !(wall->width && wall->height))
    return gst_hub75_set_settings_error (
        error, "A capture has no card to ask for its size. Set width and height.");
  if (!capturing && !open_link (output, interface, log, error))
    return FALSE;
  layout->width = wall->width;
  layout->height = wall->height;
  hub75_error cause;
  if (!hub75_channel_layout_check (layout, &cause) ||
      (capturing && !hub75_outfile_open (&output->capture, capture, &cause)))
    return gst_hub75_set_core_error (error, &cause);
  if (capturing)
    hub75_pcap_write_header (&output->capture);
  return TRUE;
}

static gpointer
open_output (GstElement *element, const GstHub75Settings *unused, const hub75_log *log,
    GstHub75OutputInfo *info, GError **error)
{
  Output *output = g_new0 (Output, 1);
  hub75_channel_layout layout = {0};
  if (!prepare (output, element, &layout, log, error)) {
    hub75_card_link_close (output->link);
    g_free (output);
    return NULL;
  }
  info->width = layout.width;
  info->height = layout.height;
  info->rounding_load = GST_HUB75_TRANSMITTER_ROUNDING_LOAD;
  info->is_capture = !output->link;
  info->name = output->link ? "colorlight" : "capture";
  if (output->link) {
    info->delay = hub75_card_link_picture_ns (output->link, &output->wall) + output->gap_ns;
    info->repeat_interval = REPEAT_INTERVAL;
  }
  output->transmitter = gst_hub75_transmitter_new (&(GstHub75TransmitterParams){
      log, layout, output->link ? send_picture : record_picture, output, info->is_capture});
  return output;
}

static gboolean
poll_output (gpointer state, GError **error)
{
  Output *output = state;
  gst_hub75_transmitter_poll (output->transmitter);
  hub75_error cause;
  return output->link || hub75_outfile_check (&output->capture, &cause) ||
         gst_hub75_set_core_error (error, &cause);
}

static gboolean
show (gpointer state, const GstHub75Scene *scene, GError **error)
{
  gst_hub75_transmitter_show (((Output *) state)->transmitter, scene);
  return poll_output (state, error);
}

static gboolean
close_output (gpointer state, GError **error)
{
  g_autofree Output *output = state;
  gst_hub75_transmitter_free (output->transmitter);
  hub75_error cause;
  const gboolean closed = output->link || hub75_outfile_close (&output->capture, &cause);
  hub75_card_link_close (output->link);
  return closed || gst_hub75_set_core_error (error, &cause);
}

static void
add_properties (GstHub75BaseSinkClass *klass)
{
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS;
  GParamSpec *specs[] = {
      g_param_spec_string ("interface", "Interface",
          "Network interface that the cards are plugged into, such as eth0", NULL, flags),
      g_param_spec_string ("capture", "Capture",
          "Write the Ethernet frames to this pcap file, and touch no interface", NULL, flags),
      g_param_spec_int ("width", "Width", "Pixels in a row of the wall; 0 asks the card", 0,
          HUB75_NET_MAX_SIDE, 0, flags),
      g_param_spec_int (
          "height", "Height", "Rows of the wall; 0 asks the card", 0, HUB75_NET_MAX_SIDE, 0, flags),
      g_param_spec_int ("firmware", "Firmware",
          "Major version of the cards' firmware, such as 11 or 13; 0 asks them", 0, 255, 0, flags),
      g_param_spec_string ("rgb-sequence", "RGB sequence",
          "Order in which the cards take a pixel's colours", DEFAULT_SEQUENCE, flags),
      g_param_spec_int ("card-brightness", "Card brightness",
          "Dimming by the cards, which keeps all 256 levels; old firmware may ignore it", 0, 255,
          255, flags),
      g_param_spec_int ("sync-gap", "Sync gap",
          "Microseconds from the last row to the sync; raise it if the last rows flicker", 0,
          LONGEST_SYNC_GAP_US, DEFAULT_SYNC_GAP_US, flags),
  };
  for (gsize i = 0; i < G_N_ELEMENTS (specs); i++)
    gst_hub75_base_sink_class_add_property (klass, specs[i]);
  gst_hub75_base_sink_class_add_settings (klass, SETTING_FIT, SETTING_FIT);
}

static void
gst_colorlight_sink_class_init (GstColorlightSinkClass *klass)
{
  static const GstHub75Output output = {
      .open = open_output, .show = show, .close = close_output, .poll = poll_output};
  GST_DEBUG_CATEGORY_INIT (colorlightsink_debug, "colorlightsink", 0, "Colorlight receiver cards");
  GstHub75BaseSinkClass *base = GST_HUB75_BASE_SINK_CLASS (klass);
  base->output = &output;
  base->category = colorlightsink_debug;
  add_properties (base);
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Colorlight receiver cards",
      "Sink/Video/Hardware", "Shows video on Colorlight 5A-75B and 5A-75E cards, by raw Ethernet",
      "The gst-hub75 developers");
}

static void
gst_colorlight_sink_init (GstColorlightSink *self)
{
}
