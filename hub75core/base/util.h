/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Small helpers that every part of the core needs. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

#define HUB75_COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define HUB75_MIN(a, b) ((a) < (b) ? (a) : (b))
#define HUB75_MAX(a, b) ((a) > (b) ? (a) : (b))
#define HUB75_CLAMP(value, low, high) HUB75_MIN(HUB75_MAX(value, low), high)
#define HUB75_ROUND_UP(value, step) (((value) + (step)-1) / (step) * (step))

/* For a body that is specialised by the constants that its callers pass. */
#define HUB75_INLINE static inline __attribute__((always_inline))

/* For plain loops that the compiler vectorises: x86 gets a second, AVX2 copy, picked at load
 * time. ThreadSanitizer is not yet running when that choice is made, and would crash. */
#if defined(__x86_64__) && !defined(__SANITIZE_THREAD__) && !defined(__clang__)
#define HUB75_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define HUB75_VECTORISED
#endif

static inline int64_t hub75_now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static inline void hub75_sleep_ns(int64_t ns)
{
    struct timespec span = {(time_t)(ns / 1000000000), (long)(ns % 1000000000)};
    clock_nanosleep(CLOCK_MONOTONIC, 0, &span, NULL);
}

/* A small generator that gives the same numbers everywhere. Any seed will do. */
static inline uint32_t hub75_random(uint64_t *state)
{
    *state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (uint32_t)(*state >> 32);
}
