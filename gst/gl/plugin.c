/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The hub75gl plugin: the elements that run shaders. */
#include "config.h"

#include "elements.h"

static gboolean
plugin_init (GstPlugin *plugin)
{
  return GST_ELEMENT_REGISTER (hub75shadersrc, plugin) &&
         GST_ELEMENT_REGISTER (hub75shader, plugin) &&
         GST_ELEMENT_REGISTER (hub75shaderscope, plugin);
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, hub75gl,
    "Shadertoy shaders for HUB75 LED panels", plugin_init, VERSION, "LGPL", PACKAGE,
    "Unknown package origin")
