/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GL programs that cover their target with one triangle, and their uniforms. */
#include "render/program.h"

#include "glsl/names.h"
#include "toy/translate.h"
#include "toy/uniforms.h"

#include <string.h>

typedef struct {
  GLenum type;
  guint size;
  void (*set_floats) (GLint, GLsizei, const GLfloat *);
  void (*set_ints) (GLint, GLsizei, const GLint *);
  void (*set_uints) (GLint, GLsizei, const GLuint *);
  void (*set_matrices) (GLint, GLsizei, GLboolean, const GLfloat *);
} UniformType;

static const UniformType uniform_types[] = {
    {GL_FLOAT, 1, glUniform1fv},
    {GL_FLOAT_VEC2, 2, glUniform2fv},
    {GL_FLOAT_VEC3, 3, glUniform3fv},
    {GL_FLOAT_VEC4, 4, glUniform4fv},
    {GL_BOOL, 1, glUniform1fv},
    {GL_BOOL_VEC2, 2, glUniform2fv},
    {GL_BOOL_VEC3, 3, glUniform3fv},
    {GL_BOOL_VEC4, 4, glUniform4fv},
    {GL_INT, 1, .set_ints = glUniform1iv},
    {GL_INT_VEC2, 2, .set_ints = glUniform2iv},
    {GL_INT_VEC3, 3, .set_ints = glUniform3iv},
    {GL_INT_VEC4, 4, .set_ints = glUniform4iv},
    {GL_UNSIGNED_INT, 1, .set_uints = glUniform1uiv},
    {GL_UNSIGNED_INT_VEC2, 2, .set_uints = glUniform2uiv},
    {GL_UNSIGNED_INT_VEC3, 3, .set_uints = glUniform3uiv},
    {GL_UNSIGNED_INT_VEC4, 4, .set_uints = glUniform4uiv},
    {GL_FLOAT_MAT2, 4, .set_matrices = glUniformMatrix2fv},
    {GL_FLOAT_MAT3, 9, .set_matrices = glUniformMatrix3fv},
    {GL_FLOAT_MAT4, 16, .set_matrices = glUniformMatrix4fv},
};

typedef struct {
  const gchar *name;
  gboolean is_of_pass;
  gsize offset, bytes;
} BuiltIn;

#define FIELD(Type, field) offsetof (Type, field), sizeof (((Type *) NULL)->field)
static const BuiltIn built_ins[] = {
    {"iTime", FALSE, FIELD (ToyFrameInputs, time)},
    {"iTimeDelta", FALSE, FIELD (ToyFrameInputs, time_delta)},
    {"iFrameRate", FALSE, FIELD (ToyFrameInputs, frame_rate)},
    {"iFrame", FALSE, FIELD (ToyFrameInputs, frame)},
    {"iSampleRate", FALSE, FIELD (ToyFrameInputs, sample_rate)},
    {"iMouse", FALSE, FIELD (ToyFrameInputs, mouse)},
    {"iDate", FALSE, FIELD (ToyFrameInputs, date)},
    {"iResolution", TRUE, FIELD (ToyPassValues, resolution)},
    {"iChannelResolution", TRUE, FIELD (ToyPassValues, channel_resolution)},
    {"iChannelTime", TRUE, FIELD (ToyPassValues, channel_time)},
    {"hub75_face", TRUE, FIELD (ToyPassValues, face)},
    {"hub75_blue_first", TRUE, FIELD (ToyPassValues, blue_first)},
};

typedef struct {
  gchar *name;
  GLint location;
  guint count;
  const UniformType *type;
  const BuiltIn *built_in;
} Uniform;

struct ToyProgram {
  GLuint id;
  gboolean discards;
  GArray *uniforms;
};

static gboolean
attach (GLuint program, GLenum kind, const gchar *code, gchar *log, GLsizei log_size)
{
  GLuint shader = glCreateShader (kind);
  GLint compiled = GL_FALSE;
  glShaderSource (shader, 1, &code, NULL);
  glCompileShader (shader);
  glGetShaderiv (shader, GL_COMPILE_STATUS, &compiled);
  glGetShaderInfoLog (shader, log_size, NULL, log);
  glAttachShader (program, shader);
  glDeleteShader (shader);
  return compiled;
}

GLuint
toy_link (const gchar *fragment_code, gchar **log)
{
  static const gchar triangle[] =
      "#version 300 es\n"
      "void main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }";
  enum {
    LOG_SIZE = 1 << 18
  };
  g_autofree gchar *text = g_malloc0 (LOG_SIZE);
  GLuint program = glCreateProgram ();
  GLint linked = GL_FALSE;
  if (attach (program, GL_VERTEX_SHADER, triangle, text, LOG_SIZE) &&
      attach (program, GL_FRAGMENT_SHADER, fragment_code, text, LOG_SIZE)) {
    glLinkProgram (program);
    glGetProgramiv (program, GL_LINK_STATUS, &linked);
    glGetProgramInfoLog (program, LOG_SIZE, NULL, text);
  }
  if (linked)
    return program;
  if (log)
    *log = g_steal_pointer (&text);
  glDeleteProgram (program);
  return 0;
}

/* Sets iChannelN or one of its fields, which never change. Returns FALSE for any other name. */
static gboolean
set_channel (const ToyPass *pass, const gchar *name, GLint location)
{
  if (!g_str_has_prefix (name, "iChannel"))
    return FALSE;
  const gchar *rest = name + strlen ("iChannel");
  gint index = g_ascii_digit_value (*rest++);
  if (index < 0 || index >= TOY_CHANNELS || (*rest && *rest != '.'))
    return FALSE;
  const ToyChannel *channel = &pass->channels[index];
  GLint filtering = channel->input == TOY_INPUT_BUFFER ? (GLint) channel->filter : 0;
  glUniform1i (location, g_str_equal (rest, ".filtering") ? filtering : index);
  return TRUE;
}

static void
learn_uniform (ToyProgram *self, const ToyPass *pass, GLuint index)
{
  gchar name[2 * GLSL_MAX_NAME_LENGTH] = "";
  GLint count;
  GLenum type;
  glGetActiveUniform (self->id, index, sizeof name, NULL, &count, &type, name);
  Uniform uniform = {.location = glGetUniformLocation (self->id, name)};
  if (g_str_has_suffix (name, "[0]"))
    name[strlen (name) - strlen ("[0]")] = '\0';
  for (gsize i = 0; i < G_N_ELEMENTS (uniform_types); i++)
    if (uniform_types[i].type == type)
      uniform.type = &uniform_types[i];
  for (gsize i = 0; i < G_N_ELEMENTS (built_ins); i++)
    if (g_str_equal (built_ins[i].name, name))
      uniform.built_in = &built_ins[i];
  if (set_channel (pass, name, uniform.location) || !uniform.type)
    return;
  uniform.name = glsl_restore_names (name);
  uniform.count = MIN ((guint) count, TOY_MAX_UNIFORM_NUMBERS / uniform.type->size);
  g_array_append_val (self->uniforms, uniform);
}

ToyProgram *
toy_program_new (const Toy *toy, const ToyPass *pass, const GstStructure *uniforms,
    const ToyGpu *gpu, GError **error)
{
  g_autoptr (ToyTranslation) translation =
      toy_translate (toy, pass, uniforms, gpu->filters_floats, error);
  if (!translation)
    return NULL;
  g_autofree gchar *log = NULL;
  GLuint id = toy_link (translation->code->str, &log);
  if (!id) {
    toy_translation_explain (translation, log, error);
    return NULL;
  }
  ToyProgram *self = g_new0 (ToyProgram, 1);
  self->id = id;
  self->discards = translation->discards;
  self->uniforms = g_array_new (FALSE, FALSE, sizeof (Uniform));
  GLint count = 0;
  glGetProgramiv (id, GL_ACTIVE_UNIFORMS, &count);
  glUseProgram (id);
  for (GLint i = 0; i < count; i++)
    learn_uniform (self, pass, i);
  return self;
}

void
toy_program_free (ToyProgram *self)
{
  for (guint i = 0; i < self->uniforms->len; i++)
    g_free (g_array_index (self->uniforms, Uniform, i).name);
  g_array_unref (self->uniforms);
  glDeleteProgram (self->id);
  g_free (self);
}

/* Numbers beyond those `given` are zero. */
static void
set_uniform (const Uniform *uniform, const gdouble *numbers, guint given)
{
  const UniformType *type = uniform->type;
  GLsizei count = (GLsizei) uniform->count;
  GLfloat floats[TOY_MAX_UNIFORM_NUMBERS];
  GLuint whole[TOY_MAX_UNIFORM_NUMBERS];
  for (guint i = 0; i < uniform->count * type->size; i++) {
    gdouble number = i < given ? numbers[i] : 0;
    floats[i] = (GLfloat) number;
    whole[i] = ABS (number) < 1e18 ? (GLuint) (gint64) number : 0;
  }
  if (type->set_floats)
    type->set_floats (uniform->location, count, floats);
  else if (type->set_ints)
    type->set_ints (uniform->location, count, (const GLint *) whole);
  else if (type->set_uints)
    type->set_uints (uniform->location, count, whole);
  else
    type->set_matrices (uniform->location, count, GL_FALSE, floats);
}

void
toy_program_draw (const ToyProgram *self, const ToyFrameInputs *frame, const ToyPassValues *values)
{
  glUseProgram (self->id);
  for (guint i = 0; i < self->uniforms->len; i++) {
    const Uniform *uniform = &g_array_index (self->uniforms, Uniform, i);
    const BuiltIn *built_in = uniform->built_in;
    const GValue *value =
        frame->uniforms ? gst_structure_get_value (frame->uniforms, uniform->name) : NULL;
    gdouble numbers[TOY_MAX_UNIFORM_NUMBERS];
    guint given = value ? toy_uniform_numbers (value, numbers) : 0;
    if (!given && built_in) {
      const gchar *base = built_in->is_of_pass ? (const gchar *) values : (const gchar *) frame;
      memcpy (numbers, base + built_in->offset, built_in->bytes);
      given = built_in->bytes / sizeof (gdouble);
    }
    set_uniform (uniform, numbers, given);
  }
  glDrawArrays (GL_TRIANGLES, 0, 3);
}

gboolean
toy_program_discards (const ToyProgram *self)
{
  return self->discards;
}

guint
toy_program_uniform_size (const ToyProgram *self, const gchar *name)
{
  for (guint i = 0; i < self->uniforms->len; i++) {
    const Uniform *uniform = &g_array_index (self->uniforms, Uniform, i);
    if (g_str_equal (uniform->name, name))
      return uniform->count * uniform->type->size;
  }
  return 0;
}
