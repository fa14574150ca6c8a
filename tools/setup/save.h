/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writing wall.conf, and the multiplexing table beside it. */
#pragma once

#include "description.h"
#include "settings/config.h"

/* The file's text. It keeps the settings of `earlier` that the interview does not decide.
 * `table_name` is used only if the wall has a table. */
char *config_text(const description *wall, const GstHub75Config *earlier, const char *table_name);

/* Fails early for a path that save_config() could not write. Changes nothing. */
bool check_writable(const char *path, GError **error);

/* Replaces the file in one step. If there was one, `backup` gets the path of its copy. No earlier
 * copy or table is ever overwritten. */
bool save_config(const description *wall, const GstHub75Config *earlier, const char *path,
                 char **backup, GError **error);
