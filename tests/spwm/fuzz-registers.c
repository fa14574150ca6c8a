/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fuzzes the register file, and the schedule that is made from it. */
#include "../fuzz.h"
#include "backend/gpio/driver.h"
#include "settings/registerfile.h"
#include "text/textfile.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const names[] = {"FM6363", "FM6373", "DP3264", "MBI5153"};
    static hub75_spwm_registers registers;
    static hub75_schedule schedule;
    g_autofree char *text = gst_hub75_decode_text(data, size);
    for (int i = 0; text && i < HUB75_COUNT(names); i++) {
        if (!gst_hub75_registers_parse(&registers, hub75_spwm_chip_find(names[i]), text, "x", NULL))
            continue;
        hub75_wall *wall = hub75_wall_create(
            &(hub75_wall_params){4, 16, 1, 1, .panel_type = names[i], .registers = &registers},
            NULL);
        hub75_driver_plan(&hub75_rio_chip, &(hub75_output_params){wall}, &schedule, NULL);
        hub75_wall_destroy(wall);
    }
    return 0;
}
