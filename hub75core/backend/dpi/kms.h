/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernel's display driver: one mode, two frame buffers, and flips between them. */
#pragma once

#include "backend/dpi/mode.h"

/* Thread-safety: unsafe. */
typedef struct hub75_kms hub75_kms;

/* Opens `device`, or for NULL the card that has a DPI connector. Changes nothing on it. Fails if
 * another program is in charge of the card. */
hub75_kms *hub75_kms_open(const char *device, hub75_error *error);

/* Closes the card. The kernel then turns the display off, or gives it back to the console. `kms`
 * may be NULL. */
void hub75_kms_close(hub75_kms *kms);

const char *hub75_kms_path(const hub75_kms *kms);
int hub75_kms_descriptor(const hub75_kms *kms);

/* Makes the buffers. The mode is set by the first hub75_kms_present(). */
bool hub75_kms_prepare(hub75_kms *kms, const hub75_dpi_mode *mode, hub75_error *error);

/* The buffer that is not on show. It is free once hub75_kms_settle() has waited. */
const hub75_dpi_buffer *hub75_kms_back(const hub75_kms *kms);

/* Shows the back buffer from the next frame on. The flip before must have settled. */
bool hub75_kms_present(hub75_kms *kms, hub75_error *error);

/* Takes note of a finished flip, and with `wait` waits for it. False if it is long overdue. */
bool hub75_kms_settle(hub75_kms *kms, bool wait, hub75_error *error);
