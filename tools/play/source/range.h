/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps full-range video from being labelled as limited range.
 *
 * qtdemux says limited range for every MP4 file in GStreamer 1.22, and for every MOV file in all
 * versions, because MOV has no flag for it. Parsers and decoders then believe the container. */
#pragma once

#include <gst/gst.h>

/* Makes a video parser's output full range whenever the coded stream says so. The container's
 * other colour information stays. Call this before the parser is linked. */
void play_range_trust_stream(GstElement *parser);

/* GStreamer drops the range of VP9 and AV1 whose matrix is untagged, and that of all Y4M files.
 * This reads it from the decoder's input, and labels the decoder's output. */
void play_range_read_from_stream(GstElement *decoder);
