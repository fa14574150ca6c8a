/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The server's address, and the link that leads to it. */
#pragma once

#include <gio/gio.h>
#include <stdbool.h>

/* Reads "ADDRESS:PORT", or either part alone, and listens there. No name is looked up. */
GSocket *web_listen(const char *text, GError **error);

/* The link that a browser should open. */
char *web_link_for(GSocket *listener, const char *token);

/* Lines for a terminal: the link, its QR code, and what else a newcomer needs to know. `folder` is
 * the media folder, or NULL. */
char *web_describe_link(GSocket *listener, const char *link, const char *folder);
