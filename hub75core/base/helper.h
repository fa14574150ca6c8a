/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding the small programs that the core starts. */
#pragma once

#include <limits.h>

/* The path of the helper `name`. A plugin, tool or test in the build tree takes the one that was
 * built with it, and any other the installed one. Returns `path`. */
const char *hub75_helper_path(const char *name, char path[PATH_MAX]);
