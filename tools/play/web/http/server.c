/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Connections, their limits, and the way of a request to its handler. libsoup can neither limit
 * connections nor time them out, so they are accepted here and then handed to it. Each connection
 * carries one request. */
#include "web/http/server.h"

#include "web/files/upload.h"
#include "web/http/access.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define MOST_CLIENTS 32
#define HEADER_SECONDS 10
#define STALL_SECONDS 30
#define NICENESS 5

struct web_server {
    GSocket *listener;
    const char *token;
    const web_route *routes;
    struct play_web *web;
    GMainContext *context;
    GThread *thread;
    int stopping; /* atomic */

    /* Only the server's thread uses the rest. */
    SoupServer *soup;
    GPtrArray *clients; /* the oldest first */
    GSource *sweeper;   /* NULL while there is no client, so that an idle server never wakes */
};

typedef struct {
    web_server *server;
    GSocketConnection *connection;
    SoupServerMessage *message;
    gint64 deadline_us;
    bool is_dropped;
    const web_route *route; /* NULL until the request has been admitted */
    GThread *worker;        /* while it is not NULL, it owns `request` and `error` */
    web_request request;
    GError *error;
} client;

static void set_deadline(client *self, int seconds)
{
    self->deadline_us = g_get_monotonic_time() + (gint64)seconds * G_USEC_PER_SEC;
}

/* libsoup then finds the connection broken, and closes it. */
static void drop(client *self)
{
    self->is_dropped = true;
    g_socket_shutdown(g_socket_connection_get_socket(self->connection), TRUE, TRUE, NULL);
}

static void free_client(void *user)
{
    client *self = user;
    if (self->message)
        g_signal_handlers_disconnect_by_data(self->message, self);
    g_clear_object(&self->message);
    g_object_unref(self->connection);
    g_free(self->request.name);
    g_byte_array_unref(self->request.body);
    g_clear_pointer(&self->request.upload, web_upload_free);
    g_clear_pointer(&self->request.answer, g_bytes_unref);
    g_clear_pointer(&self->request.error_details, json_object_unref);
    g_clear_error(&self->error);
    g_free(self);
}

static void set_error_answer(client *self)
{
    web_request *request = &self->request;
    const char *accepted = soup_message_headers_get_list(
        soup_server_message_get_request_headers(self->message), "Accept");
    const char *text = self->error->message;
    /* A person who has opened a wrong link gets a plain sentence. */
    if (accepted && g_str_has_prefix(accepted, "text/html")) {
        web_answer(request, "text/plain; charset=utf-8", g_bytes_new(text, strlen(text)));
        return;
    }
    JsonObject *object =
        request->error_details ? g_steal_pointer(&request->error_details) : json_object_new();
    json_object_set_string_member(object, "error", text);
    web_answer_json(request, object);
}

static void respond(client *self)
{
    static const char *const fixed_headers[][2] = {
        {"Connection", "close"},
        {"Content-Security-Policy", "default-src 'self'; img-src 'self' blob:; base-uri 'none'; "
                                    "form-action 'none'; frame-ancestors 'none'"},
        {"Cross-Origin-Resource-Policy", "same-origin"},
        {"Referrer-Policy", "same-origin"},
        {"X-Content-Type-Options", "nosniff"},
    };
    web_request *request = &self->request;
    guint status = SOUP_STATUS_OK;
    if (self->error) {
        status = self->error->domain == WEB_ERROR ? (guint)self->error->code
                                                  : SOUP_STATUS_INTERNAL_SERVER_ERROR;
        set_error_answer(self);
    }
    g_clear_pointer(&request->upload, web_upload_free);
    SoupMessageHeaders *headers = soup_server_message_get_response_headers(self->message);
    for (gsize i = 0; i < G_N_ELEMENTS(fixed_headers); i++)
        soup_message_headers_replace(headers, fixed_headers[i][0], fixed_headers[i][1]);
    if (status == SOUP_STATUS_UNAUTHORIZED)
        soup_message_headers_replace(headers, "WWW-Authenticate", "Bearer");
    soup_message_headers_replace(headers, "Cache-Control",
                                 request->may_be_cached ? "private, max-age=86400" : "no-store");
    soup_message_headers_replace(headers, "Content-Type", request->answer_type);
    soup_message_body_append_bytes(soup_server_message_get_response_body(self->message),
                                   request->answer);
    soup_server_message_set_status(self->message, status, NULL);
}

static const web_route *find_route(const web_server *server, const char *method, const char *path,
                                   GError **error)
{
    const char *other_method = NULL;
    for (const web_route *route = server->routes; route->method; route++) {
        bool takes_name = g_str_has_suffix(route->path, "/");
        if (!(takes_name ? g_str_has_prefix(path, route->path) : g_str_equal(path, route->path)))
            continue;
        /* The page's own route matches every path, and must not hide a wrong method. */
        if (other_method && g_str_equal(route->path, "/"))
            break;
        if (g_str_equal(method, route->method))
            return route;
        if (!g_str_equal(route->path, "/"))
            other_method = route->method;
    }
    if (other_method)
        web_fail(error, SOUP_STATUS_METHOD_NOT_ALLOWED, "Use %s for this path.", other_method);
    else
        web_fail(error, SOUP_STATUS_NOT_FOUND, "There is no such path. See hub75-play(1).");
    return NULL;
}

static bool check_length(SoupMessageHeaders *headers, const web_route *route, GError **error)
{
    if (soup_message_headers_get_one(headers, "Transfer-Encoding"))
        return web_fail(error, SOUP_STATUS_LENGTH_REQUIRED, "Send a Content-Length.");
    goffset length = soup_message_headers_get_content_length(headers);
    if (length >= 0 && length <= route->largest_body)
        return true;
    g_autofree char *limit = g_format_size_full(route->largest_body, G_FORMAT_SIZE_IEC_UNITS);
    return web_fail(error, SOUP_STATUS_REQUEST_ENTITY_TOO_LARGE,
                    "It is too large. The limit is %s.", limit);
}

static bool admit(client *self, const char *path, GError **error)
{
    SoupMessageHeaders *headers = soup_server_message_get_request_headers(self->message);
    const web_route *route =
        find_route(self->server, soup_server_message_get_method(self->message), path, error);
    if (!route || !check_length(headers, route, error))
        return false;
    web_request *request = &self->request;
    request->name = g_uri_unescape_string(path + strlen(route->path), NULL);
    if (!request->name || !g_utf8_validate(request->name, -1, NULL))
        return web_fail(error, SOUP_STATUS_BAD_REQUEST, "Percent-encode the name as UTF-8.");
    const char *query = g_uri_get_query(soup_server_message_get_uri(self->message));
    request->replace = g_strcmp0(query, "replace") == 0;
    request->length = soup_message_headers_get_content_length(headers);
    if (route->prepare && !route->prepare(request, error))
        return false;
    self->route = route;
    return true;
}

static void on_headers(SoupServerMessage *message, client *self)
{
    SoupMessageHeaders *headers = soup_server_message_get_request_headers(message);
    /* libsoup would otherwise build an answer of any number of ranges in memory. */
    soup_message_headers_remove(headers, "Range");
    const char *path =
        web_check_access(headers, g_uri_get_path(soup_server_message_get_uri(message)),
                         self->server->token, &self->error);
    if (path && !*path) {
        /* The page's relative links need the slash after the token. */
        g_autofree char *location = g_strconcat("/", self->server->token, "/", NULL);
        soup_server_message_set_redirect(message, SOUP_STATUS_FOUND, location);
    } else if (path && admit(self, path, &self->error)) {
        set_deadline(self, STALL_SECONDS);
    } else {
        respond(self);
    }
}

/* libsoup reads a refused body to its end before it answers, so the deadline is checked here: a
 * fast sender would keep the sweeper from running. */
static void on_chunk(SoupServerMessage *message, GBytes *chunk, client *self)
{
    if (!self->route || self->error) {
        if (g_get_monotonic_time() > self->deadline_us)
            drop(self);
        return;
    }
    set_deadline(self, STALL_SECONDS);
    gsize size;
    const guint8 *data = g_bytes_get_data(chunk, &size);
    if (!self->request.upload)
        g_byte_array_append(self->request.body, data, (guint)size);
    else if (!web_upload_write(self->request.upload, data, size, &self->error))
        respond(self);
}

static gboolean on_handled(void *user)
{
    client *self = user;
    g_thread_join(g_steal_pointer(&self->worker));
    set_deadline(self, STALL_SECONDS);
    respond(self);
    soup_server_message_unpause(self->message);
    return G_SOURCE_REMOVE;
}

static void *run_handler(void *user)
{
    client *self = user;
    self->route->handle(&self->request, &self->error);
    g_autoptr(GSource) done = g_idle_source_new();
    g_source_set_priority(done, G_PRIORITY_DEFAULT);
    g_source_set_callback(done, on_handled, self, NULL);
    g_source_attach(done, self->server->context);
    return NULL;
}

static void on_request(SoupServer *soup, SoupServerMessage *message, const char *path,
                       GHashTable *query, void *user)
{
    client *self = g_object_get_data(G_OBJECT(message), "client");
    self->worker = g_thread_try_new("web-request", run_handler, self, &self->error);
    if (self->worker)
        soup_server_message_pause(message);
    else
        respond(self);
}

/* libsoup emits this while it is being handed the newest connection. */
static void on_request_started(SoupServer *soup, SoupServerMessage *message, web_server *server)
{
    client *self = server->clients->pdata[server->clients->len - 1];
    self->message = g_object_ref(message);
    g_object_set_data(G_OBJECT(message), "client", self);
    soup_message_body_set_accumulate(soup_server_message_get_request_body(message), FALSE);
    g_signal_connect(message, "got-headers", G_CALLBACK(on_headers), self);
    g_signal_connect(message, "got-chunk", G_CALLBACK(on_chunk), self);
}

/* Frees the clients that have gone, and drops those that are overdue. */
static void sweep(web_server *self)
{
    gint64 now = g_get_monotonic_time();
    for (guint i = self->clients->len; i-- > 0;) {
        client *one = self->clients->pdata[i];
        if (one->worker)
            continue;
        if (g_io_stream_is_closed(G_IO_STREAM(one->connection)))
            g_ptr_array_remove_index(self->clients, i);
        else if (now > one->deadline_us)
            drop(one);
    }
}

static gboolean on_sweep_timer(void *user)
{
    web_server *self = user;
    sweep(self);
    if (self->clients->len)
        return G_SOURCE_CONTINUE;
    g_clear_pointer(&self->sweeper, g_source_unref);
    return G_SOURCE_REMOVE;
}

/* A client that has not been admitted gives way, so that strangers cannot lock the owner out. */
static bool make_room(web_server *self)
{
    sweep(self);
    client *stranger = NULL;
    int count = 0;
    for (guint i = 0; i < self->clients->len; i++) {
        client *one = self->clients->pdata[i];
        count += !one->is_dropped;
        if (!stranger && !one->is_dropped && !one->route)
            stranger = one;
    }
    if (count >= MOST_CLIENTS && stranger)
        drop(stranger);
    return count < MOST_CLIENTS || stranger;
}

static void turn_away(GSocket *socket)
{
    static const char answer[] =
        "HTTP/1.1 503 Service Unavailable\r\nContent-Type: application/json\r\n"
        "Connection: close\r\n\r\n{\"error\":\"The wall serves " G_STRINGIFY(
            MOST_CLIENTS) " requests at a time. Try again.\"}\n";
    g_socket_send_with_blocking(socket, answer, strlen(answer), FALSE, NULL, NULL);
    g_socket_shutdown(socket, FALSE, TRUE, NULL);
}

static gboolean on_connection(GSocket *listener, GIOCondition condition, void *user)
{
    web_server *self = user;
    g_autoptr(GSocket) socket = g_socket_accept(listener, NULL, NULL);
    g_autoptr(GSocketAddress) local = socket ? g_socket_get_local_address(socket, NULL) : NULL;
    g_autoptr(GSocketAddress) remote = socket ? g_socket_get_remote_address(socket, NULL) : NULL;
    if (!local || !remote)
        return G_SOURCE_CONTINUE;
    if (!make_room(self)) {
        turn_away(socket);
        return G_SOURCE_CONTINUE;
    }
    g_socket_set_option(socket, IPPROTO_TCP, TCP_NODELAY, TRUE, NULL);
    client *one = g_new(client, 1);
    *one = (client){self, g_socket_connection_factory_create_connection(socket),
                    .request = {.web = self->web, .body = g_byte_array_new()}};
    set_deadline(one, HEADER_SECONDS);
    g_ptr_array_add(self->clients, one);
    soup_server_accept_iostream(self->soup, G_IO_STREAM(one->connection), local, remote, NULL);
    if (!self->sweeper) {
        self->sweeper = g_timeout_source_new_seconds(1);
        g_source_set_callback(self->sweeper, on_sweep_timer, self, NULL);
        g_source_attach(self->sweeper, self->context);
    }
    return G_SOURCE_CONTINUE;
}

static void drop_all(web_server *self)
{
    for (guint i = 0; i < self->clients->len; i++)
        drop(self->clients->pdata[i]);
    for (sweep(self); self->clients->len; sweep(self))
        g_main_context_iteration(self->context, TRUE);
}

static void *serve(void *user)
{
    web_server *self = user;
    /* On Linux this affects the calling thread alone, and those that it starts. */
    (void)setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + NICENESS);
    g_main_context_push_thread_default(self->context);
    self->clients = g_ptr_array_new_with_free_func(free_client);
    self->soup = soup_server_new("raw-paths", TRUE, NULL);
    soup_server_add_handler(self->soup, NULL, on_request, NULL, NULL);
    g_signal_connect(self->soup, "request-started", G_CALLBACK(on_request_started), self);
    g_autoptr(GSource) arrivals = g_socket_create_source(self->listener, G_IO_IN, NULL);
    g_source_set_callback(arrivals, G_SOURCE_FUNC(on_connection), self, NULL);
    g_source_attach(arrivals, self->context);

    while (!g_atomic_int_get(&self->stopping))
        g_main_context_iteration(self->context, TRUE);

    g_source_destroy(arrivals);
    drop_all(self);
    g_clear_pointer(&self->sweeper, g_source_unref);
    g_object_unref(self->soup);
    g_ptr_array_unref(self->clients);
    g_main_context_pop_thread_default(self->context);
    return NULL;
}

web_server *web_server_new(GSocket *listener, const char *token, const web_route *routes,
                           struct play_web *web)
{
    web_server *self = g_new(web_server, 1);
    *self = (web_server){listener, token, routes, web, g_main_context_new()};
    self->thread = g_thread_new("web-server", serve, self);
    return self;
}

void web_server_free(web_server *self)
{
    g_atomic_int_set(&self->stopping, TRUE);
    g_main_context_wakeup(self->context);
    g_thread_join(self->thread);
    g_main_context_unref(self->context);
    g_free(self);
}
