/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Failures and warnings, worded for the user. */
#pragma once

#include <stdbool.h>

typedef enum hub75_error_code {
    HUB75_OK,
    HUB75_ERROR_SETTINGS,   /* what was asked for cannot be done */
    HUB75_ERROR_NOT_FOUND,  /* no such board, device or helper */
    HUB75_ERROR_PERMISSION, /* the device may not be opened */
    HUB75_ERROR_BUSY,       /* another program has the device or a pin */
    HUB75_ERROR_READ,       /* a file cannot be read or understood */
    HUB75_ERROR_WRITE,      /* a file cannot be written */
    HUB75_ERROR_NO_SPACE,   /* the disk is full */
    HUB75_ERROR_SYSTEM,     /* memory, threads, or a device that stopped working */
} hub75_error_code;

/* The message names the cause and the remedy. */
typedef struct hub75_error {
    hub75_error_code code;
    char message[768];
} hub75_error;

/* Fills `error`, which may be NULL. Always returns false, so that a caller can return the
 * result. */
bool hub75_fail(hub75_error *error, hub75_error_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

bool hub75_fail_memory(hub75_error *error);

/* Where warnings for the user go, and notes for the debug log. A NULL callback drops them. */
typedef struct hub75_log {
    void (*warn)(void *user, const char *message);
    void *user;
    void (*note)(void *user, const char *message);
} hub75_log;

void hub75_warn(const hub75_log *log, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void hub75_note(const hub75_log *log, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
