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
#define LATE_FRAMES 3
#define LATE_FOR_US (G_USEC_PER_SEC / 4)
#define WARN_AFTER_US (2 * G_USEC_PER_SEC)
#define RECOVERED_AFTER_US (5 * G_USEC_PER_SEC)

/* It watches the decoder's input, in the decoder's thread, and is reference-counted. */
struct _GstHub75Skipper {
  gint behind_ms; /* atomic; in stream time, and 0 unless skipping is wanted */
  GstClockTime last_key, key_interval;
  GstClockTime skipping_from;
  gint64 skipping_since_us;
  gboolean input_is_slow;
};

static void
reach_key_frame (GstHub75Skipper *skipper, GstClockTime time)
{
  /* The longest interval is kept, since skipping too early would leave the picture standing. */
  if (time > skipper->last_key)
    skipper->key_interval = MAX (skipper->key_interval, time - skipper->last_key);
  skipper->last_key = time;
  if (!GST_CLOCK_TIME_IS_VALID (skipper->skipping_from))
    return;
  /* If the frames themselves come slowly, as from a slow network, skipping gains nothing. */
  const GstClockTimeDiff skipped = GST_CLOCK_DIFF (skipper->skipping_from, time);
  const GstClockTimeDiff took =
      (g_get_monotonic_time () - skipper->skipping_since_us) * GST_USECOND;
  skipper->input_is_slow = took > MAX (skipped * 3 / 4, FAR_BEHIND / 10);
  skipper->skipping_from = GST_CLOCK_TIME_NONE;
  g_atomic_int_add (&skipper->behind_ms, (gint) -MIN (skipped / GST_MSECOND, G_MAXINT16));
}

static GstPadProbeReturn
skip_coded_frames (GstPad *pad, GstPadProbeInfo *info, gpointer user)
{
  GstHub75Skipper *skipper = user;
  GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER (info);
  const GstClockTime time = GST_BUFFER_DTS_OR_PTS (buffer);
  const gboolean is_key = !GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  if (GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_HEADER) && !is_key)
    return GST_PAD_PROBE_OK;
  if (!GST_CLOCK_TIME_IS_VALID (time)) {
    if (is_key)
      skipper->skipping_from = GST_CLOCK_TIME_NONE;
  } else {
    /* The stream began with a key frame, shortly before the first frame that is seen here. */
    if (is_key || !GST_CLOCK_TIME_IS_VALID (skipper->last_key))
      reach_key_frame (skipper, time);
    const GstClockTimeDiff behind = g_atomic_int_get (&skipper->behind_ms) * GST_MSECOND;
    const GstClockTimeDiff to_key =
        GST_CLOCK_DIFF (time, skipper->last_key + skipper->key_interval);
    if (!GST_CLOCK_TIME_IS_VALID (skipper->skipping_from) && !skipper->input_is_slow &&
        behind > FAR_BEHIND && to_key > 0 && behind >= to_key && skipper->key_interval) {
      skipper->skipping_from = time;
      skipper->skipping_since_us = g_get_monotonic_time ();
    }
  }
  return GST_CLOCK_TIME_IS_VALID (skipper->skipping_from) ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
}

static gboolean
is_decoder (GstElement *element, GstPad *srcpad)
{
  return GST_IS_VIDEO_DECODER (element);
}

/* This is done from the first frame on, so that the key frames' interval is known when needed. */
static void
watch_decoder (GstHub75CatchUp *self)
{
  g_autoptr (GstPad) output = gst_hub75_find_upstream (self->sink->sinkpad, is_decoder);
  self->has_searched = TRUE;
  self->decoder = output ? GST_VIDEO_DECODER (gst_pad_get_parent_element (output)) : NULL;
  if (!self->decoder)
    return;
  self->skipper = g_atomic_rc_box_new0 (GstHub75Skipper);
  self->skipper->last_key = self->skipper->skipping_from = GST_CLOCK_TIME_NONE;
  /* Only a parser's or a demuxer's buffers are whole frames. */
  if (gst_video_decoder_get_packetized (self->decoder))
    self->skipper_probe = gst_pad_add_probe (self->decoder->sinkpad, GST_PAD_PROBE_TYPE_BUFFER,
        skip_coded_frames, g_atomic_rc_box_acquire (self->skipper), g_atomic_rc_box_release);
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
  if (!self->decoder || !falls_behind)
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
  if (!self->has_searched)
    watch_decoder (self);
  see_lateness (self, lateness);
  if (!self->steering_since_us)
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
  g_clear_pointer (&self->skipper, g_atomic_rc_box_release);
  gst_clear_object (&self->decoder);
  *self = (GstHub75CatchUp){self->sink, self->category, self->has_warned};
}
