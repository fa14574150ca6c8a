/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which Raspberry Pi this is. */
#include "backend/board.h"

#include "base/system.h"
#include "base/util.h"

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

static hub75_soc soc_from_revision(void)
{
    static const hub75_soc by_processor[] = {HUB75_SOC_BCM2835, HUB75_SOC_BCM2837,
                                             HUB75_SOC_BCM2837, HUB75_SOC_BCM2711,
                                             HUB75_SOC_BCM2712};
    unsigned char code[8]; /* big-endian */
    if (hub75_system_read("/proc/device-tree/system/linux,revision", (char *)code, sizeof code) !=
        4)
        return HUB75_SOC_UNKNOWN;
    bool new_style = code[1] & 0x80;
    int processor = new_style ? code[2] >> 4 : 0;
    return processor < HUB75_COUNT(by_processor) ? by_processor[processor] : HUB75_SOC_UNKNOWN;
}

hub75_board hub75_board_detect(void)
{
    hub75_board board = {.soc = soc_from_compatible()};
    hub75_system_read("/proc/device-tree/model", board.model, sizeof board.model);
    /* Other makers' boards have a revision too, in another code. */
    if (board.soc == HUB75_SOC_UNKNOWN ||
        (board.soc == HUB75_SOC_NONE && strstr(board.model, "Raspberry Pi")))
        board.soc = soc_from_revision();
    return board;
}
