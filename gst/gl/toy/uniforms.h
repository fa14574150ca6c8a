/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The values of the `uniforms` property. */
#pragma once

#include <gst/gst.h>

#define TOY_MAX_UNIFORM_NUMBERS 256

/* A number, a boolean or a list of them, as numbers. Gives how many; 0 for any other value. */
guint toy_uniform_numbers (const GValue *value, gdouble numbers[TOY_MAX_UNIFORM_NUMBERS]);

/* Appends a GLSL declaration that suits the value, if there is one. */
void toy_uniform_declare (GString *code, const gchar *name, const GValue *value);
