/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The spots are sorted into a k-d tree in place: the middle one of a range splits it. */
#include "ws281x/spacing.h"

#include "base/util.h"

#include <math.h>
#include <stdlib.h>

#define MOST_STRETCH 8
/* Positions are rounded to this, so that a search can skip many spots in one position at once. */
#define GRAIN (1.0 / 4096)

typedef struct {
    double low[2], high[2];
    int axis;
} tree_bounds;

typedef struct {
    const hub75_ws281x_spot *spots;
    const tree_bounds *bounds; /* of each range, at the index of its middle */
    const double *from;
    int along;   /* the axis to look along; -1 for any direction */
    double band; /* how far to either side of that axis */
    double best;
} tree_search;

static int compare_along(const void *a, const void *b, void *axis)
{
    const double first = ((const hub75_ws281x_spot *)a)->at[*(int *)axis];
    const double second = ((const hub75_ws281x_spot *)b)->at[*(int *)axis];
    return (first > second) - (first < second);
}

static void build(hub75_ws281x_spot *spots, tree_bounds *bounds, unsigned count)
{
    if (count == 0)
        return;
    const unsigned middle = count / 2;
    tree_bounds box = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (unsigned i = 0; i < count; i++) {
        for (int axis = 0; axis < 2; axis++) {
            box.low[axis] = HUB75_MIN(box.low[axis], spots[i].at[axis]);
            box.high[axis] = HUB75_MAX(box.high[axis], spots[i].at[axis]);
        }
    }
    box.axis = box.high[1] - box.low[1] > box.high[0] - box.low[0];
    qsort_r(spots, count, sizeof *spots, compare_along, &box.axis);
    bounds[middle] = box;
    build(spots, bounds, middle);
    build(spots + middle + 1, bounds + middle + 1, count - middle - 1);
}

/* A lower bound on the distance to any spot in the rectangle that the search would accept. */
static double least_distance(const tree_search *search, const double low[2], const double high[2])
{
    double nearest[2], farthest = 0;
    for (int axis = 0; axis < 2; axis++) {
        const double below = low[axis] - search->from[axis],
                     above = search->from[axis] - high[axis];
        nearest[axis] = HUB75_MAX(HUB75_MAX(below, above), 0);
        farthest = HUB75_MAX(farthest, -HUB75_MIN(below, above));
    }
    if (farthest == 0 || (search->along >= 0 && nearest[!search->along] >= search->band))
        return INFINITY;
    return HUB75_MAX(nearest[0], nearest[1]);
}

static void visit(tree_search *search, unsigned first, unsigned count)
{
    const unsigned middle = first + count / 2;
    const tree_bounds *box = &search->bounds[middle];
    if (count == 0 || least_distance(search, box->low, box->high) >= search->best)
        return;
    const double *at = search->spots[middle].at;
    const double distance = least_distance(search, at, at);
    search->best = HUB75_MIN(search->best, distance);
    const bool before = search->from[box->axis] < at[box->axis];
    for (int turn = 0; turn < 2; turn++) {
        if (before != turn)
            visit(search, first, count / 2);
        else
            visit(search, middle + 1, count - count / 2 - 1);
    }
}

bool hub75_ws281x_space_out(hub75_ws281x_spot *spots, unsigned count, double largest_area)
{
    for (unsigned i = 0; i < count; i++)
        for (int axis = 0; axis < 2; axis++)
            spots[i].at[axis] = round(spots[i].at[axis] / GRAIN) * GRAIN;
    tree_bounds *bounds = calloc(count + 1, sizeof *bounds);
    if (!bounds)
        return false;
    build(spots, bounds, count);
    for (unsigned i = 0; i < count; i++) {
        tree_search search = {spots, bounds, spots[i].at, .along = -1, .best = sqrt(largest_area)};
        visit(&search, 0, count);
        const double side = search.best, too_far = side * MOST_STRETCH + 16 * GRAIN;
        search.band = side / 2;
        for (search.along = 0; search.along < 2; search.along++) {
            search.best = too_far;
            visit(&search, 0, count);
            spots[i].size[search.along] = search.best < too_far ? search.best : side;
        }
        const double excess = spots[i].size[0] * spots[i].size[1] / largest_area;
        for (int axis = 0; axis < 2 && excess > 1; axis++)
            spots[i].size[axis] /= sqrt(excess);
    }
    free(bounds);
    return true;
}
