/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The elements of the hub75gl plugin. */
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE (hub75shadersrc);
GST_ELEMENT_REGISTER_DECLARE (hub75shader);
GST_ELEMENT_REGISTER_DECLARE (hub75shaderscope);
