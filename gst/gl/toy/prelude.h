/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The GLSL that stands around an author's code. */
#pragma once

#include "glsl/zeroinit.h"

#define TOY_GLSL_VERSION                                                                           \
  "#version 300 es\n"                                                                              \
  "precision highp float; precision highp int; precision highp sampler2D;\n"                       \
  "precision highp samplerCube; precision highp sampler3D;\n"

/* HW_PERFORMANCE is as on a phone, whose GPU is the nearest to a Pi's. */
extern const gchar toy_glsl_macros[];
extern const gchar toy_glsl_uniforms[];
extern const gchar toy_glsl_assert[];
/* hub75_sampler2D, and a hub75_ twin of each name in toy_glsl_filtered_names. */
extern const gchar toy_glsl_filtering[];
extern const gchar *const toy_glsl_filtered_names[];
/* By ToyPassKind. */
extern const gchar *const toy_glsl_mains[];
