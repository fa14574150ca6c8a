/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/system.h"

#include <fcntl.h>
#include <glob.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FAIR_SERVER_SHARE 0.05
#define THROTTLING_CELSIUS 80
#define SENSORS "/sys/class/hwmon/"
#define CPUFREQ "/sys/devices/system/cpu/cpu0/cpufreq/" /* a Pi's cores share one clock */

const char *hub75_system_path(const char *path, char buffer[PATH_MAX])
{
    const char *root = secure_getenv("HUB75_SYSROOT");
    snprintf(buffer, PATH_MAX, "%s%s", root ? root : "", path);
    return buffer;
}

ssize_t hub75_system_read(const char *path, char *buffer, size_t size)
{
    char full[PATH_MAX];
    buffer[0] = '\0';
    int fd = open(hub75_system_path(path, full), O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return -1;
    ssize_t length = read(fd, buffer, size - 1);
    close(fd);
    buffer[length > 0 ? length : 0] = '\0';
    return length;
}

long hub75_system_number(const char *path, long fallback)
{
    char text[32], *end;
    hub75_system_read(path, text, sizeof text);
    long number = strtol(text, &end, 10);
    return end == text ? fallback : number;
}

bool hub75_system_exists(const char *path)
{
    char full[PATH_MAX];
    return access(hub75_system_path(path, full), F_OK) == 0;
}

int hub75_system_isolated_core(void)
{
    char list[256]; /* such as "1,2-3" */
    if (hub75_system_read("/sys/devices/system/cpu/isolated", list, sizeof list) <= 0)
        return -1;
    int core = -1;
    for (char *next = list; *next >= '0' && *next <= '9';) {
        core = (int)strtol(next, &next, 10);
        next += *next == ',' || *next == '-';
    }
    return core;
}

/* From Linux 6.12, sched_rt_runtime_us still exists, but a real-time thread loses its core only
 * when another task is starving. */
static bool has_fair_server(void)
{
    char release[64], *rest;
    hub75_system_read("/proc/sys/kernel/osrelease", release, sizeof release);
    long major = strtol(release, &rest, 10);
    long minor = *rest == '.' ? strtol(rest + 1, NULL, 10) : 0;
    return major * 100 + minor >= 612;
}

double hub75_system_throttled_share(void)
{
    if (has_fair_server())
        return 0;
    long runtime = hub75_system_number("/proc/sys/kernel/sched_rt_runtime_us", 950000);
    long period = hub75_system_number("/proc/sys/kernel/sched_rt_period_us", 1000000);
    return runtime < 0 || runtime >= period ? 0 : 1 - (double)runtime / (double)period;
}

double hub75_system_claimed_share(int core)
{
    if (!has_fair_server())
        return hub75_system_throttled_share();
    return core >= 0 && core == hub75_system_isolated_core() ? 0 : FAIR_SERVER_SHARE;
}

bool hub75_system_is_slowed(void)
{
    return hub75_system_number(CPUFREQ "scaling_cur_freq", LONG_MAX) <
           hub75_system_number(CPUFREQ "scaling_max_freq", 0);
}

bool hub75_system_has_one_core(void)
{
    cpu_set_t allowed;
    return hub75_system_isolated_core() < 0 &&
           sched_getaffinity(0, sizeof allowed, &allowed) == 0 && CPU_COUNT(&allowed) == 1;
}

static int read_under_voltage_alarm(void)
{
    char pattern[PATH_MAX], path[PATH_MAX], name[32];
    glob_t found;
    if (glob(hub75_system_path(SENSORS "hwmon*", pattern), 0, NULL, &found) != 0)
        return -1;
    int alarm = -1;
    for (size_t i = 0; i < found.gl_pathc && alarm < 0; i++) {
        const char *sensor = strrchr(found.gl_pathv[i], '/') + 1;
        snprintf(path, sizeof path, SENSORS "%s/name", sensor);
        hub75_system_read(path, name, sizeof name);
        snprintf(path, sizeof path, SENSORS "%s/in0_lcrit_alarm", sensor);
        if (strcmp(name, "rpi_volt\n") == 0)
            alarm = (int)hub75_system_number(path, -1);
    }
    globfree(&found);
    return alarm;
}

/* The firmware's own flags are of no use: Raspberry Pi's kernels dropped the file get_throttled in
 * March 2025, and the earlier ones log a stack trace when it is read. */
hub75_health hub75_system_health(void)
{
    const long millidegrees = hub75_system_number("/sys/class/thermal/thermal_zone0/temp", -1);
    hub75_health health = {read_under_voltage_alarm(),
                           millidegrees < 0 ? -1 : (int)(millidegrees / 1000)};
    health.throttled = health.under_voltage > 0 || health.celsius >= THROTTLING_CELSIUS;
    return health;
}
