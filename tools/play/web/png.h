/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pictures for the page. */
#pragma once

#include "video/snapshot.h"

/* Returns NULL if there is no memory for it. Thread safety: safe. */
GBytes *web_encode_png(const GstHub75Snapshot *snapshot);
