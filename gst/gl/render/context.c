/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An OpenGL ES 3 context that needs no display server, on a thread of its own. */
#include "render/context.h"

#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES3/gl3.h>
#include <fcntl.h>
#include <gbm.h>
#include <string.h>
#include <unistd.h>

#define FIRST_RENDER_NODE 128
#define MAX_DEVICES 8

struct ToyContext {
  ToyGpu gpu;
  EGLDisplay display;
  EGLContext egl;
  GThread *thread;

  GMutex lock; /* guards the rest */
  GCond changed;
  ToyJob job; /* NULL again once it is done */
  gpointer data;
  GError **error;
  gboolean succeeded, is_ending;
};

/* EGL gives all callers in a process the same display, and terminating it would destroy the
 * others' contexts too. So the first display that works is kept until the process ends. */
static GMutex shared_lock;
static EGLDisplay shared_display;
static gchar *shared_route;

static gboolean
has_word (const gchar *list, const gchar *word)
{
  g_auto (GStrv) words = g_strsplit (list ? list : "", " ", -1);
  return g_strv_contains ((const gchar *const *) words, word);
}

static gboolean
has_gl_extension (const gchar *name)
{
  return has_word ((const gchar *) glGetString (GL_EXTENSIONS), name);
}

static gboolean
drop_context (gpointer data, GError **error)
{
  ToyContext *self = data;
  if (self->egl) {
    eglMakeCurrent (self->display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    eglDestroyContext (self->display, self->egl);
    self->egl = EGL_NO_CONTEXT;
  }
  eglReleaseThread ();
  return TRUE;
}

static gboolean
make_context (ToyContext *self, EGLDisplay display)
{
  static const EGLint wanted[] = {
      EGL_RENDERABLE_TYPE, EGL_OPENGL_ES3_BIT, EGL_SURFACE_TYPE, 0, EGL_NONE};
  static const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
  EGLConfig config;
  EGLint configs = 0;
  if (!eglBindAPI (EGL_OPENGL_ES_API) || !eglChooseConfig (display, wanted, &config, 1, &configs) ||
      !configs)
    return FALSE;
  self->display = display;
  self->egl = eglCreateContext (display, config, EGL_NO_CONTEXT, version);
  if (self->egl && eglMakeCurrent (display, EGL_NO_SURFACE, EGL_NO_SURFACE, self->egl) &&
      has_gl_extension ("GL_EXT_color_buffer_float"))
    return TRUE;
  drop_context (self, NULL);
  return FALSE;
}

static gboolean
try_platform (ToyContext *self, EGLenum platform, gpointer native, const gchar *route)
{
  EGLDisplay display = eglGetPlatformDisplay (platform, native, NULL);
  if (!display || !eglInitialize (display, NULL, NULL))
    return FALSE;
  if (!make_context (self, display)) {
    /* Other code in the process may share any display but one made from our own GBM device. */
    if (platform == EGL_PLATFORM_GBM_KHR)
      eglTerminate (display);
    return FALSE;
  }
  shared_display = display;
  shared_route = g_strdup (route);
  return TRUE;
}

static gboolean
try_render_node (ToyContext *self, guint number)
{
  g_autofree gchar *path = g_strdup_printf ("/dev/dri/renderD%u", number);
  g_autofree gchar *route = g_strdup_printf ("GBM on %s", path);
  int fd = open (path, O_RDWR | O_CLOEXEC);
  if (fd < 0)
    return FALSE;
  struct gbm_device *device = gbm_create_device (fd);
  if (device && try_platform (self, EGL_PLATFORM_GBM_KHR, device, route))
    return TRUE;
  if (device)
    gbm_device_destroy (device);
  close (fd);
  return FALSE;
}

static gboolean
find_display (ToyContext *self)
{
  for (guint i = 0; i < MAX_DEVICES; i++)
    if (try_render_node (self, FIRST_RENDER_NODE + i))
      return TRUE;
  const gchar *extensions = eglQueryString (EGL_NO_DISPLAY, EGL_EXTENSIONS);
  if (has_word (extensions, "EGL_MESA_platform_surfaceless") &&
      try_platform (self, EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, "surfaceless EGL"))
    return TRUE;

  PFNEGLQUERYDEVICESEXTPROC query_devices =
      (PFNEGLQUERYDEVICESEXTPROC) eglGetProcAddress ("eglQueryDevicesEXT");
  EGLDeviceEXT devices[MAX_DEVICES];
  EGLint count = 0;
  if (has_word (extensions, "EGL_EXT_platform_device") && query_devices)
    query_devices (MAX_DEVICES, devices, &count);
  for (EGLint i = 0; i < count; i++)
    if (try_platform (self, EGL_PLATFORM_DEVICE_EXT, devices[i], "device EGL"))
      return TRUE;
  return FALSE;
}

static gboolean
open_context (gpointer data, GError **error)
{
  ToyContext *self = data;
  g_mutex_lock (&shared_lock);
  gboolean is_open = shared_display ? make_context (self, shared_display) : find_display (self);
  g_mutex_unlock (&shared_lock);
  if (!is_open) {
    g_set_error (error, GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_INIT,
        "Shaders need OpenGL ES 3, and no EGL driver offers it. Install libegl-mesa0 and "
        "libgl1-mesa-dri, and join the group \"render\".");
    return FALSE;
  }
  const gchar *name = (const gchar *) glGetString (GL_RENDERER);
  self->gpu.description = g_strdup_printf ("%s through %s", name, shared_route);
  self->gpu.is_software = strstr (name, "llvmpipe") || strstr (name, "softpipe");
  self->gpu.filters_floats = has_gl_extension ("GL_OES_texture_float_linear");
  self->gpu.reads_top_first = has_gl_extension ("GL_ANGLE_pack_reverse_row_order");
  return TRUE;
}

static gpointer
serve (gpointer data)
{
  ToyContext *self = data;
  g_mutex_lock (&self->lock);
  while (!self->is_ending) {
    if (self->job) {
      self->succeeded = self->job (self->data, self->error);
      self->job = NULL;
      /* Unlock first, or the caller would wake up only to wait for the lock. */
      g_mutex_unlock (&self->lock);
      g_cond_broadcast (&self->changed);
      g_mutex_lock (&self->lock);
    } else {
      g_cond_wait (&self->changed, &self->lock);
    }
  }
  g_mutex_unlock (&self->lock);
  return NULL;
}

gboolean
toy_context_run (ToyContext *self, ToyJob job, gpointer data, GError **error)
{
  g_mutex_lock (&self->lock);
  self->job = job;
  self->data = data;
  self->error = error;
  g_mutex_unlock (&self->lock);
  g_cond_broadcast (&self->changed);

  g_mutex_lock (&self->lock);
  while (self->job)
    g_cond_wait (&self->changed, &self->lock);
  gboolean succeeded = self->succeeded;
  g_mutex_unlock (&self->lock);
  return succeeded;
}

ToyContext *
toy_context_new (GError **error)
{
  ToyContext *self = g_new0 (ToyContext, 1);
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  self->thread = g_thread_new ("hub75gl", serve, self);
  if (toy_context_run (self, open_context, self, error))
    return self;
  toy_context_free (self);
  return NULL;
}

void
toy_context_free (ToyContext *self)
{
  toy_context_run (self, drop_context, self, NULL);
  g_mutex_lock (&self->lock);
  self->is_ending = TRUE;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
  g_thread_join (self->thread);
  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
  g_free (self->gpu.description);
  g_free (self);
}

const ToyGpu *
toy_context_gpu (const ToyContext *self)
{
  return &self->gpu;
}
