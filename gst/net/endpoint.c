/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a URI to a protocol and a socket address. */
#include "endpoint.h"

#include "errors/errors.h"

const gchar *const *
gst_hub75_endpoint_schemes (void)
{
  static const gchar **schemes;
  if (g_once_init_enter (&schemes)) {
    GPtrArray *list = g_ptr_array_new ();
    for (const hub75_protocol *const *protocol = hub75_protocols; *protocol; protocol++)
      g_ptr_array_add (list, (gpointer) (*protocol)->scheme);
    g_ptr_array_add (list, NULL);
    g_once_init_leave (&schemes, (const gchar **) g_ptr_array_free (list, FALSE));
  }
  return schemes;
}

/* Lighting controllers seldom listen on IPv6, so an IPv4 address comes first. */
static GInetAddress *
look_up (const gchar *host, GError **error)
{
  GInetAddress *address = g_inet_address_new_from_string (host);
  if (address)
    return address;
  g_autoptr (GResolver) resolver = g_resolver_get_default ();
  g_autoptr (GError) cause = NULL;
  g_autolist (GInetAddress) found = g_resolver_lookup_by_name (resolver, host, NULL, &cause);
  if (!found) {
    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND,
        "Cannot find the host %s. Check its name, or give its IP address. (%s)", host,
        cause->message);
    return NULL;
  }
  for (const GList *item = found; item; item = item->next)
    if (g_inet_address_get_family (item->data) == G_SOCKET_FAMILY_IPV4)
      return g_object_ref (item->data);
  return g_object_ref (found->data);
}

gboolean
gst_hub75_endpoint_init (
    GstHub75Endpoint *endpoint, const gchar *uri, const gchar *example, GError **error)
{
  *endpoint = (GstHub75Endpoint){0};
  g_autofree gchar *text = g_strstrip (g_strdup (uri ? uri : ""));
  g_autoptr (GUri) parts = g_uri_parse (text, G_URI_FLAGS_ENCODED_QUERY, NULL);
  const gchar *host = parts ? g_uri_get_host (parts) : NULL;
  const hub75_protocol *protocol = parts ? hub75_protocol_find (g_uri_get_scheme (parts)) : NULL;
  if (!protocol || !host || !*host || g_uri_get_port (parts) == 0 || g_uri_get_userinfo (parts) ||
      strlen (g_uri_get_path (parts)) > 1) {
    g_autofree gchar *schemes = g_strjoinv (", ", (gchar **) gst_hub75_endpoint_schemes ());
    g_autofree gchar *fault =
        *text ? g_strdup_printf ("\"%s\" is not", text) : g_strdup ("Set uri to");
    return gst_hub75_set_settings_error (error,
        "%s PROTOCOL://HOST or PROTOCOL://HOST:PORT. The protocols are %s; for example, "
        "uri=ddp://%s.",
        fault, schemes, example);
  }
  endpoint->address = look_up (host, error);
  if (!endpoint->address)
    return FALSE;
  endpoint->protocol = protocol;
  endpoint->port = (guint16) (g_uri_get_port (parts) > 0 ? g_uri_get_port (parts) : protocol->port);
  endpoint->query = g_strdup (g_uri_get_query (parts));
  return TRUE;
}

void
gst_hub75_endpoint_clear (GstHub75Endpoint *endpoint)
{
  g_clear_object (&endpoint->address);
  g_clear_pointer (&endpoint->query, g_free);
}

GInetAddress *
gst_hub75_group_address (gint universe)
{
  guint8 bytes[4];
  hub75_universe_group (universe, bytes);
  return g_inet_address_new_from_bytes (bytes, G_SOCKET_FAMILY_IPV4);
}
