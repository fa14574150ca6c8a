/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An item's sound output. The item plays on if the device is absent or fails, and the device is
 * taken into use as soon as it appears. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

typedef struct play_sound play_sound;

/* `audio_sink` is in gst-launch's syntax, or NULL for silence. It must outlive the result. */
play_sound *play_sound_new(GstElement *bin, const char *audio_sink);

/* Call this after the bin has stopped. */
void play_sound_free(play_sound *sound);

/* Adds the elements to the bin, and returns the tee that takes decoded sound. Call this once at
 * most, from any thread. */
GstElement *play_sound_open(play_sound *sound);

/* Returns true if the message was about the sound device, and needs nothing more. */
bool play_sound_handle_message(play_sound *sound, GstMessage *message);
