/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For LD_PRELOAD: prints how often a program asked for memory. */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *old, size_t size);

static atomic_ulong allocations;

void *malloc(size_t size)
{
    allocations++;
    return __libc_malloc(size);
}

void *calloc(size_t count, size_t size)
{
    allocations++;
    return __libc_calloc(count, size);
}

void *realloc(void *old, size_t size)
{
    allocations++;
    return __libc_realloc(old, size);
}

__attribute__((destructor)) static void report(void)
{
    fprintf(stderr, "allocations: %lu\n", atomic_load(&allocations));
}
