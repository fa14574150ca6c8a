/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Starts threads with real-time priority. */
#include "scan/realtime.h"

#include "base/system.h"
#include "base/util.h"

#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* Above the kernel's interrupt threads (50), below its watchdogs (99). */
#define DEFAULT_PRIORITY 90
#define STACK_BYTES ((size_t)512 * 1024)

const char hub75_realtime_remedy[] =
    "Put the line \"@gpio - rtprio 90\" into /etc/security/limits.d/gst-hub75.conf and log in "
    "again; in a systemd unit, set LimitRTPRIO=90.";

const char hub75_one_core_advice[] =
    "There is only one processor core, so other work keeps interrupting the scan, and rows will "
    "flash. Use backend=dpi, where hardware times the light; hub75-doctor backend=dpi prints its "
    "boot lines.";

int hub75_realtime_limit(void)
{
    struct rlimit limit = {0};
    getrlimit(RLIMIT_RTPRIO, &limit);
    return geteuid() == 0 ? 99 : (int)HUB75_MIN(limit.rlim_cur, 99);
}

/* Returns an errno. A negative `cpu` allows any core, and a `priority` of 0 is normal
 * scheduling. */
static int create(pthread_t *id, void *(*body)(void *), void *user, int cpu, int priority)
{
    pthread_attr_t attributes;
    sigset_t all;
    sigfillset(&all);
    pthread_attr_init(&attributes);
    pthread_attr_setsigmask_np(&attributes, &all);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
    pthread_attr_setschedpolicy(&attributes, priority ? SCHED_FIFO : SCHED_OTHER);
    pthread_attr_setschedparam(&attributes, &(struct sched_param){.sched_priority = priority});
    if (cpu >= 0) {
        cpu_set_t cores;
        CPU_ZERO(&cores);
        CPU_SET((size_t)cpu, &cores);
        pthread_attr_setaffinity_np(&attributes, sizeof cores, &cores);
    }
    int failure = pthread_create(id, &attributes, body, user);
    pthread_attr_destroy(&attributes);
    return failure;
}

/* Prefers an isolated core, and otherwise the last allowed one, since interrupts go to the
 * first. */
static int choose_core(void)
{
    cpu_set_t allowed;
    int core = hub75_system_isolated_core();
    if (core >= 0 || sched_getaffinity(0, sizeof allowed, &allowed) < 0)
        return core;
    for (core = CPU_SETSIZE - 1; !CPU_ISSET((size_t)core, &allowed);)
        core--;
    return core;
}

bool hub75_realtime_start(hub75_realtime_thread *thread, void *(*body)(void *), void *user, int cpu,
                          int priority, const hub75_log *log, hub75_error *error)
{
    const bool shares_only_core = cpu < 0 && hub75_system_has_one_core();
    int core = cpu >= 0 ? cpu : choose_core();
    int limit = hub75_realtime_limit();
    /* On the only core, a real-time thread would leave nothing for decoding. */
    if (priority < 0)
        priority = shares_only_core ? 0
                   : limit > 0      ? HUB75_MIN(limit, DEFAULT_PRIORITY)
                                    : DEFAULT_PRIORITY;

    int failure = create(&thread->id, body, user, core, priority);
    if (failure == EINVAL && cpu < 0) {
        core = -1; /* the isolated core is outside our cpuset */
        failure = create(&thread->id, body, user, core, priority);
    }
    thread->core = core;
    thread->realtime = priority && !failure;
    if (failure == EPERM && priority) {
        failure = create(&thread->id, body, user, core, 0);
        if (!failure)
            hub75_warn(log,
                       "Real-time priority was refused, so the picture may flicker under load. %s",
                       hub75_realtime_remedy);
    }
    if (failure == EINVAL)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "cpu=%d is not a core that this process may use. Choose one from 0 to "
                          "%ld, or leave it unset.",
                          cpu, sysconf(_SC_NPROCESSORS_ONLN) - 1);
    if (failure)
        return hub75_fail(error, HUB75_ERROR_SYSTEM,
                          "Cannot start the scan-out thread: %s. Check the limit on tasks.",
                          strerror(failure));
    pthread_setname_np(thread->id, "hub75-scan");
    return true;
}

bool hub75_thread_start(pthread_t *id, void *(*body)(void *), void *user, hub75_error *error)
{
    int failure = create(id, body, user, -1, 0);
    return !failure ||
           hub75_fail(error, HUB75_ERROR_SYSTEM,
                      "Cannot start a thread: %s. Check the limit on tasks.", strerror(failure));
}
