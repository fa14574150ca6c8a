/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What hub75sink and hub75preview share: properties, negotiation, and the picture that is up. */
#include "wall/screen.h"

#include "errors/errors.h"
#include "settings/parse.h"
#include "video/wallquery.h"

/* No decoder's pool has larger frames, and GLib aborts if there is no memory for a copy. */
#define LARGEST_COPY ((gsize) 128 << 20)

#define RGB_FORMATS                                                                                \
  "{ RGBx, BGRx, xRGB, xBGR, RGB, BGR, RGBA, BGRA, ARGB, ABGR, RGBA64_LE, ARGB64 }"

void
gst_hub75_screen_class_init (GstElementClass *klass, GstHub75Setting end)
{
  static GstStaticPadTemplate sink = GST_STATIC_PAD_TEMPLATE (
      "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_HUB75_VIDEO_CAPS));
  gst_element_class_add_static_pad_template (klass, &sink);
  for (GstHub75Setting setting = 0; setting < end; setting++) {
    GParamSpec *spec = gst_hub75_setting_new_spec (setting);
    if (G_IS_PARAM_SPEC_ENUM (spec) && setting != SETTING_VIDEO_DIRECTION)
      gst_type_mark_as_plugin_api (spec->value_type, 0);
    g_object_class_install_property (G_OBJECT_CLASS (klass), setting + 1, spec);
  }
}

void
gst_hub75_screen_init (GstHub75Screen *screen, GstElement *element)
{
  screen->element = element;
  screen->warnings = g_ptr_array_new_with_free_func (g_free);
  screen->bad_flags = g_hash_table_new_full (NULL, NULL, NULL, (GDestroyNotify) g_error_free);
  g_mutex_init (&screen->lock);
}

void
gst_hub75_screen_finalize (GstHub75Screen *screen)
{
  gst_hub75_settings_clear (&screen->given);
  gst_hub75_settings_clear (&screen->in_force);
  g_hash_table_unref (screen->bad_flags);
  g_ptr_array_unref (screen->warnings);
  g_mutex_clear (&screen->lock);
}

void
gst_hub75_screen_set (GstHub75Screen *screen, GstHub75Setting setting, const GValue *value)
{
  gboolean live = gst_hub75_setting_is_live (setting);
  GST_OBJECT_LOCK (screen->element);
  gst_hub75_settings_set (&screen->given, setting, value);
  gst_hub75_settings_set (&screen->in_force, setting, value);
  screen->look_changed |= live && setting != SETTING_SHOW_STATS;
  screen->rewired |= !live;
  GST_OBJECT_UNLOCK (screen->element);
}

void
gst_hub75_screen_get (GstHub75Screen *screen, GstHub75Setting setting, GValue *value)
{
  GST_OBJECT_LOCK (screen->element);
  g_value_copy (gst_hub75_settings_get (&screen->in_force, setting), value);
  GST_OBJECT_UNLOCK (screen->element);
}

void
gst_hub75_screen_set_peer_flag (GstHub75Screen *screen, const gchar *name, const gchar *value)
{
  GError *error = NULL;
  gpointer key = GUINT_TO_POINTER (g_quark_from_string (name));
  GST_OBJECT_LOCK (screen->element);
  if (gst_hub75_settings_parse (&screen->given, name, value, &error))
    g_hash_table_remove (screen->bad_flags, key);
  else
    g_hash_table_insert (screen->bad_flags, key, error);
  screen->rewired = TRUE;
  GST_OBJECT_UNLOCK (screen->element);
}

static void
queue_warning (void *user, const char *message)
{
  GstHub75Screen *screen = user;
  g_ptr_array_add (screen->warnings, g_utf8_make_valid (message, -1));
}

/* Takes `error`. */
static void
post_error (GstElement *element, GError *error)
{
  if (!error)
    return;
  gboolean of_file = error->domain == G_FILE_ERROR;
  gint file_code = error->code == G_FILE_ERROR_NOENT ? GST_RESOURCE_ERROR_NOT_FOUND
                                                     : GST_RESOURCE_ERROR_OPEN_READ;
  gst_element_message_full (element, GST_MESSAGE_ERROR,
      of_file ? GST_RESOURCE_ERROR : error->domain, of_file ? file_code : error->code,
      g_utf8_make_valid (error->message, -1), NULL, __FILE__, GST_FUNCTION, __LINE__);
  g_error_free (error);
}

/* Lets go of `lock`, and then posts the news so far and `error`, which it takes. */
static gboolean
unlock_and_post (GstHub75Screen *screen, GError *error)
{
  gsize count = 0;
  g_autofree gchar **warnings =
      screen->warnings->len ? (gchar **) g_ptr_array_steal (screen->warnings, &count) : NULL;
  GError *unposted = g_steal_pointer (&screen->unposted);
  g_mutex_unlock (&screen->lock);
  for (gsize i = 0; i < count; i++)
    gst_element_message_full (screen->element, GST_MESSAGE_WARNING, GST_RESOURCE_ERROR,
        GST_RESOURCE_ERROR_SETTINGS, warnings[i], NULL, __FILE__, GST_FUNCTION, __LINE__);
  const gboolean well = !error;
  post_error (screen->element, unposted);
  post_error (screen->element, error);
  return well;
}

static void
post_news (GstElement *element, gpointer user)
{
  GstHub75Screen *screen = user;
  g_mutex_lock (&screen->lock);
  unlock_and_post (screen, NULL);
}

static void
let_go_of_frame (GstHub75Screen *screen)
{
  if (screen->held.buffer)
    gst_video_frame_unmap (&screen->held);
  screen->held.buffer = NULL;
  screen->borrowed = FALSE;
}

void
gst_hub75_screen_give_back (GstHub75Screen *screen)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&screen->lock);
  if (!screen->borrowed || screen->held.info.size > LARGEST_COPY)
    return;
  /* Only the memory, since a meta may keep the original alive. gst_video_frame_copy() would lose
   * the last chroma sample of an odd row of YUY2. */
  GstVideoInfo *info = &screen->held.info;
  g_autoptr (GstBuffer) buffer = gst_buffer_copy_region (
      screen->held.buffer, GST_BUFFER_COPY_MEMORY | GST_BUFFER_COPY_DEEP, 0, (gsize) -1);
  if (!buffer)
    return;
  gst_buffer_add_video_meta_full (buffer, GST_VIDEO_FRAME_FLAG_NONE, info->finfo->format,
      (guint) info->width, (guint) info->height, info->finfo->n_planes, info->offset, info->stride);
  GstVideoFrame copy;
  if (!gst_video_frame_map (&copy, info, buffer, GST_MAP_READ))
    return;
  let_go_of_frame (screen);
  screen->held = copy;
  screen->needs_fitting = TRUE;
}

static gboolean
close_wall (GstHub75Screen *screen, GError **error)
{
  hub75_error cause;
  gboolean closed = hub75_display_destroy (g_steal_pointer (&screen->display), &cause) ||
                    screen->failed || gst_hub75_set_core_error (error, &cause);
  let_go_of_frame (screen);
  gst_hub75_fitting_clear (&screen->fitting);
  g_clear_pointer (&screen->curve, g_bytes_unref);
  g_clear_pointer (&screen->setup, gst_hub75_setup_free);
  screen->failed = FALSE;
  return closed;
}

static gboolean
open_wall (GstHub75Screen *screen, const hub75_backend *backend, GError **error)
{
  g_auto (GstHub75Settings) given = {0};
  GST_OBJECT_LOCK (screen->element);
  gst_hub75_settings_merge (&given, &screen->given);
  g_autoptr (GList) bad_flags = g_hash_table_get_values (screen->bad_flags);
  *error = bad_flags ? g_error_copy (bad_flags->data) : NULL;
  screen->rewired = FALSE;
  GST_OBJECT_UNLOCK (screen->element);

  g_autoptr (GstHub75Setup) setup = *error ? NULL : gst_hub75_setup_new (&given, error);
  if (!setup)
    return FALSE;
  for (guint i = 0; setup->settings.notes && i < setup->settings.notes->len; i++)
    queue_warning (screen, setup->settings.notes->pdata[i]);
  setup->params.log = (hub75_log){queue_warning, screen};
  backend = backend ? backend : gst_hub75_setup_backend (setup, error);
  if (!backend)
    return FALSE;
  hub75_error cause;
  screen->display = hub75_display_create (backend, &setup->params, &cause);
  if (!screen->display)
    return gst_hub75_set_core_error (error, &cause);

  GST_OBJECT_LOCK (screen->element);
  gst_hub75_settings_clear (&screen->in_force);
  gst_hub75_settings_merge (&screen->in_force, &setup->settings);
  gst_hub75_settings_merge (&screen->in_force, &screen->given);
  screen->look_changed = TRUE;
  GST_OBJECT_UNLOCK (screen->element);
  screen->setup = g_steal_pointer (&setup);
  screen->frames = 0;
  return TRUE;
}

gboolean
gst_hub75_screen_start (GstHub75Screen *screen, const hub75_backend *backend)
{
  GError *error = NULL;
  g_mutex_lock (&screen->lock);
  GST_OBJECT_LOCK (screen->element);
  gboolean rewired = screen->rewired;
  GST_OBJECT_UNLOCK (screen->element);
  if ((!screen->display || screen->failed || rewired) && close_wall (screen, &error))
    open_wall (screen, backend, &error);
  return unlock_and_post (screen, error);
}

gboolean
gst_hub75_screen_stop (GstHub75Screen *screen)
{
  GError *error = NULL;
  g_mutex_lock (&screen->lock);
  close_wall (screen, &error);
  return unlock_and_post (screen, error);
}

/* Brings the display up to date with the live properties. */
static void
apply_look (GstHub75Screen *screen)
{
  GST_OBJECT_LOCK (screen->element);
  gboolean changed = screen->look_changed;
  hub75_look look = gst_hub75_settings_look (&screen->in_force);
  hub75_fit fit = gst_hub75_settings_int (&screen->in_force, SETTING_FIT);
  GstVideoOrientationMethod direction =
      gst_hub75_settings_int (&screen->in_force, SETTING_VIDEO_DIRECTION);
  direction = direction == GST_VIDEO_ORIENTATION_AUTO ? screen->tagged : direction;
  screen->look_changed = FALSE;
  GST_OBJECT_UNLOCK (screen->element);
  if (!changed)
    return;

  const hub75_wall *wall = screen->setup->params.wall;
  screen->fit =
      (hub75_fit_params){wall->width, wall->height, fit, gst_hub75_orientation (direction)};
  if (hub75_display_set_look (screen->display, &look))
    g_clear_pointer (&screen->curve, g_bytes_unref);
  screen->stale = screen->needs_fitting = TRUE;
}

/* playbin has a videoscale, which would take any size that we prefer and do it worse. */
static gboolean
is_in_playsink (GstElement *element)
{
  gboolean found = FALSE;
  for (GstObject *object = gst_object_ref (element); object;) {
    GstObject *parent = gst_object_get_parent (object);
    found |= g_str_equal (G_OBJECT_TYPE_NAME (object), "GstPlaySink");
    gst_object_unref (object);
    object = parent;
  }
  return found;
}

GstCaps *
gst_hub75_screen_caps (GstHub75Screen *screen, GstCaps *filter)
{
  GstCaps *caps = gst_caps_from_string (GST_HUB75_VIDEO_CAPS);
  gint size[2];
  gboolean sized =
      is_in_playsink (screen->element) ||
      (filter && gst_caps_get_size (filter) > 0 &&
          gst_structure_get_int (gst_caps_get_structure (filter, 0), "width", &size[0]));
  g_mutex_lock (&screen->lock);
  gboolean offers_size = screen->display && !sized;
  if (offers_size) {
    apply_look (screen);
    size[screen->fit.orientation.transpose] = screen->fit.width;
    size[!screen->fit.orientation.transpose] = screen->fit.height;
  }
  g_mutex_unlock (&screen->lock);

  if (offers_size) {
    GstCaps *own = gst_caps_from_string (
        "video/x-raw, format = (string) " RGB_FORMATS ", framerate = " GST_VIDEO_FPS_RANGE);
    gst_caps_append (own, gst_caps_copy (caps));
    gst_caps_set_simple (own, "width", G_TYPE_INT, size[0], "height", G_TYPE_INT, size[1],
        "pixel-aspect-ratio", GST_TYPE_FRACTION, 1, 1, NULL);
    gst_caps_append (own, caps);
    caps = own;
  }
  if (!filter)
    return caps;
  GstCaps *common = gst_caps_intersect_full (
      sized ? filter : caps, sized ? caps : filter, GST_CAPS_INTERSECT_FIRST);
  gst_caps_unref (caps);
  return common;
}

void
gst_hub75_screen_check_format (GstHub75Screen *screen, const GstVideoInfo *info)
{
  GstVideoTransferFunction transfer = info->colorimetry.transfer;
  if (transfer == GST_VIDEO_TRANSFER_SMPTE2084 || transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67)
    GST_ELEMENT_WARNING (screen->element, STREAM, FORMAT,
        ("This video is HDR, and will look pale. Put hub75tonemap before this element."), (NULL));
}

void
gst_hub75_screen_see_event (GstHub75Screen *screen, GstEvent *event)
{
  GstVideoOrientationMethod method = GST_VIDEO_ORIENTATION_IDENTITY;
  /* At both ends, since a frame may be on its way in when the flush starts. */
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_START ||
      GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
    gst_hub75_screen_give_back (screen);
  if (!gst_hub75_orientation_from_event (event, &method))
    return;
  /* It is for the frames to come; the one that is up keeps its own. */
  GST_OBJECT_LOCK (screen->element);
  screen->next_tagged = method;
  GST_OBJECT_UNLOCK (screen->element);
}

static void
describe_wall (GstHub75Screen *screen, GstStructure *answer)
{
  apply_look (screen);
  if (!screen->curve)
    screen->curve = g_bytes_new (hub75_display_curve (screen->display), sizeof (hub75_curve));
  GST_OBJECT_LOCK (screen->element);
  const gchar *fit = gst_hub75_settings_string (&screen->in_force, SETTING_FIT);
  GstVideoOrientationMethod direction =
      gst_hub75_settings_int (&screen->in_force, SETTING_VIDEO_DIRECTION);
  gboolean turned = gst_hub75_orientation (
      direction == GST_VIDEO_ORIENTATION_AUTO ? screen->next_tagged : direction)
                        .transpose;
  GST_OBJECT_UNLOCK (screen->element);
  gst_structure_set (answer, "width", G_TYPE_INT, screen->fit.width, "height", G_TYPE_INT,
      screen->fit.height, "white", G_TYPE_DOUBLE, hub75_display_white (screen->display), "fit",
      G_TYPE_STRING, fit, "turned", G_TYPE_BOOLEAN, turned, "curve", G_TYPE_BYTES, screen->curve,
      "wall", G_TYPE_BYTES, screen->setup->wall, NULL);
}

gboolean
gst_hub75_screen_answer (GstHub75Screen *screen, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) == GST_QUERY_DRAIN || GST_QUERY_TYPE (query) == GST_QUERY_ALLOCATION)
    gst_hub75_screen_give_back (screen);
  const GstStructure *structure = gst_query_get_structure (query);
  if (GST_QUERY_TYPE (query) != GST_QUERY_CUSTOM || !structure ||
      !gst_structure_has_name (structure, GST_HUB75_WALL_QUERY))
    return FALSE;
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&screen->lock);
  if (screen->display)
    describe_wall (screen, gst_query_writable_structure (query));
  return screen->display != NULL;
}

gboolean
gst_hub75_screen_propose_allocation (GstQuery *query)
{
  GstCaps *caps;
  GstVideoInfo info;
  gst_query_parse_allocation (query, &caps, NULL);
  if (!caps || !gst_video_info_from_caps (&info, caps))
    return FALSE;
  /* Two, since we keep one. */
  gst_query_add_allocation_pool (query, NULL, (guint) info.size, 2, 0);
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

void
gst_hub75_screen_sync_values (GstHub75Screen *screen, const GstSegment *segment, GstBuffer *buffer)
{
  if (segment->format != GST_FORMAT_TIME)
    return;
  GstClockTime time =
      gst_segment_to_stream_time (segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));
  if (GST_CLOCK_TIME_IS_VALID (time))
    gst_object_sync_values (GST_OBJECT (screen->element), time);
}

static gboolean
fit_held_frame (GstHub75Screen *screen, GError **error)
{
  if (screen->needs_fitting &&
      !gst_hub75_fitting_run (&screen->fitting, &screen->held, &screen->fit,
          hub75_display_curve (screen->display), &screen->picture, error))
    return FALSE;
  screen->needs_fitting = FALSE;
  return TRUE;
}

static void
show_held_frame (GstHub75Screen *screen, gdouble seconds, GError **error)
{
  hub75_error cause;
  screen->stale = FALSE;
  screen->failed = !fit_held_frame (screen, error);
  if (screen->failed)
    return;
  gboolean dithered = screen->dithered && !hub75_fitter_resamples (screen->fitting.fitter);
  if (!hub75_display_show (screen->display, &screen->picture, dithered, seconds, &cause))
    screen->failed = !gst_hub75_set_core_error (error, &cause);
}

gboolean
gst_hub75_screen_show (
    GstHub75Screen *screen, const GstVideoInfo *info, GstBuffer *buffer, gdouble seconds)
{
  GError *error = NULL;
  GstVideoFrame frame;
  GST_OBJECT_LOCK (screen->element);
  screen->look_changed |= screen->tagged != screen->next_tagged;
  screen->tagged = screen->next_tagged;
  GST_OBJECT_UNLOCK (screen->element);

  g_mutex_lock (&screen->lock);
  if (screen->failed || !screen->display) {
    /* The cause must be on the bus before upstream's vaguer error. */
    unlock_and_post (screen, NULL);
    return FALSE;
  }
  if (gst_hub75_frame_map (&frame, info, buffer, &error)) {
    let_go_of_frame (screen);
    screen->held = frame;
    screen->borrowed = TRUE;
    screen->dithered = gst_hub75_is_dithered (buffer);
    screen->needs_fitting = TRUE;
    screen->frames++;
    apply_look (screen);
    show_held_frame (screen, seconds, &error);
  }
  return unlock_and_post (screen, error);
}

gboolean
gst_hub75_screen_refresh (GstHub75Screen *screen, gdouble seconds)
{
  gboolean moving = FALSE;
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&screen->lock);
  if (screen->held.buffer && !screen->failed) {
    apply_look (screen);
    /* What was dithered for other levels needs dither again. */
    screen->dithered &= !screen->stale;
    moving =
        hub75_display_is_moving (screen->display) && !hub75_display_is_offline (screen->display);
    if (screen->stale || moving) {
      show_held_frame (screen, seconds, &screen->unposted);
      moving = TRUE;
    }
  }
  return moving;
}

void
gst_hub75_screen_poll (GstHub75Screen *screen)
{
  hub75_error cause;
  hub75_display_stats stats;
  g_mutex_lock (&screen->lock);
  if (screen->display && !screen->failed && !hub75_display_poll (screen->display, &stats, &cause))
    screen->failed = !gst_hub75_set_core_error (&screen->unposted, &cause);
  gboolean has_news = screen->unposted || screen->warnings->len;
  g_mutex_unlock (&screen->lock);
  if (has_news)
    gst_element_call_async (screen->element, post_news, screen, NULL);
}

GstStructure *
gst_hub75_screen_stats (GstHub75Screen *screen)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&screen->lock);
  if (!screen->display || screen->failed)
    return gst_structure_new_empty ("panel-stats");
  hub75_display_stats stats;
  hub75_display_poll (screen->display, &stats, NULL);
  const hub75_wall *wall = screen->setup->params.wall;
  gdouble load = screen->held.buffer && fit_held_frame (screen, NULL)
                     ? hub75_display_load (screen->display, &screen->picture)
                     : 0;
  return gst_structure_new ("panel-stats", "backend", G_TYPE_STRING, stats.backend, "width",
      G_TYPE_INT, wall->width, "height", G_TYPE_INT, wall->height, "depth", G_TYPE_INT, stats.depth,
      "passes-per-second", G_TYPE_DOUBLE, stats.passes_per_second, "periods-per-second",
      G_TYPE_DOUBLE, stats.periods_per_second, "duty", G_TYPE_DOUBLE, stats.duty, "load",
      G_TYPE_DOUBLE, load * 100, "frames", G_TYPE_UINT64, screen->frames, "longest-stall",
      G_TYPE_UINT64, (guint64) stats.longest_stall_ns, "realtime", G_TYPE_BOOLEAN, stats.realtime,
      NULL);
}
