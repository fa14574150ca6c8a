/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The texture and sampler behind one channel of one pass. */
#include "render/input.h"

#include "render/target.h"
#include "toy/media.h"

#include <string.h>

static GLuint
make_sampler (const ToyChannel *channel, const ToyGpu *gpu)
{
  static const GLint minifying[] = {GL_NEAREST, GL_LINEAR, GL_LINEAR_MIPMAP_LINEAR};
  static const GLint unfiltered[] = {GL_NEAREST, GL_NEAREST, GL_NEAREST_MIPMAP_NEAREST};
  gboolean shader_filters = channel->input == TOY_INPUT_BUFFER && !gpu->filters_floats;
  GLint wrap = channel->repeats ? GL_REPEAT : GL_CLAMP_TO_EDGE;
  GLuint sampler;
  glGenSamplers (1, &sampler);
  glSamplerParameteri (
      sampler, GL_TEXTURE_MIN_FILTER, (shader_filters ? unfiltered : minifying)[channel->filter]);
  glSamplerParameteri (sampler, GL_TEXTURE_MAG_FILTER,
      shader_filters || channel->filter == TOY_FILTER_NEAREST ? GL_NEAREST : GL_LINEAR);
  glSamplerParameteri (sampler, GL_TEXTURE_WRAP_S, wrap);
  glSamplerParameteri (sampler, GL_TEXTURE_WRAP_T, wrap);
  glSamplerParameteri (sampler, GL_TEXTURE_WRAP_R, wrap);
  return sampler;
}

static void
upload_media (ToyTexture *self, const ToyMedia *media)
{
  static const GLenum layouts[] = {GL_RED, GL_RG, GL_RGB, GL_RGBA};
  static const GLint bytes[] = {GL_R8, GL_RG8, GL_RGB8, GL_RGBA8};
  /* Floats are stored as half floats, which every GPU can filter. GL cannot make mipmaps of the
   * three-component format. */
  static const GLint halves[] = {GL_R16F, GL_RG16F, GL_RGB16F, GL_RGBA16F};
  GLenum layout = layouts[media->components - 1];
  GLint format = (media->is_float ? halves : bytes)[media->components - 1];
  GLenum type = media->is_float ? GL_FLOAT : GL_UNSIGNED_BYTE;
  gint width = (gint) media->width, height = (gint) media->height, depth = (gint) media->depth;

  if (self->kind == GL_TEXTURE_3D)
    glTexImage3D (self->kind, 0, format, width, height, depth, 0, layout, type, media->texels);
  else
    for (gint face = 0; face < depth; face++)
      glTexImage2D (
          self->kind == GL_TEXTURE_2D ? self->kind : GL_TEXTURE_CUBE_MAP_POSITIVE_X + (GLenum) face,
          0, format, width, height, 0, layout, type, media->texels + media->size / depth * face);
  if (format == GL_RGB16F)
    glTexParameteri (self->kind, GL_TEXTURE_MAX_LEVEL, 0);
  else if (self->channel->filter == TOY_FILTER_MIPMAP)
    glGenerateMipmap (self->kind);
  /* Shadertoy gives no size for a cubemap from files. */
  if (self->kind != GL_TEXTURE_CUBE_MAP)
    memcpy (self->size, (gint[]){width, height, depth}, sizeof self->size);
}

gboolean
toy_texture_init (ToyTexture *self, Toy *toy, const ToyChannel *channel, const ToyGpu *gpu,
    gsize *budget, GError **error)
{
  ToyInput input = channel->input;
  *self = (ToyTexture){
      .channel = channel, .kind = GL_TEXTURE_2D, .sampler = make_sampler (channel, gpu)};
  if (input == TOY_INPUT_CUBEMAP || input == TOY_INPUT_CUBE_PASS)
    self->kind = GL_TEXTURE_CUBE_MAP;
  else if (input == TOY_INPUT_VOLUME)
    self->kind = GL_TEXTURE_3D;
  if (input == TOY_INPUT_NONE || input == TOY_INPUT_BUFFER || input == TOY_INPUT_CUBE_PASS)
    return TRUE;

  glGenTextures (1, &self->texture);
  if (input > TOY_INPUT_VOLUME)
    return TRUE;
  g_autoptr (ToyMedia) media = toy_media_load (toy, channel, budget, error);
  if (!media)
    return FALSE;
  glActiveTexture (GL_TEXTURE0 + TOY_SPARE_UNIT);
  glBindTexture (self->kind, self->texture);
  upload_media (self, media);
  return TRUE;
}

void
toy_texture_finish (ToyTexture *self)
{
  glDeleteTextures (1, &self->texture);
  glDeleteSamplers (1, &self->sampler);
}

static void
replace (ToyTexture *self, GLenum layout, gint width, gint height, const guint8 *texels)
{
  if (width == self->size[0] && height == self->size[1])
    glTexSubImage2D (GL_TEXTURE_2D, 0, 0, 0, width, height, layout, GL_UNSIGNED_BYTE, texels);
  else
    glTexImage2D (GL_TEXTURE_2D, 0, layout == GL_RED ? GL_R8 : GL_RGBA8, width, height, 0, layout,
        GL_UNSIGNED_BYTE, texels);
  memcpy (self->size, (gint[]){width, height, 1}, sizeof self->size);
  if (self->channel->filter == TOY_FILTER_MIPMAP)
    glGenerateMipmap (GL_TEXTURE_2D);
}

static void
replace_video (ToyTexture *self, const GstVideoFrame *video)
{
  gint width = GST_VIDEO_FRAME_WIDTH (video), height = GST_VIDEO_FRAME_HEIGHT (video);
  gsize row_bytes = (gsize) width * 4;
  g_autofree guint8 *texels = g_malloc (row_bytes * height);
  for (gint y = 0; y < height; y++)
    memcpy (texels + row_bytes * (self->channel->is_flipped ? height - 1 - y : y),
        (const guint8 *) video->data[0] + (gssize) y * video->info.stride[0], row_bytes);
  replace (self, GL_RGBA, width, height, texels);

  gboolean blue_first = GST_VIDEO_FRAME_COMP_POFFSET (video, GST_VIDEO_COMP_B) == 0;
  glTexParameteri (GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_R, blue_first ? GL_BLUE : GL_RED);
  glTexParameteri (GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_B, blue_first ? GL_RED : GL_BLUE);
  glTexParameteri (GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_A,
      GST_VIDEO_INFO_HAS_ALPHA (&video->info) ? GL_ALPHA : GL_ONE);
}

void
toy_texture_bind (ToyTexture *self, const ToyFrameInputs *frame)
{
  glBindTexture (self->kind, self->texture);
  if (self->channel->input == TOY_INPUT_VIDEO)
    replace_video (self, frame->video);
  else if (self->channel->input == TOY_INPUT_SOUND)
    replace (self, GL_RED, TOY_SOUND_WIDTH, TOY_SOUND_ROWS, frame->sound);
  else if (self->channel->input == TOY_INPUT_KEYBOARD)
    replace (self, GL_RED, TOY_KEYS, TOY_KEYBOARD_ROWS, frame->keyboard);
}
