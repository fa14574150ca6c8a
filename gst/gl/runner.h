/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a shader on behalf of an element. All three shader elements have a runner. It keeps their
 * shared properties, takes their navigation events, loads the shader, draws its frames, and posts
 * errors and warnings. */
#pragma once

#include "render/renderer.h"
#include "settings.h"

#define TOY_SIZE_CAPS                                                                              \
  "video/x-raw, format = (string) " TOY_FORMATS ", "                                               \
  "width = (int) [ 1, 4096 ], height = (int) [ 1, 4096 ]"
#define TOY_DEFAULT_RATE 60

typedef struct ToyRunner ToyRunner;

/* One frame to draw. */
typedef struct {
  GstClockTime time; /* stream time; if there is none, one frame after the last frame */
  const GstVideoInfo *info;
  GstVideoFrame *picture; /* see ToyDrawParams for `picture` and `slot` */
  guint slot;
  gboolean is_redrawn; /* this frame was also the last one, so its buffers are already drawn */

  const GstVideoFrame *video;
  const guint8 *sound;
  gint sample_rate;
} ToyFrameRequest;

/* `stream` is what the element feeds to the shader. The runner holds no reference to
 * `element`. */
ToyRunner *toy_runner_new (GstElement *element, GstPad *srcpad, ToyInput stream);
void toy_runner_free (ToyRunner *runner);

/* These may be called from any thread. */
void toy_runner_set_property (ToyRunner *runner, guint id, const GValue *value, GParamSpec *spec);
void toy_runner_get_property (ToyRunner *runner, guint id, GValue *value, GParamSpec *spec);
gboolean toy_runner_has_feedback (ToyRunner *runner);
/* Clears the shader's buffers before the next frame, which is then iFrame 0. */
void toy_runner_restart (ToyRunner *runner);

/* Call these from the streaming thread, or while the element is not streaming. Each posts an error
 * if it fails. */
gboolean toy_runner_start (ToyRunner *runner);
void toy_runner_stop (ToyRunner *runner);
gboolean toy_runner_draw (ToyRunner *runner, const ToyFrameRequest *request);
gboolean toy_runner_collect (ToyRunner *runner, guint slot, GstVideoFrame *picture);
gboolean toy_runner_is_software (const ToyRunner *runner);

/* Fixates video caps as near as possible to the size of the wall downstream and the default rate.
 */
void toy_prefer_wall (GstPad *srcpad, GstStructure *video);
