/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A shader that came from a client, in a private folder of its own. Beside it are links to the
 * pictures that it reads from the media folder.
 *
 * Thread safety: a draft belongs to one thread at a time. */
#pragma once

#include "web/files/folder.h"

#define WEB_LARGEST_SHADER (1 << 20)

typedef struct {
    char *folder, *path;
} web_draft;

/* Refuses a shader that would read anything outside `media`, which may be NULL, if it were saved
 * there as `name`. */
web_draft *web_draft_new(const web_folder *media, const char *name, const char *code,
                         GError **error);
void web_draft_free(web_draft *draft);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(web_draft, web_draft_free)

/* Takes the private paths out of a compiler's message, and gives the answer a list "problems", with
 * the line and the text of each. */
void web_draft_explain(const web_folder *media, const char *name, web_request *request,
                       GError *error);
