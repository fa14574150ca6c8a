/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The panel model finds each protocol fault, and none in the same waveform done right. */
#include "base/util.h"
#include "check.h"
#include "sim/model.h"

#include <string.h>

/* A script is steps with spaces between them, 25 ns apart. A step's letters flip pins together:
 * o OE, c CLK, l LAT, d a colour, a and b the address lines. A step of "-" waits 500 ns, and a "!"
 * makes its step follow the last after 2 ns. */
#define LATCH_WHITE "d c c l l "

static const struct example {
    const char *script;
    int fault; /* -1 for none */
    const char *chip;
    hub75_row_type rows;
} examples[] = {
    {LATCH_WHITE "a o - o a", -1},
    {"oa l l a o", -1}, /* nothing is latched, so nothing can show */
    {"dc c l l", HUB75_FAULT_DATA_AT_CLOCK},
    {"c d! c", HUB75_FAULT_DATA_AT_CLOCK},
    {"c c!", HUB75_FAULT_SHORT_CLOCK},
    {"l l!", HUB75_FAULT_SHORT_LATCH},
    {"l c c c c l", HUB75_FAULT_LATCH_LENGTH, "MBI5124"},
    {LATCH_WHITE "o l l - o", HUB75_FAULT_LATCH_WHILE_LIT},
    {"d c c l lo - o", HUB75_FAULT_LATCH_AT_OE},
    {LATCH_WHITE "o a - o", HUB75_FAULT_ADDRESS_WHILE_LIT},
    {LATCH_WHITE "o - oa", HUB75_FAULT_ADDRESS_AT_OE},
    {LATCH_WHITE "oa - o", HUB75_FAULT_ADDRESS_AT_OE},
    {"a a", HUB75_FAULT_SHORT_ROW_CLOCK, NULL, HUB75_ROWS_AC_SHIFT},
    {LATCH_WHITE "o - o", HUB75_FAULT_SEVERAL_ROWS, NULL, HUB75_ROWS_AC_SHIFT},
    {LATCH_WHITE "a b o - o", HUB75_FAULT_SEVERAL_ROWS, NULL, HUB75_ROWS_DIRECT},
    {LATCH_WHITE "o o", HUB75_FAULT_SHORT_PULSE},
    {LATCH_WHITE "o - o", HUB75_FAULT_NOT_SET_UP, "FM6126A"},
    {LATCH_WHITE "o -", HUB75_FAULT_ENDS_LIT},
};

static void ignore_flash(void *user, const hub75_flash *flash)
{
}

static void play(const struct example *example)
{
    hub75_wall *wall = hub75_wall_create(
        &(hub75_wall_params){8, 16, 1, 1, .row_type = example->rows, .panel_type = example->chip},
        NULL);
    hub75_model *model = hub75_model_create(wall, 100, (hub75_observer){ignore_flash, NULL});
    static const char letters[] = "ocldab";
    const hub75_pinmap *map = &wall->pins;
    const hub75_pins pins[] = {map->oe,         map->clk,        map->lat,
                               map->data[0][0], map->address[0], map->address[1]};
    hub75_pins levels = map->oe;
    int64_t ns = 0;
    hub75_model_see(model, ns, levels);
    for (const char *at = example->script; *at; at += *at == ' ') {
        int gap = 25;
        for (; *at && *at != ' '; at++) {
            if (strchr(letters, *at))
                levels ^= pins[strchr(letters, *at) - letters];
            else
                gap = *at == '!' ? 2 : 500;
        }
        hub75_model_see(model, ns += gap, levels);
    }
    const hub75_model_log *log = hub75_model_end(model, ns);
    for (int fault = 0; fault < HUB75_FAULTS; fault++)
        CHECK((log->faults[fault] > 0) == (fault == example->fault), "\"%s\": %s", example->script,
              hub75_fault_info[fault].name);
    hub75_model_destroy(model);
    hub75_wall_destroy(wall);
}

int main(void)
{
    for (int i = 0; i < HUB75_COUNT(examples); i++)
        play(&examples[i]);
    return 0;
}
