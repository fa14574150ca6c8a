/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tries out a file in a child process, which decodes or draws one frame and gives it as a
 * thumbnail. A decoder that crashes or a shader that never ends thus cannot harm the wall, and the
 * work has a low priority.
 *
 * Thread safety: safe. */
#pragma once

#include "web/http/request.h"

typedef struct {
    const char *location; /* a URI, or a shader's path or name; NULL to read `fd` */
    int fd;
    bool is_shader;
    int timeout_seconds;
} web_trial;

/* Waits for the child. Returns a PNG file, which is empty for sound that nothing here can draw. */
GBytes *web_trial_run(const web_trial *trial, GCancellable *cancellable, GError **error);
