/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A filter that runs a Shadertoy shader on video. */
/**
 * SECTION:element-hub75shader
 *
 * Runs a Shadertoy shader on video. The video goes to the shader's `video` or `webcam` channels, or
 * to iChannel0 if it has none. The output has the size and format of the input.
 *
 * |[
 * gst-launch-1.0 videotestsrc ! hub75shader location=neon ! hub75sink
 * ]|
 */
#include "elements.h"
#include "runner.h"
#include "video/fitting.h"

#include <gst/video/gstvideofilter.h>

#define GST_TYPE_HUB75_SHADER (gst_hub75_shader_get_type ())
G_DECLARE_FINAL_TYPE (GstHub75Shader, gst_hub75_shader, GST, HUB75_SHADER, GstVideoFilter)

struct _GstHub75Shader {
  GstVideoFilter parent;
  ToyRunner *runner;
};

G_DEFINE_TYPE (GstHub75Shader, gst_hub75_shader, GST_TYPE_VIDEO_FILTER)
GST_ELEMENT_REGISTER_DEFINE (hub75shader, "hub75shader", GST_RANK_NONE, GST_TYPE_HUB75_SHADER)

#define CAPS GST_STATIC_CAPS (TOY_SIZE_CAPS ", framerate = " GST_VIDEO_FPS_RANGE)
static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, CAPS);
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, CAPS);

static ToyRunner *
runner_of (gpointer element)
{
  return GST_HUB75_SHADER (element)->runner;
}

/* If `output` is NULL, only the shader's buffers are drawn. */
static GstFlowReturn
gst_hub75_shader_transform_frame (
    GstVideoFilter *filter, GstVideoFrame *input, GstVideoFrame *output)
{
  const GstSegment *segment = &GST_BASE_TRANSFORM (filter)->segment;
  ToyFrameRequest request = {
      .time = GST_CLOCK_TIME_NONE, .info = &filter->out_info, .picture = output, .video = input};
  if (segment->format == GST_FORMAT_TIME)
    request.time =
        gst_segment_to_stream_time (segment, GST_FORMAT_TIME, GST_BUFFER_PTS (input->buffer));
  return toy_runner_draw (runner_of (filter), &request) ? GST_FLOW_OK : GST_FLOW_ERROR;
}

/* The base class drops late frames here. A shader with buffers must still be given those frames, or
 * its state would depend on the machine's speed. */
static GstFlowReturn
gst_hub75_shader_submit_input_buffer (
    GstBaseTransform *base, gboolean is_discont, GstBuffer *buffer)
{
  GstVideoFilter *filter = GST_VIDEO_FILTER (base);
  g_autoptr (GstBuffer) kept = gst_buffer_ref (buffer);
  GstFlowReturn flow = GST_BASE_TRANSFORM_CLASS (gst_hub75_shader_parent_class)
                           ->submit_input_buffer (base, is_discont, buffer);
  GstVideoFrame input;
  if (flow == GST_BASE_TRANSFORM_FLOW_DROPPED && toy_runner_has_feedback (runner_of (base)) &&
      gst_hub75_frame_map (&input, &filter->in_info, kept, NULL)) {
    if (gst_hub75_shader_transform_frame (filter, &input, NULL) != GST_FLOW_OK)
      flow = GST_FLOW_ERROR;
    gst_video_frame_unmap (&input);
  }
  return flow;
}

static gboolean
gst_hub75_shader_sink_event (GstBaseTransform *base, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
    toy_runner_restart (runner_of (base));
  return GST_BASE_TRANSFORM_CLASS (gst_hub75_shader_parent_class)->sink_event (base, event);
}

static gboolean
gst_hub75_shader_start (GstBaseTransform *base)
{
  return toy_runner_start (runner_of (base));
}

static gboolean
gst_hub75_shader_stop (GstBaseTransform *base)
{
  toy_runner_stop (runner_of (base));
  return TRUE;
}

static void
gst_hub75_shader_set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  toy_runner_set_property (runner_of (object), id, value, spec);
}

static void
gst_hub75_shader_get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  toy_runner_get_property (runner_of (object), id, value, spec);
}

static void
gst_hub75_shader_finalize (GObject *object)
{
  toy_runner_free (runner_of (object));
  G_OBJECT_CLASS (gst_hub75_shader_parent_class)->finalize (object);
}

static void
gst_hub75_shader_class_init (GstHub75ShaderClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *base_class = GST_BASE_TRANSFORM_CLASS (klass);

  object_class->set_property = gst_hub75_shader_set_property;
  object_class->get_property = gst_hub75_shader_get_property;
  object_class->finalize = gst_hub75_shader_finalize;
  toy_settings_install (object_class, "neon");

  gst_element_class_set_static_metadata (element_class, "Shader effect", "Filter/Effect/Video",
      "Runs a Shadertoy shader with the video as iChannel0", "The gst-hub75 developers");
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);

  base_class->start = GST_DEBUG_FUNCPTR (gst_hub75_shader_start);
  base_class->stop = GST_DEBUG_FUNCPTR (gst_hub75_shader_stop);
  base_class->sink_event = GST_DEBUG_FUNCPTR (gst_hub75_shader_sink_event);
  base_class->submit_input_buffer = GST_DEBUG_FUNCPTR (gst_hub75_shader_submit_input_buffer);
  base_class->transform = gst_hub75_filter_transform;
  GST_VIDEO_FILTER_CLASS (klass)->transform_frame =
      GST_DEBUG_FUNCPTR (gst_hub75_shader_transform_frame);
}

static void
gst_hub75_shader_init (GstHub75Shader *self)
{
  self->runner =
      toy_runner_new (GST_ELEMENT (self), GST_BASE_TRANSFORM_SRC_PAD (self), TOY_INPUT_VIDEO);
}
