/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Ulichney's void-and-cluster method on a torus, in integers. */
#include "color/bluenoise.h"

#include "base/util.h"

#include <math.h>
#include <pthread.h>

enum {
    SIDE = HUB75_BLUE_NOISE_SIDE,
    CELLS = SIDE * SIDE,
    SEEDS = CELLS / 10,
    OCCUPIED = 1 << 18, /* more than any amount of crowding */
};

/* How crowded each cell is, plus OCCUPIED where it holds a dot. */
typedef struct pattern {
    int32_t crowding[CELLS];
} pattern;

static uint16_t mask[CELLS];
static int32_t influence[SIDE][2 * SIDE]; /* each row twice, so that a shifted row is contiguous */

static void init_influence(void)
{
    for (int y = 0; y < SIDE; y++) {
        for (int x = 0; x < 2 * SIDE; x++) {
            int dx = HUB75_MIN(x % SIDE, SIDE - x % SIDE), dy = HUB75_MIN(y, SIDE - y);
            double squared = dx * dx + dy * dy;
            /* The wide, faint term keeps the first few dots apart too. */
            influence[y][x] =
                (int32_t)lround(8192 * exp(-squared / 4.5) + 128 * exp(-squared / 72));
        }
    }
    influence[0][0] = influence[0][SIDE] = OCCUPIED;
}

HUB75_VECTORISED static void change_dot(pattern *dots, int cell, int sign)
{
    for (int y = 0; y < SIDE; y++) {
        const int32_t *row = &influence[(y + SIDE - cell / SIDE) % SIDE][SIDE - cell % SIDE];
        for (int x = 0; x < SIDE; x++)
            dots->crowding[y * SIDE + x] += sign * row[x];
    }
}

/* The largest void for sign 1, the tightest cluster for -1. */
HUB75_VECTORISED static int find_extreme(const pattern *dots, int sign)
{
    int32_t best = INT32_MAX;
    for (int cell = 0; cell < CELLS; cell++) {
        int32_t key = sign * dots->crowding[cell] * CELLS + cell;
        best = HUB75_MIN(best, key);
    }
    return (int)((uint32_t)best % CELLS);
}

static void scatter_seeds(pattern *dots)
{
    uint64_t random = 75;
    for (int placed = 0; placed < SEEDS;) {
        int cell = (int)(hub75_random(&random) % CELLS);
        if (dots->crowding[cell] < OCCUPIED) {
            change_dot(dots, cell, 1);
            placed++;
        }
    }
    for (int move = 0, from = 0, to = 1; move < CELLS && from != to; move++) {
        from = find_extreme(dots, -1);
        change_dot(dots, from, -1);
        to = find_extreme(dots, 1);
        change_dot(dots, to, 1);
    }
}

/* Adds (sign 1) or takes away (-1) one dot for each rank from `first` up to, but not, `end`. */
static void rank_dots(pattern dots, int first, int end, int sign)
{
    for (int rank = first; rank != end; rank += sign) {
        int cell = find_extreme(&dots, sign);
        change_dot(&dots, cell, sign);
        mask[cell] = (uint16_t)((2 * rank + 1) * (32768 / CELLS));
    }
}

static void generate(void)
{
    pattern seeds = {{0}};
    init_influence();
    scatter_seeds(&seeds);
    rank_dots(seeds, SEEDS - 1, -1, -1);
    rank_dots(seeds, SEEDS, CELLS, 1);
}

const uint16_t *hub75_blue_noise(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, generate);
    return mask;
}
