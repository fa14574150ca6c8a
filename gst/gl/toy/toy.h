/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A "toy": a shader as Shadertoy knows it, with its passes and what their channels read.
 * Nothing in this folder calls GL. Errors are in GStreamer's domains, worded for the user. */
#pragma once

#include <gst/gst.h>

#define TOY_CHANNELS 4
#define TOY_MAX_BUFFERS 4
#define TOY_MAX_DRAWN_PASSES (TOY_MAX_BUFFERS + 2)
#define TOY_MAX_FILE_BYTES (1 << 20)
/* Of pictures drawn and read: the largest texture of a Raspberry Pi 4. */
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

typedef struct {
  ToyInput input;
  gchar *name;           /* the media's file (NULL for noise), or the id of the pass that is read */
  guint pass;            /* the index of that pass */
  gboolean has_stand_in; /* noise will do if the file is missing */
  gboolean is_red_only;
  ToyFilter filter;
  gboolean repeats, is_flipped;
} ToyChannel;

/* In the order in which they are drawn. */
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

typedef struct {
  gchar *channels[TOY_CHANNELS]; /* for the Image pass, as toy_channel_parse reads them */
  ToyInput stream;               /* what the element can feed: video, sound or none */
} ToyOptions;

/* The path of the file `location`, or else of the shipped shader of that name. */
gchar *toy_locate (const gchar *location, GError **error);

/* Reads GLSL or Shadertoy's JSON, whichever `text` is. Side files are sought beside `path`. */
Toy *toy_parse (const gchar *path, const gchar *text, const ToyOptions *options, GError **error);
Toy *toy_load (const gchar *path, const ToyOptions *options, GError **error);
void toy_free (Toy *toy);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Toy, toy_free)

/* Whether a frame depends on those before it. */
static inline gboolean
toy_has_feedback (const Toy *toy)
{
  return toy->n_passes > 1;
}

void toy_warn (Toy *toy, const gchar *format, ...) G_GNUC_PRINTF (2, 3);

/* For the readers of the two formats. */

#define TOY_FAIL(error, ...)                                                                       \
  (g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE, __VA_ARGS__), FALSE)

/* A new pass with no code yet, or NULL if the toy cannot have another of its kind. */
ToyPass *toy_add_pass (
    Toy *toy, ToyPassKind kind, const gchar *id, const gchar *title, GError **error);

/* Empties `channel`, and gives it the sampler that Shadertoy gives such an input. */
void toy_channel_reset (ToyChannel *channel, ToyInput input);

/* Reads "SOURCE [OPTION...]", or a file's name as it is. `folder` is where relative names start;
 * NULL is the current one. */
gboolean toy_channel_parse (
    ToyChannel *channel, const gchar *text, const gchar *folder, GError **error);

gboolean toy_read_glsl (Toy *toy, const gchar *text, GError **error);
gboolean toy_read_json (Toy *toy, const gchar *text, GError **error);
