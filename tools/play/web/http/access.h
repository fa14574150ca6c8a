/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Who may use the server: the token, and the checks of the Host and Origin headers. */
#pragma once

#include "web/http/request.h"

/* The path of the file `name` in the user's private folder for the token and the link. */
char *web_state_path(const char *name);

/* Writes a file that only this user can read. */
bool web_write_private(const char *path, const char *text, GError **error);

/* The token of earlier runs, or else a new one, which is saved. */
char *web_token_load(GError **error);

/* If the request may go ahead, returns its path without the token. */
const char *web_check_access(SoupMessageHeaders *headers, const char *path, const char *token,
                             GError **error);
