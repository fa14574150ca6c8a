/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The mouse and keyboard as shaders see them, from navigation events. */
#include "controls.h"

#include <math.h>
#include <string.h>

enum {
  HELD,
  PRESSED,
  TOGGLED
};

/* JavaScript's code for a key with an X11 name; 0 if there is none. */
static guint
key_code (const gchar *name)
{
  static const struct {
    const gchar *name;
    guint code;
  } named[] = {{"BackSpace", 8}, {"Tab", 9}, {"Return", 13}, {"Enter", 13}, {"KP_Enter", 13},
      {"Shift_L", 16}, {"Shift_R", 16}, {"Control_L", 17}, {"Control_R", 17}, {"Alt_L", 18},
      {"Alt_R", 18}, {"Pause", 19}, {"Caps_Lock", 20}, {"Escape", 27}, {"space", 32}, {" ", 32},
      {"Prior", 33}, {"Page_Up", 33}, {"Next", 34}, {"Page_Down", 34}, {"End", 35}, {"Home", 36},
      {"Left", 37}, {"Up", 38}, {"Right", 39}, {"Down", 40}, {"Insert", 45}, {"Delete", 46},
      {"semicolon", 186}, {"equal", 187}, {"comma", 188}, {"minus", 189}, {"period", 190},
      {"slash", 191}, {"grave", 192}, {"bracketleft", 219}, {"backslash", 220},
      {"bracketright", 221}, {"apostrophe", 222}};
  guint64 number;
  if (g_ascii_isalnum (name[0]) && !name[1])
    return g_ascii_toupper (name[0]);
  if (name[0] == 'F' && g_ascii_string_to_unsigned (name + 1, 10, 1, 12, &number, NULL))
    return 111 + number;
  for (gsize i = 0; i < G_N_ELEMENTS (named); i++)
    if (g_ascii_strcasecmp (name, named[i].name) == 0)
      return named[i].code;
  return 0;
}

static void
handle_key (ToyControls *self, GstEvent *event, gboolean is_down)
{
  const gchar *name = NULL;
  guint code = gst_navigation_event_parse_key_event (event, &name) && name ? key_code (name) : 0;
  if (!code)
    return;
  /* A key that repeats while it is held was pressed only once. */
  if (is_down && !self->keys[HELD][code]) {
    self->keys[PRESSED][code] = 255;
    self->keys[TOGGLED][code] ^= 255;
  }
  self->keys[HELD][code] = is_down ? 255 : 0;
}

void
toy_controls_handle (ToyControls *self, GstEvent *event)
{
  GstNavigationEventType type = gst_navigation_event_get_type (event);
  gint button = 1;
  if (type == GST_NAVIGATION_EVENT_MOUSE_BUTTON_PRESS ||
      type == GST_NAVIGATION_EVENT_MOUSE_BUTTON_RELEASE)
    gst_navigation_event_parse_mouse_button_event (event, &button, NULL, NULL);
  if (button != 1)
    return;

  switch (type) {
    case GST_NAVIGATION_EVENT_KEY_PRESS:
    case GST_NAVIGATION_EVENT_KEY_RELEASE:
      handle_key (self, event, type == GST_NAVIGATION_EVENT_KEY_PRESS);
      break;
    case GST_NAVIGATION_EVENT_MOUSE_BUTTON_PRESS:
    case GST_NAVIGATION_EVENT_TOUCH_DOWN:
      gst_navigation_event_get_coordinates (event, &self->x, &self->y);
      self->press_x = self->x;
      self->press_y = self->y;
      self->was_ever_pressed = self->is_held = self->is_newly_pressed = TRUE;
      break;
    case GST_NAVIGATION_EVENT_MOUSE_MOVE:
    case GST_NAVIGATION_EVENT_TOUCH_MOTION:
      if (self->is_held)
        gst_navigation_event_get_coordinates (event, &self->x, &self->y);
      break;
    case GST_NAVIGATION_EVENT_MOUSE_BUTTON_RELEASE:
    case GST_NAVIGATION_EVENT_TOUCH_UP:
    case GST_NAVIGATION_EVENT_TOUCH_CANCEL:
      self->is_held = FALSE;
      break;
    default:
      break;
  }
}

void
toy_controls_mouse (const ToyControls *self, gint height, guint scale, gdouble mouse[4])
{
  gdouble factor = self->was_ever_pressed ? scale : 0;
  mouse[0] = floor (self->x * factor);
  mouse[1] = floor ((height - self->y) * factor);
  mouse[2] = floor (self->press_x * factor) * (self->is_held || self->is_newly_pressed ? 1 : -1);
  mouse[3] = floor ((height - self->press_y) * factor) * (self->is_newly_pressed ? 1 : -1);
}

void
toy_controls_end_frame (ToyControls *self)
{
  self->is_newly_pressed = FALSE;
  memset (self->keys[PRESSED], 0, TOY_KEYS);
}
