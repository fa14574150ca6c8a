/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fuzzes the model of S-PWM chips and the analysis. Each byte is a command, or a run of clocks. */
#include "../fuzz.h"
#include "sim/analysis.h"

#include <stdlib.h>

static void ignore_picture(void *user, const float *light, int64_t index, int64_t count)
{
}

static void write_capture(FILE *file, const uint8_t *data, size_t size)
{
    fputs("$timescale 100 ns $end\n$var wire 1 c GPIO17 $end\n$var wire 1 l GPIO4 $end\n"
          "$var wire 1 o GPIO18 $end\n$var wire 1 a GPIO22 $end\n$var wire 1 r GPIO11 $end\n"
          "$enddefinitions $end\n#0\n",
          file);
    long now = 0;
    for (size_t i = 0; i < size; i++) {
        const int byte = data[i];
        fprintf(file, "#%ld\n%dl\n%do\n%da\n%dr\n", ++now, byte >> 7, byte >> 6 & 1, byte >> 5 & 1,
                byte >> 4 & 1);
        for (int clock = 0; clock < (byte & 15); clock++, now += 2)
            fprintf(file, "#%ld\n1c\n#%ld\n0c\n", now + 1, now + 2);
        fprintf(file, "#%ld\n0l\n0o\n", ++now);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const names[] = {"FM6353", "FM6363", "FM6373", "DP3264", "MBI5153"};
    char *text = NULL;
    size_t length = 0;
    FILE *file = size ? open_memstream(&text, &length) : NULL;
    if (!file)
        return 0;
    write_capture(file, data + 1, size - 1);
    fclose(file);
    file = fmemopen(text, length, "r");
    hub75_wall *wall = hub75_wall_create(
        &(hub75_wall_params){4, 16, 1, 1, .panel_type = names[data[0] % 5]}, NULL);
    hub75_analysis result;
    if (file) {
        hub75_analyse(file, &(hub75_analysis_params){wall, 100, .picture = ignore_picture}, &result,
                      NULL);
        fclose(file);
    }
    hub75_wall_destroy(wall);
    free(text);
    return 0;
}
