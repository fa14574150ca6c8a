/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An audio visualiser that runs a Shadertoy shader. */
/**
 * SECTION:element-hub75shaderscope
 *
 * Runs a Shadertoy shader on sound. The sound goes to the shader's `music` or `mic` channels, or to
 * iChannel0 if it has none. It is a 512x2 texture with the spectrum in row 0 and the waveform in
 * row 1. The `shader` property is inherited from GstAudioVisualizer; name the shader in `location`.
 *
 * |[
 * gst-launch-1.0 audiotestsrc wave=pink-noise ! hub75shaderscope location=spectrum ! hub75sink
 * ]|
 */
#include "elements.h"
#include "runner.h"
#include "sound.h"

#include <gst/pbutils/gstaudiovisualizer.h>

#define GST_TYPE_HUB75_SHADER_SCOPE (gst_hub75_shader_scope_get_type ())
G_DECLARE_FINAL_TYPE (
    GstHub75ShaderScope, gst_hub75_shader_scope, GST, HUB75_SHADER_SCOPE, GstAudioVisualizer)

struct _GstHub75ShaderScope {
  GstAudioVisualizer parent;
  ToyRunner *runner;
  GstPadChainFunction base_chain;

  /* Only the streaming thread uses these. */
  GstAdapter *adapter;
  ToyAnalyser *analyser;
  GstSegment segment;
  guint64 frames;
  /* These describe the frame that is being made. */
  GstClockTime timestamp;
  guint8 texels[TOY_SOUND_BYTES];
  gboolean is_drawn;
};

G_DEFINE_TYPE (GstHub75ShaderScope, gst_hub75_shader_scope, GST_TYPE_AUDIO_VISUALIZER)
GST_ELEMENT_REGISTER_DEFINE (
    hub75shaderscope, "hub75shaderscope", GST_RANK_NONE, GST_TYPE_HUB75_SHADER_SCOPE)

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS ("audio/x-raw, format = (string) { " GST_AUDIO_NE (F32) ", " GST_AUDIO_NE (
            S16) " }, layout = (string) interleaved, rate = (int) [ 8000, 192000 ], "
                 "channels = (int) [ 1, 8 ]"));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (TOY_SIZE_CAPS ", framerate = (fraction) [ 1/1, 1000/1 ]"));

/* If `picture` is NULL, only the shader's buffers are drawn. */
static gboolean
gst_hub75_shader_scope_render (GstAudioVisualizer *scope, GstBuffer *unused, GstVideoFrame *picture)
{
  GstHub75ShaderScope *self = GST_HUB75_SHADER_SCOPE (scope);
  ToyFrameRequest request = {
      .time = gst_segment_to_stream_time (&self->segment, GST_FORMAT_TIME, self->timestamp),
      .info = &scope->vinfo,
      .picture = picture,
      .sound = self->texels,
      .sample_rate = scope->ainfo.rate,
  };
  self->is_drawn = TRUE;
  return toy_runner_draw (self->runner, &request);
}

/* The base class would make frames from overlapping samples, and more frames than the rate says. So
 * the sound is divided into frames here, and the base class is given one silent sample for each
 * frame that it should make. */
static GstFlowReturn
make_frame (GstHub75ShaderScope *self, GstPad *pad, gsize bytes)
{
  const GstAudioInfo *info = &GST_AUDIO_VISUALIZER (self)->ainfo;
  guint64 distance;
  self->timestamp = gst_adapter_prev_pts (self->adapter, &distance);
  if (GST_CLOCK_TIME_IS_VALID (self->timestamp))
    self->timestamp += gst_util_uint64_scale_int (distance / info->bpf, GST_SECOND, info->rate);
  toy_analyser_feed (
      self->analyser, info, gst_adapter_map (self->adapter, bytes), bytes, self->texels);
  gst_adapter_unmap (self->adapter);
  gst_adapter_flush (self->adapter, bytes);

  GstBuffer *tick = gst_buffer_new_wrapped (g_malloc0 (info->bpf), info->bpf);
  GST_BUFFER_PTS (tick) = self->timestamp;
  GST_BUFFER_FLAG_SET (tick, GST_BUFFER_FLAG_DISCONT);
  self->is_drawn = FALSE;
  GstFlowReturn flow = self->base_chain (pad, GST_OBJECT (self), tick);
  /* If the base class skipped the frame as late, a shader with buffers must still get its sound. */
  if (flow == GST_FLOW_OK && !self->is_drawn && toy_runner_has_feedback (self->runner) &&
      !gst_hub75_shader_scope_render (GST_AUDIO_VISUALIZER (self), NULL, NULL))
    return GST_FLOW_ERROR;
  return flow;
}

/* Samples are counted from the start, since a frame need not last a whole number of them. */
static guint64
first_sample_of (const GstAudioVisualizer *scope, guint64 frame)
{
  return gst_util_uint64_scale (
      frame, (guint64) scope->ainfo.rate * scope->vinfo.fps_d, scope->vinfo.fps_n);
}

static GstFlowReturn
gst_hub75_shader_scope_chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstHub75ShaderScope *self = GST_HUB75_SHADER_SCOPE (parent);
  GstAudioVisualizer *scope = GST_AUDIO_VISUALIZER (parent);
  if (!scope->ainfo.bpf || !scope->vinfo.fps_n)
    return self->base_chain (pad, parent, buffer);
  if (GST_BUFFER_IS_DISCONT (buffer))
    gst_adapter_clear (self->adapter);
  gst_adapter_push (self->adapter, buffer);

  GstFlowReturn flow = GST_FLOW_OK;
  while (flow == GST_FLOW_OK) {
    gsize bytes =
        (first_sample_of (scope, self->frames + 1) - first_sample_of (scope, self->frames)) *
        scope->ainfo.bpf;
    if (gst_adapter_available (self->adapter) < bytes)
      break;
    self->frames++;
    flow = make_frame (self, pad, bytes);
  }
  return flow;
}

static gboolean
gst_hub75_shader_scope_setup (GstAudioVisualizer *scope)
{
  scope->req_spf = 1;
  return TRUE;
}

static void
reset (GstHub75ShaderScope *self)
{
  gst_adapter_clear (self->adapter);
  toy_analyser_reset (self->analyser);
  toy_runner_restart (self->runner);
  self->frames = 0;
}

/* The base class has no virtual functions for events or caps queries, so pad probes are used. */
static GstPadProbeReturn
follow_stream (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  GstHub75ShaderScope *self = data;
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (info);
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    reset (self);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) {
    gst_adapter_clear (self->adapter);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT) {
    gst_event_copy_segment (event, &self->segment);
    if (self->segment.format != GST_FORMAT_TIME)
      gst_segment_init (&self->segment, GST_FORMAT_TIME);
  }
  return GST_PAD_PROBE_OK;
}

/* The base class would choose 320x200 at 25 frames a second, so the answer to its caps query is
 * narrowed to the wall's size first. */
static GstPadProbeReturn
prefer_wall (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (info);
  GstCaps *answer = NULL;
  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS)
    gst_query_parse_caps_result (query, &answer);
  if (!answer)
    return GST_PAD_PROBE_OK;
  g_autoptr (GstCaps) ours = gst_pad_get_pad_template_caps (pad);
  g_autoptr (GstCaps) choice = gst_caps_intersect_full (answer, ours, GST_CAPS_INTERSECT_FIRST);
  if (!gst_caps_is_empty (choice)) {
    choice = gst_caps_make_writable (gst_caps_truncate (choice));
    toy_prefer_wall (pad, gst_caps_get_structure (choice, 0));
    gst_query_set_caps_result (query, choice);
  }
  return GST_PAD_PROBE_OK;
}

static GstStateChangeReturn
gst_hub75_shader_scope_change_state (GstElement *element, GstStateChange transition)
{
  GstHub75ShaderScope *self = GST_HUB75_SHADER_SCOPE (element);
  gboolean starts = transition == GST_STATE_CHANGE_READY_TO_PAUSED;
  if (starts) {
    reset (self);
    gst_segment_init (&self->segment, GST_FORMAT_TIME);
    if (!toy_runner_start (self->runner))
      return GST_STATE_CHANGE_FAILURE;
  }
  GstStateChangeReturn result =
      GST_ELEMENT_CLASS (gst_hub75_shader_scope_parent_class)->change_state (element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
      (starts && result == GST_STATE_CHANGE_FAILURE))
    toy_runner_stop (self->runner);
  return result;
}

static void
gst_hub75_shader_scope_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  toy_runner_set_property (GST_HUB75_SHADER_SCOPE (object)->runner, id, value, spec);
}

static void
gst_hub75_shader_scope_get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  toy_runner_get_property (GST_HUB75_SHADER_SCOPE (object)->runner, id, value, spec);
}

static void
gst_hub75_shader_scope_finalize (GObject *object)
{
  GstHub75ShaderScope *self = GST_HUB75_SHADER_SCOPE (object);
  toy_runner_free (self->runner);
  toy_analyser_free (self->analyser);
  g_object_unref (self->adapter);
  G_OBJECT_CLASS (gst_hub75_shader_scope_parent_class)->finalize (object);
}

static void
gst_hub75_shader_scope_class_init (GstHub75ShaderScopeClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  object_class->finalize = gst_hub75_shader_scope_finalize;
  object_class->set_property = gst_hub75_shader_scope_set_property;
  object_class->get_property = gst_hub75_shader_scope_get_property;
  toy_settings_install (object_class, "spectrum");

  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  element_class->change_state = GST_DEBUG_FUNCPTR (gst_hub75_shader_scope_change_state);
  gst_element_class_set_static_metadata (element_class, "Shader visualiser", "Visualization",
      "Runs a Shadertoy shader with the sound as iChannel0", "The gst-hub75 developers");
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);

  GST_AUDIO_VISUALIZER_CLASS (klass)->setup = GST_DEBUG_FUNCPTR (gst_hub75_shader_scope_setup);
  GST_AUDIO_VISUALIZER_CLASS (klass)->render = GST_DEBUG_FUNCPTR (gst_hub75_shader_scope_render);
}

static void
gst_hub75_shader_scope_init (GstHub75ShaderScope *self)
{
  g_autoptr (GstPad) sinkpad = gst_element_get_static_pad (GST_ELEMENT (self), "sink");
  g_autoptr (GstPad) srcpad = gst_element_get_static_pad (GST_ELEMENT (self), "src");
  self->runner = toy_runner_new (GST_ELEMENT (self), srcpad, TOY_INPUT_SOUND);
  self->analyser = toy_analyser_new ();
  self->adapter = gst_adapter_new ();
  self->base_chain = GST_PAD_CHAINFUNC (sinkpad);
  gst_pad_set_chain_function (sinkpad, gst_hub75_shader_scope_chain);
  gst_pad_add_probe (sinkpad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH,
      follow_stream, self, NULL);
  gst_pad_add_probe (srcpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM | GST_PAD_PROBE_TYPE_PULL,
      prefer_wall, NULL, NULL);
}
