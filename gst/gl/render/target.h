/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Textures that are drawn to. For the context's thread only. */
#pragma once

#include <GLES3/gl3.h>
#include <glib.h>

/* A texture unit that no channel uses, for work on textures. */
#define TOY_SPARE_UNIT 4
#define TOY_CUBE_FACES 6

typedef struct {
  GLuint texture, framebuffer;
  GLenum kind; /* GL_TEXTURE_2D or GL_TEXTURE_CUBE_MAP */
  gint width, height, levels;
} ToyTarget;

void toy_target_init (
    ToyTarget *target, GLenum kind, GLenum format, gint width, gint height, gboolean has_mipmaps);
/* Frees the GL objects and zeroes the struct. A zeroed struct is accepted. */
void toy_target_finish (ToyTarget *target);

/* Binds the target for drawing and reading. A 2D texture has only face 0. */
void toy_target_select (const ToyTarget *target, guint face);
void toy_target_clear (const ToyTarget *target);
/* Copies the pixels that both 2D targets have. */
void toy_target_copy (const ToyTarget *to, const ToyTarget *from);

/* Draws the mipmaps with a shader, because GL makes none for 32-bit floats if the GPU cannot filter
 * them. `program` caches that shader: it starts as 0, and the caller deletes it. */
void toy_target_draw_mipmaps (const ToyTarget *target, GLuint *program);

/* Averages each square of pixels of `from` in linear light. `program` as above. */
void toy_target_shrink (const ToyTarget *to, const ToyTarget *from, GLuint *program);
