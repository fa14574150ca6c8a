/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Membership of E1.31's multicast groups, however many there are. */
#pragma once

#include <gio/gio.h>

/* Linux lets one socket join only 20 groups. But it gives a socket that is bound to 0.0.0.0 the
 * packets of every group that the machine has joined. So sockets that receive nothing hold the
 * memberships, and one socket gets all packets, in the order in which they came. */
typedef GPtrArray GstHub75Groups;

/* Joins the groups of `count` universes from `first`. `iface` may be NULL. g_ptr_array_unref()
 * leaves them. */
GstHub75Groups *gst_hub75_groups_join (gint first, gint count, const gchar *iface, GError **error);
