/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads a toy from Shadertoy's JSON. */
#pragma once

#include "toy/toy.h"

/* Adds the passes and the Common code of `text` to an empty toy. */
gboolean toy_read_json (Toy *toy, const gchar *text, GError **error);
