/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "wall/panel.h"

#include "base/util.h"
#include "spwm/chips.h"

#include <string.h>
#include <strings.h>

/* Only the DP32020's row clock is documented; the other serial drivers get the same time. */
#define ROW_CLOCK_NS 500
/* The chips need CLK high for 20 ns and low for 20 ns. */
#define COLUMN_CLOCK_HZ 25000000

const hub75_row_driver hub75_row_drivers[HUB75_ROW_TYPES] = {
    {"binary", "Binary address on A to E (74HC138, TC7258 and most others)", 32, 0},
    {"ab-shift", "Shift register: A is the clock, B the data, active low", 64, ROW_CLOCK_NS},
    {"direct", "One line a row on A to D, active low", 4, 0},
    {"ac-shift", "Shift register: A is the clock, C the data (SM5368, DP32020A, RT5958)", 64,
     ROW_CLOCK_NS},
    {"sm5266", "SM5266P: shift registers on A, B and C, in banks chosen by D and E", 32,
     ROW_CLOCK_NS},
    {"ac-step", "The chips of ac-shift, stepped one row at a time, with B blanking", 64,
     ROW_CLOCK_NS},
};

unsigned hub75_row_lines(hub75_row_type type, int addresses)
{
    unsigned binary = 1;
    while (binary < (unsigned)addresses - 1)
        binary = binary * 2 + 1;
    switch (type) {
    case HUB75_ROWS_AB_SHIFT:
        return 0x3;
    case HUB75_ROWS_DIRECT:
        return 0xF;
    case HUB75_ROWS_AC_SHIFT:
        return 0x5;
    case HUB75_ROWS_SM5266:
        return 0x7 | binary;
    case HUB75_ROWS_AC_STEP:
        return 0x7;
    default:
        return binary;
    }
}

const hub75_chip hub75_chips[HUB75_CHIP_TYPES] = {
    {.name = "plain", .max_clock_hz = COLUMN_CLOCK_HZ},
    {"FM6126A", COLUMN_CLOCK_HZ, 3, 2, {{0x7FFF, 11}, {0x0040, 12}}},
    {"FM6127", COLUMN_CLOCK_HZ, 0, 3, {{0xFFCE, 11}, {0xE062, 12}, {0x5F00, 10}}},
    {"FM6124", COLUMN_CLOCK_HZ, 0, 2, {{0x07E0, 11}, {0x0040, 12}}},
    /* Some ICN2038S chips stay dark unless LAT overlaps the last clocks. */
    {"ICN2038S", COLUMN_CLOCK_HZ, 3, 2, {{0x07E0, 11}, {0x0040, 12}}},
    /* The MBI5124's serial output takes 50 ns, and the next chip needs 3 ns more. */
    {.name = "MBI5124", .max_clock_hz = 18800000},
    {"DP3246", COLUMN_CLOCK_HZ, 3, 4, {{0, 3}, {0x00FF, 11}, {0xFF00, 12}, {0, 3}}},
};

static bool starts_with(const char *name, const char *prefix)
{
    return strncasecmp(name, prefix, strlen(prefix)) == 0;
}

bool hub75_chip_find(const char *name, hub75_chip_type *type, hub75_error *error)
{
    /* Makers add suffixes, so the start of the name decides. */
    static const struct {
        const char *prefix;
        hub75_chip_type type;
    } known[] = {
        {"plain", HUB75_CHIP_PLAIN},     {"ICN2037", HUB75_CHIP_PLAIN},
        {"FM6126", HUB75_CHIP_FM6126A},  {"FM6127", HUB75_CHIP_FM6127},
        {"FM6124", HUB75_CHIP_FM6124},   {"ICN2038", HUB75_CHIP_ICN2038S},
        {"MBI5124", HUB75_CHIP_MBI5124}, {"DP3246", HUB75_CHIP_DP3246},
    };
    static const char *const other_spwm_chips[] = {"SM16380", "SM16269", "MBI505", "MBI515",
                                                   "MBI52",   "MBI53",   "DP3269", "DP336"};

    *type = HUB75_CHIP_PLAIN;
    if (!name || !name[0])
        return true;
    for (int i = 0; i < HUB75_COUNT(known); i++) {
        if (starts_with(name, known[i].prefix)) {
            *type = known[i].type;
            return true;
        }
    }
    for (int i = 0; i < HUB75_COUNT(other_spwm_chips); i++) {
        if (starts_with(name, other_spwm_chips[i]))
            return hub75_fail(error, HUB75_ERROR_SETTINGS,
                              "panel-type=%.40s is an S-PWM chip whose commands are not known. "
                              "Check the whole name on the chip, since its suffix matters, or use "
                              "a receiver card. These S-PWM chips work: " HUB75_SPWM_CHIP_NAMES ".",
                              name);
    }
    return hub75_fail(error, HUB75_ERROR_SETTINGS,
                      "panel-type=%.40s is not known. Use plain, FM6126A, FM6127, FM6124, "
                      "ICN2038S, MBI5124 or DP3246; most other chips work as plain. The S-PWM "
                      "chips are " HUB75_SPWM_CHIP_NAMES ".",
                      name);
}
