/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Watches an item's decoded video and sound, and joins the end of a clip to its start. */
#include "source/streams.h"

/* Encoders pad sound at both ends, and may start the video a little late. Up to this much time
 * before the first frame or after the last one is left out of a loop. */
#define LONGEST_PADDING (150 * GST_MSECOND)
#define LONGEST_WAIT_FOR_VIDEO_US (G_USEC_PER_SEC / 4)

typedef struct {
    play_streams *owner;
    GstPad *pad; /* NULL if the item has no such stream */
    GstSegment segment;
    guint buffers;
    GstClockTime last_start, end; /* in running time */
    bool starts_new_round;        /* the clip has been repeated, and no buffer has come since */
    bool holds_back_end, at_end;
    bool hides_flush;
} stream;

struct play_streams {
    GstElement *bin;
    GMutex lock; /* guards all that follows; no other lock but a pad's is taken under it */
    stream streams[PLAY_STREAM_KINDS];
    GCond video_started;
    GstClockTime round_start;
    GstClockTime first_frame; /* the time of the first frame in the first round */
    GstClockTime excess;      /* by how much the latest round's first frame came too late */
};

static bool all_at_end(const play_streams *self)
{
    bool any = false;
    for (const stream *s = self->streams; s < self->streams + PLAY_STREAM_KINDS; s++) {
        if (s->pad && !s->at_end)
            return false;
        any |= s->at_end;
    }
    return any;
}

static void note_buffer(stream *self, const GstBuffer *buffer)
{
    self->buffers++;
    if (self->segment.format != GST_FORMAT_TIME)
        return;
    GstClockTime start =
        gst_segment_to_running_time(&self->segment, GST_FORMAT_TIME, GST_BUFFER_PTS(buffer));
    if (!GST_CLOCK_TIME_IS_VALID(start))
        return;
    /* A frame without a duration is taken to last as long as the frame before it. */
    GstClockTime duration = GST_BUFFER_DURATION_IS_VALID(buffer)
                                ? GST_BUFFER_DURATION(buffer)
                                : start - MIN(self->last_start, start);
    if (self->buffers == 1 && self == &self->owner->streams[PLAY_STREAM_VIDEO])
        self->owner->first_frame = start;
    self->last_start = start;
    self->end = start + duration;
}

/* A late frame of the previous round must not make the decoder skip the start of this one. The
 * pad's offset has been taken from the event's time, which stops at zero. */
static bool is_about_previous_round(const stream *self, GstEvent *qos)
{
    GstClockTime time;
    gst_event_parse_qos(qos, NULL, NULL, NULL, &time);
    return self->owner->round_start > 0 && time <= self->owner->excess;
}

/* Returns false for an event that must go no further. */
static bool note_event(stream *self, GstEvent *event)
{
    bool hidden = self->hides_flush;
    switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_SEGMENT:
        gst_event_copy_segment(event, &self->segment);
        return true;
    case GST_EVENT_EOS:
        self->at_end = self->holds_back_end;
        return !self->holds_back_end;
    case GST_EVENT_QOS:
        return !is_about_previous_round(self, event);
    case GST_EVENT_FLUSH_START:
        return !hidden;
    case GST_EVENT_FLUSH_STOP:
        self->at_end = self->hides_flush = false;
        self->starts_new_round = hidden;
        /* The user's own seek makes running time start from zero again. */
        if (!hidden)
            self->owner->round_start = self->last_start = self->end = 0;
        gst_pad_set_offset(self->pad, (gint64)self->owner->round_start);
        return !hidden;
    default:
        return true;
    }
}

/* After a seek to the start, many demuxers give the first frame a time later than zero. The video
 * measures that delay with its first buffer, and the sound waits to learn it. Returns the delay. */
static GstClockTime find_excess(stream *self, const GstBuffer *buffer)
{
    play_streams *owner = self->owner;
    const stream *video = &owner->streams[PLAY_STREAM_VIDEO];
    if (self == video) {
        GstClockTime start =
            gst_segment_to_running_time(&self->segment, GST_FORMAT_TIME, GST_BUFFER_PTS(buffer));
        GstClockTime due =
            owner->round_start + (owner->first_frame < LONGEST_PADDING ? 0 : owner->first_frame);
        owner->excess = GST_CLOCK_TIME_IS_VALID(start) && start > due ? start - due : 0;
        g_cond_signal(&owner->video_started);
    }
    self->starts_new_round = false;
    gint64 deadline = g_get_monotonic_time() + LONGEST_WAIT_FOR_VIDEO_US;
    while (video->pad && (video->hides_flush || video->starts_new_round) &&
           g_cond_wait_until(&owner->video_started, &owner->lock, deadline))
        continue;
    return owner->excess;
}

/* Makes a new round earlier, so that its first frame follows the last one of the round before. */
static void close_gap(stream *self, const GstBuffer *buffer)
{
    g_mutex_lock(&self->owner->lock);
    bool is_first = self->starts_new_round && self->segment.format == GST_FORMAT_TIME;
    GstClockTime excess = is_first ? find_excess(self, buffer) : 0;
    GstSegment segment = self->segment;
    g_mutex_unlock(&self->owner->lock);
    if (!excess)
        return;
    /* The pad adds its offset to each segment that enters it. */
    gint64 offset = gst_pad_get_offset(self->pad);
    gst_segment_offset_running_time(&segment, GST_FORMAT_TIME, -offset);
    gst_pad_set_offset(self->pad, offset - (gint64)excess);
    gst_pad_send_event(self->pad, gst_event_new_segment(&segment));
}

static GstPadProbeReturn on_data(GstPad *pad, GstPadProbeInfo *info, void *user)
{
    stream *self = user;
    play_streams *owner = self->owner;
    bool passes = true;
    if (info->type & GST_PAD_PROBE_TYPE_BUFFER)
        close_gap(self, info->data);
    g_mutex_lock(&owner->lock);
    bool was_decoded = all_at_end(owner);
    if (info->type & GST_PAD_PROBE_TYPE_BUFFER)
        note_buffer(self, info->data);
    else
        passes = note_event(self, info->data);
    bool is_decoded = all_at_end(owner);
    g_mutex_unlock(&owner->lock);
    if (is_decoded && !was_decoded)
        gst_element_post_message(
            owner->bin,
            gst_message_new_application(NULL, gst_structure_new_empty(PLAY_ROUND_DECODED)));
    return passes ? GST_PAD_PROBE_OK : GST_PAD_PROBE_DROP;
}

play_streams *play_streams_new(GstElement *bin)
{
    play_streams *self = g_new0(play_streams, 1);
    self->bin = bin;
    g_mutex_init(&self->lock);
    g_cond_init(&self->video_started);
    return self;
}

void play_streams_free(play_streams *self)
{
    for (int kind = 0; kind < PLAY_STREAM_KINDS; kind++)
        gst_clear_object(&self->streams[kind].pad);
    g_cond_clear(&self->video_started);
    g_mutex_clear(&self->lock);
    g_free(self);
}

void play_streams_watch(play_streams *self, play_stream_kind kind, GstPad *pad, bool may_repeat)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    if (self->streams[kind].pad)
        return;
    self->streams[kind] = (stream){self, gst_object_ref(pad), .holds_back_end = may_repeat};
    gst_pad_add_probe(pad,
                      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_BOTH |
                          GST_PAD_PROBE_TYPE_EVENT_FLUSH,
                      on_data, &self->streams[kind], NULL);
}

bool play_streams_have_sound(play_streams *self)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    return self->streams[PLAY_STREAM_SOUND].buffers > 0;
}

guint play_streams_count_buffers(play_streams *self)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    return self->streams[PLAY_STREAM_VIDEO].buffers + self->streams[PLAY_STREAM_SOUND].buffers;
}

GstClockTime play_streams_end_time(play_streams *self)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    return MAX(self->streams[PLAY_STREAM_VIDEO].end, self->streams[PLAY_STREAM_SOUND].end);
}

bool play_streams_repeat(play_streams *self)
{
    stream *video = &self->streams[PLAY_STREAM_VIDEO], *sound = &self->streams[PLAY_STREAM_SOUND];
    GstPad *pad = video->pad ? video->pad : sound->pad;
    g_autoptr(GstClock) clock = gst_element_get_clock(self->bin);
    GstClockTime now = clock && GST_STATE(self->bin) == GST_STATE_PLAYING
                           ? gst_element_get_current_running_time(self->bin)
                           : 0;
    g_mutex_lock(&self->lock);
    bool follows_video = video->pad && sound->end < video->end + LONGEST_PADDING;
    GstClockTime end = follows_video ? video->end : sound->end;
    /* A round that delivered nothing would otherwise be repeated at full speed for ever. */
    bool repeats = all_at_end(self) && end > self->round_start;
    if (repeats) {
        /* A decoder that has fallen behind starts the new round on time. */
        self->round_start = GST_CLOCK_TIME_IS_VALID(now) ? MAX(end, now) : end;
        self->excess = 0;
        video->hides_flush = sound->hides_flush = true;
    }
    g_mutex_unlock(&self->lock);
    return repeats &&
           gst_pad_push_event(pad, gst_event_new_seek(1, GST_FORMAT_TIME,
                                                      GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE,
                                                      GST_SEEK_TYPE_SET, 0, GST_SEEK_TYPE_NONE, 0));
}

void play_streams_end(play_streams *self)
{
    for (stream *s = self->streams; s < self->streams + PLAY_STREAM_KINDS; s++) {
        g_mutex_lock(&self->lock);
        bool was_held_back = s->at_end;
        s->holds_back_end = s->hides_flush = false;
        g_mutex_unlock(&self->lock);
        if (was_held_back)
            gst_pad_send_event(s->pad, gst_event_new_eos());
    }
}
