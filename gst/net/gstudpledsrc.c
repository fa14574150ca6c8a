/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-udpledsrc
 * @title: udpledsrc
 *
 * Receives the pixels that lighting software such as xLights, FPP, LedFx or Resolume sends by DDP,
 * E1.31 (sACN), Art-Net or Flaschen-Taschen, and gives them out as live video.
 *
 * The protocols do not say how wide the picture is. Without `width` and `height`, it has the size
 * that the elements downstream prefer, which for a wall is its own; playbin hides that. The
 * protocols have no authentication either; `allow` limits the senders by their address.
 *
 * ## Example launch lines
 * |[
 * gst-launch-1.0 udpledsrc uri=ddp://0.0.0.0 ! hub75sink
 * ]| Makes the wall a DDP display on all of this machine's networks.
 * |[
 * gst-launch-1.0 udpledsrc uri="e131://0.0.0.0?universe=10&allow=192.168.1.20" ! hub75sink
 * ]| Takes E1.31 from one machine. Any property can be given in the URI.
 */
#include "base/util.h"
#include "errors/errors.h"
#include "receiver.h"
#include "settings/parse.h"
#include "streamsettings.h"

#include <gst/base/gstpushsrc.h>
#include <gst/video/video.h>

GST_DEBUG_CATEGORY (udpledsrc_debug);
#define GST_CAT_DEFAULT udpledsrc_debug

/* Used only if neither a property nor the elements downstream choose a size. */
#define FALLBACK_WIDTH 64
#define FALLBACK_HEIGHT 32

enum {
  PROP_WIDTH = GST_HUB75_STREAM_PROPS_END,
  PROP_HEIGHT,
  PROP_GAMMA,
  PROP_TIMEOUT,
  PROP_ALLOW,
  PROP_STATS,
};

#define GST_TYPE_UDP_LED_SRC (gst_udp_led_src_get_type ())
G_DECLARE_FINAL_TYPE (GstUdpLedSrc, gst_udp_led_src, GST, UDP_LED_SRC, GstPushSrc)

struct _GstUdpLedSrc {
  GstPushSrc parent;

  /* Under the object lock. */
  GstHub75StreamSettings settings;
  gint width, height;
  gdouble gamma, timeout;
  gchar *allow;
  gboolean flushing;
  GstHub75Receiver *receiver;    /* only the streaming thread and stop() change it */
  GstHub75ReceiverCounts counts; /* of the last receiver, once that has stopped */

  /* From start() to stop(). */
  GstHub75Endpoint endpoint;
  GstHub75Listener *listener;
  gint received_width, received_height; /* 0 until the caps are set */
};

static void init_uri_handler (gpointer interface, gpointer unused);

G_DEFINE_TYPE_WITH_CODE (GstUdpLedSrc, gst_udp_led_src, GST_TYPE_PUSH_SRC,
    G_IMPLEMENT_INTERFACE (GST_TYPE_URI_HANDLER, init_uri_handler))
GST_ELEMENT_REGISTER_DECLARE (udpledsrc);
GST_ELEMENT_REGISTER_DEFINE (udpledsrc, "udpledsrc", GST_RANK_NONE, GST_TYPE_UDP_LED_SRC);

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS,
        GST_STATIC_CAPS ("video/x-raw, format = (string) RGB, width = (int) [ 1, 8192 ], "
                         "height = (int) [ 1, 8192 ], framerate = (fraction) 0/1, "
                         "pixel-aspect-ratio = (fraction) 1/1"));

static gboolean
is_for_query (const GParamSpec *spec)
{
  return spec->owner_type == GST_TYPE_UDP_LED_SRC && spec->flags & G_PARAM_WRITABLE &&
         !g_str_equal (spec->name, "uri");
}

static gboolean
refuse_query_key (GObjectClass *klass, const gchar *key, GError **error)
{
  guint count;
  g_autofree GParamSpec **specs = g_object_class_list_properties (klass, &count);
  g_autoptr (GPtrArray) names = g_ptr_array_new ();
  for (guint i = 0; i < count; i++)
    if (is_for_query (specs[i]))
      g_ptr_array_add (names, (gpointer) specs[i]->name);
  g_ptr_array_add (names, NULL);
  return gst_hub75_unknown_key (key, (const gchar *const *) names->pdata, error);
}

/* playbin and hub75-play are given only a URI, so its query sets properties. */
static gboolean
apply_query (GstUdpLedSrc *self, const gchar *query, GError **error)
{
  g_auto (GStrv) pairs = g_strsplit (query ? query : "", "&", -1);
  for (gchar **pair = pairs; *pair; pair++) {
    if (!**pair)
      continue;
    g_auto (GStrv) sides = g_strsplit (*pair, "=", 2);
    g_autofree gchar *key = gst_hub75_plain_key (sides[0]);
    g_autofree gchar *text = g_uri_unescape_string (sides[1] ? sides[1] : "true", NULL);
    GParamSpec *spec = g_object_class_find_property (G_OBJECT_GET_CLASS (self), key);
    if (!spec || !is_for_query (spec))
      return refuse_query_key (G_OBJECT_GET_CLASS (self), key, error);
    g_auto (GValue) value = G_VALUE_INIT;
    g_value_init (&value, spec->value_type);
    if (!text || !*text || !gst_value_deserialize (&value, text) ||
        g_param_value_validate (spec, &value))
      return gst_hub75_set_settings_error (error,
          "The URI has %s, but %s cannot have that value. \"gst-inspect-1.0 udpledsrc\" shows what "
          "it takes.",
          *pair, key);
    g_object_set_property (G_OBJECT (self), key, &value);
  }
  return TRUE;
}

static gboolean
open_listener (GstUdpLedSrc *self, const gchar *uri, GError **error)
{
  if (!gst_hub75_endpoint_init (&self->endpoint, uri, "0.0.0.0", error) ||
      !apply_query (self, self->endpoint.query, error))
    return FALSE;
  g_auto (GstHub75StreamSettings) settings = gst_hub75_stream_settings_read (GST_ELEMENT (self));
  g_autofree gchar *allow = NULL;
  gint width, height;
  g_object_get (self, "allow", &allow, "width", &width, "height", &height, NULL);
  /* The size may still be open, but every other mistake can be reported now. */
  hub75_stream stream;
  if (!gst_hub75_stream_settings_prepare (
          &settings, self->endpoint.protocol, MAX (width, 1), MAX (height, 1), &stream, error) ||
      gst_hub75_stream_settings_iface (&settings, error) < 0)
    return FALSE;
  self->listener = gst_hub75_listener_open (&self->endpoint, allow, error);
  return self->listener != NULL;
}

static void
stop_receiver (GstUdpLedSrc *self)
{
  GST_OBJECT_LOCK (self);
  GstHub75Receiver *receiver = g_steal_pointer (&self->receiver);
  if (receiver)
    self->counts = gst_hub75_receiver_counts (receiver);
  GST_OBJECT_UNLOCK (self);
  g_clear_pointer (&receiver, gst_hub75_receiver_stop);
  self->received_width = self->received_height = 0;
}

static gboolean
gst_udp_led_src_stop (GstBaseSrc *base)
{
  GstUdpLedSrc *self = GST_UDP_LED_SRC (base);
  stop_receiver (self);
  g_clear_pointer (&self->listener, gst_hub75_listener_close);
  gst_hub75_endpoint_clear (&self->endpoint);
  return TRUE;
}

static gboolean
gst_udp_led_src_start (GstBaseSrc *base)
{
  GstUdpLedSrc *self = GST_UDP_LED_SRC (base);
  g_autofree gchar *uri = gst_uri_handler_get_uri (GST_URI_HANDLER (self));
  g_autoptr (GError) error = NULL;
  if (open_listener (self, uri, &error))
    return TRUE;
  gst_udp_led_src_stop (base);
  GST_HUB75_POST_ERROR (self, error, "opening uri=%s", GST_STR_NULL (uri));
  return FALSE;
}

static GstCaps *
gst_udp_led_src_get_caps (GstBaseSrc *base, GstCaps *filter)
{
  GstUdpLedSrc *self = GST_UDP_LED_SRC (base);
  g_autoptr (GstCaps) caps =
      gst_caps_make_writable (gst_static_pad_template_get_caps (&src_template));
  GST_OBJECT_LOCK (self);
  if (self->width)
    gst_caps_set_simple (caps, "width", G_TYPE_INT, self->width, NULL);
  if (self->height)
    gst_caps_set_simple (caps, "height", G_TYPE_INT, self->height, NULL);
  GST_OBJECT_UNLOCK (self);
  return filter ? gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST)
                : g_steal_pointer (&caps);
}

static GstCaps *
gst_udp_led_src_fixate (GstBaseSrc *base, GstCaps *caps)
{
  const GstUdpLedSrc *self = GST_UDP_LED_SRC (base);
  caps = gst_caps_make_writable (gst_caps_truncate (caps));
  GstStructure *first = gst_caps_get_structure (caps, 0);
  gst_structure_fixate_field_nearest_int (
      first, "width", self->received_width ? self->received_width : FALLBACK_WIDTH);
  gst_structure_fixate_field_nearest_int (
      first, "height", self->received_height ? self->received_height : FALLBACK_HEIGHT);
  return GST_BASE_SRC_CLASS (gst_udp_led_src_parent_class)->fixate (base, caps);
}

static gboolean
start_receiver (GstUdpLedSrc *self, gint width, gint height, GError **error)
{
  const GstHub75Endpoint *endpoint = &self->endpoint;
  g_auto (GstHub75StreamSettings) settings = gst_hub75_stream_settings_read (GST_ELEMENT (self));
  GstHub75ReceiverParams params = {
      .element = GST_ELEMENT (self),
      .listener = self->listener,
      .join_groups = endpoint->protocol->multicast &&
                     g_inet_address_get_is_any (endpoint->address) &&
                     g_inet_address_get_family (endpoint->address) == G_SOCKET_FAMILY_IPV4,
      .multicast_iface = settings.multicast_iface,
  };
  gdouble timeout;
  g_object_get (self, "gamma", &params.gamma, "timeout", &timeout, NULL);
  params.timeout_ns = (gint64) (timeout * GST_SECOND);
  if (!gst_hub75_stream_settings_prepare (
          &settings, endpoint->protocol, width, height, &params.stream, error))
    return FALSE;
  g_autoptr (GError) shortage = NULL;
  if (!gst_hub75_listener_size_buffer (self->listener, &params.stream, &shortage))
    GST_HUB75_POST_WARNING (self, shortage, "receiving %dx%d", width, height);

  GstHub75Receiver *receiver = gst_hub75_receiver_start (&params, error);
  if (!receiver)
    return FALSE;
  self->received_width = width;
  self->received_height = height;
  GST_OBJECT_LOCK (self);
  self->receiver = receiver;
  gst_hub75_receiver_set_flushing (receiver, self->flushing);
  GST_OBJECT_UNLOCK (self);
  GST_INFO_OBJECT (self, "listening for %dx%d by %s on port %u: %zu channels, %d universes", width,
      height, endpoint->protocol->title, endpoint->port,
      hub75_channel_count (&params.stream.layout), hub75_stream_universes (&params.stream));
  return TRUE;
}

static gboolean
gst_udp_led_src_set_caps (GstBaseSrc *base, GstCaps *caps)
{
  GstUdpLedSrc *self = GST_UDP_LED_SRC (base);
  GstVideoInfo info;
  if (!gst_video_info_from_caps (&info, caps))
    return FALSE;
  if (info.width == self->received_width && info.height == self->received_height)
    return TRUE;
  stop_receiver (self);
  g_autoptr (GError) error = NULL;
  if (start_receiver (self, info.width, info.height, &error))
    return TRUE;
  GST_HUB75_POST_ERROR (self, error, "receiving %dx%d", info.width, info.height);
  return FALSE;
}

static GstFlowReturn
gst_udp_led_src_create (GstPushSrc *source, GstBuffer **frame)
{
  GstUdpLedSrc *self = GST_UDP_LED_SRC (source);
  if (!self->receiver)
    return GST_FLOW_NOT_NEGOTIATED;
  *frame = gst_hub75_receiver_pop (self->receiver);
  if (!*frame)
    return GST_FLOW_FLUSHING;
  /* A frame is stamped with its arrival, so that a backlog is late and the sink can shed it. */
  const GstClockTime now = gst_element_get_current_running_time (GST_ELEMENT (self));
  const GstClockTime age = (GstClockTime) hub75_now_ns () - GST_BUFFER_PTS (*frame);
  GST_BUFFER_PTS (*frame) = GST_CLOCK_TIME_IS_VALID (now) ? now - MIN (age, now) : now;
  GST_LOG_OBJECT (self, "frame %" G_GUINT64_FORMAT " came at %" GST_TIME_FORMAT,
      GST_BUFFER_OFFSET (*frame), GST_TIME_ARGS (GST_BUFFER_PTS (*frame)));
  return GST_FLOW_OK;
}

static gboolean
set_flushing (GstUdpLedSrc *self, gboolean flushing)
{
  GST_OBJECT_LOCK (self);
  self->flushing = flushing;
  if (self->receiver)
    gst_hub75_receiver_set_flushing (self->receiver, flushing);
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static gboolean
gst_udp_led_src_unlock (GstBaseSrc *base)
{
  return set_flushing (GST_UDP_LED_SRC (base), TRUE);
}

static gboolean
gst_udp_led_src_unlock_stop (GstBaseSrc *base)
{
  return set_flushing (GST_UDP_LED_SRC (base), FALSE);
}

static gboolean
gst_udp_led_src_query (GstBaseSrc *base, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return GST_BASE_SRC_CLASS (gst_udp_led_src_parent_class)->query (base, query);
  /* The receiver's queue holds frames for as long as the sink needs. */
  gst_query_set_latency (query, TRUE, 0, GST_CLOCK_TIME_NONE);
  return TRUE;
}

static GstStructure *
make_stats (const GstHub75ReceiverCounts counts)
{
  const hub75_reception *reception = &counts.reception;
  return gst_structure_new ("application/x-udpledsrc-stats", "packets", G_TYPE_UINT64,
      reception->packets, "frames", G_TYPE_UINT64, reception->pictures, "malformed", G_TYPE_UINT64,
      reception->malformed, "ignored", G_TYPE_UINT64, reception->ignored, "out-of-order",
      G_TYPE_UINT64, reception->out_of_order, "lost", G_TYPE_UINT64, reception->lost, "refused",
      G_TYPE_UINT64, counts.refused, "overruns", G_TYPE_UINT64, counts.overruns, NULL);
}

static void
gst_udp_led_src_set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstUdpLedSrc *self = GST_UDP_LED_SRC (object);
  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_WIDTH:
      self->width = g_value_get_int (value);
      break;
    case PROP_HEIGHT:
      self->height = g_value_get_int (value);
      break;
    case PROP_GAMMA:
      self->gamma = g_value_get_double (value);
      break;
    case PROP_TIMEOUT:
      self->timeout = g_value_get_double (value);
      break;
    case PROP_ALLOW:
      g_free (self->allow);
      self->allow = g_value_dup_string (value);
      break;
    default:
      if (!gst_hub75_stream_settings_set (&self->settings, id, value))
        G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  }
  GST_OBJECT_UNLOCK (self);
}

static void
gst_udp_led_src_get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstUdpLedSrc *self = GST_UDP_LED_SRC (object);
  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_WIDTH:
      g_value_set_int (value, self->width);
      break;
    case PROP_HEIGHT:
      g_value_set_int (value, self->height);
      break;
    case PROP_GAMMA:
      g_value_set_double (value, self->gamma);
      break;
    case PROP_TIMEOUT:
      g_value_set_double (value, self->timeout);
      break;
    case PROP_ALLOW:
      g_value_set_string (value, self->allow);
      break;
    case PROP_STATS:
      g_value_take_boxed (value,
          make_stats (self->receiver ? gst_hub75_receiver_counts (self->receiver) : self->counts));
      break;
    default:
      if (!gst_hub75_stream_settings_get (&self->settings, id, value))
        G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  }
  GST_OBJECT_UNLOCK (self);
}

static void
gst_udp_led_src_finalize (GObject *object)
{
  GstUdpLedSrc *self = GST_UDP_LED_SRC (object);
  gst_hub75_stream_settings_clear (&self->settings);
  g_free (self->allow);
  G_OBJECT_CLASS (gst_udp_led_src_parent_class)->finalize (object);
}

static GstURIType
get_uri_type (GType type)
{
  return GST_URI_SRC;
}

static const gchar *const *
get_schemes (GType type)
{
  return gst_hub75_endpoint_schemes ();
}

static gchar *
get_uri (GstURIHandler *handler)
{
  gchar *uri;
  g_object_get (handler, "uri", &uri, NULL);
  return uri;
}

/* A mistake in the URI is reported by start(), whose error reaches the user in full. */
static gboolean
set_uri (GstURIHandler *handler, const gchar *uri, GError **error)
{
  g_object_set (handler, "uri", uri, NULL);
  return TRUE;
}

static void
init_uri_handler (gpointer interface, gpointer unused)
{
  GstURIHandlerInterface *handler = interface;
  handler->get_type = get_uri_type;
  handler->get_protocols = get_schemes;
  handler->get_uri = get_uri;
  handler->set_uri = set_uri;
}

static void
install_properties (GObjectClass *object)
{
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS;
  GParamSpec *shared[GST_HUB75_STREAM_PROPS_END] = {0};
  gst_hub75_stream_settings_make_specs (shared,
      "ddp://, e131://, artnet:// or ft://, then the local address to listen on (0.0.0.0 is all), "
      "perhaps :PORT, and perhaps ?PROPERTY=VALUE&...");
  g_object_class_install_properties (object, GST_HUB75_STREAM_PROPS_END, shared);
  g_object_class_install_property (object, PROP_WIDTH,
      g_param_spec_int ("width", "Width", "Pixels in a row; 0 leaves it to the elements downstream",
          0, HUB75_NET_MAX_SIDE, 0, flags));
  g_object_class_install_property (object, PROP_HEIGHT,
      g_param_spec_int ("height", "Height", "Rows; 0 leaves it to the elements downstream", 0,
          HUB75_NET_MAX_SIDE, 0, flags));
  g_object_class_install_property (object, PROP_GAMMA,
      g_param_spec_double ("gamma", "Gamma",
          "Power that the sender has applied to its values, which is undone; 0 is none", 0, 10, 0,
          flags));
  g_object_class_install_property (object, PROP_TIMEOUT,
      g_param_spec_double ("timeout", "Timeout",
          "Seconds without data after which the picture turns black; 0 keeps it for ever", 0, 86400,
          0, flags));
  g_object_class_install_property (object, PROP_ALLOW,
      g_param_spec_string ("allow", "Allow",
          "Addresses and networks that may send, as in 192.168.1.20,10.0.0.0/8; without it, all",
          NULL, flags));
  g_object_class_install_property (object, PROP_STATS,
      g_param_spec_boxed ("stats", "Statistics",
          "Counts of packets and frames; of packets that were malformed, ignored, out-of-order, "
          "lost or refused; and of overruns, which are frames that downstream did not take",
          GST_TYPE_STRUCTURE, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
}

static void
gst_udp_led_src_class_init (GstUdpLedSrcClass *klass)
{
  GObjectClass *object = G_OBJECT_CLASS (klass);
  object->set_property = gst_udp_led_src_set_property;
  object->get_property = gst_udp_led_src_get_property;
  object->finalize = gst_udp_led_src_finalize;
  install_properties (object);

  GstElementClass *element = GST_ELEMENT_CLASS (klass);
  gst_element_class_set_static_metadata (element, "Lighting protocol receiver",
      "Source/Video/Network", "Receives pixels by DDP, E1.31, Art-Net or Flaschen-Taschen",
      "The gst-hub75 developers");
  gst_element_class_add_static_pad_template (element, &src_template);

  GstBaseSrcClass *base = GST_BASE_SRC_CLASS (klass);
  base->start = gst_udp_led_src_start;
  base->stop = gst_udp_led_src_stop;
  base->get_caps = gst_udp_led_src_get_caps;
  base->fixate = gst_udp_led_src_fixate;
  base->set_caps = gst_udp_led_src_set_caps;
  base->unlock = gst_udp_led_src_unlock;
  base->unlock_stop = gst_udp_led_src_unlock_stop;
  base->query = gst_udp_led_src_query;
  GST_PUSH_SRC_CLASS (klass)->create = gst_udp_led_src_create;

  GST_DEBUG_CATEGORY_INIT (udpledsrc_debug, "udpledsrc", 0, "Lighting protocol receiver");
}

static void
gst_udp_led_src_init (GstUdpLedSrc *self)
{
  gst_hub75_stream_settings_init (&self->settings);
  gst_base_src_set_live (GST_BASE_SRC (self), TRUE);
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
}
