/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps the picture moving when frames arrive late all the time.
 *
 * GStreamer drops late frames, which cures a short delay. But a decoder that is too slow must still
 * decode every frame that others refer to, so it never catches up, and all its work is dropped.
 * There are two steps against that:
 *
 * 1. Once frames have been late for a while, the sink shows them all the same.
 * 2. If they keep getting later, the decoder is steered. QoS events go to it alone, so that it
 *    skips the frames that nothing refers to, while no element drops what has been decoded. When
 *    the next key frame is due, the coded frames before it are skipped, which brings the picture
 *    back to the sound. */
#include "sink/catchup.h"

#include "sink/upstream.h"

#define GST_CAT_DEFAULT (self->category)

#define DEFAULT_MAX_LATENESS (5 * GST_MSECOND) /* GstVideoSink's */
#define LATE (20 * GST_MSECOND)
#define BEHIND (80 * GST_MSECOND)
#define FAR_BEHIND (200 * GST_MSECOND)
#define MOST_WAITING_FRAMES 2000
#define SLOW_INPUT_US 10000
#define LATE_FRAMES 3
#define LATE_FOR_US (G_USEC_PER_SEC / 4)
#define WARN_AFTER_US (2 * G_USEC_PER_SEC)
#define RECOVERED_AFTER_US (5 * G_USEC_PER_SEC)

/* It sits on the decoder's input and reads as far ahead as the picture is behind. A key frame that
 * turns up in that stretch is due already, so the coded frames before it can go. It is
 * reference-counted, and only the decoder's thread uses any field but the first. */
struct _GstHub75Skipper {
  gint behind_ms;     /* atomic; in stream time, and 0 unless skipping is wanted */
  GQueue waiting;     /* coded frames that the decoder has not had yet */
  gint64 asked_at_us; /* when upstream was last left to bring the next frame */
  gboolean is_feeding, has_ended;
};

static void
discard_waiting_frames (gpointer user)
{
  GstHub75Skipper *skipper = user;
  g_queue_clear_full (&skipper->waiting, (GDestroyNotify) gst_buffer_unref);
}

static void
release_skipper (gpointer skipper)
{
  g_atomic_rc_box_release_full (skipper, discard_waiting_frames);
}

/* From the oldest waiting frame to `buffer`; G_MAXINT64 if either has no time. */
static GstClockTimeDiff
distance_to (GstHub75Skipper *skipper, GstBuffer *buffer)
{
  const GstClockTime from = GST_BUFFER_DTS_OR_PTS (g_queue_peek_head (&skipper->waiting));
  const GstClockTime to = GST_BUFFER_DTS_OR_PTS (buffer);
  return GST_CLOCK_TIME_IS_VALID (from) && GST_CLOCK_TIME_IS_VALID (to)
             ? ABS (GST_CLOCK_DIFF (from, to))
             : G_MAXINT64;
}

/* Gives the decoder the oldest frames, until the rest span less than `reach`. */
static GstFlowReturn
feed_decoder (GstHub75Skipper *skipper, GstPad *pad, GstClockTimeDiff reach)
{
  GQueue *waiting = &skipper->waiting;
  GstFlowReturn flow = GST_FLOW_OK;
  skipper->is_feeding = TRUE;
  while (flow == GST_FLOW_OK && waiting->length &&
         (waiting->length > MOST_WAITING_FRAMES ||
             distance_to (skipper, g_queue_peek_tail (waiting)) >= reach))
    flow = gst_pad_chain (pad, g_queue_pop_head (waiting));
  skipper->is_feeding = FALSE;
  return flow;
}

static GstPadProbeReturn
see_decoder_input (GstPad *pad, GstPadProbeInfo *info, gpointer user)
{
  GstHub75Skipper *skipper = user;
  if (GST_IS_EVENT (info->data)) {
    /* Tags may overtake the waiting frames, since a parser keeps sending the bit rate. */
    if (GST_EVENT_IS_SERIALIZED (info->data) && GST_EVENT_TYPE (info->data) != GST_EVENT_TAG)
      feed_decoder (skipper, pad, 0);
    /* The sink removes this probe when the new stream reaches it, so nothing may wait here then. */
    if (GST_EVENT_TYPE (info->data) == GST_EVENT_STREAM_START)
      skipper->has_ended = TRUE;
    return GST_PAD_PROBE_OK;
  }
  GstClockTimeDiff reach = g_atomic_int_get (&skipper->behind_ms) * GST_MSECOND;
  if (skipper->is_feeding || skipper->has_ended || (reach < FAR_BEHIND && !skipper->waiting.length))
    return GST_PAD_PROBE_OK;

  g_autoptr (GstBuffer) buffer = GST_PAD_PROBE_INFO_BUFFER (info);
  const gboolean is_key = !GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  if (skipper->waiting.length && is_key && distance_to (skipper, buffer) < reach + FAR_BEHIND) {
    reach = MAX (reach - distance_to (skipper, buffer), 0);
    g_atomic_int_set (&skipper->behind_ms, (gint) (reach / GST_MSECOND));
    discard_waiting_frames (skipper);
  } else if (skipper->waiting.length &&
             g_get_monotonic_time () - skipper->asked_at_us > SLOW_INPUT_US) {
    /* The frames themselves come slowly, as from a network, and reading ahead would only stall. */
    reach = MIN (reach, distance_to (skipper, buffer) / 2);
  }
  /* A pool may have too few buffers to lend us many. */
  g_queue_push_tail (
      &skipper->waiting, buffer->pool ? gst_buffer_copy_deep (buffer) : gst_buffer_ref (buffer));
  GST_PAD_PROBE_INFO_FLOW_RETURN (info) = feed_decoder (skipper, pad, reach);
  skipper->asked_at_us = g_get_monotonic_time ();
  return GST_PAD_PROBE_HANDLED;
}

static gboolean
is_decoder (GstElement *element, GstPad *srcpad)
{
  return GST_IS_VIDEO_DECODER (element);
}

static gboolean
find_decoder (GstHub75CatchUp *self)
{
  if (self->decoder)
    return TRUE;
  g_autoptr (GstPad) output = gst_hub75_find_upstream (self->sink->sinkpad, is_decoder);
  self->decoder = output ? GST_VIDEO_DECODER (gst_pad_get_parent_element (output)) : NULL;
  if (!self->decoder)
    return FALSE;
  self->skipper = g_atomic_rc_box_new0 (GstHub75Skipper);
  /* Only a parser's or a demuxer's buffers are whole frames. */
  if (gst_video_decoder_get_packetized (self->decoder))
    self->skipper_probe = gst_pad_add_probe (self->decoder->sinkpad,
        GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, see_decoder_input,
        g_atomic_rc_box_acquire (self->skipper), release_skipper);
  return TRUE;
}

static void
stop_catching_up (GstHub75CatchUp *self)
{
  if (self->lifted_max_lateness && gst_base_sink_get_max_lateness (self->sink) == -1)
    gst_base_sink_set_max_lateness (self->sink, DEFAULT_MAX_LATENESS);
  if (self->steering_since_us) {
    g_object_set (self->decoder, "qos", self->decoder_had_qos, NULL);
    g_atomic_int_set (&self->skipper->behind_ms, 0);
  }
  self->lifted_max_lateness = FALSE;
  self->steering_since_us = 0;
}

static void
warn (GstHub75CatchUp *self)
{
  self->has_warned = TRUE;
  GST_ELEMENT_WARNING (self->sink, CORE, CLOCK,
      ("This computer cannot decode the video fast enough, so parts of it are skipped. Make a "
       "smaller copy, for example with: ffmpeg -i VIDEO -vf scale=-2:360 small.mp4"),
      ("%s is %" G_GINT64_FORMAT " ms behind", GST_OBJECT_NAME (self->decoder),
          self->lateness / GST_MSECOND));
}

static void
see_lateness (GstHub75CatchUp *self, GstClockTimeDiff lateness)
{
  const gint64 now = g_get_monotonic_time ();
  const gboolean late = lateness > LATE, later = lateness > self->lateness;
  if (!self->run_length || late != (self->lateness > LATE)) {
    self->run_length = 0;
    self->run_start_us = now;
  }
  self->run_length++;
  self->lateness = lateness;
  if (!late && now - self->run_start_us > RECOVERED_AFTER_US)
    stop_catching_up (self);
  /* After a single stall, the first frame is the latest, and GStreamer's dropping is the cure. */
  const gboolean falls_behind = lateness > BEHIND && later && self->run_length > 1;
  const gboolean stays_late =
      late && self->run_length >= LATE_FRAMES && now - self->run_start_us > LATE_FOR_US;
  if (!falls_behind && !stays_late)
    return;

  /* A max-lateness that the user has set is kept. */
  if (gst_base_sink_get_max_lateness (self->sink) == DEFAULT_MAX_LATENESS) {
    GST_INFO_OBJECT (self->sink, "frames keep coming late, and are now shown all the same");
    gst_base_sink_set_max_lateness (self->sink, -1);
    self->lifted_max_lateness = TRUE;
  }
  if (!falls_behind || !find_decoder (self))
    return;
  if (!self->steering_since_us) {
    GST_INFO_OBJECT (
        self->sink, "steering %s, which falls behind", GST_OBJECT_NAME (self->decoder));
    g_object_get (self->decoder, "qos", &self->decoder_had_qos, NULL);
    g_object_set (self->decoder, "qos", FALSE, NULL);
    self->steering_since_us = now;
  } else if (!self->has_warned && stays_late && lateness > FAR_BEHIND &&
             now - self->steering_since_us > WARN_AFTER_US) {
    warn (self);
  }
}

static GstPadProbeReturn
see_qos_event (GstPad *pad, GstPadProbeInfo *info, gpointer user)
{
  GstHub75CatchUp *self = user;
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (info);
  if (GST_EVENT_TYPE (event) != GST_EVENT_QOS)
    return GST_PAD_PROBE_OK;
  GstQOSType type;
  GstClockTimeDiff lateness;
  gst_event_parse_qos (event, &type, NULL, &lateness, NULL);
  if (type == GST_QOS_TYPE_THROTTLE)
    return GST_PAD_PROBE_OK;
  see_lateness (self, lateness);
  if (!self->decoder || !self->steering_since_us)
    return GST_PAD_PROBE_OK;
  const gdouble behind_ms = (gdouble) MAX (lateness, 0) / GST_MSECOND * self->sink->segment.rate;
  g_atomic_int_set (&self->skipper->behind_ms, (gint) CLAMP (behind_ms, 0, G_MAXINT16));
  gst_pad_send_event (self->decoder->srcpad, event);
  return GST_PAD_PROBE_HANDLED;
}

void
gst_hub75_catch_up_init (GstHub75CatchUp *self, GstBaseSink *sink, GstDebugCategory *category)
{
  *self = (GstHub75CatchUp){.sink = sink, .category = category};
  gst_pad_add_probe (sink->sinkpad, GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, see_qos_event, self, NULL);
}

void
gst_hub75_catch_up_reset (GstHub75CatchUp *self)
{
  stop_catching_up (self);
  if (self->skipper_probe)
    gst_pad_remove_probe (self->decoder->sinkpad, self->skipper_probe);
  g_clear_pointer (&self->skipper, release_skipper);
  gst_clear_object (&self->decoder);
  *self = (GstHub75CatchUp){self->sink, self->category, self->has_warned};
}
