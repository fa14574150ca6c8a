/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "color/gsthub75colorfilter.h"

#include "color/rows.h"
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
  GstHub75Rows *rows;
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

void
gst_hub75_color_filter_post_error (GstHub75ColorFilter *filter, const hub75_error *error)
{
  GstResourceError code = error->code == HUB75_ERROR_NOT_FOUND  ? GST_RESOURCE_ERROR_NOT_FOUND
                          : error->code == HUB75_ERROR_READ     ? GST_RESOURCE_ERROR_READ
                          : error->code == HUB75_ERROR_SETTINGS ? GST_RESOURCE_ERROR_SETTINGS
                                                                : GST_RESOURCE_ERROR_FAILED;
  gst_element_message_full (GST_ELEMENT (filter), GST_MESSAGE_ERROR, GST_RESOURCE_ERROR, code,
      g_utf8_make_valid (error->message, -1), NULL, __FILE__, GST_FUNCTION, __LINE__);
}

static hub75_coding
coding_of (const GstVideoInfo *info)
{
  return info->colorimetry.transfer == GST_VIDEO_TRANSFER_SMPTE2084      ? HUB75_CODING_PQ
         : info->colorimetry.transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67 ? HUB75_CODING_HLG
                                                                         : HUB75_CODING_SRGB;
}

static hub75_tone_source
describe_source (const GstVideoInfo *info, const GstCaps *caps)
{
  hub75_tone_source source = {coding_of (info), hub75_primaries_bt2020};
  const GstVideoColorPrimariesInfo *p =
      gst_video_color_primaries_get_info (info->colorimetry.primaries);
  /* Primaries that are unknown, or are X, Y and Z themselves, have a y of 0. */
  if (p->Ry > 0 && p->By > 0)
    source.primaries = (hub75_primaries){{{p->Rx, p->Ry}, {p->Gx, p->Gy}, {p->Bx, p->By}}};

  /* The brightest pixel of the clip, but no more than its maker could see. */
  GstVideoMasteringDisplayInfo display;
  GstVideoContentLightLevel content;
  if (gst_video_mastering_display_info_from_caps (&display, caps))
    source.peak_nits = display.max_display_mastering_luminance / 10000.0;
  /* Some writers mistake the unit; no mastering display is this dim. */
  if (source.peak_nits < 100)
    source.peak_nits = 0;
  if (gst_video_content_light_level_from_caps (&content, caps) &&
      content.max_content_light_level > 0 &&
      (source.peak_nits == 0 || content.max_content_light_level < source.peak_nits))
    source.peak_nits = content.max_content_light_level;
  return source;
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

/* Decides what is to be done with a frame like `in`. */
static void
plan (GstHub75ColorFilter *filter, const GstVideoInfo *in)
{
  GstHub75ColorFilterPrivate *priv = PRIVATE (filter);
  if (CLASS (filter)->fits_wall) {
    gst_clear_structure (&priv->wall);
    priv->wall = gst_hub75_query_wall (GST_BASE_TRANSFORM_SRC_PAD (filter));
  }
  gboolean has_work = CLASS (filter)->take_settings (filter) ||
                      (CLASS (filter)->maps_hdr && coding_of (in) != HUB75_CODING_SRGB);
  Size size = has_work && priv->wall ? size_of_wall (priv->wall) : (Size){0};
  if (has_work == priv->has_work && size.width == priv->size.width &&
      size.height == priv->size.height)
    return;
  GST_DEBUG_OBJECT (filter, "work: %d, size: %dx%d", has_work, size.width, size.height);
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
  g_autoptr (GstStructure) wall =
      CLASS (base)->fits_wall ? gst_hub75_query_wall (GST_BASE_TRANSFORM_SRC_PAD (base)) : NULL;
  g_autoptr (GstCaps) result = gst_caps_copy (caps);
  for (gint any_size = FALSE; any_size <= (wall != NULL); any_size++) {
    for (guint i = 0; i < gst_caps_get_size (caps); i++) {
      GstStructure *structure = gst_structure_copy (gst_caps_get_structure (caps, i));
      remove_coding (structure);
      if (any_size)
        gst_structure_remove_fields (structure, "width", "height", "pixel-aspect-ratio", NULL);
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
  /* 16 bits, then 8-bit RGB; the input's own stands for "no need to change". */
  const gchar *own = GST_VIDEO_INFO_NAME (in);
  const gchar *const formats[] = {"RGBA64_LE", "ARGB64", "ARGB64_LE", "BGRA64_LE", "ABGR64_LE",
      "RGBA64_BE", "ARGB64_BE", "BGRA64_BE", "ABGR64_BE",
      gst_hub75_rows_are_direct (in) ? own : "RGBA", "RGBA", "BGRA", "ARGB", "ABGR", "RGBx", "BGRx",
      "xRGB", "xBGR", "RGB", "BGR", own};
  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++)
    if (prefer (choices, "format", G_TYPE_STRING, formats[i], NULL))
      return;
}

static GstCaps *
fixate_caps (GstBaseTransform *base, GstPadDirection direction, GstCaps *caps, GstCaps *choices)
{
  GstHub75ColorFilterPrivate *priv = PRIVATE (base);
  GstVideoInfo in, out;
  if (direction != GST_PAD_SINK || !gst_video_info_from_caps (&in, caps))
    return gst_caps_fixate (choices);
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

  if (priv->size.width && prefer_size (&choices, priv->size.width, priv->size.height))
    prefer (&choices, "pixel-aspect-ratio", GST_TYPE_FRACTION, 1, 1, NULL);
  else if (prefer_size (&choices, in.width, in.height))
    prefer (&choices, "pixel-aspect-ratio", GST_TYPE_FRACTION, in.par_n, in.par_d, NULL);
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
  g_clear_pointer (&priv->rows, gst_hub75_rows_free);
  g_clear_pointer (&priv->to_srgb, g_free);
}

static gboolean
set_info (
    GstVideoFilter *video, GstCaps *incaps, GstVideoInfo *in, GstCaps *outcaps, GstVideoInfo *out)
{
  GstHub75ColorFilter *filter = GST_HUB75_COLOR_FILTER (video);
  GstHub75ColorFilterPrivate *priv = PRIVATE (filter);
  forget_caps (filter);
  priv->source = describe_source (in, incaps);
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
  return PARENT->submit_input_buffer (base, discont, buffer);
}

static gboolean
prepare_rows (GstHub75ColorFilter *filter, hub75_error *error)
{
  GstHub75ColorFilterPrivate *priv = PRIVATE (filter);
  GstVideoFilter *video = GST_VIDEO_FILTER (filter);
  if (coding_of (&video->out_info) != HUB75_CODING_SRGB)
    return hub75_fail (error, HUB75_ERROR_SETTINGS,
        "This filter hands on SDR video, but what follows it asks for HDR. "
        "Remove the colorimetry from the caps after it.");
  if (priv->source.coding != HUB75_CODING_SRGB && !CLASS (filter)->maps_hdr && !priv->to_srgb) {
    priv->to_srgb = g_new (hub75_tonemap, 1);
    hub75_tonemap_set_source (priv->to_srgb, &priv->source);
    hub75_tonemap_set_params (priv->to_srgb, &HUB75_TONE_NEUTRAL);
  }
  priv->rows = gst_hub75_rows_new (&video->in_info, &video->out_info, error);
  return priv->rows != NULL;
}

static void
process_row (gpointer user, hub75_block *row, gint y)
{
  GstHub75ColorFilter *filter = user;
  const GstHub75ColorFilterPrivate *priv = PRIVATE (filter);
  if (priv->to_srgb)
    hub75_tonemap_apply (
        priv->to_srgb, row, hub75_blocks_for (filter->parent_instance.out_info.width));
  if (priv->has_work)
    CLASS (filter)->process_row (filter, row, y);
}

static GstFlowReturn
transform_frame (GstVideoFilter *video, GstVideoFrame *in, GstVideoFrame *out)
{
  GstHub75ColorFilter *filter = GST_HUB75_COLOR_FILTER (video);
  GstHub75ColorFilterPrivate *priv = PRIVATE (filter);
  hub75_error error;
  const GstHub75RowJob job = {in, out, fit_of_wall (priv->wall), process_row, filter};
  if ((priv->rows || prepare_rows (filter, &error)) &&
      (!priv->has_work || CLASS (filter)->begin_frame (filter, out, &error)) &&
      gst_hub75_rows_run (priv->rows, &job, &error))
    return GST_FLOW_OK;
  gst_hub75_color_filter_post_error (filter, &error);
  return GST_FLOW_ERROR;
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

  base_class->transform_caps = transform_caps;
  base_class->fixate_caps = fixate_caps;
  base_class->submit_input_buffer = submit_input_buffer;
  base_class->transform = gst_hub75_filter_transform;
  base_class->sink_event = sink_event;
  base_class->stop = stop;
  base_class->transform_ip_on_passthrough = FALSE;
  video_class->set_info = set_info;
  video_class->transform_frame = transform_frame;
  gst_type_mark_as_plugin_api (GST_TYPE_HUB75_COLOR_FILTER, 0);
}

static void
gst_hub75_color_filter_init (GstHub75ColorFilter *filter)
{
}
