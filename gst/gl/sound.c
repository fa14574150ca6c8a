/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shadertoy's sound texture: the spectrum and waveform that a browser's analyser gives. */
#include "sound.h"

#include <gst/fft/gstfftf32.h>
#include <math.h>
#include <string.h>

#define WINDOW 2048
#define SMOOTHING 0.8F
#define FLOOR_DB (-100.0)
#define CEILING_DB (-30.0)

struct ToyAnalyser {
  GstFFTF32 *fft;
  gfloat blackman[WINDOW];
  gfloat history[WINDOW]; /* mono, oldest first */
  gfloat magnitudes[TOY_SOUND_WIDTH];
};

ToyAnalyser *
toy_analyser_new (void)
{
  ToyAnalyser *self = g_new0 (ToyAnalyser, 1);
  self->fft = gst_fft_f32_new (WINDOW, FALSE);
  for (guint i = 0; i < WINDOW; i++) {
    gdouble angle = 2 * G_PI * i / WINDOW;
    self->blackman[i] = (gfloat) (0.42 - 0.5 * cos (angle) + 0.08 * cos (2 * angle));
  }
  return self;
}

void
toy_analyser_free (ToyAnalyser *self)
{
  gst_fft_f32_free (self->fft);
  g_free (self);
}

void
toy_analyser_reset (ToyAnalyser *self)
{
  memset (self->history, 0, sizeof self->history);
  memset (self->magnitudes, 0, sizeof self->magnitudes);
}

static guint8
to_byte (gdouble value)
{
  return value > 0 ? (guint8) MIN (value, 255) : 0;
}

static gfloat
mix_down (const GstAudioInfo *info, const guint8 *frame)
{
  gfloat sum = 0;
  for (gsize channel = 0; channel < (gsize) info->channels; channel++) {
    gint16 whole;
    gfloat sample;
    if (GST_AUDIO_INFO_IS_FLOAT (info)) {
      memcpy (&sample, frame + channel * sizeof sample, sizeof sample);
    } else {
      memcpy (&whole, frame + channel * sizeof whole, sizeof whole);
      sample = (gfloat) whole / 32768;
    }
    /* One NaN or infinity would stay in the smoothed spectrum for ever. */
    sum += fabsf (sample) < 1000 ? sample : 0;
  }
  return sum / (gfloat) info->channels;
}

void
toy_analyser_feed (ToyAnalyser *self, const GstAudioInfo *info, const guint8 *samples, gsize bytes,
    guint8 texels[TOY_SOUND_BYTES])
{
  gsize given = bytes / info->bpf, taken = MIN (given, WINDOW);
  memmove (self->history, self->history + taken, (WINDOW - taken) * sizeof (gfloat));
  for (gsize i = 0; i < taken; i++)
    self->history[WINDOW - taken + i] = mix_down (info, samples + (given - taken + i) * info->bpf);

  gfloat windowed[WINDOW];
  GstFFTF32Complex bins[WINDOW / 2 + 1];
  for (guint i = 0; i < WINDOW; i++)
    windowed[i] = self->history[i] * self->blackman[i];
  gst_fft_f32_fft (self->fft, windowed, bins);

  for (guint i = 0; i < TOY_SOUND_WIDTH; i++) {
    gfloat *magnitude = &self->magnitudes[i];
    *magnitude = SMOOTHING * *magnitude + (1 - SMOOTHING) * hypotf (bins[i].r, bins[i].i) / WINDOW;
    texels[i] = to_byte (255 * (20 * log10f (*magnitude) - FLOOR_DB) / (CEILING_DB - FLOOR_DB));
    texels[TOY_SOUND_WIDTH + i] = to_byte (128 * (1 + self->history[WINDOW - TOY_SOUND_WIDTH + i]));
  }
}

void
toy_invent_sound (gdouble seconds, guint8 texels[TOY_SOUND_BYTES])
{
  gdouble beat = exp (-4 * fmod (seconds * 2, 1)), melody = 0.45 + 0.3 * sin (floor (seconds * 4));
  for (guint i = 0; i < TOY_SOUND_WIDTH; i++) {
    gdouble x = (gdouble) i / TOY_SOUND_WIDTH, pitch = sqrt (sqrt (x));
    gdouble level = 0.7 - 0.45 * pitch + 0.4 * beat * (1 - pitch) +
                    0.3 * exp (-150 * (pitch - melody) * (pitch - melody)) +
                    0.08 * sin (40 * pitch + 5 * seconds);
    gdouble wave = (0.15 + 0.3 * beat) * sin (14 * x + 9 * seconds) + 0.1 * sin (120 * melody * x);
    texels[i] = to_byte (255 * level);
    texels[TOY_SOUND_WIDTH + i] = to_byte (128 * (1 + wave));
  }
}
