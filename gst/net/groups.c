/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Membership of E1.31's multicast groups. */
#include "groups.h"

#include "endpoint.h"

GstHub75Groups *
gst_hub75_groups_join (gint first, gint count, const gchar *iface, GError **error)
{
  g_autoptr (GPtrArray) holders = g_ptr_array_new_with_free_func (g_object_unref);
  GSocket *holder = NULL;
  iface = iface && *iface ? iface : NULL;
  for (gint universe = first; universe < first + count; universe++) {
    g_autoptr (GInetAddress) group = gst_hub75_group_address (universe);
    if (holder && g_socket_join_multicast_group (holder, group, FALSE, iface, NULL))
      continue;
    holder =
        g_socket_new (G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_DATAGRAM, G_SOCKET_PROTOCOL_UDP, error);
    if (!holder)
      return NULL;
    g_ptr_array_add (holders, holder);
    if (!g_socket_join_multicast_group (holder, group, FALSE, iface, error))
      return NULL;
  }
  return g_steal_pointer (&holders);
}
