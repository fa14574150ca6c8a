/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Who may use the server. The token is the first part of the path, so the page needs no cookie,
 * which a browser would also send to other ports of the same machine. */
#include "web/http/access.h"

#include "text/textfile.h"

#include <errno.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#define TOKEN_BYTES 16
#define SHORTEST_TOKEN 32
#define LARGEST_TOKEN_FILE 256
#define BEARER "Bearer "

char *web_state_path(const char *name)
{
    return g_build_filename(g_get_user_state_dir(), "gst-hub75", name, NULL);
}

bool web_write_private(const char *path, const char *text, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(path);
    g_mkdir_with_parents(folder, 0700);
    /* GLib would give the new file the permissions of the old one. */
    unlink(path);
    g_autoptr(GError) cause = NULL;
    return g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_CONSISTENT, 0600, &cause) ||
           web_fail(error, SOUP_STATUS_INTERNAL_SERVER_ERROR,
                    "%s. Set XDG_STATE_HOME to a folder that you can write to.", cause->message);
}

static char *make_token(const char *path, GError **error)
{
    guint8 random[TOKEN_BYTES];
    if (getrandom(random, sizeof random, 0) != sizeof random) {
        web_fail(error, SOUP_STATUS_INTERNAL_SERVER_ERROR, "Cannot make a random token: %s.",
                 g_strerror(errno));
        return NULL;
    }
    g_autoptr(GString) line = g_string_new(NULL);
    for (gsize i = 0; i < sizeof random; i++)
        g_string_append_printf(line, "%02x", random[i]);
    g_string_append_c(line, '\n');
    return web_write_private(path, line->str, error) ? g_strndup(line->str, line->len - 1) : NULL;
}

char *web_token_load(GError **error)
{
    g_autofree char *path = web_state_path("web-token");
    struct stat status;
    /* A power cut just after the first start can leave an empty file. */
    if (stat(path, &status) < 0 || status.st_size == 0)
        return make_token(path, error);
    if (status.st_uid != geteuid() || status.st_mode & (S_IRWXG | S_IRWXO)) {
        web_fail(error, SOUP_STATUS_INTERNAL_SERVER_ERROR,
                 "Other users have access to the token in %s. Delete it to get a new one.", path);
        return NULL;
    }
    g_autofree char *token = gst_hub75_read_text(path, LARGEST_TOKEN_FILE, NULL);
    if (token && strlen(g_strstrip(token)) >= SHORTEST_TOKEN &&
        !token[strspn(token, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS)])
        return g_steal_pointer(&token);
    web_fail(error, SOUP_STATUS_INTERNAL_SERVER_ERROR,
             "%s must hold %d or more letters and digits. Delete it to get a new token.", path,
             SHORTEST_TOKEN);
    return NULL;
}

/* The time that this takes does not depend on how many characters are right. */
static bool is_token(const char *text, gsize length, const char *token)
{
    if (length != strlen(token))
        return false;
    volatile int difference = 0;
    for (gsize i = 0; i < length; i++)
        difference |= text[i] ^ token[i];
    return difference == 0;
}

/* Another site can point a name of its own at this machine, but not one of these. */
static bool is_own_host(const char *header)
{
    static const char *const home_domains[] = {"",           ".local",       ".lan",
                                               ".home",      ".home.arpa",   ".internal",
                                               ".fritz.box", ".localdomain", NULL};
    g_autoptr(GSocketConnectable) address = g_network_address_parse(header, 80, NULL);
    if (!address)
        return false;
    g_autofree char *host =
        g_ascii_strdown(g_network_address_get_hostname(G_NETWORK_ADDRESS(address)), -1);
    g_autofree char *own = g_ascii_strdown(g_get_host_name(), -1);
    gsize first_label = strcspn(own, ".");
    return g_hostname_is_ip_address(host) || g_str_equal(host, "localhost") ||
           g_str_equal(host, own) ||
           (strncmp(host, own, first_label) == 0 &&
            g_strv_contains(home_domains, host + first_label));
}

const char *web_check_access(SoupMessageHeaders *headers, const char *path, const char *token,
                             GError **error)
{
    const char *host = soup_message_headers_get_list(headers, "Host");
    if (!host || !is_own_host(host)) {
        web_fail(error, SOUP_STATUS_FORBIDDEN,
                 "The wall does not answer to this host name. Use its IP address.");
        return NULL;
    }
    const char *origin = soup_message_headers_get_list(headers, "Origin");
    g_autofree char *own_origin = g_strconcat("http://", host, NULL);
    if (origin && g_ascii_strcasecmp(origin, own_origin) != 0) {
        web_fail(error, SOUP_STATUS_FORBIDDEN, "Pages of other sites may not control the wall.");
        return NULL;
    }
    const char *first = path + (*path == '/');
    gsize length = strcspn(first, "/");
    if (is_token(first, length, token))
        return first + length;
    const char *given = soup_message_headers_get_one(headers, "Authorization");
    if (given && g_ascii_strncasecmp(given, BEARER, strlen(BEARER)) == 0 &&
        is_token(given + strlen(BEARER), strlen(given) - strlen(BEARER), token))
        return path;
    web_fail(error, SOUP_STATUS_UNAUTHORIZED,
             "The token is missing or wrong. Open the whole link that hub75-play printed.");
    return NULL;
}
