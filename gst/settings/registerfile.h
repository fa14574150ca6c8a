/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A user's table of register values for a panel with S-PWM chips. */
#pragma once

#include "spwm/registers.h"

#include <glib.h>

/* Both fill `registers`, or fail with an error that names the file and the line. */
gboolean gst_hub75_registers_load (hub75_spwm_registers *registers, const hub75_spwm_chip *chip,
    const gchar *path, GError **error);
gboolean gst_hub75_registers_parse (hub75_spwm_registers *registers, const hub75_spwm_chip *chip,
    const gchar *text, const gchar *path, GError **error);
