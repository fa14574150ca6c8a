/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One request and its answer, as the handlers see them.
 *
 * Thread safety: a request belongs to one thread at a time. */
#pragma once

#include <json-glib/json-glib.h>
#include <libsoup/soup.h>
#include <stdbool.h>

#define WEB_LARGEST_JSON (8 << 10)

/* The code of such an error is an HTTP status, and its message is worded for the user. */
#define WEB_ERROR g_quark_from_static_string("hub75-web-error")

/* Sets a WEB_ERROR, and returns false. */
bool web_fail(GError **error, SoupStatus status, const char *format, ...) G_GNUC_PRINTF(3, 4);

typedef struct {
    struct play_web *web;
    char *name;     /* what follows the route's path, decoded; may be empty */
    bool replace;   /* the query has "replace" */
    goffset length; /* of the body, as its header announces */
    GByteArray *body;
    struct web_upload *upload; /* if it is not NULL, the body goes there instead */

    GBytes *answer;
    const char *answer_type;
    bool may_be_cached;
    JsonObject *error_details; /* further members for the answer to a failed request */
} web_request;

typedef bool web_handler(web_request *request, GError **error);

/* These take over `bytes` or `object`, and return true. */
bool web_answer(web_request *request, const char *type, GBytes *bytes);
bool web_answer_json(web_request *request, JsonObject *object);

typedef struct {
    const char *name;
    GType type;  /* G_TYPE_BOOLEAN, G_TYPE_DOUBLE or G_TYPE_STRING */
    double most; /* a number runs from 0 to this; a string may have this many characters */
    bool is_required;
} web_member;

/* The body as a JSON object that has no members but those of `members`, which ends with an entry
 * without a name. */
JsonObject *web_read_json(const web_request *request, const web_member *members, GError **error);
