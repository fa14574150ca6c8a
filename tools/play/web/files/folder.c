/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The one folder that the page may change. */
#include "web/files/folder.h"

#include "list/folder.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>

#define LONGEST_NAME 200
/* The folder is mostly on the system's own disk, which must never be filled. */
#define RESERVED_BYTES ((guint64)64 << 20)

web_folder *web_folder_find(char *const *names)
{
    for (; *names; names++) {
        char *real_path = g_file_test(*names, G_FILE_TEST_IS_DIR) ? realpath(*names, NULL) : NULL;
        if (!real_path)
            continue;
        g_autofree char *child = g_build_filename(*names, "x", NULL);
        child[strlen(child) - 1] = '\0';
        web_folder *self = g_new(web_folder, 1);
        *self = (web_folder){g_canonicalize_filename(*names, NULL), real_path,
                             g_filename_display_name(child)};
        return self;
    }
    return NULL;
}

void web_folder_free(web_folder *self)
{
    g_free(self->path);
    free(self->real_path);
    g_free(self->name_prefix);
    g_free(self);
}

web_place web_folder_place(const web_folder *self, const char *path)
{
    if (!self)
        return WEB_ELSEWHERE;
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    g_autofree char *prefix = g_build_filename(self->path, "/", NULL);
    if (!g_str_has_prefix(absolute, prefix))
        return WEB_ELSEWHERE;
    g_autofree char *expected = g_build_filename(self->real_path, absolute + strlen(prefix), NULL);
    g_autofree char *real = realpath(path, NULL);
    return g_strcmp0(real, expected) == 0 ? WEB_INSIDE : WEB_LINKED;
}

static bool is_plain_name(const char *name)
{
    for (const char *at = name; *at; at = g_utf8_next_char(at))
        if (*at == '/' || *at == '\\' || g_unichar_iscntrl(g_utf8_get_char(at)))
            return false;
    return *name && *name != '.' && strlen(name) <= LONGEST_NAME;
}

bool web_folder_check_name(const web_folder *self, const char *name, GError **error)
{
    if (!self)
        return web_fail(error, SOUP_STATUS_FORBIDDEN,
                        "There is no media folder. Name one when you start hub75-play.");
    if (!is_plain_name(name))
        return web_fail(error, SOUP_STATUS_BAD_REQUEST,
                        "A name has up to %d bytes, with no slash, no control character and no "
                        "dot at its start.",
                        LONGEST_NAME);
    if (play_is_playlist_name(name))
        return web_fail(
            error, SOUP_STATUS_UNSUPPORTED_MEDIA_TYPE,
            "A playlist could name files outside the folder. Upload its files instead.");
    return play_is_media_name(name) || play_is_shader_name(name) ||
           web_fail(error, SOUP_STATUS_UNSUPPORTED_MEDIA_TYPE,
                    "The name must end like that of a video, picture, sound or shader, such as "
                    ".mp4, .jpg or .glsl.");
}

guint64 web_folder_room(const web_folder *self)
{
    struct statvfs disk;
    if (statvfs(self->real_path, &disk) < 0)
        return 0;
    guint64 available = (guint64)disk.f_bavail * disk.f_frsize;
    return available - MIN(available, RESERVED_BYTES);
}

bool web_folder_fail(GError **error, const char *verb)
{
    int cause = errno;
    if (cause == ENOSPC || cause == EDQUOT)
        return web_fail(error, SOUP_STATUS_INSUFFICIENT_STORAGE,
                        "The disk is full. Delete something first.");
    bool is_forbidden = cause == EACCES || cause == EPERM || cause == EROFS;
    return web_fail(error, is_forbidden ? SOUP_STATUS_FORBIDDEN : SOUP_STATUS_INTERNAL_SERVER_ERROR,
                    "Cannot %s the file: %s.%s", verb, g_strerror(cause),
                    is_forbidden ? " Let the player's user write to the media folder." : "");
}
