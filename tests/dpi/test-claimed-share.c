/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How much time the scan-out must give away, so that no kernel takes it by force. */
#include "base/system.h"
#include "check.h"

#include <ftw.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>

static void put(const char *name, const char *text)
{
    char path[PATH_MAX];
    hub75_system_path(name, path);
    for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        mkdir(path, 0700);
    }
    FILE *file = fopen(path, "we");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0, "%s", path);
}

static int erase(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    return remove(path);
}

int main(void)
{
    static const struct {
        const char *release, *runtime, *isolated;
        int core;
        double share;
    } cases[] = {
        {"6.6.51+rpt-rpi-v8", "950000\n", "3\n", 3, 0.05},
        {"6.6.51+rpt-rpi-v8", "-1\n", "\n", 3, 0},
        {"6.12.47+rpt-rpi-2712", "-1\n", "\n", 3, 0.05},
        {"6.12.47+rpt-rpi-2712", "950000\n", "\n", -1, 0.05},
        {"6.12.47+rpt-rpi-2712", "950000\n", "3\n", 1, 0.05},
        {"6.12.47+rpt-rpi-2712", "950000\n", "2-3\n", 3, 0},
    };
    char root[] = "sysroot-XXXXXX";
    CHECK(mkdtemp(root) && setenv("HUB75_SYSROOT", root, 1) == 0, "%s", root);
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        put("/proc/sys/kernel/osrelease", cases[i].release);
        put("/proc/sys/kernel/sched_rt_runtime_us", cases[i].runtime);
        put("/sys/devices/system/cpu/isolated", cases[i].isolated);
        double share = hub75_system_claimed_share(cases[i].core);
        CHECK(fabs(share - cases[i].share) < 1e-9, "case %zu gives %g", i, share);
    }
    return nftw(root, erase, 8, FTW_DEPTH | FTW_PHYS) != 0;
}
