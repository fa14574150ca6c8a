/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Starts and ends the guard process, which is tools/hub75-guard.c. */
#include "base/helper.h"
#include "base/util.h"
#include "board/guardlink.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define TIMEOUT_MS 5000
#define GIVEN_FDS (HUB75_GUARD_FIRST_FREE - HUB75_GUARD_SOCKET)

struct hub75_guard {
    pid_t pid;
    int socket;
    hub75_guard_shared *shared;
};

/* The guard starts in a session of its own and with signals blocked, so that signals meant for this
 * process do not reach it. */
static int spawn(pid_t *pid, const char *program, const int fds[GIVEN_FDS])
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t all;
    int copies[GIVEN_FDS];
    sigfillset(&all);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &all);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK);
    posix_spawn_file_actions_init(&actions);
    int failure = 0;
    for (int i = 0; i < GIVEN_FDS; i++) {
        /* Copy each descriptor to a high number first, since it may now have the number that
         * another one is to get. */
        copies[i] = fcntl(fds[i], F_DUPFD_CLOEXEC, HUB75_GUARD_FIRST_FREE);
        if (copies[i] < 0)
            failure = errno;
        else
            posix_spawn_file_actions_adddup2(&actions, copies[i], HUB75_GUARD_SOCKET + i);
    }
    for (int fd = 0; fd < HUB75_GUARD_SOCKET; fd++)
        posix_spawn_file_actions_addopen(&actions, fd, "/dev/null", O_RDWR, 0);
    posix_spawn_file_actions_addclosefrom_np(&actions, HUB75_GUARD_FIRST_FREE);

    char *const arguments[] = {"hub75-guard", NULL};
    if (!failure)
        failure = posix_spawn(pid, program, &actions, &attributes, arguments, environ);
    for (int i = 0; i < GIVEN_FDS; i++)
        if (copies[i] >= 0)
            close(copies[i]);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    return failure;
}

static bool socket_is_readable(const hub75_guard *guard, int ms)
{
    struct pollfd wanted = {guard->socket, POLLIN, 0};
    int ready;
    do
        ready = poll(&wanted, 1, ms);
    while (ready < 0 && errno == EINTR);
    return ready > 0;
}

/* Returns an errno. */
static int launch(hub75_guard *guard, const char *program, const hub75_gpio *gpio, hub75_pins high,
                  hub75_pins low, int held_fd)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
        return errno;
    guard->socket = ends[0];
    int memory = memfd_create("hub75-guard", MFD_CLOEXEC);
    void *mapped =
        memory < 0 || ftruncate(memory, sizeof *guard->shared) < 0
            ? MAP_FAILED
            : mmap(NULL, sizeof *guard->shared, PROT_READ | PROT_WRITE, MAP_SHARED, memory, 0);
    int failure = errno;
    if (mapped != MAP_FAILED) {
        guard->shared = mapped;
        *guard->shared = (hub75_guard_shared){high, low, gpio->rp1, (uint32_t)gpio->bytes};
        failure = spawn(&guard->pid, program, (int[]){ends[1], memory, gpio->fd, held_fd});
    }
    close(ends[1]);
    if (memory >= 0)
        close(memory);
    char ready;
    if (!failure &&
        !(socket_is_readable(guard, TIMEOUT_MS) && recv(guard->socket, &ready, 1, 0) == 1))
        failure = ETIMEDOUT;
    return failure;
}

hub75_guard *hub75_guard_start(const hub75_gpio *gpio, hub75_pins high, hub75_pins low,
                               hub75_error *error)
{
    return hub75_guard_start_holding(gpio, high, low, gpio->fd, error);
}

hub75_guard *hub75_guard_start_holding(const hub75_gpio *gpio, hub75_pins high, hub75_pins low,
                                       int held_fd, hub75_error *error)
{
    hub75_guard *guard = calloc(1, sizeof *guard);
    if (!guard) {
        hub75_fail_memory(error);
        return NULL;
    }
    guard->socket = -1;
    char path[PATH_MAX];
    const char *program = hub75_helper_path("hub75-guard", path);
    int failure = launch(guard, program, gpio, high, low, held_fd);
    if (!failure)
        return guard;
    hub75_guard_stop(guard);
    hub75_fail(error, failure == ENOENT ? HUB75_ERROR_NOT_FOUND : HUB75_ERROR_SYSTEM,
               "Cannot start %s: %s. Without it a crash could leave a row burning, so the panels "
               "stay dark. Install gst-hub75 again.",
               program, strerror(failure));
    return NULL;
}

void hub75_guard_set_wall(hub75_guard *guard, const hub75_wall *wall)
{
    hub75_darkening_init(&guard->shared->darkening, wall);
    atomic_store(&guard->shared->has_wall, true);
}

void hub75_guard_forget_wall(hub75_guard *guard)
{
    atomic_store(&guard->shared->has_wall, false);
}

void hub75_guard_stop(hub75_guard *guard)
{
    if (!guard)
        return;
    if (guard->pid > 0) {
        /* Send a byte, since closing the socket is not enough: a forked child of the application
         * may hold it open. */
        send(guard->socket, "", 1, MSG_NOSIGNAL);
        if (!socket_is_readable(guard, TIMEOUT_MS))
            kill(guard->pid, SIGKILL);
        while (waitpid(guard->pid, NULL, 0) < 0 && errno == EINTR)
            continue;
    }
    if (guard->socket >= 0)
        close(guard->socket);
    if (guard->shared)
        munmap(guard->shared, sizeof *guard->shared);
    free(guard);
}

bool hub75_guard_check(hub75_guard *guard, hub75_error *error)
{
    return !socket_is_readable(guard, 0) ||
           hub75_fail(error, HUB75_ERROR_SYSTEM,
                      "The process hub75-guard was killed. It darkens the panels after a crash, so "
                      "they are not driven without it. Start the pipeline again.");
}

hub75_watchdog *hub75_guard_watchdog(hub75_guard *guard)
{
    return &guard->shared->watchdog;
}

/* A guard that was killed while sending black never clears `busy`, so the wait has a limit. */
unsigned hub75_watchdog_await_guard(hub75_watchdog *watchdog)
{
    for (int ms = 0; ms < TIMEOUT_MS; ms++) {
        const unsigned trips = atomic_load(&watchdog->trips);
        if (!atomic_load(&watchdog->busy))
            return trips;
        hub75_sleep_ns(1000000);
    }
    return atomic_load(&watchdog->trips);
}
