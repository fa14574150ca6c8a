/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding the small programs that the core starts. */
#pragma once

#include <limits.h>

/* Writes the path of the helper program `name` to `path`, and returns it. Code that runs from the
 * build tree gets the helper that was built with it; other code gets the installed helper. */
const char *hub75_helper_path(const char *name, char path[PATH_MAX]);
