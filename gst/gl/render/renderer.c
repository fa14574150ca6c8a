/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws a toy into video frames. */
#include "render/renderer.h"

#include "render/passes.h"

#include <GLES2/gl2ext.h>
#include <string.h>

struct ToyRenderer {
  ToyContext *context;
  ToyPasses *passes;
  ToyTarget output, supersampled;
  GLuint average_program;
  GLuint slots[TOY_SLOTS]; /* pixel buffers */
  GByteArray *rows;        /* for reading pixels back without a slot */
};

/* The arguments of a call, on their way to the context's thread. */
typedef struct {
  ToyRenderer *self;
  Toy *toy;
  const GstStructure *uniforms;
  const ToyFrameInputs *frame;
  const ToyDrawParams *params;
} Call;

ToyRenderer *
toy_renderer_new (GError **error)
{
  ToyContext *context = toy_context_new (error);
  if (!context)
    return NULL;
  ToyRenderer *self = g_new0 (ToyRenderer, 1);
  self->context = context;
  self->rows = g_byte_array_new ();
  return self;
}

static gboolean
release (gpointer data, GError **error)
{
  ToyRenderer *self = data;
  g_clear_pointer (&self->passes, toy_passes_free);
  toy_target_finish (&self->output);
  toy_target_finish (&self->supersampled);
  glDeleteProgram (self->average_program);
  glDeleteBuffers (TOY_SLOTS, self->slots);
  return TRUE;
}

void
toy_renderer_free (ToyRenderer *self)
{
  toy_context_run (self->context, release, self, NULL);
  toy_context_free (self->context);
  g_byte_array_unref (self->rows);
  g_free (self);
}

const ToyGpu *
toy_renderer_gpu (const ToyRenderer *self)
{
  return toy_context_gpu (self->context);
}

static gboolean
check_gl (GError **error)
{
  GLenum code = glGetError ();
  if (code == GL_OUT_OF_MEMORY)
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NO_SPACE_LEFT,
        "The GPU is out of memory. Use a smaller picture, smaller textures or less supersample.");
  else if (code != GL_NO_ERROR)
    g_set_error (error, GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_FAILED,
        "The GPU refused the shader with GL error 0x%04x. Run with MESA_DEBUG=1 to see why.", code);
  return code == GL_NO_ERROR;
}

static gboolean
load (gpointer data, GError **error)
{
  const Call *call = data;
  ToyRenderer *self = call->self;
  ToyPasses *passes = toy_passes_new (call->toy, call->uniforms, toy_renderer_gpu (self), error);
  if (!check_gl (passes ? error : NULL))
    g_clear_pointer (&passes, toy_passes_free);
  if (!passes)
    return FALSE;
  g_clear_pointer (&self->passes, toy_passes_free);
  self->passes = passes;
  return TRUE;
}

gboolean
toy_renderer_load (ToyRenderer *self, Toy *toy, const GstStructure *uniforms, GError **error)
{
  return toy_context_run (self->context, load, &(Call){self, toy, uniforms}, error);
}

guint
toy_renderer_uniform_size (const ToyRenderer *self, const gchar *name)
{
  return toy_passes_uniform_size (self->passes, name);
}

static const ToyTarget *
sized (ToyTarget *target, gint width, gint height)
{
  if (target->width != width || target->height != height) {
    toy_target_finish (target);
    toy_target_init (target, GL_TEXTURE_2D, GL_RGBA8, width, height, FALSE);
  }
  return target;
}

static void
draw_image (ToyRenderer *self, const ToyFrameInputs *frame, const ToyDrawParams *params)
{
  gint width = params->info->width, height = params->info->height,
       factor = (gint) params->supersample;
  gboolean blue_first = GST_VIDEO_INFO_COMP_POFFSET (params->info, GST_VIDEO_COMP_B) == 0;
  const ToyTarget *output = sized (&self->output, width, height);
  const ToyTarget *canvas =
      factor == 1 ? output : sized (&self->supersampled, width * factor, height * factor);
  toy_passes_draw_image (self->passes, frame, canvas, blue_first);
  if (canvas != output)
    toy_target_shrink (output, canvas, &self->average_program);
}

static gsize
picture_bytes (const GstVideoInfo *info)
{
  return (gsize) info->width * info->height * 4;
}

/* GL's first row is the bottom one. */
static void
copy_upside_down (const guint8 *rows, GstVideoFrame *picture)
{
  gsize row_bytes = (gsize) picture->info.width * 4;
  for (gint y = picture->info.height; y-- > 0; rows += row_bytes)
    memcpy ((guint8 *) picture->data[0] + (gssize) y * picture->info.stride[0], rows, row_bytes);
}

static void
read_pixels (const GstVideoInfo *info, gpointer to)
{
  glReadPixels (0, 0, info->width, info->height, GL_RGBA, GL_UNSIGNED_BYTE, to);
}

static void
read_to_slot (ToyRenderer *self, const GstVideoInfo *info, guint slot)
{
  if (!self->slots[0])
    glGenBuffers (TOY_SLOTS, self->slots);
  glBindBuffer (GL_PIXEL_PACK_BUFFER, self->slots[slot - 1]);
  glBufferData (GL_PIXEL_PACK_BUFFER, (GLsizeiptr) picture_bytes (info), NULL, GL_STREAM_READ);
  read_pixels (info, NULL);
  glFlush ();
}

static void
read_to_picture (ToyRenderer *self, GstVideoFrame *picture)
{
  const GstVideoInfo *info = &picture->info;
  glBindBuffer (GL_PIXEL_PACK_BUFFER, 0);
  if (toy_renderer_gpu (self)->reads_top_first && info->stride[0] == info->width * 4) {
    glPixelStorei (GL_PACK_REVERSE_ROW_ORDER_ANGLE, GL_TRUE);
    read_pixels (info, picture->data[0]);
    glPixelStorei (GL_PACK_REVERSE_ROW_ORDER_ANGLE, GL_FALSE);
  } else {
    g_byte_array_set_size (self->rows, picture_bytes (info));
    read_pixels (info, self->rows->data);
    copy_upside_down (self->rows->data, picture);
  }
}

static gboolean
draw (gpointer data, GError **error)
{
  const Call *call = data;
  const ToyDrawParams *params = call->params;
  ToyRenderer *self = call->self;
  gint factor = (gint) params->supersample;
  toy_passes_resize (self->passes, params->info->width * factor, params->info->height * factor);
  if (params->clears)
    toy_passes_clear (self->passes);
  if (params->advances)
    toy_passes_advance (self->passes, call->frame);
  if (params->picture || params->slot)
    draw_image (self, call->frame, params);
  if (params->picture)
    read_to_picture (self, params->picture);
  else if (params->slot)
    read_to_slot (self, params->info, params->slot);
  else
    glFinish (); /* Waiting keeps work from piling up, and lets the caller time it. */
  return check_gl (error);
}

gboolean
toy_renderer_draw (
    ToyRenderer *self, const ToyFrameInputs *frame, const ToyDrawParams *params, GError **error)
{
  const GstVideoInfo *info = params->info;
  if (MAX (info->width, info->height) * params->supersample > TOY_MAX_SIDE) {
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS,
        "%dx%d with supersample=%u passes the limit of %d pixels a side. Lower one of them.",
        info->width, info->height, params->supersample, TOY_MAX_SIDE);
    return FALSE;
  }
  return toy_context_run (
      self->context, draw, &(Call){self, .frame = frame, .params = params}, error);
}

static gboolean
collect (gpointer data, GError **error)
{
  const Call *call = data;
  GstVideoFrame *picture = call->params->picture;
  glBindBuffer (GL_PIXEL_PACK_BUFFER, call->self->slots[call->params->slot - 1]);
  const guint8 *rows = glMapBufferRange (
      GL_PIXEL_PACK_BUFFER, 0, (GLsizeiptr) picture_bytes (&picture->info), GL_MAP_READ_BIT);
  if (rows) {
    copy_upside_down (rows, picture);
    glUnmapBuffer (GL_PIXEL_PACK_BUFFER);
  }
  return check_gl (error);
}

gboolean
toy_renderer_collect (ToyRenderer *self, guint slot, GstVideoFrame *picture, GError **error)
{
  ToyDrawParams params = {.picture = picture, .slot = slot};
  return toy_context_run (self->context, collect, &(Call){self, .params = &params}, error);
}
