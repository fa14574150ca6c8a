/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The file that a capture goes to. */
#include "base/outfile.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LARGEST_BACKLOG ((size_t)512 << 20)
#define CLOSE_WAIT_MS 2000

static _Thread_local hub75_backlog *next_backlog;

/* Returns how many bytes were written: all, unless there is a failure or the file has no room. */
static size_t write_some(int fd, const char *bytes, size_t count, int *failure)
{
    size_t done = 0;
    while (done < count && !*failure) {
        ssize_t written = write(fd, bytes + done, count - done);
        if (written >= 0)
            done += (size_t)written;
        else if (errno == EAGAIN)
            break;
        else if (errno != EINTR)
            *failure = errno;
    }
    return done;
}

static bool wait_for_room(int fd, int ms)
{
    return poll(&(struct pollfd){fd, POLLOUT, 0}, 1, ms) != 0;
}

void hub75_backlog_init(hub75_backlog *backlog)
{
    *backlog = (hub75_backlog){.lock = PTHREAD_MUTEX_INITIALIZER};
}

bool hub75_backlog_write(hub75_backlog *backlog, int wait_ms)
{
    pthread_mutex_lock(&backlog->lock);
    if (backlog->count) {
        wait_for_room(backlog->fd, wait_ms);
        backlog->sent += write_some(backlog->fd, backlog->bytes + backlog->sent,
                                    backlog->count - backlog->sent, &backlog->failure);
    }
    const bool done = backlog->sent == backlog->count || backlog->failure;
    if (done)
        backlog->sent = backlog->count = 0;
    pthread_mutex_unlock(&backlog->lock);
    return done;
}

/* Returns an errno, or 0. */
static int add_to_backlog(hub75_backlog *backlog, const char *bytes, size_t count)
{
    const size_t needed = backlog->count + count;
    if (needed > backlog->room) {
        char *larger = needed <= LARGEST_BACKLOG ? realloc(backlog->bytes, needed * 2) : NULL;
        if (!larger)
            return ENOBUFS;
        backlog->bytes = larger;
        backlog->room = needed * 2;
    }
    memcpy(backlog->bytes + backlog->count, bytes, count);
    backlog->count = needed;
    return 0;
}

void hub75_outfile_use_backlog(hub75_backlog *backlog)
{
    next_backlog = backlog;
}

bool hub75_outfile_open(hub75_outfile *file, const char *path, hub75_error *error)
{
    snprintf(file->name, sizeof file->name, "%s", path);
    /* O_NONBLOCK makes a named pipe that nobody reads an error, and not a hang. */
    file->fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NONBLOCK, 0666);
    file->failure = file->fd < 0 ? errno : 0;
    file->backlog = next_backlog;
    next_backlog = NULL;
    if (file->fd >= 0 && !file->backlog)
        fcntl(file->fd, F_SETFL, 0);
    return hub75_outfile_check(file, error);
}

void hub75_outfile_write(hub75_outfile *file, const void *bytes, size_t count)
{
    hub75_backlog *backlog = file->backlog;
    const bool in_turn = !backlog || hub75_backlog_write(backlog, 0);
    const size_t done = in_turn ? write_some(file->fd, bytes, count, &file->failure) : 0;
    if (!backlog || file->failure)
        return;
    pthread_mutex_lock(&backlog->lock);
    backlog->fd = file->fd;
    if (done < count && !backlog->failure)
        backlog->failure = add_to_backlog(backlog, (const char *)bytes + done, count - done);
    file->failure = backlog->failure;
    pthread_mutex_unlock(&backlog->lock);
}

static void finish_backlog(hub75_outfile *file)
{
    hub75_backlog *backlog = file->backlog;
    while (!file->failure && !hub75_backlog_write(backlog, 0))
        if (!wait_for_room(file->fd, CLOSE_WAIT_MS))
            file->failure = ENOBUFS;
    pthread_mutex_lock(&backlog->lock);
    file->failure = file->failure ? file->failure : backlog->failure;
    free(backlog->bytes);
    backlog->bytes = NULL;
    backlog->sent = backlog->count = backlog->room = 0;
    backlog->failure = 0;
    pthread_mutex_unlock(&backlog->lock);
}

bool hub75_outfile_check(const hub75_outfile *file, hub75_error *error)
{
    if (file->failure == ENOSPC || file->failure == EDQUOT)
        return hub75_fail(error, HUB75_ERROR_NO_SPACE,
                          "The disk is full, so the capture %s is cut short. A capture takes "
                          "megabytes a frame: free some space, or capture fewer frames.",
                          file->name);
    if (file->failure == ENOBUFS)
        return hub75_fail(error, HUB75_ERROR_WRITE,
                          "The capture %s is cut short, since the program that reads it has "
                          "stopped reading. Let it read to the end, or capture to a file.",
                          file->name);
    return !file->failure || hub75_fail(error, HUB75_ERROR_WRITE,
                                        "Cannot write the capture %s: %s. Name a file in a folder "
                                        "that you may write to.",
                                        file->name, strerror(file->failure));
}

bool hub75_outfile_close(hub75_outfile *file, hub75_error *error)
{
    if (file->backlog)
        finish_backlog(file);
    if (close(file->fd) < 0 && !file->failure)
        file->failure = errno;
    return hub75_outfile_check(file, error);
}
