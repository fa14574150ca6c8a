/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The GLSL that stands around an author's code. */
#pragma once

#include "toy/toy.h"

/* Every main() first calls this function, which gives the global variables their first values. */
#define TOY_GLSL_START "hub75_start"

#define TOY_GLSL_VERSION                                                                           \
  "#version 300 es\n"                                                                              \
  "precision highp float; precision highp int; precision highp sampler2D;\n"                       \
  "precision highp samplerCube; precision highp sampler3D;\n"

/* HW_PERFORMANCE is as on a phone, whose GPU is the nearest to a Pi's. */
extern const gchar toy_glsl_macros[];
extern const gchar toy_glsl_uniforms[];
/* The names that this code shares with the author's. */
extern const gchar *const toy_glsl_provided_names[];
/* The functions that only the Image pass needs, and those that only Cube A needs. */
extern const gchar toy_glsl_image_functions[];
extern const gchar toy_glsl_cube_functions[];
/* For a GPU that cannot filter floats. It defines a replacement, with the prefix hub75_, for each
 * name in toy_glsl_filtered_names. */
extern const gchar toy_glsl_filtering[];
extern const gchar *const toy_glsl_filtered_names[];
/* The main() for each ToyPassKind. */
extern const gchar *const toy_glsl_mains[];
