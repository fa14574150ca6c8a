/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A "toy": a shader as Shadertoy knows it, with its passes and what their channels read.
 * Nothing in this folder calls GL. Errors are in GStreamer's domains, worded for the user. */
#pragma once

#include <gst/gst.h>

#define TOY_CHANNELS 4
#define TOY_MAX_BUFFERS 4
#define TOY_MAX_DRAWN_PASSES (TOY_MAX_BUFFERS + 2)
#define TOY_MAX_FILE_BYTES (1 << 20)
/* The limit for pictures that are drawn or read. A Raspberry Pi 4 has no larger textures. */
#define TOY_MAX_SIDE 4096

typedef enum {
  TOY_INPUT_NONE,
  TOY_INPUT_TEXTURE,
  TOY_INPUT_CUBEMAP,
  TOY_INPUT_VOLUME,
  TOY_INPUT_BUFFER,
  TOY_INPUT_CUBE_PASS,
  TOY_INPUT_VIDEO,
  TOY_INPUT_SOUND,
  TOY_INPUT_KEYBOARD,
} ToyInput;

typedef enum {
  TOY_FILTER_NEAREST,
  TOY_FILTER_LINEAR,
  TOY_FILTER_MIPMAP,
} ToyFilter;

typedef struct ToyStock ToyStock;

typedef struct {
  ToyInput input;
  gchar *name;           /* the media's file, or the id of the pass that is read, or NULL */
  const ToyStock *stock; /* the generated texture that was asked for in place of a file, or NULL */
  guint pass;            /* the index of that pass */
  gboolean has_stand_in; /* a generated texture may be used if the file is missing */
  gboolean is_red_only;
  ToyFilter filter;
  gboolean repeats, is_flipped;
} ToyChannel;

/* The kinds of pass, in the order in which they are drawn. */
typedef enum {
  TOY_PASS_BUFFER,
  TOY_PASS_CUBE,
  TOY_PASS_IMAGE,
} ToyPassKind;

typedef struct {
  ToyPassKind kind;
  gchar *id;    /* what channels call it: "buffer-a", "cube-a" */
  gchar *label; /* what messages call it: "file, Buffer A" */
  gchar *code;
  guint first_line;
  ToyChannel channels[TOY_CHANNELS];
} ToyPass;

typedef struct {
  gchar *path;
  GString *common;
  ToyPass passes[TOY_MAX_DRAWN_PASSES]; /* once loaded, in drawing order with Image last */
  guint n_passes;
  GPtrArray *warnings; /* of strings, for the user */
} Toy;

/* Returns a toy that has no passes yet. */
Toy *toy_new (const gchar *path);
void toy_free (Toy *toy);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Toy, toy_free)

/* Whether a frame depends on those before it. */
static inline gboolean
toy_has_feedback (const Toy *toy)
{
  return toy->n_passes > 1;
}

void toy_warn (Toy *toy, const gchar *format, ...) G_GNUC_PRINTF (2, 3);

/* Sets an error about the content of a shader or of its media, and gives FALSE. */
#define TOY_FAIL(error, ...)                                                                       \
  (g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE, __VA_ARGS__), FALSE)

/* Adds a pass that has no code yet. Returns NULL if the toy cannot have another of its kind. */
ToyPass *toy_add_pass (
    Toy *toy, ToyPassKind kind, const gchar *id, const gchar *title, GError **error);
