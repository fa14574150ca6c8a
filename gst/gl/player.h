/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the shader elements share: it follows their properties and navigation events, loads the
 * shader, draws its frames and posts what goes wrong on their bus. */
#pragma once

#include "render/renderer.h"
#include "settings.h"

#define TOY_SIZE_CAPS                                                                              \
  "video/x-raw, format = (string) " TOY_FORMATS ", "                                               \
  "width = (int) [ 1, 4096 ], height = (int) [ 1, 4096 ]"
#define TOY_DEFAULT_RATE 60

typedef struct ToyPlayer ToyPlayer;

/* One frame to draw. */
typedef struct {
  GstClockTime time; /* stream time; without one, the frame follows the last */
  const GstVideoInfo *info;
  GstVideoFrame *picture; /* these two as in ToyOrder */
  guint slot;
  gboolean is_redrawn; /* it was the last one drawn too, so its buffers are done */

  const GstVideoFrame *video;
  const guint8 *sound;
  gint sample_rate;
} ToyMoment;

/* `stream` is what the element feeds to the shader. The player holds no reference to it. */
ToyPlayer *toy_player_new (GstElement *element, GstPad *srcpad, ToyInput stream);
void toy_player_free (ToyPlayer *player);

/* From any thread. */
void toy_player_set_property (ToyPlayer *player, guint id, const GValue *value, GParamSpec *spec);
void toy_player_get_property (ToyPlayer *player, guint id, GValue *value, GParamSpec *spec);
gboolean toy_player_has_feedback (ToyPlayer *player);
/* Feedback starts again, at iFrame 0. */
void toy_player_restart (ToyPlayer *player);

/* From the streaming thread, or while there is none. Each posts an error if it fails. */
gboolean toy_player_start (ToyPlayer *player);
void toy_player_stop (ToyPlayer *player);
gboolean toy_player_draw (ToyPlayer *player, const ToyMoment *moment);
gboolean toy_player_collect (ToyPlayer *player, guint slot, GstVideoFrame *picture);
gboolean toy_player_is_software (const ToyPlayer *player);

/* Narrows video caps to the size of the wall downstream and the default rate, or the nearest. */
void toy_prefer_wall (GstPad *srcpad, GstStructure *video);
