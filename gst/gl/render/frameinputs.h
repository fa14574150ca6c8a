/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Everything from outside that one frame of a shader depends on. */
#pragma once

#include <gst/video/video.h>

#define TOY_KEYS 256
#define TOY_KEYBOARD_ROWS 3
#define TOY_SOUND_WIDTH 512
#define TOY_SOUND_ROWS 2

typedef struct {
  /* The values of iTime, iTimeDelta and the other built-in uniforms. */
  gdouble time, time_delta, frame_rate, frame, sample_rate, mouse[4], date[4];
  const GstStructure *uniforms; /* set by the user; they override the above; may be NULL */

  const guint8 *keyboard, *sound; /* texels */
  const GstVideoFrame *video;     /* NULL unless the element has video */
} ToyFrameInputs;
