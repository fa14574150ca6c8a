/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the C tests share. A test is a program that exits with 0, or 77 to be skipped. */
#pragma once

#include <stdio.h>
#include <stdlib.h>

/* Ends the test if `condition` is false. The rest is a printf format that describes the case. */
#define CHECK(condition, ...)                                                                      \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: failed: %s: ", __FILE__, __LINE__, #condition);                \
            fprintf(stderr, __VA_ARGS__);                                                          \
            fputc('\n', stderr);                                                                   \
            exit(1);                                                                               \
        }                                                                                          \
    } while (0)
