/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The file that a capture goes to. */
#pragma once

#include "base/error.h"

#include <pthread.h>
#include <stddef.h>

/* The bytes that a pipe has had no room for. With a backlog, writing to the file never waits, and
 * the backlog's owner waits for the reader at a time when it holds no lock. Thread-safety: safe. */
typedef struct hub75_backlog {
    pthread_mutex_t lock;
    int fd, failure;
    char *bytes;
    size_t sent, count, room;
} hub75_backlog;

void hub75_backlog_init(hub75_backlog *backlog);

/* Writes what fits, after waiting up to `wait_ms` for room. True once nothing is left to write. */
bool hub75_backlog_write(hub75_backlog *backlog, int wait_ms);

/* Keeps the first failure, so that writers need not check each call. Thread-safety: unsafe. */
typedef struct hub75_outfile {
    int fd;
    int failure; /* an errno */
    hub75_backlog *backlog;
    char name[256];
} hub75_outfile;

/* The next file that this thread opens, however deep in a back end, gets `backlog`. Passing NULL
 * cancels the request. */
void hub75_outfile_use_backlog(hub75_backlog *backlog);

bool hub75_outfile_open(hub75_outfile *file, const char *path, hub75_error *error);
void hub75_outfile_write(hub75_outfile *file, const void *bytes, size_t count);

/* Both return false if any write has failed. Closing writes the backlog, and gives up once its
 * reader has taken nothing for two seconds. */
bool hub75_outfile_check(const hub75_outfile *file, hub75_error *error);
bool hub75_outfile_close(hub75_outfile *file, hub75_error *error);
