/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A wall of HUB75 panels as an output, for hub75sink and hub75preview. */
#pragma once

#include "display/display.h"
#include "settings/setup.h"
#include "sink/output.h"

/* The state of both outputs below. */
typedef struct {
  GstHub75Setup *setup;
  hub75_display *display;
} GstHub75Wall;

extern const GstHub75Output gst_hub75_wall_output;

/* The same, but always with the null back end, which encodes frames and shows them nowhere. */
extern const GstHub75Output gst_hub75_null_wall_output;
