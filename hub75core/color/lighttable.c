/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "color/lighttable.h"

#include <math.h>

void hub75_light_table_init(hub75_light_table *table,
                            double (*function)(double light, const void *user), const void *user,
                            double corner)
{
    enum {
        PER_OCTAVE = 1 << HUB75_TABLE_KNOT_BITS,
        LARGEST_RISE = 32767
    };
    int octave = HUB75_CLAMP(ilogb(corner), 0, HUB75_TABLE_OCTAVES);
    table->scale = (float)((ldexp(1, octave) - HUB75_TABLE_FLOOR) / corner);
    long last = 0;
    for (int knot = 0; knot < HUB75_TABLE_KNOTS; knot++) {
        double raised = ldexp(1 + (double)(knot % PER_OCTAVE) / PER_OCTAVE,
                              knot / PER_OCTAVE - HUB75_TABLE_OCTAVES);
        if (last < 65535) {
            long value =
                lround(65535 * function((raised - HUB75_TABLE_FLOOR) / table->scale, user));
            last = HUB75_CLAMP(value, last, HUB75_MIN(last + LARGEST_RISE, 65535));
        }
        table->knots[knot] = (uint16_t)last;
    }
    table->knots[HUB75_TABLE_KNOTS] = (uint16_t)last;
}

static double to_srgb(double light, const void *user)
{
    return hub75_light_to_srgb(fmin(light, 1));
}

void hub75_light_table_init_srgb(hub75_light_table *table)
{
    hub75_light_table_init(table, to_srgb, NULL, 1);
}
