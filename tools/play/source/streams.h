/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Watches an item's decoded video and sound, and joins the end of a clip to its start.
 *
 * To repeat a clip, its end-of-stream events are held back, and the decoder alone is flushed and
 * sent to the start while the queues after it still play. Unlike a segment seek, this works with
 * every demuxer that can seek at all. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

/* The application message which says that a clip that may repeat has been decoded to its end. The
 * answer to it is play_streams_repeat() or play_streams_end(). */
#define PLAY_ROUND_DECODED "hub75-round-decoded"

typedef enum {
    PLAY_STREAM_VIDEO,
    PLAY_STREAM_SOUND,
    PLAY_STREAM_KINDS
} play_stream_kind;

typedef struct play_streams play_streams;

/* Messages are posted on `bin`. Free the result after the bin has stopped. */
play_streams *play_streams_new(GstElement *bin);
void play_streams_free(play_streams *streams);

/* Watches the sink pad that a decoded stream enters, before its data flows. */
void play_streams_watch(play_streams *streams, play_stream_kind kind, GstPad *pad, bool may_repeat);

bool play_streams_have_sound(play_streams *streams);
guint play_streams_count_buffers(play_streams *streams);

/* The running time up to which the streams have delivered. */
GstClockTime play_streams_end_time(play_streams *streams);

/* Returns false if the clip cannot seek. */
bool play_streams_repeat(play_streams *streams);
void play_streams_end(play_streams *streams);
