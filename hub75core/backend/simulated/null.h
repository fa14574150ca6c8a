/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The back end that encodes, and shows nothing. */
#pragma once

#include "backend/backend.h"

extern const hub75_backend hub75_backend_null;

/* The frame that an output of that back end encoded last. */
const hub75_frame *hub75_null_frame(void *output);
