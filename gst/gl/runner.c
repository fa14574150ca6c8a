/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a shader on behalf of an element. */
#include "runner.h"

#include "controls.h"
#include "errors/errors.h"
#include "sound.h"
#include "toy/locate.h"
#include "toy/stock.h"
#include "toy/uniforms.h"
#include "video/wallquery.h"
#include "watch.h"

#include <math.h>
#include <time.h>

#define DEFAULT_SIDE 64
#define DEFAULT_SAMPLE_RATE 44100

struct ToyRunner {
  GstElement *element;
  GstDebugCategory *category;

  /* Guarded by the element's object lock. */
  ToySettings settings;
  ToyControls controls;
  gboolean must_restart, has_feedback;

  /* Only the streaming thread uses these. */
  ToySettings current;
  ToyRenderer *renderer;
  Toy *toy;
  ToyWatch *watch;
  gboolean last_load_failed;
  gboolean invents_sound;
  guint64 frames; /* drawn since the restart */
  gdouble last_time;
};

#define GST_CAT_DEFAULT (self->category)

static GstPadProbeReturn
take_navigation (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  ToyRunner *self = data;
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (info);
  if (GST_EVENT_TYPE (event) != GST_EVENT_NAVIGATION)
    return GST_PAD_PROBE_OK;
  GST_OBJECT_LOCK (self->element);
  toy_controls_handle (&self->controls, event);
  GST_OBJECT_UNLOCK (self->element);
  if (self->element->numsinkpads)
    return GST_PAD_PROBE_OK;
  gst_event_unref (event);
  return GST_PAD_PROBE_HANDLED;
}

ToyRunner *
toy_runner_new (GstElement *element, GstPad *srcpad, ToyInput stream)
{
  ToyRunner *self = g_new0 (ToyRunner, 1);
  self->element = element;
  self->settings.options.stream = stream;
  GST_DEBUG_CATEGORY_INIT (self->category, "hub75gl", 0, "Loading and drawing shaders");
  gst_pad_add_probe (srcpad, GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, take_navigation, self, NULL);
  return self;
}

void
toy_runner_free (ToyRunner *self)
{
  toy_runner_stop (self);
  toy_settings_finish (&self->settings);
  toy_settings_finish (&self->current);
  g_free (self);
}

void
toy_runner_set_property (ToyRunner *self, guint id, const GValue *value, GParamSpec *spec)
{
  GST_OBJECT_LOCK (self->element);
  gboolean is_known = toy_settings_set (&self->settings, id, value, spec);
  GST_OBJECT_UNLOCK (self->element);
  if (!is_known)
    G_OBJECT_WARN_INVALID_PROPERTY_ID (self->element, id, spec);
}

void
toy_runner_get_property (ToyRunner *self, guint id, GValue *value, GParamSpec *spec)
{
  GST_OBJECT_LOCK (self->element);
  gboolean is_known = toy_settings_get (&self->settings, id, value);
  GST_OBJECT_UNLOCK (self->element);
  if (!is_known)
    G_OBJECT_WARN_INVALID_PROPERTY_ID (self->element, id, spec);
}

gboolean
toy_runner_has_feedback (ToyRunner *self)
{
  GST_OBJECT_LOCK (self->element);
  gboolean has_feedback = self->has_feedback;
  GST_OBJECT_UNLOCK (self->element);
  return has_feedback;
}

void
toy_runner_restart (ToyRunner *self)
{
  GST_OBJECT_LOCK (self->element);
  self->must_restart = TRUE;
  GST_OBJECT_UNLOCK (self->element);
}

gboolean
toy_runner_is_software (const ToyRunner *self)
{
  return toy_renderer_gpu (self->renderer)->is_software;
}

static gboolean
check_uniform (GQuark field, const GValue *value, gpointer data)
{
  ToyRunner *self = data;
  const gchar *name = g_quark_to_string (field);
  gdouble numbers[TOY_MAX_UNIFORM_NUMBERS];
  guint given = toy_uniform_numbers (value, numbers);
  guint wanted = toy_renderer_uniform_size (self->renderer, name);
  g_autoptr (GError) warning = NULL;
  if (!given)
    gst_hub75_set_settings_error (&warning,
        "The uniform %s must be a number, true, false, or at most %d numbers "
        "written as <1.0,0.5,0.0>.",
        name, TOY_MAX_UNIFORM_NUMBERS);
  else if (!wanted)
    gst_hub75_set_settings_error (
        &warning, "%s uses no uniform %s. Check its spelling.", self->toy->path, name);
  else if (given < wanted)
    gst_hub75_set_settings_error (&warning,
        "The uniform %s takes %u numbers and has %u. The rest are 0.", name, wanted, given);
  if (warning)
    GST_HUB75_POST_WARNING (self->element, warning, "checking the uniform %s, given as a %s", name,
        G_VALUE_TYPE_NAME (value));
  return TRUE;
}

static void
check_uniforms (ToyRunner *self)
{
  if (self->current.uniforms)
    gst_structure_foreach (self->current.uniforms, check_uniform, self);
}

static void
log_passes (const ToyRunner *self)
{
  static const gchar *const filters[] = {"nearest", "linear", "mipmap"};
  static const gchar *const inputs[] = {
      [TOY_INPUT_TEXTURE] = "texture",
      [TOY_INPUT_CUBEMAP] = "cubemap",
      [TOY_INPUT_VOLUME] = "volume",
      [TOY_INPUT_BUFFER] = "buffer",
      [TOY_INPUT_CUBE_PASS] = "cube pass",
      [TOY_INPUT_VIDEO] = "video",
      [TOY_INPUT_SOUND] = "sound",
      [TOY_INPUT_KEYBOARD] = "keyboard",
  };
  GST_INFO_OBJECT (
      self->element, "loaded %s, with %u passes", self->toy->path, self->toy->n_passes);
  for (guint i = 0; i < self->toy->n_passes * TOY_CHANNELS; i++) {
    const ToyPass *pass = &self->toy->passes[i / TOY_CHANNELS];
    const ToyChannel *channel = &pass->channels[i % TOY_CHANNELS];
    const gchar *name = channel->stock ? channel->stock->word : channel->name;
    if (channel->input != TOY_INPUT_NONE)
      GST_INFO_OBJECT (self->element, "%s: iChannel%u reads the %s %s (%s, %s)", pass->label,
          i % TOY_CHANNELS, inputs[channel->input], name ? name : "input", filters[channel->filter],
          channel->repeats ? "repeat" : "clamp");
  }
}

static void
switch_to (ToyRunner *self, Toy *toy)
{
  g_clear_pointer (&self->toy, toy_free);
  self->toy = toy;
  self->invents_sound = FALSE;
  for (guint i = 0; i < toy->n_passes * TOY_CHANNELS; i++)
    self->invents_sound |=
        toy->passes[i / TOY_CHANNELS].channels[i % TOY_CHANNELS].input == TOY_INPUT_SOUND;
  GST_OBJECT_LOCK (self->element);
  self->has_feedback = toy_has_feedback (toy);
  self->must_restart = TRUE;
  GST_OBJECT_UNLOCK (self->element);

  log_passes (self);
  for (guint i = 0; i < toy->warnings->len; i++) {
    g_autoptr (GError) warning = NULL;
    gst_hub75_set_settings_error (&warning, "%s", (const gchar *) toy->warnings->pdata[i]);
    GST_HUB75_POST_WARNING (self->element, warning, "loading %s", toy->path);
  }
  check_uniforms (self);
}

/* Some editors remove a file for a moment when they save it. `is_same_file` keeps a shipped shader
 * of the same name from being loaded in that moment. Returns whether there is a shader to draw. */
static gboolean
load (ToyRunner *self, gboolean is_same_file)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *path =
      is_same_file ? g_strdup (self->toy->path) : toy_locate (self->current.location, &error);
  g_clear_pointer (&self->watch, toy_watch_free);
  self->watch = toy_watch_new ();
  toy_watch_add (self->watch, path ? path : self->current.location);

  g_autoptr (Toy) toy = path ? toy_load (path, &self->current.options, &error) : NULL;
  if (toy)
    toy_watch_add_media (self->watch, toy);
  if (toy && toy_renderer_load (self->renderer, toy, self->current.uniforms, &error)) {
    switch_to (self, g_steal_pointer (&toy));
    self->last_load_failed = FALSE;
    return TRUE;
  }
  self->last_load_failed = TRUE;
  if (self->toy && self->current.watches) {
    GST_HUB75_POST_WARNING (self->element, error, "loading %s; the last good shader keeps running",
        self->current.location);
    return TRUE;
  }
  GST_HUB75_POST_ERROR (self->element, error, "loading %s for %s", self->current.location,
      toy_renderer_gpu (self->renderer)->description);
  return FALSE;
}

static gboolean
apply_settings (ToyRunner *self)
{
  GST_OBJECT_LOCK (self->element);
  gboolean is_new_shader =
      !self->toy || self->settings.shader_changes != self->current.shader_changes;
  gboolean has_new_uniforms = self->settings.uniform_changes != self->current.uniform_changes;
  if (is_new_shader || has_new_uniforms)
    toy_settings_copy (&self->current, &self->settings);
  self->current.supersample = self->settings.supersample;
  self->current.watches = self->settings.watches;
  GST_OBJECT_UNLOCK (self->element);

  if (is_new_shader)
    return load (self, FALSE);
  if (self->current.watches &&
      (toy_watch_has_changed (self->watch) || (has_new_uniforms && self->last_load_failed)))
    return load (self, g_str_equal (self->toy->path, self->current.location));
  if (has_new_uniforms)
    check_uniforms (self);
  return TRUE;
}

static void
announce_renderer (ToyRunner *self)
{
  const gchar *description = toy_renderer_gpu (self->renderer)->description;
  GST_OBJECT_LOCK (self->element);
  g_free (self->settings.renderer);
  self->settings.renderer = g_strdup (description);
  GST_OBJECT_UNLOCK (self->element);
  g_object_notify (G_OBJECT (self->element), "renderer");

  g_autoptr (GError) info = g_error_new (GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_INIT,
      "Shaders run on %s%s.", description, toy_runner_is_software (self) ? ", in software" : "");
  GST_INFO_OBJECT (self->element, "%s Buffers are filtered in the %s.", info->message,
      toy_renderer_gpu (self->renderer)->filters_floats ? "sampler" : "shader");
  gst_element_post_message (
      self->element, gst_message_new_info (GST_OBJECT (self->element), info, info->message));
}

gboolean
toy_runner_start (ToyRunner *self)
{
  g_autoptr (GError) error = NULL;
  self->renderer = toy_renderer_new (&error);
  if (!self->renderer) {
    GST_HUB75_POST_ERROR (self->element, error,
        "tried GBM on each render node, surfaceless EGL, and each EGL device");
    return FALSE;
  }
  announce_renderer (self);
  if (apply_settings (self))
    return TRUE;
  toy_runner_stop (self);
  return FALSE;
}

void
toy_runner_stop (ToyRunner *self)
{
  g_clear_pointer (&self->renderer, toy_renderer_free);
  g_clear_pointer (&self->toy, toy_free);
  g_clear_pointer (&self->watch, toy_watch_free);
  self->frames = 0;
  GST_OBJECT_LOCK (self->element);
  self->controls = (ToyControls){0};
  GST_OBJECT_UNLOCK (self->element);
}

static void
read_date (gdouble date[4])
{
  gint64 now = g_get_real_time ();
  time_t seconds = (time_t) (now / G_USEC_PER_SEC);
  struct tm local = {0};
  localtime_r (&seconds, &local);
  date[0] = local.tm_year + 1900;
  date[1] = local.tm_mon;
  date[2] = local.tm_mday;
  date[3] = local.tm_hour * 3600 + local.tm_min * 60 + local.tm_sec +
            (gdouble) (now % G_USEC_PER_SEC) / G_USEC_PER_SEC;
}

/* A shader without buffers gets iFrame from the timestamp, so that a frame looks the same whatever
 * was drawn before it. With buffers, or without a frame rate, iFrame counts the frames drawn. */
static void
set_times (ToyRunner *self, const ToyFrameRequest *request, ToyFrameInputs *frame)
{
  const GstVideoInfo *info = request->info;
  gboolean has_rate = info->fps_n > 0, counts = toy_has_feedback (self->toy) || !has_rate;
  frame->frame_rate = has_rate ? (gdouble) info->fps_n / info->fps_d : TOY_DEFAULT_RATE;
  frame->time_delta = 1 / frame->frame_rate;
  if (GST_CLOCK_TIME_IS_VALID (request->time))
    frame->time = (gdouble) request->time / GST_SECOND;
  else
    frame->time = self->frames ? self->last_time + frame->time_delta : 0;
  gdouble elapsed = frame->time - self->last_time;
  if (counts && self->frames && elapsed > (has_rate ? 1.5 * frame->time_delta : 0))
    frame->time_delta = elapsed;
  frame->frame = counts ? (gdouble) self->frames : round (frame->time * frame->frame_rate);
  self->last_time = frame->time;
  self->frames++;
  read_date (frame->date);
}

gboolean
toy_runner_draw (ToyRunner *self, const ToyFrameRequest *request)
{
  if (!apply_settings (self))
    return FALSE;
  GST_OBJECT_LOCK (self->element);
  ToyControls controls = self->controls;
  toy_controls_end_frame (&self->controls);
  gboolean restarts = self->must_restart;
  self->must_restart = FALSE;
  GST_OBJECT_UNLOCK (self->element);

  ToyDrawParams params = {
      .info = request->info,
      .supersample = self->current.supersample,
      .clears = restarts,
      .advances = restarts || !request->is_redrawn,
      .picture = request->picture,
      .slot = request->slot,
  };
  ToyFrameInputs frame = {
      .sample_rate = request->sample_rate ? request->sample_rate : DEFAULT_SAMPLE_RATE,
      .uniforms = self->current.uniforms,
      .keyboard = (const guint8 *) controls.keys,
      .sound = request->sound,
      .video = request->video,
  };
  self->frames = restarts ? 0 : self->frames - !params.advances;
  set_times (self, request, &frame);
  toy_controls_mouse (&controls, request->info->height, params.supersample, frame.mouse);
  guint8 invented[TOY_SOUND_BYTES];
  if (!frame.sound && self->invents_sound) {
    toy_invent_sound (frame.time, invented);
    frame.sound = invented;
  }
  if (restarts)
    GST_INFO_OBJECT (self->element,
        "starting at %.3f s: %dx%d %s, %g frames a second, supersample %u", frame.time,
        request->info->width, request->info->height, GST_VIDEO_INFO_NAME (request->info),
        frame.frame_rate, params.supersample);
  GST_LOG_OBJECT (self->element, "frame %.0f at %f s%s", frame.frame, frame.time,
      request->picture || request->slot ? "" : " is late, so only its buffers are drawn");
  g_autoptr (GError) error = NULL;
  if (toy_renderer_draw (self->renderer, &frame, &params, &error))
    return TRUE;
  GST_HUB75_POST_ERROR (self->element, error, "drawing frame %.0f of %s at %dx%d", frame.frame,
      self->toy->path, request->info->width, request->info->height);
  return FALSE;
}

gboolean
toy_runner_collect (ToyRunner *self, guint slot, GstVideoFrame *picture)
{
  g_autoptr (GError) error = NULL;
  if (toy_renderer_collect (self->renderer, slot, picture, &error))
    return TRUE;
  GST_HUB75_POST_ERROR (self->element, error, "reading back slot %u at %dx%d", slot,
      picture->info.width, picture->info.height);
  return FALSE;
}

void
toy_prefer_wall (GstPad *srcpad, GstStructure *video)
{
  GstHub75WallSize wall;
  if (!gst_hub75_query_wall_size (srcpad, &wall))
    wall.width = wall.height = DEFAULT_SIDE;
  gst_structure_fixate_field_nearest_int (video, "width", wall.width);
  gst_structure_fixate_field_nearest_int (video, "height", wall.height);
  gst_structure_fixate_field_nearest_fraction (video, "framerate", TOY_DEFAULT_RATE, 1);
  if (gst_structure_has_field (video, "pixel-aspect-ratio"))
    gst_structure_fixate_field_nearest_fraction (video, "pixel-aspect-ratio", 1, 1);
}
