/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The file that a capture goes to. */
#pragma once

#include "base/error.h"

#include <stddef.h>

/* Keeps the first failure, so that writers need not check each call. Thread-safety: unsafe. */
typedef struct hub75_outfile {
    int fd;
    int failure; /* an errno */
    char name[256];
} hub75_outfile;

bool hub75_outfile_open(hub75_outfile *file, const char *path, hub75_error *error);
void hub75_outfile_write(hub75_outfile *file, const void *bytes, size_t count);

/* Both are false if any write has failed. */
bool hub75_outfile_check(const hub75_outfile *file, hub75_error *error);
bool hub75_outfile_close(hub75_outfile *file, hub75_error *error);
