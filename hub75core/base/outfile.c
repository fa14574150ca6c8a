/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The file that a capture goes to. */
#include "base/outfile.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

bool hub75_outfile_open(hub75_outfile *file, const char *path, hub75_error *error)
{
    snprintf(file->name, sizeof file->name, "%s", path);
    /* O_NONBLOCK makes a named pipe that nobody reads an error, and not a hang. */
    file->fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NONBLOCK, 0666);
    file->failure = file->fd < 0 ? errno : 0;
    if (file->fd >= 0)
        fcntl(file->fd, F_SETFL, 0);
    return hub75_outfile_check(file, error);
}

void hub75_outfile_write(hub75_outfile *file, const void *bytes, size_t count)
{
    for (size_t done = 0; done < count && !file->failure;) {
        ssize_t written = write(file->fd, (const char *)bytes + done, count - done);
        if (written >= 0)
            done += (size_t)written;
        else if (errno != EINTR)
            file->failure = errno;
    }
}

bool hub75_outfile_check(const hub75_outfile *file, hub75_error *error)
{
    if (file->failure == ENOSPC || file->failure == EDQUOT)
        return hub75_fail(error, HUB75_ERROR_NO_SPACE,
                          "The disk is full, so the capture %s is cut short. A capture takes "
                          "megabytes a frame: free some space, or capture fewer frames.",
                          file->name);
    return !file->failure || hub75_fail(error, HUB75_ERROR_WRITE,
                                        "Cannot write the capture %s: %s. Name a file in a folder "
                                        "that you may write to.",
                                        file->name, strerror(file->failure));
}

bool hub75_outfile_close(hub75_outfile *file, hub75_error *error)
{
    if (close(file->fd) < 0 && !file->failure)
        file->failure = errno;
    return hub75_outfile_check(file, error);
}
