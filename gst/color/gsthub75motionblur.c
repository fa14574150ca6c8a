/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-hub75motionblur
 * @title: hub75motionblur
 *
 * Averages each frame with those before it, in linear light, as a longer camera exposure would.
 * The cost does not grow with the number of frames. A flush or new caps start it afresh.
 * Straight before a wall, large video is first shrunk to the size that the wall will show.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 videotestsrc pattern=ball ! hub75motionblur frames=8 ! hub75sink
 * ]|
 */
#include "color/blur.h"
#include "color/gsthub75colorfilter.h"

GST_DEBUG_CATEGORY_STATIC (motion_blur_debug);
#define GST_CAT_DEFAULT motion_blur_debug

#define DEFAULT_FRAMES 4

enum {
  PROP_FRAMES = 1
};

G_DECLARE_FINAL_TYPE (
    GstHub75MotionBlur, gst_hub75_motion_blur, GST, HUB75_MOTION_BLUR, GstHub75ColorFilter)

struct _GstHub75MotionBlur {
  GstHub75ColorFilter parent;

  gint frames; /* atomic */

  /* Guarded by the stream lock. */
  gint frames_taken;
  guint64 buffers;  /* since the start, with the one in hand */
  gint frames_used; /* `frames_taken`, or as many as the memory limit allows */
  gboolean limited;
  hub75_blur *blur;
};

G_DEFINE_TYPE (GstHub75MotionBlur, gst_hub75_motion_blur, GST_TYPE_HUB75_COLOR_FILTER)
GST_ELEMENT_REGISTER_DECLARE (hub75motionblur);
GST_ELEMENT_REGISTER_DEFINE (
    hub75motionblur, "hub75motionblur", GST_RANK_NONE, gst_hub75_motion_blur_get_type ())

static gboolean
take_settings (GstHub75ColorFilter *filter)
{
  GstHub75MotionBlur *self = GST_HUB75_MOTION_BLUR (filter);
  self->frames_taken = g_atomic_int_get (&self->frames);
  return self->frames_taken > 1;
}

static gboolean
start (GstBaseTransform *base)
{
  GST_HUB75_MOTION_BLUR (base)->buffers = 0;
  GST_HUB75_MOTION_BLUR (base)->limited = FALSE;
  return TRUE;
}

static void
before_transform (GstBaseTransform *base, GstBuffer *buffer)
{
  GST_HUB75_MOTION_BLUR (base)->buffers++;
}

static gboolean
begin_frame (GstHub75ColorFilter *filter, GstVideoFrame *out, hub75_error *error)
{
  GstHub75MotionBlur *self = GST_HUB75_MOTION_BLUR (filter);
  if (!self->blur)
    self->blur = hub75_blur_create (out->info.width, out->info.height, error);
  if (!self->blur)
    return FALSE;
  /* Too many frames are refused at the start. Later, a knob or a larger clip must not end a show.
   */
  const gint most = self->buffers > 1 ? hub75_blur_most_frames (self->blur) : self->frames_taken;
  const gboolean limited = self->frames_taken > most;
  if (limited && !self->limited)
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        ("Blurring %d frames of %dx%d would pass the limit of %d MiB, so %d are used. "
         "Lower frames, or make the picture smaller first with videoscale.",
            self->frames_taken, out->info.width, out->info.height, HUB75_BLUR_MAX_MIB,
            MAX (most, 1)),
        ("at buffer %" G_GUINT64_FORMAT, self->buffers));
  self->limited = limited;
  self->frames_used = MIN (self->frames_taken, most);
  GST_LOG_OBJECT (self, "averaging up to %d frames", self->frames_used);
  return self->frames_used == 0 || hub75_blur_begin (self->blur, self->frames_used, error);
}

static void
process_row (GstHub75ColorFilter *filter, hub75_block *row, gint y)
{
  const GstHub75MotionBlur *self = (GstHub75MotionBlur *) filter;
  if (self->frames_used > 0)
    hub75_blur_apply (self->blur, row, y);
}

static void
reset (GstHub75ColorFilter *filter)
{
  g_clear_pointer (&GST_HUB75_MOTION_BLUR (filter)->blur, hub75_blur_destroy);
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  if (id == PROP_FRAMES)
    g_atomic_int_set (&GST_HUB75_MOTION_BLUR (object)->frames, g_value_get_int (value));
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  if (id == PROP_FRAMES)
    g_value_set_int (value, g_atomic_int_get (&GST_HUB75_MOTION_BLUR (object)->frames));
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

static void
gst_hub75_motion_blur_class_init (GstHub75MotionBlurClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GST_DEBUG_CATEGORY_INIT (motion_blur_debug, "hub75motionblur", 0, "HUB75 motion blur");
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  g_object_class_install_property (object_class, PROP_FRAMES,
      g_param_spec_int ("frames", "Frames",
          "Number of frames that are averaged, the newest included; 0 and 1 change nothing", 0,
          HUB75_BLUR_MAX_FRAMES, DEFAULT_FRAMES, GST_HUB75_LIVE_PARAM));

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "HUB75 motion blur",
      "Filter/Effect/Video", "Averages the last few frames in linear light",
      "The gst-hub75 developers");

  GST_BASE_TRANSFORM_CLASS (klass)->start = start;
  GST_BASE_TRANSFORM_CLASS (klass)->before_transform = before_transform;
  klass->parent_class.take_settings = take_settings;
  klass->parent_class.begin_frame = begin_frame;
  klass->parent_class.process_row = process_row;
  klass->parent_class.reset = reset;
}

static void
gst_hub75_motion_blur_init (GstHub75MotionBlur *self)
{
  self->frames = DEFAULT_FRAMES;
}
