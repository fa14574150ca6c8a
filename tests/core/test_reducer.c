/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vector sums equal the C reference, and each row of uncached memory is read once. */
#include "base/cpu.h"
#include "base/util.h"
#include "check.h"
#include "fit/reducer.h"

#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static uint64_t seed = 7;

static int pick(int count)
{
    return (int)(hub75_random(&seed) % (uint32_t)count);
}

/* Planar, NV12-like, packed with padding, or packed with alpha. */
static hub75_source_format make_format(int layout, int bits, int width, int height)
{
    hub75_source_format format = {.size = {width, height}, .yuv = layout < 2};
    for (int i = 0; i < 3 + (layout == 3); i++) {
        const int subsampling = layout < 2 && i > 0;
        format.components[i] = (hub75_component){
            .bits = bits,
            .plane = layout == 0 ? i : subsampling,
            .offset = layout < 2 ? layout == 1 && i == 2 : i,
            .step = layout < 2 ? 1 + (layout == 1 && i > 0) : 4,
            .subsampling = {subsampling, subsampling},
        };
    }
    return format;
}

static void compare_with_reference(int number)
{
    const int layout = pick(4), bits = (int[]){8, 8, 10, 16}[pick(4)];
    const int width = 1 + pick(300), height = 1 + pick(90), shift = bits == 10 ? 6 * pick(2) : 0;
    hub75_source_format format = make_format(layout, bits, width, height);
    for (int i = 0; i < 4; i++)
        format.components[i].shift = shift;
    format.interlaced = !pick(4);

    /* Noise, or the extremes at which a sum would overflow. Rows start at odd addresses too. */
    const int stride = width * 8 + 1, kind = pick(4);
    uint8_t *bytes = malloc((size_t)stride * (height + 3));
    for (int i = 0; i < stride * (height + 3); i++)
        bytes[i] = (uint8_t)(kind == 0 ? 255 : kind == 1 ? 0 : pick(256));
    const hub75_source source = {{bytes, bytes + stride, bytes + 3}, {stride, stride, stride}};

    hub75_span spans[2];
    int size[2];
    for (int axis = 0; axis < 2; axis++) {
        const int from = pick(2) ? 0 : pick(format.size[axis]), left = format.size[axis] - from;
        size[axis] = 1 + (pick(left) >> pick(4));
        spans[axis] = (hub75_span){from, left, 0, (size[axis] + 1) / 2};
    }
    hub75_cpu_set_mask(0);
    hub75_reducer *reference = hub75_reducer_create(&format, spans, size, false);
    hub75_cpu_set_mask(~0U);
    format.uncached = pick(2);
    hub75_reducer *vector = hub75_reducer_create(&format, spans, size, false);
    for (int y = 0; y < 2 * size[1]; y++) {
        const int16_t *wanted[4], *got[4];
        hub75_reducer_row(reference, &source, y % size[1], wanted);
        hub75_reducer_row(vector, &source, y % size[1], got);
        for (int i = 0; i < 3; i++)
            CHECK(memcmp(wanted[i], got[i], size[0] * sizeof(int16_t)) == 0,
                  "case %d, row %d, component %d", number, y, i);
    }
    hub75_reducer_destroy(reference);
    hub75_reducer_destroy(vector);
    free(bytes);
}

enum {
    ROWS = 60
};

/* Each row has a page, and only the last one that was touched is readable. */
static uint8_t *pages;
static size_t page_size;
static volatile sig_atomic_t visits;

static void on_visit(int number, siginfo_t *info, void *context)
{
    const size_t row = (size_t)((uint8_t *)info->si_addr - pages) / page_size;
    if (row >= ROWS)
        abort();
    mprotect(pages, ROWS * page_size, PROT_NONE);
    mprotect(pages + row * page_size, page_size, PROT_READ);
    visits++;
}

static int count_visits(int layout, bool uncached)
{
    hub75_source_format format = make_format(layout, 8, 64, layout == 1 ? ROWS * 2 / 3 : ROWS);
    format.uncached = uncached;
    const hub75_source source = {{pages, pages + ROWS * 2 / 3 * page_size},
                                 {(int)page_size, (int)page_size}};
    const hub75_span spans[2] = {{0, 64, 0, 8}, {0, format.size[1], 0, 7}};
    hub75_reducer *reducer = hub75_reducer_create(&format, spans, (int[]){16, 14}, false);
    mprotect(pages, ROWS * page_size, PROT_NONE);
    visits = 0;
    const int16_t *rows[4];
    for (int y = 0; y < 14; y++)
        hub75_reducer_row(reducer, &source, y, rows);
    hub75_reducer_destroy(reducer);
    return visits;
}

int main(void)
{
    page_size = (size_t)sysconf(_SC_PAGESIZE);
    pages = mmap(NULL, ROWS * page_size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = on_visit, .sa_flags = SA_SIGINFO}, NULL);
    for (int layout = 1; layout <= 2; layout++) {
        const int count = count_visits(layout, true);
        CHECK(count == ROWS, "layout %d: %d visits to %d rows", layout, count, ROWS);
        CHECK(count_visits(layout, false) > ROWS, "layout %d: the count misses rereading", layout);
    }
    signal(SIGSEGV, SIG_DFL);

    if (hub75_sums_choose() == &hub75_sums_c)
        return 77; /* There is no vector code to compare on this processor. */
    for (int number = 0; number < 1000; number++)
        compare_with_reference(number);
    return 0;
}
