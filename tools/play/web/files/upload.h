/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A file on its way into the media folder. It gets its name only when it is complete, so no failure
 * leaves a part of it behind.
 *
 * Thread safety: an upload belongs to one thread at a time. */
#pragma once

#include "web/files/folder.h"

#define WEB_LARGEST_UPLOAD ((goffset)2 << 30)

typedef struct web_upload web_upload;

/* Refuses a file that has a bad or taken name, or for which there is no room. */
web_upload *web_upload_new(const web_folder *folder, const char *name, goffset size, bool replace,
                           GError **error);
void web_upload_free(web_upload *upload);

bool web_upload_write(web_upload *upload, const void *data, gsize size, GError **error);

/* These two let what has been written be read. The path is valid in this process alone. */
int web_upload_fd(const web_upload *upload);
const char *web_upload_path(const web_upload *upload);

/* Puts the file on the disk, and then into the folder. */
bool web_upload_commit(web_upload *upload, GError **error);

/* Removes what a killed player left on a file system that has no unnamed files. */
void web_upload_remove_leftovers(const web_folder *folder);
