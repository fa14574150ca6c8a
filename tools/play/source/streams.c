/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Watches an item's decoded video and sound, and joins the end of a clip to its start. */
#include "source/streams.h"

/* Encoders pad sound at both ends, and may start the video a little late. Up to this much time
 * before the first frame or after the last one is left out of a loop. */
#define LONGEST_PADDING (150 * GST_MSECOND)

typedef struct {
    play_streams *owner;
    GstPad *pad; /* NULL if the item has no such stream */
    GstSegment segment;
    guint buffers;
    GstClockTime last_start, end; /* in running time */
    GstClockTime lead_in;         /* from the start of the latest round to its first buffer */
    bool awaits_first_buffer;
    bool holds_back_end, at_end;
    bool hides_flush;
} stream;

struct play_streams {
    GstElement *bin;
    GMutex lock; /* guards all that follows; no other lock but a pad's is taken under it */
    stream streams[PLAY_STREAM_KINDS];
    GstClockTime round_start;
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
    if (self->awaits_first_buffer)
        self->lead_in = start - MIN(self->owner->round_start, start);
    self->awaits_first_buffer = false;
    self->last_start = start;
    self->end = start + duration;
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
    case GST_EVENT_FLUSH_START:
        return !hidden;
    case GST_EVENT_FLUSH_STOP:
        self->at_end = self->hides_flush = false;
        self->awaits_first_buffer = hidden;
        /* The user's own seek makes running time start from zero again. */
        if (!hidden)
            self->owner->round_start = self->last_start = self->end = 0;
        gst_pad_set_offset(self->pad, (gint64)self->owner->round_start);
        return !hidden;
    default:
        return true;
    }
}

static GstPadProbeReturn on_data(GstPad *pad, GstPadProbeInfo *info, void *user)
{
    stream *self = user;
    play_streams *owner = self->owner;
    bool passes = true;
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
    return self;
}

void play_streams_free(play_streams *self)
{
    for (int kind = 0; kind < PLAY_STREAM_KINDS; kind++)
        gst_clear_object(&self->streams[kind].pad);
    g_mutex_clear(&self->lock);
    g_free(self);
}

void play_streams_watch(play_streams *self, play_stream_kind kind, GstPad *pad, bool may_repeat)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    if (self->streams[kind].pad)
        return;
    self->streams[kind] = (stream){self, gst_object_ref(pad), .awaits_first_buffer = true,
                                   .holds_back_end = may_repeat};
    gst_pad_add_probe(pad,
                      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM |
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

static bool can_seek(GstPad *pad)
{
    g_autoptr(GstQuery) query = gst_query_new_seeking(GST_FORMAT_TIME);
    gboolean seekable = FALSE;
    if (gst_pad_peer_query(pad, query))
        gst_query_parse_seeking(query, NULL, &seekable, NULL, NULL);
    return seekable;
}

bool play_streams_repeat(play_streams *self)
{
    stream *video = &self->streams[PLAY_STREAM_VIDEO], *sound = &self->streams[PLAY_STREAM_SOUND];
    GstPad *pad = video->pad ? video->pad : sound->pad;
    if (!can_seek(pad))
        return false;
    g_autoptr(GstClock) clock = gst_element_get_clock(self->bin);
    GstClockTime now = clock && GST_STATE(self->bin) == GST_STATE_PLAYING
                           ? gst_element_get_current_running_time(self->bin)
                           : 0;
    g_mutex_lock(&self->lock);
    bool follows_video = video->pad && sound->end < video->end + LONGEST_PADDING;
    GstClockTime lead_in = video->lead_in < LONGEST_PADDING ? video->lead_in : 0;
    GstClockTime end = follows_video ? video->end - MIN(lead_in, video->end) : sound->end;
    /* A round that delivered nothing would otherwise be repeated at full speed for ever. */
    bool repeats = all_at_end(self) && end > self->round_start;
    if (repeats) {
        /* A decoder that has fallen behind starts the new round on time. */
        self->round_start = GST_CLOCK_TIME_IS_VALID(now) ? MAX(end, now) : end;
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
