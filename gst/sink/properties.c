/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The values of an element's properties: as they were set, and as they are in force. */
#include "sink/properties.h"

#include "settings/parse.h"

/* Setting n is property n + 1. The other properties are told apart by their GParamSpec, and those
 * that cannot be read are the compatibility flags. */
#define IS_SETTING(id) ((id) <= SETTING_COUNT)

static void
install (GObjectClass *klass, guint id, GParamSpec *spec)
{
  if (G_IS_PARAM_SPEC_ENUM (spec) && spec->value_type != GST_TYPE_VIDEO_ORIENTATION_METHOD)
    gst_type_mark_as_plugin_api (spec->value_type, 0);
  g_object_class_install_property (klass, id, spec);
}

void
gst_hub75_class_add_settings (GObjectClass *klass, GstHub75Setting first, GstHub75Setting last)
{
  for (GstHub75Setting setting = first; setting <= last; setting++)
    install (klass, setting + 1, gst_hub75_setting_new_spec (setting));
}

void
gst_hub75_class_add_property (GObjectClass *klass, GParamSpec *spec)
{
  /* Rising ids keep the properties in order. GObject sets up one class at a time. */
  static guint last_id = SETTING_COUNT;
  install (klass, ++last_id, spec);
}

static void
free_value (gpointer value)
{
  g_value_unset (value);
  g_free (value);
}

static void
store (GHashTable *values, GParamSpec *spec, const GValue *value)
{
  GValue *copy = g_value_init (g_new0 (GValue, 1), G_VALUE_TYPE (value));
  g_value_copy (value, copy);
  g_hash_table_insert (values, spec, copy);
}

static const GValue *
own_value (GstHub75Properties *self, GParamSpec *spec)
{
  const GValue *value = g_hash_table_lookup (self->own_in_force, spec);
  return value ? value : g_param_spec_get_default_value (spec);
}

void
gst_hub75_properties_init (GstHub75Properties *self, GstElement *owner)
{
  self->owner = owner;
  self->own_given = g_hash_table_new_full (NULL, NULL, NULL, free_value);
  self->own_in_force = g_hash_table_new_full (NULL, NULL, NULL, free_value);
  self->bad_flags = g_hash_table_new_full (NULL, NULL, NULL, (GDestroyNotify) g_error_free);
}

void
gst_hub75_properties_clear (GstHub75Properties *self)
{
  gst_hub75_settings_clear (&self->given);
  gst_hub75_settings_clear (&self->from_file);
  gst_hub75_settings_clear (&self->in_force);
  g_hash_table_unref (self->own_given);
  g_hash_table_unref (self->own_in_force);
  g_hash_table_unref (self->bad_flags);
}

void
gst_hub75_properties_set (GstHub75Properties *self, guint id, const GValue *value, GParamSpec *spec)
{
  const gboolean live = (spec->flags & GST_PARAM_MUTABLE_PLAYING) != 0;
  GError *error = NULL;
  GST_OBJECT_LOCK (self->owner);
  const gboolean at_once = live || !self->streaming;
  if (IS_SETTING (id)) {
    gst_hub75_settings_set (&self->given, id - 1, value);
    if (at_once)
      gst_hub75_settings_set (&self->in_force, id - 1, value);
  } else if (spec->flags & G_PARAM_READABLE) {
    store (self->own_given, spec, value);
    if (at_once)
      store (self->own_in_force, spec, value);
  } else if (gst_hub75_settings_parse (
                 &self->given, spec->name, g_value_get_string (value), &error)) {
    g_hash_table_remove (self->bad_flags, spec);
  } else {
    g_hash_table_insert (self->bad_flags, spec, error);
  }
  self->live_changed |= live && id != SETTING_SHOW_STATS + 1;
  self->wiring_changed |= !live;
  GST_OBJECT_UNLOCK (self->owner);
  if (!at_once)
    GST_WARNING_OBJECT (self->owner, "%s takes effect only at the next start", spec->name);
}

void
gst_hub75_properties_get (GstHub75Properties *self, guint id, GValue *value, GParamSpec *spec)
{
  GST_OBJECT_LOCK (self->owner);
  g_value_copy (
      !IS_SETTING (id) ? own_value (self, spec) : gst_hub75_settings_get (&self->in_force, id - 1),
      value);
  GST_OBJECT_UNLOCK (self->owner);
}

gboolean
gst_hub75_properties_copy_given (GstHub75Properties *self, GstHub75Settings *given, GError **error)
{
  GST_OBJECT_LOCK (self->owner);
  gst_hub75_settings_merge (given, &self->given);
  g_autoptr (GList) bad_flags = g_hash_table_get_values (self->bad_flags);
  if (bad_flags)
    g_propagate_error (error, g_error_copy (bad_flags->data));
  self->wiring_changed = FALSE;
  GST_OBJECT_UNLOCK (self->owner);
  return !bad_flags;
}

void
gst_hub75_properties_set_from_file (GstHub75Properties *self, const GstHub75Settings *settings)
{
  GST_OBJECT_LOCK (self->owner);
  gst_hub75_settings_clear (&self->from_file);
  gst_hub75_settings_merge (&self->from_file, settings);
  GST_OBJECT_UNLOCK (self->owner);
}

void
gst_hub75_properties_commit (GstHub75Properties *self, gboolean streaming)
{
  g_autoptr (GPtrArray) changed = g_ptr_array_new ();
  GST_OBJECT_LOCK (self->owner);
  self->streaming = streaming;
  g_auto (GstHub75Settings) before = self->in_force;
  self->in_force = (GstHub75Settings){0};
  gst_hub75_settings_merge (&self->in_force, &self->from_file);
  gst_hub75_settings_merge (&self->in_force, &self->given);
  for (GstHub75Setting setting = 0; setting < SETTING_COUNT; setting++) {
    GParamSpec *spec = gst_hub75_setting_spec (setting);
    if (g_param_values_cmp (spec, gst_hub75_settings_get (&before, setting),
            gst_hub75_settings_get (&self->in_force, setting)) != 0) {
      g_ptr_array_add (changed, (gpointer) spec->name);
      self->live_changed |= gst_hub75_setting_is_live (setting);
    }
  }
  GHashTableIter own;
  g_hash_table_iter_init (&own, self->own_given);
  for (gpointer spec, value; g_hash_table_iter_next (&own, &spec, &value);) {
    if (g_param_values_cmp (spec, value, own_value (self, spec)) != 0)
      g_ptr_array_add (changed, (gpointer) g_param_spec_get_name (spec));
    store (self->own_in_force, spec, value);
  }
  GST_OBJECT_UNLOCK (self->owner);

  /* A config file may hold settings that this element has no property for. */
  for (guint i = 0; i < changed->len; i++)
    if (g_object_class_find_property (G_OBJECT_GET_CLASS (self->owner), changed->pdata[i]))
      g_object_notify (G_OBJECT (self->owner), changed->pdata[i]);
}
