/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The spots are sorted into a k-d tree in place: the middle one of a range splits it. */
#include "spacing.h"

#include <math.h>
#include <stdlib.h>

#define MOST_STRETCH 8
/* Places are rounded to this, so that the tree can pass over a crowd in one place at once. */
#define GRAIN (1.0 / 4096)

typedef struct {
  gdouble low[2], high[2];
  gint axis;
} Bounds;

typedef struct {
  const GstWs281xSpot *spots;
  const Bounds *bounds; /* of each range, at the index of its middle */
  const gdouble *from;
  gint along;   /* the axis to look along; -1 for any direction */
  gdouble band; /* how far to either side of that axis */
  gdouble best;
} Search;

static gint
compare_along (gconstpointer a, gconstpointer b, gpointer axis)
{
  const gdouble first = ((const GstWs281xSpot *) a)->at[*(gint *) axis];
  const gdouble second = ((const GstWs281xSpot *) b)->at[*(gint *) axis];
  return (first > second) - (first < second);
}

static void
build (GstWs281xSpot *spots, Bounds *bounds, guint count)
{
  if (count == 0)
    return;
  const guint middle = count / 2;
  Bounds box = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
  for (guint i = 0; i < count; i++) {
    for (gint axis = 0; axis < 2; axis++) {
      box.low[axis] = MIN (box.low[axis], spots[i].at[axis]);
      box.high[axis] = MAX (box.high[axis], spots[i].at[axis]);
    }
  }
  box.axis = box.high[1] - box.low[1] > box.high[0] - box.low[0];
  qsort_r (spots, count, sizeof *spots, compare_along, &box.axis);
  bounds[middle] = box;
  build (spots, bounds, middle);
  build (spots + middle + 1, bounds + middle + 1, count - middle - 1);
}

/* No place in the rectangle that counts is nearer than this. */
static gdouble
least_distance (const Search *search, const gdouble low[2], const gdouble high[2])
{
  gdouble nearest[2], farthest = 0;
  for (gint axis = 0; axis < 2; axis++) {
    const gdouble below = low[axis] - search->from[axis], above = search->from[axis] - high[axis];
    nearest[axis] = MAX (MAX (below, above), 0);
    farthest = MAX (farthest, -MIN (below, above));
  }
  if (farthest == 0 || (search->along >= 0 && nearest[!search->along] >= search->band))
    return INFINITY;
  return MAX (nearest[0], nearest[1]);
}

static void
visit (Search *search, guint first, guint count)
{
  const guint middle = first + count / 2;
  const Bounds *box = &search->bounds[middle];
  if (count == 0 || least_distance (search, box->low, box->high) >= search->best)
    return;
  const gdouble *at = search->spots[middle].at;
  const gdouble distance = least_distance (search, at, at);
  search->best = MIN (search->best, distance);
  const gboolean before = search->from[box->axis] < at[box->axis];
  for (gint turn = 0; turn < 2; turn++) {
    if (before != turn)
      visit (search, first, count / 2);
    else
      visit (search, middle + 1, count - count / 2 - 1);
  }
}

void
gst_ws281x_space_out (GstWs281xSpot *spots, guint count, gdouble largest_area)
{
  for (guint i = 0; i < count; i++)
    for (gint axis = 0; axis < 2; axis++)
      spots[i].at[axis] = round (spots[i].at[axis] / GRAIN) * GRAIN;
  Bounds *bounds = g_new (Bounds, count + 1);
  build (spots, bounds, count);
  for (guint i = 0; i < count; i++) {
    Search search = {spots, bounds, spots[i].at, .along = -1, .best = sqrt (largest_area)};
    visit (&search, 0, count);
    const gdouble side = search.best, too_far = side * MOST_STRETCH + 16 * GRAIN;
    search.band = side / 2;
    for (search.along = 0; search.along < 2; search.along++) {
      search.best = too_far;
      visit (&search, 0, count);
      spots[i].size[search.along] = search.best < too_far ? search.best : side;
    }
    const gdouble excess = spots[i].size[0] * spots[i].size[1] / largest_area;
    for (gint axis = 0; axis < 2 && excess > 1; axis++)
      spots[i].size[axis] /= sqrt (excess);
  }
  g_free (bounds);
}
