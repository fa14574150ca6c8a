/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The values of an element's properties: as they were set, and as they are in force. */
#pragma once

#include "settings/settings.h"

/* A getter returns the value in force. That is the config file's where the property was not set.
 * While frames flow, a property that is not live keeps its old value until they stop.
 * The fields are under the owner's object lock, which the functions take themselves. */
typedef struct {
  GstElement *owner;
  GstHub75Settings given, from_file, in_force;
  GHashTable *own_given, *own_in_force; /* a GValue for each GParamSpec that is not a setting */
  GHashTable *bad_flags;                /* a GError for each GParamSpec of a compatibility flag */
  gboolean streaming;
  gboolean live_changed, wiring_changed; /* whoever acts on a change clears its flag */
} GstHub75Properties;

/* The class's set_property and get_property must pass these on to the functions below. */
void gst_hub75_class_add_settings (
    GObjectClass *klass, GstHub75Setting first, GstHub75Setting last);
void gst_hub75_class_add_property (GObjectClass *klass, GParamSpec *spec);

void gst_hub75_properties_init (GstHub75Properties *self, GstElement *owner);
void gst_hub75_properties_clear (GstHub75Properties *self);

void gst_hub75_properties_set (
    GstHub75Properties *self, guint id, const GValue *value, GParamSpec *spec);
void gst_hub75_properties_get (GstHub75Properties *self, guint id, GValue *value, GParamSpec *spec);

/* Copies the settings as they were given. Fails while a compatibility flag has a bad value. */
gboolean gst_hub75_properties_copy_given (
    GstHub75Properties *self, GstHub75Settings *given, GError **error);

/* Replaces the config file's settings. They come into force with the next call below. */
void gst_hub75_properties_set_from_file (
    GstHub75Properties *self, const GstHub75Settings *settings);

/* Brings every value into force, and emits `notify` for those that change. Hold no lock. */
void gst_hub75_properties_commit (GstHub75Properties *self, gboolean streaming);
