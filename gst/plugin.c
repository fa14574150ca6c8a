/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The hub75 plugin: everything that needs no GL. */
#include "config.h"

#include <gst/gst.h>

#define DECLARE(name) GST_ELEMENT_REGISTER_DECLARE (name);
HUB75_ELEMENTS (DECLARE)

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = TRUE;
#define REGISTER(name) registered &= GST_ELEMENT_REGISTER (name, plugin);
  HUB75_ELEMENTS (REGISTER)
  return registered;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, hub75, "Video on HUB75 LED panels",
    plugin_init, VERSION, "LGPL", PACKAGE, "Unknown package origin")
