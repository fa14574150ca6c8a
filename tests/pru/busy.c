/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernel's rpmsg_pru driver answers a second open() with EACCES, even to root. */
#include "backend/pru/firmware.h"
#include "base/system.h"
#include "check.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

/* The linker puts this in the place of open(). */
int open_as_second_user(const char *path, int flags, ...);

int open_as_second_user(const char *path, int flags, ...)
{
    errno = EACCES;
    return -1;
}

int main(void)
{
    char root[] = "/tmp/hub75-pru-XXXXXX", folder[PATH_MAX], memory[PATH_MAX];
    CHECK(mkdtemp(root) && setenv("HUB75_SYSROOT", root, 1) == 0, "no folder");
    CHECK(mkdir(hub75_system_path("/dev", folder), 0700) == 0 &&
              symlink("/dev/null", hub75_system_path("/dev/mem", memory)) == 0,
          "no stand-in for /dev/mem");

    hub75_pru_firmware firmware;
    hub75_error error = {0};
    bool opened = hub75_pru_firmware_open(&firmware, "/dev/null", 1, &error);
    unlink(memory);
    rmdir(folder);
    rmdir(root);
    CHECK(!opened && error.code == HUB75_ERROR_BUSY, "%s", error.message);
    return 0;
}
