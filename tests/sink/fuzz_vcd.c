/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fuzzes the capture reader, the panel model and the scorecard. */
#include "../fuzz.h"
#include "sim/analysis.h"

static void ignore_picture(void *user, const float *light, int64_t index, int64_t count)
{
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    FILE *capture = fmemopen((void *)data, size, "r");
    if (!capture)
        return 0;
    hub75_wall *wall = hub75_wall_create(
        &(hub75_wall_params){4, 16, 1, 1, .panel_type = hub75_chips[size % HUB75_CHIP_TYPES].name},
        NULL);
    hub75_analysis result;
    hub75_analyse(capture, &(hub75_analysis_params){wall, 100, .picture = ignore_picture}, &result,
                  NULL);
    hub75_wall_destroy(wall);
    fclose(capture);
    return 0;
}
