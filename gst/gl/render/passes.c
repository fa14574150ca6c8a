/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A toy on the GPU: its programs, textures and buffers. */
#include "render/passes.h"

#include "render/input.h"
#include "toy/media.h"

/* Shaders that keep data in Cube A count on Shadertoy's size. */
#define CUBE_SIDE 1024

typedef struct {
  ToyProgram *program;
  ToyTexture inputs[TOY_CHANNELS];
  ToyTarget front, back; /* channels read the front while the pass draws to the back */
  gboolean needs_mipmaps;
} Pass;

struct ToyPasses {
  const Toy *toy;
  const ToyGpu *gpu;
  Pass passes[TOY_MAX_DRAWN_PASSES];
  GLuint mipmap_program;
};

static gboolean
reads_pass (const ToyChannel *channel)
{
  return channel->input == TOY_INPUT_BUFFER || channel->input == TOY_INPUT_CUBE_PASS;
}

static gboolean
build_pass (ToyPasses *self, Toy *toy, guint index, const GstStructure *uniforms, gsize *budget,
    GError **error)
{
  Pass *pass = &self->passes[index];
  pass->program = toy_program_new (toy, &toy->passes[index], uniforms, self->gpu, error);
  if (!pass->program)
    return FALSE;
  for (guint i = 0; i < TOY_CHANNELS; i++) {
    const ToyChannel *channel = &toy->passes[index].channels[i];
    if (!toy_texture_init (&pass->inputs[i], toy, channel, self->gpu, budget, error))
      return FALSE;
    if (reads_pass (channel) && channel->filter == TOY_FILTER_MIPMAP)
      self->passes[channel->pass].needs_mipmaps = TRUE;
  }
  return TRUE;
}

ToyPasses *
toy_passes_new (Toy *toy, const GstStructure *uniforms, const ToyGpu *gpu, GError **error)
{
  ToyPasses *self = g_new0 (ToyPasses, 1);
  self->toy = toy;
  self->gpu = gpu;
  glPixelStorei (GL_UNPACK_ALIGNMENT, 1);
  gsize budget = TOY_MAX_MEDIA_BYTES;
  for (guint i = 0; i < toy->n_passes; i++) {
    if (!build_pass (self, toy, i, uniforms, &budget, error)) {
      toy_passes_free (self);
      return NULL;
    }
  }
  return self;
}

void
toy_passes_free (ToyPasses *self)
{
  for (Pass *pass = self->passes; pass < self->passes + self->toy->n_passes; pass++) {
    g_clear_pointer (&pass->program, toy_program_free);
    for (guint i = 0; i < TOY_CHANNELS; i++)
      toy_texture_finish (&pass->inputs[i]);
    toy_target_finish (&pass->front);
    toy_target_finish (&pass->back);
  }
  glDeleteProgram (self->mipmap_program);
  g_free (self);
}

static void
update_mipmaps (ToyPasses *self, const ToyTarget *target)
{
  if (target->levels == 1)
    return;
  if (target->kind == GL_TEXTURE_2D && !self->gpu->filters_floats) {
    toy_target_draw_mipmaps (target, &self->mipmap_program);
    return;
  }
  glActiveTexture (GL_TEXTURE0 + TOY_SPARE_UNIT);
  glBindTexture (target->kind, target->texture);
  glGenerateMipmap (target->kind);
}

static void
resize_target (ToyPasses *self, guint index, ToyTarget *target, gint width, gint height)
{
  gboolean is_cube = self->toy->passes[index].kind == TOY_PASS_CUBE;
  if (is_cube)
    width = height = CUBE_SIDE;
  if (target->width == width && target->height == height)
    return;
  ToyTarget old = *target;
  toy_target_init (target, is_cube ? GL_TEXTURE_CUBE_MAP : GL_TEXTURE_2D,
      is_cube ? GL_RGBA16F : GL_RGBA32F, width, height, self->passes[index].needs_mipmaps);
  toy_target_clear (target);
  if (old.texture)
    toy_target_copy (target, &old);
  toy_target_finish (&old);
  update_mipmaps (self, target);
}

void
toy_passes_resize (ToyPasses *self, gint width, gint height)
{
  for (guint i = 0; i + 1 < self->toy->n_passes; i++) {
    resize_target (self, i, &self->passes[i].front, width, height);
    resize_target (self, i, &self->passes[i].back, width, height);
  }
}

void
toy_passes_clear (ToyPasses *self)
{
  for (guint i = 0; i + 1 < self->toy->n_passes; i++) {
    toy_target_clear (&self->passes[i].front);
    toy_target_clear (&self->passes[i].back);
    update_mipmaps (self, &self->passes[i].front);
  }
}

static ToyPassValues
bind_inputs (ToyPasses *self, Pass *pass, const ToyFrameInputs *frame, const ToyTarget *target)
{
  ToyPassValues values = {.resolution = {target->width, target->height, 1}};
  for (guint i = 0; i < TOY_CHANNELS; i++) {
    ToyTexture *input = &pass->inputs[i];
    gdouble *size = values.channel_resolution[i];
    glActiveTexture (GL_TEXTURE0 + i);
    glBindSampler (i, input->sampler);
    if (reads_pass (input->channel)) {
      const ToyTarget *source = &self->passes[input->channel->pass].front;
      glBindTexture (source->kind, source->texture);
      size[0] = source->width;
      size[1] = source->height;
      size[2] = 1;
    } else {
      toy_texture_bind (input, frame);
      for (guint axis = 0; axis < 3; axis++)
        size[axis] = input->size[axis];
    }
    if (input->channel->input == TOY_INPUT_VIDEO || input->channel->input == TOY_INPUT_SOUND)
      values.channel_time[i] = frame->time;
  }
  return values;
}

static void
draw (const Pass *pass, const ToyFrameInputs *frame, const ToyPassValues *values)
{
  /* Invalidating saves a tile-based GPU, such as a Pi's, from loading the old picture. */
  if (!toy_program_discards (pass->program))
    glInvalidateFramebuffer (GL_FRAMEBUFFER, 1, (const GLenum[]){GL_COLOR_ATTACHMENT0});
  toy_program_draw (pass->program, frame, values);
}

void
toy_passes_advance (ToyPasses *self, const ToyFrameInputs *frame)
{
  for (Pass *pass = self->passes; pass + 1 < self->passes + self->toy->n_passes; pass++) {
    ToyTarget drawn = pass->back;
    ToyPassValues values = bind_inputs (self, pass, frame, &drawn);
    for (guint face = 0; face < (drawn.kind == GL_TEXTURE_2D ? 1 : TOY_CUBE_FACES); face++) {
      values.face = face;
      toy_target_select (&drawn, face);
      draw (pass, frame, &values);
    }
    update_mipmaps (self, &drawn);
    pass->back = pass->front;
    pass->front = drawn;
  }
}

void
toy_passes_draw_image (
    ToyPasses *self, const ToyFrameInputs *frame, const ToyTarget *target, gboolean blue_first)
{
  static const GLfloat black[] = {0, 0, 0, 1};
  Pass *pass = &self->passes[self->toy->n_passes - 1];
  ToyPassValues values = bind_inputs (self, pass, frame, target);
  values.blue_first = blue_first;
  toy_target_select (target, 0);
  if (toy_program_discards (pass->program))
    glClearBufferfv (GL_COLOR, 0, black);
  draw (pass, frame, &values);
}

guint
toy_passes_uniform_size (const ToyPasses *self, const gchar *name)
{
  guint size = 0;
  for (guint i = 0; i < self->toy->n_passes; i++) {
    guint here = toy_program_uniform_size (self->passes[i].program, name);
    size = MAX (size, here);
  }
  return size;
}
