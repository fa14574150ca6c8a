/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shadertoy's sound texture: the spectrum and waveform that a browser's analyser gives. */
#pragma once

#include "render/frame.h"

#include <gst/audio/audio.h>

#define TOY_SOUND_BYTES (TOY_SOUND_ROWS * TOY_SOUND_WIDTH)

typedef struct ToyAnalyser ToyAnalyser;

ToyAnalyser *toy_analyser_new (void);
void toy_analyser_free (ToyAnalyser *analyser);
/* Back to silence. */
void toy_analyser_reset (ToyAnalyser *analyser);

/* Takes the next interleaved S16 or F32 samples, and gives the texture after them. */
void toy_analyser_feed (ToyAnalyser *analyser, const GstAudioInfo *info, const guint8 *samples,
    gsize bytes, guint8 texels[TOY_SOUND_BYTES]);

/* A beat and a melody, so that sound shaders move where there is no sound. */
void toy_invent_sound (gdouble seconds, guint8 texels[TOY_SOUND_BYTES]);
