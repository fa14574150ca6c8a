/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The HTTP server. It has a thread of its own, and runs each handler on a further thread, all at a
 * lower priority than the player. No client can therefore hold up the wall. */
#pragma once

#include "web/http/request.h"

typedef struct {
    const char *method;
    const char *path; /* if it ends with a slash, a name follows it */
    web_handler *handle;
    goffset largest_body;
    /* May be NULL. It runs on the server's thread before the body is read, and may set `upload`. */
    web_handler *prepare;
} web_route;

typedef struct web_server web_server;

/* The first of `routes` that matches is taken; their end is an entry without a method. All the
 * arguments must outlive the server. */
web_server *web_server_new(GSocket *listener, const char *token, const web_route *routes,
                           struct play_web *web);

/* Waits for the handlers that are running, and drops every connection. */
void web_server_free(web_server *server);
