/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The server's address, and the link that leads to it. */
#include "web/http/link.h"

#include "errors/errors.h"

#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/in.h>
#include <qrencode.h>
#include <string.h>

#define DEFAULT_PORT 8075
#define BACKLOG 64
#define QR_MARGIN 2

static GSocketAddress *parse_address(const char *text)
{
    guint64 port = DEFAULT_PORT;
    if (g_ascii_string_to_unsigned(text + (*text == ':'), 10, 0, G_MAXUINT16, &port, NULL))
        return g_inet_socket_address_new_from_string("127.0.0.1", (guint)port);
    g_autoptr(GSocketConnectable) parsed = g_network_address_parse(text, DEFAULT_PORT, NULL);
    if (!parsed)
        return NULL;
    const char *host = g_network_address_get_hostname(G_NETWORK_ADDRESS(parsed));
    if (g_ascii_strcasecmp(host, "localhost") == 0)
        host = "127.0.0.1";
    if (!g_hostname_is_ip_address(host))
        return NULL;
    return g_inet_socket_address_new_from_string(
        host, g_network_address_get_port(G_NETWORK_ADDRESS(parsed)));
}

GSocket *web_listen(const char *text, GError **error)
{
    g_autoptr(GSocketAddress) address = parse_address(text);
    if (!address) {
        gst_hub75_set_settings_error(error,
                                     "--web needs an IP address and a port, such as 0.0.0.0:%d "
                                     "for every network, and not \"%.60s\".",
                                     DEFAULT_PORT, text);
        return NULL;
    }
    g_autoptr(GError) cause = NULL;
    g_autoptr(GSocket) listener = g_socket_new(g_socket_address_get_family(address),
                                               G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, &cause);
    if (listener) {
        g_socket_set_blocking(listener, FALSE);
        g_socket_set_listen_backlog(listener, BACKLOG);
        if (g_socket_bind(listener, address, TRUE, &cause) && g_socket_listen(listener, &cause))
            return g_steal_pointer(&listener);
    }
    g_set_error(error, cause->domain, cause->code,
                "%s. Give --web a free port above 1023, at an address of this machine.",
                cause->message);
    return NULL;
}

/* The IPv4 address of the first network that is connected. Before there is one, as early in a
 * boot, the machine's mDNS name is the best guess. */
static char *find_own_host(void)
{
    struct ifaddrs *all = NULL;
    char *host = NULL;
    (void)getifaddrs(&all);
    for (const struct ifaddrs *one = all; one && !host; one = one->ifa_next) {
        if (!one->ifa_addr || one->ifa_addr->sa_family != AF_INET ||
            (one->ifa_flags & (IFF_RUNNING | IFF_LOOPBACK)) != IFF_RUNNING)
            continue;
        g_autoptr(GInetAddress) address = g_inet_address_new_from_bytes(
            (const guint8 *)&((const struct sockaddr_in *)(void *)one->ifa_addr)->sin_addr,
            G_SOCKET_FAMILY_IPV4);
        host = g_inet_address_to_string(address);
    }
    if (all)
        freeifaddrs(all);
    const char *name = g_get_host_name();
    return host ? host : g_strdup_printf("%.*s.local", (int)strcspn(name, "."), name);
}

char *web_link_for(GSocket *listener, const char *token)
{
    g_autoptr(GSocketAddress) local = g_socket_get_local_address(listener, NULL);
    GInetAddress *address = g_inet_socket_address_get_address(G_INET_SOCKET_ADDRESS(local));
    g_autofree char *host =
        g_inet_address_get_is_any(address) ? find_own_host() : g_inet_address_to_string(address);
    g_autofree char *path = g_strconcat("/", token, "/", NULL);
    return g_uri_join(G_URI_FLAGS_NONE, "http", NULL, host,
                      g_inet_socket_address_get_port(G_INET_SOCKET_ADDRESS(local)), path, NULL,
                      NULL);
}

static bool is_dark(const QRcode *code, int x, int y)
{
    return x >= 0 && y >= 0 && x < code->width && y < code->width &&
           code->data[y * code->width + x] & 1;
}

/* Each character holds two modules. The colours are set, since a terminal may be dark or light. */
static void append_qr_code(GString *text, const char *link)
{
    static const char *const blocks[] = {"█", "▄", "▀", " "};
    QRcode *code = QRcode_encodeString(link, 0, QR_ECLEVEL_L, QR_MODE_8, 1);
    if (!code)
        return;
    for (int y = -QR_MARGIN; y < code->width + QR_MARGIN; y += 2) {
        g_string_append(text, "\033[97;40m");
        for (int x = -QR_MARGIN; x < code->width + QR_MARGIN; x++)
            g_string_append(text, blocks[is_dark(code, x, y) + 2 * is_dark(code, x, y + 1)]);
        g_string_append(text, "\033[0m\n");
    }
    QRcode_free(code);
}

char *web_describe_link(GSocket *listener, const char *link, const char *folder)
{
    GString *text = g_string_new(NULL);
    append_qr_code(text, link);
    g_string_append_printf(text, "The wall's page is at %s\n", link);
    g_autoptr(GSocketAddress) local = g_socket_get_local_address(listener, NULL);
    GInetSocketAddress *address = G_INET_SOCKET_ADDRESS(local);
    if (g_inet_address_get_is_loopback(g_inet_socket_address_get_address(address)))
        g_string_append_printf(
            text, "Only this machine can open it. For a phone, use --web=0.0.0.0:%u.\n",
            g_inet_socket_address_get_port(address));
    if (folder)
        g_string_append_printf(text, "Whoever has the link can add and delete files in %s.\n",
                               folder);
    else
        g_string_append(text, "To upload files from the page, name a folder too.\n");
    return g_string_free(text, FALSE);
}
