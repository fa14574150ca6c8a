/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shadertoy's sound texture: the spectrum and waveform that a browser's analyser gives. */
#pragma once

#include "render/frameinputs.h"

#include <gst/audio/audio.h>

#define TOY_SOUND_BYTES (TOY_SOUND_ROWS * TOY_SOUND_WIDTH)

typedef struct ToyAnalyser ToyAnalyser;

ToyAnalyser *toy_analyser_new (void);
void toy_analyser_free (ToyAnalyser *analyser);
/* Forgets all samples, as if there had been only silence. */
void toy_analyser_reset (ToyAnalyser *analyser);

/* Takes the next interleaved S16 or F32 samples, and writes the updated texture to `texels`. */
void toy_analyser_feed (ToyAnalyser *analyser, const GstAudioInfo *info, const guint8 *samples,
    gsize bytes, guint8 texels[TOY_SOUND_BYTES]);

/* Makes up a beat and a melody, so that a sound shader moves even if the element has no sound. */
void toy_invent_sound (gdouble seconds, guint8 texels[TOY_SOUND_BYTES]);
