/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Textures that are drawn to. */
#include "render/target.h"

#include "render/program.h"
#include "toy/prelude.h"

#define SHRINKING_HEADER                                                                           \
  TOY_GLSL_VERSION "uniform sampler2D fine; uniform ivec2 size; out vec4 color;\n"

static const gchar halve_code[] = SHRINKING_HEADER
    "vec4 at(ivec2 p) { return texelFetch(fine, min(p, textureSize(fine, 0) - 1), 0); }\n"
    "void main() {\n"
    "  vec2 p = gl_FragCoord.xy * vec2(textureSize(fine, 0)) / vec2(size) - 0.5, f = fract(p);\n"
    "  ivec2 i = ivec2(p);\n"
    "  color = mix(mix(at(i), at(i + ivec2(1, 0)), f.x),\n"
    "      mix(at(i + ivec2(0, 1)), at(i + 1), f.x), f.y);\n"
    "}\n";

static const gchar average_code[] = SHRINKING_HEADER
    "void main() {\n"
    "  int n = textureSize(fine, 0).x / size.x;\n"
    "  vec3 light = vec3(0);\n"
    "  for (int y = 0; y < n; y++) for (int x = 0; x < n; x++) {\n"
    "    vec3 c = texelFetch(fine, ivec2(gl_FragCoord.xy) * n + ivec2(x, y), 0).rgb;\n"
    "    light += mix(pow((c + 0.055) / 1.055, vec3(2.4)), c / 12.92, step(c, vec3(0.04045)));\n"
    "  }\n"
    "  light /= float(n * n);\n"
    "  vec3 curved = 1.055 * pow(max(light, 1e-9), vec3(1.0 / 2.4)) - 0.055;\n"
    "  color = vec4(mix(curved, light * 12.92, step(light, vec3(0.0031308))), 1);\n"
    "}\n";

static void
bind_spare (const ToyTarget *target)
{
  glActiveTexture (GL_TEXTURE0 + TOY_SPARE_UNIT);
  glBindTexture (target->kind, target->texture);
}

static void
attach (const ToyTarget *target, GLenum image, gint level)
{
  glFramebufferTexture2D (GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, image, target->texture, level);
}

void
toy_target_init (
    ToyTarget *target, GLenum kind, GLenum format, gint width, gint height, gboolean has_mipmaps)
{
  *target = (ToyTarget){.kind = kind, .width = width, .height = height};
  target->levels = has_mipmaps ? (gint) g_bit_storage (MAX (width, height)) : 1;
  glGenTextures (1, &target->texture);
  bind_spare (target);
  glTexStorage2D (kind, target->levels, format, width, height);
  glTexParameteri (kind, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glTexParameteri (kind, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
  glGenFramebuffers (1, &target->framebuffer);
  glBindFramebuffer (GL_FRAMEBUFFER, target->framebuffer);
  if (kind == GL_TEXTURE_2D)
    attach (target, GL_TEXTURE_2D, 0);
}

void
toy_target_finish (ToyTarget *target)
{
  glDeleteFramebuffers (1, &target->framebuffer);
  glDeleteTextures (1, &target->texture);
  *target = (ToyTarget){0};
}

void
toy_target_select (const ToyTarget *target, guint face)
{
  glBindFramebuffer (GL_FRAMEBUFFER, target->framebuffer);
  if (target->kind == GL_TEXTURE_CUBE_MAP)
    attach (target, GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 0);
  glViewport (0, 0, target->width, target->height);
}

void
toy_target_clear (const ToyTarget *target)
{
  static const GLfloat zero[4];
  for (guint face = 0; face < (target->kind == GL_TEXTURE_2D ? 1 : TOY_CUBE_FACES); face++) {
    toy_target_select (target, face);
    glClearBufferfv (GL_COLOR, 0, zero);
  }
}

void
toy_target_copy (const ToyTarget *to, const ToyTarget *from)
{
  gint width = MIN (to->width, from->width), height = MIN (to->height, from->height);
  toy_target_select (to, 0);
  glBindFramebuffer (GL_READ_FRAMEBUFFER, from->framebuffer);
  glBlitFramebuffer (0, 0, width, height, 0, 0, width, height, GL_COLOR_BUFFER_BIT, GL_NEAREST);
}

static void
draw_smaller (GLuint *program, const gchar *code, gint width, gint height)
{
  if (!*program)
    *program = toy_link (code, NULL);
  glUseProgram (*program);
  glUniform1i (glGetUniformLocation (*program, "fine"), TOY_SPARE_UNIT);
  glUniform2i (glGetUniformLocation (*program, "size"), width, height);
  glViewport (0, 0, width, height);
  glDrawArrays (GL_TRIANGLES, 0, 3);
}

static void
show_levels (gint first, gint last)
{
  glTexParameteri (GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, first);
  glTexParameteri (GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, last);
}

void
toy_target_draw_mipmaps (const ToyTarget *target, GLuint *program)
{
  bind_spare (target);
  toy_target_select (target, 0);
  for (gint level = 1; level < target->levels; level++) {
    show_levels (level - 1, level - 1);
    attach (target, GL_TEXTURE_2D, level);
    draw_smaller (
        program, halve_code, MAX (target->width >> level, 1), MAX (target->height >> level, 1));
  }
  show_levels (0, target->levels - 1);
  attach (target, GL_TEXTURE_2D, 0);
}

void
toy_target_shrink (const ToyTarget *to, const ToyTarget *from, GLuint *program)
{
  bind_spare (from);
  toy_target_select (to, 0);
  draw_smaller (program, average_code, to->width, to->height);
}
