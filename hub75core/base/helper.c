/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding the small programs that the core starts. */
#include "base/helper.h"

#include "base/util.h"
#include "config.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

const char *hub75_helper_path(const char *name, char path[PATH_MAX])
{
    static const char installed[] = HUB75_LIBEXECDIR;
    static const char *const relative[] = {"../tools", "../../tools"};
    Dl_info self;
    char program[PATH_MAX] = "";
    const char *file = dladdr(installed, &self) ? self.dli_fname : "";
    /* For a program that was found on the PATH, dladdr() gives only its name and no folder. */
    if (!strchr(file, '/') && readlink("/proc/self/exe", program, sizeof program - 1) > 0)
        file = program;
    const char *slash = strrchr(file, '/');
    for (int i = 0; slash && i < HUB75_COUNT(relative); i++) {
        snprintf(path, PATH_MAX, "%.*s/%s/%s", (int)(slash - file), file, relative[i], name);
        if (access(path, X_OK) == 0)
            return path;
    }
    snprintf(path, PATH_MAX, "%s/%s", installed, name);
    return path;
}
