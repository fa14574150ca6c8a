/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the shader elements share. */
#include "player.h"

#include "controls.h"
#include "sound.h"
#include "toy/uniforms.h"
#include "video/wallquery.h"
#include "watch.h"

#include <math.h>
#include <time.h>

#define DEFAULT_SIDE 64
#define DEFAULT_SAMPLE_RATE 44100

struct ToyPlayer {
  GstElement *element;
  GstDebugCategory *category;

  /* Guarded by the element's object lock. */
  ToySettings settings;
  ToyControls controls;
  gboolean must_restart, has_feedback;

  /* The streaming thread's own. */
  ToySettings current;
  ToyRenderer *renderer;
  Toy *toy;
  ToyWatch *watch;
  gboolean is_outdated; /* the last attempt to load failed */
  gboolean invents_sound;
  guint64 frames; /* drawn since the restart */
  gdouble last_time;
};

#define GST_CAT_DEFAULT (self->category)

static GstPadProbeReturn
take_navigation (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  ToyPlayer *self = data;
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

ToyPlayer *
toy_player_new (GstElement *element, GstPad *srcpad, ToyInput stream)
{
  ToyPlayer *self = g_new0 (ToyPlayer, 1);
  self->element = element;
  self->settings.options.stream = stream;
  GST_DEBUG_CATEGORY_INIT (self->category, "hub75gl", 0, "Loading and drawing shaders");
  gst_pad_add_probe (srcpad, GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, take_navigation, self, NULL);
  return self;
}

void
toy_player_free (ToyPlayer *self)
{
  toy_player_stop (self);
  toy_settings_finish (&self->settings);
  toy_settings_finish (&self->current);
  g_free (self);
}

void
toy_player_set_property (ToyPlayer *self, guint id, const GValue *value, GParamSpec *spec)
{
  GST_OBJECT_LOCK (self->element);
  gboolean is_known = toy_settings_set (&self->settings, id, value, spec);
  GST_OBJECT_UNLOCK (self->element);
  if (!is_known)
    G_OBJECT_WARN_INVALID_PROPERTY_ID (self->element, id, spec);
}

void
toy_player_get_property (ToyPlayer *self, guint id, GValue *value, GParamSpec *spec)
{
  GST_OBJECT_LOCK (self->element);
  gboolean is_known = toy_settings_get (&self->settings, id, value);
  GST_OBJECT_UNLOCK (self->element);
  if (!is_known)
    G_OBJECT_WARN_INVALID_PROPERTY_ID (self->element, id, spec);
}

gboolean
toy_player_has_feedback (ToyPlayer *self)
{
  GST_OBJECT_LOCK (self->element);
  gboolean has_feedback = self->has_feedback;
  GST_OBJECT_UNLOCK (self->element);
  return has_feedback;
}

void
toy_player_restart (ToyPlayer *self)
{
  GST_OBJECT_LOCK (self->element);
  self->must_restart = TRUE;
  GST_OBJECT_UNLOCK (self->element);
}

gboolean
toy_player_is_software (const ToyPlayer *self)
{
  return toy_renderer_gpu (self->renderer)->is_software;
}

/* Returns FALSE. File names need not be UTF-8, but messages must. */
static gboolean
post (ToyPlayer *self, GstMessageType type, const GError *error)
{
  g_return_val_if_fail (error, FALSE);
  gst_element_message_full (self->element, type, error->domain, error->code,
      g_utf8_make_valid (error->message, -1), NULL, __FILE__, GST_FUNCTION, __LINE__);
  return FALSE;
}

static void
warn (ToyPlayer *self, const gchar *text)
{
  g_autoptr (GError) warning =
      g_error_new_literal (GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS, text);
  post (self, GST_MESSAGE_WARNING, warning);
}

static gboolean
check_uniform (GQuark field, const GValue *value, gpointer data)
{
  ToyPlayer *self = data;
  const gchar *name = g_quark_to_string (field);
  gdouble numbers[TOY_MAX_UNIFORM_NUMBERS];
  guint given = toy_uniform_numbers (value, numbers);
  guint wanted = toy_renderer_uniform_size (self->renderer, name);
  g_autofree gchar *text = NULL;
  if (!given)
    text = g_strdup_printf ("The uniform %s must be a number, true, false, or at most %d numbers "
                            "written as <1.0,0.5,0.0>.",
        name, TOY_MAX_UNIFORM_NUMBERS);
  else if (!wanted)
    text = g_strdup_printf ("%s uses no uniform %s. Check its spelling.", self->toy->path, name);
  else if (given < wanted)
    text = g_strdup_printf (
        "The uniform %s takes %u numbers and has %u. The rest are 0.", name, wanted, given);
  if (text)
    warn (self, text);
  return TRUE;
}

static void
check_uniforms (ToyPlayer *self)
{
  if (self->current.uniforms)
    gst_structure_foreach (self->current.uniforms, check_uniform, self);
}

static void
adopt (ToyPlayer *self, Toy *toy)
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

  GST_INFO_OBJECT (self->element, "loaded %s, with %u passes", toy->path, toy->n_passes);
  for (guint i = 0; i < toy->warnings->len; i++)
    warn (self, toy->warnings->pdata[i]);
  check_uniforms (self);
}

/* While an editor has the file away, its name must not come to mean a shipped shader. */
static gboolean
load (ToyPlayer *self, gboolean is_same_file)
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
    adopt (self, g_steal_pointer (&toy));
    self->is_outdated = FALSE;
    return TRUE;
  }
  self->is_outdated = TRUE;
  gboolean goes_on = self->toy && self->current.watches;
  post (self, goes_on ? GST_MESSAGE_WARNING : GST_MESSAGE_ERROR, error);
  return goes_on;
}

static gboolean
follow_settings (ToyPlayer *self)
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
      (toy_watch_has_changed (self->watch) || (has_new_uniforms && self->is_outdated)))
    return load (self, g_str_equal (self->toy->path, self->current.location));
  if (has_new_uniforms)
    check_uniforms (self);
  return TRUE;
}

static void
announce_renderer (ToyPlayer *self)
{
  const gchar *description = toy_renderer_gpu (self->renderer)->description;
  GST_OBJECT_LOCK (self->element);
  g_free (self->settings.renderer);
  self->settings.renderer = g_strdup (description);
  GST_OBJECT_UNLOCK (self->element);
  g_object_notify (G_OBJECT (self->element), "renderer");

  g_autoptr (GError) info = g_error_new (GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_INIT,
      "Shaders run on %s%s.", description, toy_player_is_software (self) ? ", in software" : "");
  GST_INFO_OBJECT (self->element, "%s Buffers are filtered in the %s.", info->message,
      toy_renderer_gpu (self->renderer)->filters_floats ? "sampler" : "shader");
  gst_element_post_message (
      self->element, gst_message_new_info (GST_OBJECT (self->element), info, info->message));
}

gboolean
toy_player_start (ToyPlayer *self)
{
  g_autoptr (GError) error = NULL;
  self->renderer = toy_renderer_new (&error);
  if (!self->renderer)
    return post (self, GST_MESSAGE_ERROR, error);
  announce_renderer (self);
  if (follow_settings (self))
    return TRUE;
  toy_player_stop (self);
  return FALSE;
}

void
toy_player_stop (ToyPlayer *self)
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

/* Without feedback, a frame depends on its timestamp alone, whatever was drawn before it. */
static void
set_times (ToyPlayer *self, const ToyMoment *moment, ToyFrame *frame)
{
  const GstVideoInfo *info = moment->info;
  gboolean has_rate = info->fps_n > 0, counts = toy_has_feedback (self->toy) || !has_rate;
  frame->frame_rate = has_rate ? (gdouble) info->fps_n / info->fps_d : TOY_DEFAULT_RATE;
  frame->time_delta = 1 / frame->frame_rate;
  if (GST_CLOCK_TIME_IS_VALID (moment->time))
    frame->time = (gdouble) moment->time / GST_SECOND;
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
toy_player_draw (ToyPlayer *self, const ToyMoment *moment)
{
  if (!follow_settings (self))
    return FALSE;
  GST_OBJECT_LOCK (self->element);
  ToyControls controls = self->controls;
  toy_controls_end_frame (&self->controls);
  gboolean restarts = self->must_restart;
  self->must_restart = FALSE;
  GST_OBJECT_UNLOCK (self->element);

  ToyOrder order = {
      .info = moment->info,
      .supersample = self->current.supersample,
      .clears = restarts,
      .advances = restarts || !moment->is_redrawn,
      .picture = moment->picture,
      .slot = moment->slot,
  };
  ToyFrame frame = {
      .sample_rate = moment->sample_rate ? moment->sample_rate : DEFAULT_SAMPLE_RATE,
      .uniforms = self->current.uniforms,
      .keyboard = (const guint8 *) controls.keys,
      .sound = moment->sound,
      .video = moment->video,
  };
  self->frames = restarts ? 0 : self->frames - !order.advances;
  set_times (self, moment, &frame);
  toy_controls_mouse (&controls, moment->info->height, order.supersample, frame.mouse);
  guint8 invented[TOY_SOUND_BYTES];
  if (!frame.sound && self->invents_sound) {
    toy_invent_sound (frame.time, invented);
    frame.sound = invented;
  }
  GST_LOG_OBJECT (self->element, "frame %.0f at %f s", frame.frame, frame.time);
  g_autoptr (GError) error = NULL;
  return toy_renderer_draw (self->renderer, &frame, &order, &error) ||
         post (self, GST_MESSAGE_ERROR, error);
}

gboolean
toy_player_collect (ToyPlayer *self, guint slot, GstVideoFrame *picture)
{
  g_autoptr (GError) error = NULL;
  return toy_renderer_collect (self->renderer, slot, picture, &error) ||
         post (self, GST_MESSAGE_ERROR, error);
}

void
toy_prefer_wall (GstPad *srcpad, GstStructure *video)
{
  GstHub75WallLevels wall;
  if (!gst_hub75_query_levels (srcpad, &wall))
    wall.width = wall.height = DEFAULT_SIDE;
  gst_structure_fixate_field_nearest_int (video, "width", wall.width);
  gst_structure_fixate_field_nearest_int (video, "height", wall.height);
  gst_structure_fixate_field_nearest_fraction (video, "framerate", TOY_DEFAULT_RATE, 1);
  if (gst_structure_has_field (video, "pixel-aspect-ratio"))
    gst_structure_fixate_field_nearest_fraction (video, "pixel-aspect-ratio", 1, 1);
}
