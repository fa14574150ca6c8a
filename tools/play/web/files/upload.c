/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A file on its way into the media folder. */
#include "web/files/upload.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define MOST_UPLOADS 4
/* The player passes over names that begin with "._" without a message. */
#define HIDDEN_PREFIX "._hub75-upload-"

struct web_upload {
    int fd;
    goffset missing; /* the bytes that have yet to come */
    bool replace;
    char *target, *fd_path;
    char *hidden; /* the name that it has just before it gets its own */
};

static int uploads; /* atomic */
static GMutex renaming;

static bool check_target(const char *target, bool replace, GError **error)
{
    struct stat status;
    if (lstat(target, &status) < 0)
        return true;
    if (!S_ISREG(status.st_mode))
        return web_fail(error, SOUP_STATUS_FORBIDDEN,
                        "A link or a folder has that name. Choose another name.");
    return replace || web_fail(error, SOUP_STATUS_CONFLICT,
                               "A file has that name already. Replace it, or choose another name.");
}

static bool check_room(const web_folder *folder, goffset size, GError **error)
{
    guint64 room = web_folder_room(folder);
    g_autofree char *text = g_format_size_full(room, G_FORMAT_SIZE_IEC_UNITS);
    return (guint64)size <= room ||
           web_fail(error, SOUP_STATUS_INSUFFICIENT_STORAGE,
                    "The disk has room for only %s more. Delete something first.", text);
}

static bool open_file(web_upload *self, const web_folder *folder, GError **error)
{
    /* An unnamed file vanishes even if the player is killed, but FAT and NFS have none. */
    self->fd = open(folder->real_path, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    if (self->fd < 0)
        self->fd = open(self->hidden, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
    if (self->fd < 0)
        return web_folder_fail(error, "create");
    self->fd_path = g_strdup_printf("/proc/self/fd/%d", self->fd);
    return true;
}

web_upload *web_upload_new(const web_folder *folder, const char *name, goffset size, bool replace,
                           GError **error)
{
    if (!web_folder_check_name(folder, name, error))
        return NULL;
    g_autofree char *unique = g_uuid_string_random();
    web_upload *self = g_new(web_upload, 1);
    *self = (web_upload){-1, size, replace, g_build_filename(folder->real_path, name, NULL),
                         .hidden = g_strconcat(folder->real_path, "/" HIDDEN_PREFIX, unique, NULL)};
    if (g_atomic_int_add(&uploads, 1) >= MOST_UPLOADS)
        web_fail(error, SOUP_STATUS_SERVICE_UNAVAILABLE,
                 "The wall takes %d uploads at a time. Try again.", MOST_UPLOADS);
    else if (check_target(self->target, replace, error) && open_file(self, folder, error) &&
             check_room(folder, size, error))
        return self;
    web_upload_free(self);
    return NULL;
}

void web_upload_free(web_upload *self)
{
    if (self->fd >= 0) {
        close(self->fd);
        unlink(self->hidden);
    }
    g_atomic_int_add(&uploads, -1);
    g_free(self->target);
    g_free(self->fd_path);
    g_free(self->hidden);
    g_free(self);
}

bool web_upload_write(web_upload *self, const void *data, gsize size, GError **error)
{
    for (gsize done = 0; done < size;) {
        ssize_t count = write(self->fd, (const char *)data + done, size - done);
        if (count < 0 && errno != EINTR)
            return web_folder_fail(error, "write");
        done += (gsize)MAX(count, 0);
    }
    self->missing -= (goffset)size;
    return true;
}

int web_upload_fd(const web_upload *self)
{
    return self->fd;
}

const char *web_upload_path(const web_upload *self)
{
    return self->fd_path;
}

bool web_upload_commit(web_upload *self, GError **error)
{
    if (self->missing != 0)
        return web_fail(error, SOUP_STATUS_BAD_REQUEST, "The upload was cut short. Try again.");
    if (fsync(self->fd) < 0)
        return web_folder_fail(error, "write");
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&renaming);
    if (!check_target(self->target, self->replace, error))
        return false;
    bool is_named = access(self->hidden, F_OK) == 0 ||
                    linkat(AT_FDCWD, self->fd_path, AT_FDCWD, self->hidden, AT_SYMLINK_FOLLOW) == 0;
    return (is_named && rename(self->hidden, self->target) == 0) || web_folder_fail(error, "name");
}

void web_upload_remove_leftovers(const web_folder *folder)
{
    g_autoptr(GDir) dir = g_dir_open(folder->real_path, 0, NULL);
    for (const char *name; dir && (name = g_dir_read_name(dir));) {
        g_autofree char *path = g_build_filename(folder->real_path, name, NULL);
        if (g_str_has_prefix(name, HIDDEN_PREFIX))
            unlink(path);
    }
}
