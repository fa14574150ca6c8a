/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which Raspberry Pi this is. */
#include "board/board.h"

#include "base/system.h"
#include "base/util.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static hub75_soc soc_from_compatible(void)
{
    static const struct {
        const char *name;
        hub75_soc soc;
    } known[] = {
        {"brcm,bcm2835", HUB75_SOC_BCM2835}, {"brcm,bcm2836", HUB75_SOC_BCM2837},
        {"brcm,bcm2837", HUB75_SOC_BCM2837}, {"brcm,bcm2711", HUB75_SOC_BCM2711},
        {"brcm,bcm2712", HUB75_SOC_BCM2712},
    };
    char names[512];
    ssize_t length = hub75_system_read("/proc/device-tree/compatible", names, sizeof names);
    hub75_soc soc = HUB75_SOC_NONE;
    for (ssize_t at = 0; at < length; at += (ssize_t)strlen(names + at) + 1) {
        for (int i = 0; i < HUB75_COUNT(known); i++)
            if (strcmp(names + at, known[i].name) == 0)
                return known[i].soc;
        if (strncmp(names + at, "raspberrypi,", strlen("raspberrypi,")) == 0)
            soc = HUB75_SOC_UNKNOWN;
    }
    return soc;
}

static hub75_soc soc_of_revision(unsigned long code)
{
    static const hub75_soc by_processor[] = {HUB75_SOC_BCM2835, HUB75_SOC_BCM2837,
                                             HUB75_SOC_BCM2837, HUB75_SOC_BCM2711,
                                             HUB75_SOC_BCM2712};
    bool new_style = code >> 23 & 1;
    int processor = new_style ? (int)(code >> 12 & 0xF) : 0;
    return processor < HUB75_COUNT(by_processor) ? by_processor[processor] : HUB75_SOC_UNKNOWN;
}

static hub75_soc soc_from_revision(void)
{
    unsigned char code[8]; /* big-endian */
    if (hub75_system_read("/proc/device-tree/system/linux,revision", (char *)code, sizeof code) !=
        4)
        return HUB75_SOC_UNKNOWN;
    return soc_of_revision((unsigned long)code[1] << 16 | (unsigned long)code[2] << 8);
}

/* Containers hide the device tree, but Raspberry Pi's kernels also give the model and revision at
 * the end of /proc/cpuinfo. */
static void detect_from_cpuinfo(hub75_board *board)
{
    char text[4096];
    hub75_system_read("/proc/cpuinfo", text, sizeof text);
    const char *model = strstr(text, "\nModel\t\t: Raspberry Pi");
    const char *revision = strstr(text, "\nRevision\t: ");
    if (!model)
        return;
    model = strchr(model, ':') + 2;
    snprintf(board->model, sizeof board->model, "%.*s", (int)strcspn(model, "\n"), model);
    board->soc = revision ? soc_of_revision(strtoul(strchr(revision, ':') + 1, NULL, 16))
                          : HUB75_SOC_UNKNOWN;
}

hub75_board hub75_board_detect(void)
{
    hub75_board board = {.soc = soc_from_compatible()};
    hub75_system_read("/proc/device-tree/model", board.model, sizeof board.model);
    /* Other makers' boards have a revision too, but encode it differently, so only a Pi's is
     * read. */
    if (board.soc == HUB75_SOC_UNKNOWN ||
        (board.soc == HUB75_SOC_NONE && strstr(board.model, "Raspberry Pi")))
        board.soc = soc_from_revision();
    if (board.soc == HUB75_SOC_NONE)
        detect_from_cpuinfo(&board);
    return board;
}
