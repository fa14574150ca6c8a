/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "color/gsthub75colorfilter.h"

#include "color/writer.h"
#include "errors/errors.h"
#include "settings/enums.h"
#include "video/fitting.h"
#include "video/wallquery.h"

GST_DEBUG_CATEGORY_STATIC (color_filter_debug);
#define GST_CAT_DEFAULT color_filter_debug

typedef struct {
  gint width, height; /* 0: the input's */
} Size;

/* All of it is guarded by the stream lock. */
typedef struct {
  hub75_tone_source source;
  GstStructure *wall;
  gboolean has_work;  /* the subclass changes this frame */
  Size size;          /* wanted for this frame */
  gboolean same_caps; /* on both pads */
  GstHub75Fitting fitting;
  GstHub75Writer writer;
  hub75_tonemap *to_srgb; /* for HDR input to a subclass that does not map it */
} GstHub75ColorFilterPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE (
    GstHub75ColorFilter, gst_hub75_color_filter, GST_TYPE_VIDEO_FILTER)

#define PRIVATE(object)                                                                            \
  ((GstHub75ColorFilterPrivate *) gst_hub75_color_filter_get_instance_private (                    \
      (GstHub75ColorFilter *) (object)))
#define CLASS(object) GST_HUB75_COLOR_FILTER_GET_CLASS (object)
#define PARENT GST_BASE_TRANSFORM_CLASS (gst_hub75_color_filter_parent_class)

const hub75_tone_source *
gst_hub75_color_filter_get_source (GstHub75ColorFilter *filter)
{
  return &PRIVATE (filter)->source;
}

const GstStructure *
gst_hub75_color_filter_get_wall (GstHub75ColorFilter *filter)
{
  return PRIVATE (filter)->wall;
}

/* Whether the next element that cares about the picture's size is one of ours. An overlay, a crop,
 * a mixer or another branch of a tee would be changed by a smaller picture. */
static gboolean
leads_straight_to_us (GstPad *srcpad)
{
  static const gchar *const indifferent[] = {
      "capsfilter", "identity", "queue", "queue2", "taginject", "videoconvert", "videorate", NULL};
  g_autoptr (GstPad) peer = gst_pad_get_peer (srcpad);
  if (peer && GST_IS_PROXY_PAD (peer)) {
    g_autoptr (GstPad) inner = GST_PAD (gst_proxy_pad_get_internal (GST_PROXY_PAD (peer)));
    return inner && leads_straight_to_us (inner);
  }
  g_autoptr (GstElement) next = peer ? gst_pad_get_parent_element (peer) : NULL;
  GstPluginFeature *factory = next ? GST_PLUGIN_FEATURE (gst_element_get_factory (next)) : NULL;
  if (!factory)
    return FALSE;
  if (!GST_IS_HUB75_COLOR_FILTER (next) &&
      !g_strv_contains (indifferent, GST_OBJECT_NAME (factory)))
    return g_strcmp0 (gst_plugin_feature_get_plugin_name (factory), "hub75") == 0;
  g_autoptr (GstPad) onward = gst_element_get_static_pad (next, "src");
  return onward && leads_straight_to_us (onward);
}

/* The answer of the wall to whose size this filter may bring the picture, or NULL. */
static GstStructure *
find_wall (GstHub75ColorFilter *filter)
{
  GstPad *srcpad = GST_BASE_TRANSFORM_SRC_PAD (filter);
  return CLASS (filter)->needs_leds || leads_straight_to_us (srcpad) ? gst_hub75_query_wall (srcpad)
                                                                     : NULL;
}

/* Along the picture's own axes. */
static Size
size_of_wall (const GstStructure *wall)
{
  gboolean turned = FALSE;
  Size size = {0};
  gst_structure_get_boolean (wall, "turned", &turned);
  gst_structure_get_int (wall, turned ? "height" : "width", &size.width);
  gst_structure_get_int (wall, turned ? "width" : "height", &size.height);
  return size;
}

static hub75_fit
fit_of_wall (const GstStructure *wall)
{
  const gchar *nick = wall ? gst_structure_get_string (wall, "fit") : NULL;
  g_autoptr (GEnumClass) fits = g_type_class_ref (gst_hub75_fit_get_type ());
  const GEnumValue *fit = nick ? g_enum_get_value_by_nick (fits, nick) : NULL;
  return fit ? (hub75_fit) fit->value : HUB75_FIT_CONTAIN;
}

/* The size at which the wall will show a frame like `in`, bars aside, if that is smaller. */
static Size
shrunk_size (const GstStructure *wall, const GstVideoInfo *in)
{
  const Size canvas = size_of_wall (wall);
  hub75_span spans[2];
  hub75_place ((const int[]){in->width, in->height},
      in->par_n > 0 && in->par_d > 0 ? (gdouble) in->par_n / in->par_d : 1,
      (const int[]){canvas.width, canvas.height}, fit_of_wall (wall), spans);
  const Size shown = {spans[0].to_size, spans[1].to_size};
  return shown.width * shown.height < in->width * in->height ? shown : (Size){0};
}

/* Decides what is to be done with a frame like `in`. */
static void
plan (GstHub75ColorFilter *filter, const GstVideoInfo *in)
{
  GstHub75ColorFilterPrivate *priv = PRIVATE (filter);
  gst_clear_structure (&priv->wall);
  /* Only a filter that needs LEDs has settings that depend on the wall. */
  if (CLASS (filter)->needs_leds)
    priv->wall = find_wall (filter);
  gboolean has_work = CLASS (filter)->take_settings (filter) ||
                      (CLASS (filter)->maps_hdr && priv->source.coding != HUB75_CODING_SRGB);
  if (has_work && !CLASS (filter)->needs_leds)
    priv->wall = find_wall (filter);
  Size size = !has_work || !priv->wall     ? (Size){0}
              : CLASS (filter)->needs_leds ? size_of_wall (priv->wall)
                                           : shrunk_size (priv->wall, in);
  if (has_work == priv->has_work && size.width == priv->size.width &&
      size.height == priv->size.height)
    return;
  GST_INFO_OBJECT (filter, "%s, at %dx%d", has_work ? "at work" : "settings are neutral",
      size.width ? size.width : in->width, size.width ? size.height : in->height);
  priv->has_work = has_work;
  priv->size = size;
  CLASS (filter)->reset (filter);
  gst_base_transform_set_passthrough (GST_BASE_TRANSFORM (filter), !has_work && priv->same_caps);
  gst_base_transform_reconfigure_src (GST_BASE_TRANSFORM (filter));
}

static void
remove_coding (GstStructure *structure)
{
  gst_structure_remove_fields (structure, "format", "colorimetry", "chroma-site",
      "mastering-display-info", "content-light-level", NULL);
}

/* The same caps come first, so that upstream hears what downstream prefers. */
static GstCaps *
transform_caps (GstBaseTransform *base, GstPadDirection direction, GstCaps *caps, GstCaps *filter)
{
  g_autoptr (GstStructure) wall = find_wall (GST_HUB75_COLOR_FILTER (base));
  g_autoptr (GstCaps) result = gst_caps_copy (caps);
  for (gint any_size = FALSE; any_size <= (wall != NULL); any_size++) {
    for (guint i = 0; i < gst_caps_get_size (caps); i++) {
      GstStructure *structure = gst_structure_copy (gst_caps_get_structure (caps, i));
      remove_coding (structure);
      if (any_size)
        gst_structure_remove_fields (structure, "width", "height", "pixel-aspect-ratio",
            "interlace-mode", "field-order", NULL);
      result = gst_caps_merge_structure_full (
          result, structure, gst_caps_features_copy (gst_caps_get_features (caps, i)));
    }
  }
  return filter ? gst_caps_intersect_full (filter, result, GST_CAPS_INTERSECT_FIRST)
                : g_steal_pointer (&result);
}

/* Keeps the part of `*choices` that agrees with the fields, unless there is none. */
G_GNUC_NULL_TERMINATED static gboolean
prefer (GstCaps **choices, const gchar *first_field, ...)
{
  va_list fields;
  va_start (fields, first_field);
  g_autoptr (GstCaps) wish =
      gst_caps_new_full (gst_structure_new_valist ("video/x-raw", first_field, fields), NULL);
  va_end (fields);
  g_autoptr (GstCaps) met = gst_caps_intersect_full (*choices, wish, GST_CAPS_INTERSECT_FIRST);
  if (gst_caps_is_empty (met))
    return FALSE;
  gst_caps_replace (choices, met);
  return TRUE;
}

static gboolean
prefer_size (GstCaps **choices, gint width, gint height)
{
  return prefer (choices, "width", G_TYPE_INT, width, "height", G_TYPE_INT, height, NULL);
}

static void
prefer_format (GstCaps **choices, const GstVideoInfo *in)
{
  /* 16-bit RGB comes first, then 8-bit RGB (the input's own if it is that), then the input's. */
  const gchar *own = GST_VIDEO_INFO_NAME (in);
  const gchar *const formats[] = {"RGBA64_LE", "ARGB64", "ARGB64_LE", "BGRA64_LE", "ABGR64_LE",
      "RGBA64_BE", "ARGB64_BE", "BGRA64_BE", "ABGR64_BE",
      gst_hub75_writer_is_direct (in) ? own : "RGBA", "RGBA", "BGRA", "ARGB", "ABGR", "RGBx",
      "BGRx", "xRGB", "xBGR", "RGB", "BGR", own};
  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++)
    if (prefer (choices, "format", G_TYPE_STRING, formats[i], NULL))
      return;
}

static void
take_caps (GstHub75ColorFilter *filter, const GstCaps *caps, const GstVideoInfo *in)
{
  GstHub75ColorFilterPrivate *priv = PRIVATE (filter);
  gst_hub75_fitting_set_caps (&priv->fitting, caps);
  priv->source = gst_hub75_fitting_get_tone (&priv->fitting, in);
}

static GstCaps *
fixate_caps (GstBaseTransform *base, GstPadDirection direction, GstCaps *caps, GstCaps *choices)
{
  GstHub75ColorFilterPrivate *priv = PRIVATE (base);
  GstVideoInfo in, out;
  if (direction != GST_PAD_SINK || !gst_video_info_from_caps (&in, caps))
    return gst_caps_fixate (choices);
  take_caps (GST_HUB75_COLOR_FILTER (base), caps, &in);
  plan (GST_HUB75_COLOR_FILTER (base), &in);
  if (!priv->has_work && gst_caps_can_intersect (caps, choices)) {
    gst_caps_unref (choices);
    return gst_caps_ref (caps);
  }

  /* The first choice may be the input's caps, whose coding must not be handed on. */
  g_autoptr (GstCaps) open = gst_caps_make_writable (choices);
  for (guint i = 0; i < gst_caps_get_size (open); i++)
    remove_coding (gst_caps_get_structure (open, i));
  g_autoptr (GstCaps) template = gst_pad_get_pad_template_caps (GST_BASE_TRANSFORM_SRC_PAD (base));
  g_autoptr (GstCaps) possible = gst_caps_intersect_full (open, template, GST_CAPS_INTERSECT_FIRST);
  choices = gst_pad_peer_query_caps (GST_BASE_TRANSFORM_SRC_PAD (base), possible);
  if (gst_caps_is_empty (choices))
    return choices;

  if (priv->size.width && prefer_size (&choices, priv->size.width, priv->size.height)) {
    prefer (&choices, "pixel-aspect-ratio", GST_TYPE_FRACTION, 1, 1, NULL);
    prefer (&choices, "interlace-mode", G_TYPE_STRING, "progressive", NULL);
  } else if (prefer_size (&choices, in.width, in.height)) {
    prefer (&choices, "pixel-aspect-ratio", GST_TYPE_FRACTION, in.par_n, in.par_d, NULL);
  }
  prefer_format (&choices, &in);
  choices = gst_caps_make_writable (gst_caps_truncate (choices));
  GstStructure *chosen = gst_caps_get_structure (choices, 0);
  gst_structure_fixate_field_nearest_int (chosen, "width", in.width);
  gst_structure_fixate_field_nearest_int (chosen, "height", in.height);
  gst_structure_fixate_field (chosen, "format");
  if (gst_video_info_set_format (
          &out, gst_video_format_from_string (gst_structure_get_string (chosen, "format")), 1, 1) &&
      !GST_VIDEO_INFO_IS_GRAY (&out))
    prefer (&choices, "colorimetry", G_TYPE_STRING,
        GST_VIDEO_INFO_IS_RGB (&out) ? GST_VIDEO_COLORIMETRY_SRGB : GST_VIDEO_COLORIMETRY_BT709,
        NULL);
  return gst_caps_fixate (choices);
}

static void
forget_caps (GstHub75ColorFilter *filter)
{
  GstHub75ColorFilterPrivate *priv = PRIVATE (filter);
  CLASS (filter)->reset (filter);
  gst_hub75_fitting_clear (&priv->fitting);
  gst_hub75_writer_clear (&priv->writer);
  g_clear_pointer (&priv->to_srgb, g_free);
}

static gboolean
set_info (
    GstVideoFilter *video, GstCaps *incaps, GstVideoInfo *in, GstCaps *outcaps, GstVideoInfo *out)
{
  GstHub75ColorFilter *filter = GST_HUB75_COLOR_FILTER (video);
  GstHub75ColorFilterPrivate *priv = PRIVATE (filter);
  forget_caps (filter);
  take_caps (filter, incaps, in);
  GST_INFO_OBJECT (filter, "from %" GST_PTR_FORMAT " to %" GST_PTR_FORMAT, incaps, outcaps);
  priv->same_caps = gst_caps_is_equal (incaps, outcaps);
  gst_base_transform_set_passthrough (
      GST_BASE_TRANSFORM (filter), !priv->has_work && priv->same_caps);
  return TRUE;
}

/* Settings are taken here, and not in before_transform, because they can change the caps. */
static GstFlowReturn
submit_input_buffer (GstBaseTransform *base, gboolean discont, GstBuffer *buffer)
{
  GstClockTime time =
      base->segment.format == GST_FORMAT_TIME
          ? gst_segment_to_stream_time (&base->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer))
          : GST_CLOCK_TIME_NONE;
  if (GST_CLOCK_TIME_IS_VALID (time))
    gst_object_sync_values (GST_OBJECT (base), time);
  if (GST_VIDEO_FILTER (base)->negotiated) {
    gboolean passed = gst_base_transform_is_passthrough (base);
    plan (GST_HUB75_COLOR_FILTER (base), &GST_VIDEO_FILTER (base)->in_info);
    /* Upstream may be using what only downstream can take, such as a crop meta. */
    if (passed && PRIVATE (base)->has_work)
      gst_base_transform_reconfigure_sink (base);
  }
  GST_LOG_OBJECT (base, "frame at %" GST_TIME_FORMAT, GST_TIME_ARGS (time));
  return PARENT->submit_input_buffer (base, discont, buffer);
}

static gboolean
prepare (GstHub75ColorFilter *filter, hub75_error *error)
{
  GstHub75ColorFilterPrivate *priv = PRIVATE (filter);
  GstVideoFilter *video = GST_VIDEO_FILTER (filter);
  if (gst_hub75_fitting_get_tone (&(GstHub75Fitting){0}, &video->out_info).coding !=
      HUB75_CODING_SRGB)
    return hub75_fail (error, HUB75_ERROR_SETTINGS,
        "This filter hands on SDR video, but what follows it asks for HDR. "
        "Remove the colorimetry from the caps after it.");
  if (priv->source.coding != HUB75_CODING_SRGB && !CLASS (filter)->maps_hdr && !priv->to_srgb) {
    priv->to_srgb = g_new (hub75_tonemap, 1);
    hub75_tonemap_set_source (priv->to_srgb, &priv->source);
    hub75_tonemap_set_params (priv->to_srgb, &HUB75_TONE_NEUTRAL);
  }
  return gst_hub75_writer_init (&priv->writer, &video->out_info) || hub75_fail_memory (error);
}

static hub75_fit_params
choose_fit (GstHub75ColorFilter *filter, const GstVideoInfo *in, const GstVideoInfo *out)
{
  const GstHub75ColorFilterPrivate *priv = PRIVATE (filter);
  hub75_fit_params params = {out->width, GST_VIDEO_INFO_FIELD_HEIGHT (out), HUB75_FIT_NONE,
      .output = HUB75_OUTPUT_VERBATIM};
  if (in->width == out->width && in->height == out->height &&
      in->interlace_mode == out->interlace_mode &&
      gst_util_fraction_compare (in->par_n, in->par_d, out->par_n, out->par_d) == 0)
    return params;
  params.output = HUB75_OUTPUT_CODES;
  params.fit = fit_of_wall (priv->wall);
  /* A shrunk size has the picture's shape already, but for rounding, which must not leave a bar. */
  if (params.fit == HUB75_FIT_CONTAIN && !CLASS (filter)->needs_leds &&
      out->width == priv->size.width && out->height == priv->size.height)
    params.fit = HUB75_FIT_STRETCH;
  return params;
}

static GstFlowReturn
transform_frame (GstVideoFilter *video, GstVideoFrame *in, GstVideoFrame *out)
{
  GstHub75ColorFilter *filter = GST_HUB75_COLOR_FILTER (video);
  GstHub75ColorFilterPrivate *priv = PRIVATE (filter);
  const hub75_fit_params params = choose_fit (filter, &in->info, &out->info);
  hub75_error cause;
  if ((!priv->writer.row && !prepare (filter, &cause)) ||
      (priv->has_work && !CLASS (filter)->begin_frame (filter, out, &cause))) {
    GST_HUB75_POST_ERROR (filter, &cause, "starting a frame of %dx%d", params.width, params.height);
    return GST_FLOW_ERROR;
  }
  g_autoptr (GError) error = NULL;
  if (!gst_hub75_fitting_load (&priv->fitting, in, &params, &error)) {
    GST_HUB75_POST_ERROR (filter, error, "reading %s", GST_VIDEO_INFO_NAME (&in->info));
    return GST_FLOW_ERROR;
  }
  /* Fields that are blended here must not be blended again. */
  if (params.output == HUB75_OUTPUT_CODES)
    GST_BUFFER_FLAG_UNSET (out->buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED);
  hub75_block *row = priv->writer.row;
  for (gint y = 0; y < params.height; y++) {
    hub75_fitter_read_row (priv->fitting.fitter, &priv->fitting.source, y, row);
    if (priv->to_srgb)
      hub75_tonemap_apply (priv->to_srgb, row, hub75_blocks_for (params.width));
    if (priv->has_work)
      CLASS (filter)->process_row (filter, row, y);
    gst_hub75_writer_write (&priv->writer, out, y);
  }
  return GST_FLOW_OK;
}

static gboolean
sink_event (GstBaseTransform *base, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
    CLASS (base)->reset (GST_HUB75_COLOR_FILTER (base));
  return PARENT->sink_event (base, event);
}

static gboolean
stop (GstBaseTransform *base)
{
  forget_caps (GST_HUB75_COLOR_FILTER (base));
  gst_clear_structure (&PRIVATE (base)->wall);
  GST_VIDEO_FILTER (base)->negotiated = FALSE;
  return TRUE;
}

static void
gst_hub75_color_filter_class_init (GstHub75ColorFilterClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *base_class = GST_BASE_TRANSFORM_CLASS (klass);
  GstVideoFilterClass *video_class = GST_VIDEO_FILTER_CLASS (klass);
  GST_DEBUG_CATEGORY_INIT (color_filter_debug, "hub75colorfilter", 0, "HUB75 colour filters");

  static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE (
      "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_HUB75_VIDEO_CAPS));
  static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE (
      "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_HUB75_VIDEO_CAPS));
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);

  base_class->transform_caps = GST_DEBUG_FUNCPTR (transform_caps);
  base_class->fixate_caps = GST_DEBUG_FUNCPTR (fixate_caps);
  base_class->submit_input_buffer = GST_DEBUG_FUNCPTR (submit_input_buffer);
  base_class->transform = GST_DEBUG_FUNCPTR (gst_hub75_filter_transform);
  base_class->sink_event = GST_DEBUG_FUNCPTR (sink_event);
  base_class->stop = GST_DEBUG_FUNCPTR (stop);
  base_class->transform_ip_on_passthrough = FALSE;
  video_class->set_info = GST_DEBUG_FUNCPTR (set_info);
  video_class->transform_frame = GST_DEBUG_FUNCPTR (transform_frame);
  gst_type_mark_as_plugin_api (GST_TYPE_HUB75_COLOR_FILTER, 0);
}

static void
gst_hub75_color_filter_init (GstHub75ColorFilter *filter)
{
}
