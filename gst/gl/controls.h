/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The mouse and keyboard as shaders see them, from navigation events. */
#pragma once

#include "render/frameinputs.h"

typedef struct {
  gdouble x, y, press_x, press_y; /* in pixels from the top left */
  gboolean was_ever_pressed, is_held, is_newly_pressed;
  guint8 keys[TOY_KEYBOARD_ROWS][TOY_KEYS]; /* held, pressed in this frame, toggled */
} ToyControls;

void toy_controls_handle (ToyControls *controls, GstEvent *event);

/* Computes iMouse for a picture of this height that is supersampled `scale` times. */
void toy_controls_mouse (const ToyControls *controls, gint height, guint scale, gdouble mouse[4]);

/* Clears the key and button presses, which a shader sees for one frame only. */
void toy_controls_end_frame (ToyControls *controls);
