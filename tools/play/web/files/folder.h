/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The one folder that the page may change. Nothing here follows a link out of it.
 *
 * Thread safety: safe. */
#pragma once

#include "web/http/request.h"

typedef struct {
    char *path;        /* absolute, and as the user named it */
    char *real_path;   /* with its links resolved */
    char *name_prefix; /* how the names of the player's items in it begin */
} web_folder;

/* The first folder among NULL-ended `names`, or NULL if there is none. */
web_folder *web_folder_find(char *const *names);
void web_folder_free(web_folder *folder);

typedef enum {
    WEB_ELSEWHERE, /* the user named it apart from the folder */
    WEB_INSIDE,
    WEB_LINKED, /* its path begins in the folder, but goes through a link */
} web_place;

/* `folder` may be NULL. */
web_place web_folder_place(const web_folder *folder, const char *path);

/* Fails unless `folder` is not NULL and a file called `name` may be put into it. */
bool web_folder_check_name(const web_folder *folder, const char *name, GError **error);

/* The bytes that uploads may still take. */
guint64 web_folder_room(const web_folder *folder);

/* Sets the error for a failed call, from errno, and returns false. */
bool web_folder_fail(GError **error, const char *verb);
