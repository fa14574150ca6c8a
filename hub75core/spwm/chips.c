/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* S-PWM chips: column drivers that keep a frame in their own memory and make their own PWM. */
#include "spwm/chips.h"

#include "base/util.h"

#include <string.h>
#include <strings.h>

/* clang-format off */
#define VSYNC(idle)             {HUB75_SPWM_COMMAND, 3, idle}
#define LAT_11(idle)            {HUB75_SPWM_COMMAND, 11, idle} /* Its meaning is not published. */
#define OUTPUTS_ON(idle)        {HUB75_SPWM_COMMAND, 12, idle}
#define PRE_ACTIVATE(idle)      {HUB75_SPWM_COMMAND, 14, idle}
#define WORD(word, idle)        {HUB75_SPWM_WRITE_WORD, 5, idle, word}
#define NEXT_WORD(idle)         {HUB75_SPWM_WRITE_NEXT, 5, idle}
#define UNLOCK(idle)            WORD(0x00AA, idle), WORD(0x01AA, idle)
#define LOCK(idle)              WORD(0x0055, idle), WORD(0x0155, 0)
#define REGISTER(number, latch) PRE_ACTIVATE(1), {HUB75_SPWM_WRITE_REGISTER, latch, 7, number}

typedef const hub75_spwm_step step_list[HUB75_SPWM_MAX_STEPS];

static step_list fm6353_steps = {
    PRE_ACTIVATE(1), OUTPUTS_ON(1), VSYNC(1),
    REGISTER(5, 2), REGISTER(1, 4), REGISTER(2, 6), REGISTER(3, 8), REGISTER(4, 10),
};
static step_list fm6363_steps = {
    PRE_ACTIVATE(1), OUTPUTS_ON(1), VSYNC(1),
    REGISTER(1, 4), REGISTER(2, 6), REGISTER(3, 8), REGISTER(4, 10), REGISTER(5, 2),
};
static step_list mbi5153_steps = {VSYNC(16), REGISTER(1, 4), REGISTER(2, 8)};
static step_list fm6373_steps = {
    VSYNC(1), LAT_11(1), PRE_ACTIVATE(1), UNLOCK(0), NEXT_WORD(0), LOCK(0),
};
static step_list icnd1065l_steps = {
    VSYNC(13), LAT_11(4), PRE_ACTIVATE(10), UNLOCK(0), NEXT_WORD(0), LOCK(0),
};
static step_list sm16380sh_steps = {
    VSYNC(7), PRE_ACTIVATE(9), UNLOCK(8), NEXT_WORD(8), WORD(0xF003, 8), LOCK(8),
};
static step_list icn2055_steps = {
    VSYNC(8), LAT_11(8), PRE_ACTIVATE(8), UNLOCK(0), NEXT_WORD(0), LOCK(0),
};
static step_list dp3264_steps = {VSYNC(16), PRE_ACTIVATE(8), NEXT_WORD(8)};

/* The number of rows is left out of these tables, since the wall gives it. */
static const hub75_spwm_default fm6353_registers[] = {
    {0x0070}, {0x6707}, {0x40F7}, {0x0040}, {0x0008},
};
/* Its source has the highest current in register 2, FFFF. This has the FM6353's instead. */
static const hub75_spwm_default icn2053_registers[] = {
    {0x0070}, {0xFF07}, {0x40F3}, {0x0000}, {0x0000},
};
static const hub75_spwm_default icnd2153_registers[] = {
    {0x0070}, {0x7DFE, 0x71FE, 0x5DFE}, {0x4207}, {0x0040}, {0x0008},
};
static const hub75_spwm_default fm6363_registers[] = {
    {0x00B0}, {0xF39C}, {0x20B6}, {0x1A00}, {0x7E08},
};
/* These are the values after a reset, with the nominal current. */
static const hub75_spwm_default mbi5153_registers[] = {
    {0x002B}, {0x1010},
};
static const hub75_spwm_default fm6373_registers[] = {
    {0x0000}, {0x0100}, {0x0200}, {0x033F}, {0x0402}, {0x0508}, {0x0602}, {0x0720}, {0x0820},
    {0x0900}, {0x0A00}, {0x0B00}, {0x0C01, 0x0C08, 0x0C08}, {0x0D01}, {0x0E04}, {0x0F01}, {0x10C2},
    {0x1121}, {0x1201}, {0x1300}, {0x1400}, {0x1500}, {0x1600}, {0x17F0}, {0x181F, 0x181F, 0x182F},
    {0x1900, 0x1950, 0x1900}, {0x1A1F}, {0x1B10}, {0x1C2A}, {0x1D0A}, {0x1E42, 0x1E46, 0x1E48},
    {0x1F04, 0x1F20, 0x1F20}, {0x2008, 0x2008, 0x2010}, {0x2101}, {0x221C}, {0x7000}, {0x7100},
    {0x7200}, {0x7300}, {0x7400}, {0xF000}, {0xF100}, {0xF200}, {0xF300}, {0xF400}, {0xF500},
    {0x2300},
};
static const hub75_spwm_default sm16380sh_registers[] = {
    {0x0200}, {0x0300}, {0x0400}, {0x0500}, {0x0600}, {0x078C}, {0x0800}, {0x0900}, {0x0A02},
    {0x0B0C}, {0x0C08, 0x0C18, 0x0C30}, {0x0D00}, {0x0E05}, {0x0F00}, {0x1000}, {0x1100}, {0x1200},
    {0x1308}, {0x1414, 0x1422, 0x1432}, {0x1500}, {0x1630}, {0x1700}, {0x1801},
    {0x1904, 0x1903, 0x1903}, {0x1A03, 0x1A01, 0x1A01}, {0x1B14}, {0x1C12, 0x1C8F, 0x1C8F},
    {0x1D00}, {0x1E00}, {0x1F0C}, {0x2000}, {0x2200},
};
static const hub75_spwm_default icnd1065l_registers[] = {
    {0x0000}, {0x0240}, {0x0322}, {0x0412}, {0x0500}, {0x0601}, {0x0712}, {0x0C10},
    {0x0D02, 0x0D04, 0x0D03}, {0x0E84}, {0x0F01, 0x0F01, 0x0F11}, {0x1040}, {0x1127}, {0x1800},
    {0x1926, 0x1908, 0x190A}, {0x1C60}, {0x1D02}, {0x1E71, 0x1E92, 0x1EB5},
    {0x2040, 0x2060, 0x2060}, {0x2101}, {0x2380, 0x2305, 0x2300}, {0x74A0},
};
static const hub75_spwm_default icnd1065_registers[] = {
    {0x00AA}, {0x01AA}, {0x0200}, {0x0335}, {0x0412}, {0x0500}, {0x0601}, {0x0720}, {0x0C18},
    {0x0D01}, {0x0E86}, {0x0F01}, {0x1040}, {0x1127}, {0x1200}, {0x1300}, {0x1400}, {0x1500},
    {0x1600}, {0x1800}, {0x1906}, {0x1C60}, {0x1DCA}, {0x1E73}, {0x1F00}, {0x2000}, {0x2100},
    {0x2200}, {0x2300}, {0x2400}, {0x2500}, {0x2600}, {0x2700}, {0x7000}, {0x7100}, {0x7200},
    {0x7300}, {0x74A0},
};
static const hub75_spwm_default icn2055_registers[] = {
    {0x0200}, {0x033F}, {0x0400}, {0x0507}, {0x0603}, {0x0720}, {0x0820}, {0x0908}, {0x0A08},
    {0x0B00}, {0x0C08}, {0x0D01}, {0x0E04}, {0x0F01}, {0x1082}, {0x1121}, {0x1201}, {0x17F0},
    {0x181F}, {0x1950}, {0x1A1F}, {0x1B10}, {0x1CCF}, {0x1D0A}, {0x1E4C}, {0x1F20}, {0x2008},
    {0x2101}, {0x221C},
};
/* Other drivers set register 08 to BF, which is 150 % of the nominal current. 7F is 100 %. */
static const hub75_spwm_default dp3264_registers[] = {
    {0x1100}, {0x0200}, {0x033F}, {0x043F}, {0x0504}, {0x0642}, {0x0700}, {0x087F}, {0x0960},
    {0x0ABE}, {0x0B8B}, {0x0C88}, {0x0D12},
};
static const hub75_spwm_default dp3265_registers[] = {
    {0x1100}, {0x0200}, {0x033F}, {0x043F}, {0x0504}, {0x0642}, {0x0700}, {0x087F}, {0x0960},
    {0x0ABE}, {0x0B8B}, {0x0C08}, {0x0D12},
};
static const hub75_spwm_default dp3364_registers[] = {
    {0x0200}, {0x033F}, {0x041A}, {0x0504, 0x0504, 0x0500}, {0x0639}, {0x0700, 0x070C, 0x070C},
    {0x087F}, {0x0968, 0x096B, 0x0961}, {0x0ABE, 0x0ABF, 0x0ABE}, {0x0B28, 0x0B2B, 0x0B31},
    {0x0C58}, {0x0D08, 0x0D12, 0x0D18}, {0x0E08, 0x0E0B, 0x0E01}, {0x0F20},
    {0x1500, 0x1504, 0x1504},
};

#define TABLE(name) name##_registers, HUB75_COUNT(name##_registers)

/* A name comes before any that is the start of it. */
const hub75_spwm_chip hub75_spwm_chips[] = {
    {"FM6353", NULL, HUB75_SPWM_FM6353, 14, {212, 138, 138, 38}, fm6353_steps, TABLE(fm6353)},
    {"ICN2053", "ICND2053", HUB75_SPWM_FM6353, 14, {212, 138, 138, 38}, fm6353_steps,
     TABLE(icn2053)},
    {"ICND2153", "ICN2153", HUB75_SPWM_FM6353, 14, {212, 138, 138, 38}, fm6353_steps,
     TABLE(icnd2153)},
    {"FM6363", NULL, HUB75_SPWM_FM6363, 13, {212, 74, 78, 70}, fm6363_steps, TABLE(fm6363)},
    {"FM6373", NULL, HUB75_SPWM_FM6373, 14, {112, 4, 12, 16}, fm6373_steps, TABLE(fm6373)},
    {"ICND1065L", "ICN1065L", HUB75_SPWM_FM6373, 12, {52, 4, 12, -5}, icnd1065l_steps,
     TABLE(icnd1065l), .passes_after_upload = 12},
    {"ICND1065", "ICN1065", HUB75_SPWM_FM6373, 12, {128, 4, 12, 28}, icn2055_steps,
     TABLE(icnd1065)},
    {"ICN2055", "ICND2055", HUB75_SPWM_FM6373, 13, {128, 4, 12, 28}, icn2055_steps, TABLE(icn2055)},
    {"SM16380SH", NULL, HUB75_SPWM_FM6373, 13, {112, 4, 10, 28}, sm16380sh_steps, TABLE(sm16380sh),
     .latch_idle_clocks = 9},
    {"DP3264", NULL, HUB75_SPWM_DP3264, 0, {128, 4, 12, 28}, dp3264_steps, TABLE(dp3264)},
    {"DP3265", NULL, HUB75_SPWM_DP3264, 0, {128, 4, 12, 28}, dp3264_steps, TABLE(dp3265)},
    {"DP3364", NULL, HUB75_SPWM_DP3264, 0, {128, 4, 12, 28}, dp3264_steps, TABLE(dp3364)},
    /* It uses the top 14 bits of a word, so white needs all 16. */
    {"MBI5153", NULL, HUB75_SPWM_MBI5153, 16, {0, 512, 512, 0, 300, 1200}, mbi5153_steps,
     TABLE(mbi5153), .passes_after_upload = 1},
    {NULL},
};
/* clang-format on */

static bool starts_with(const char *name, const char *prefix)
{
    return prefix && strncasecmp(name, prefix, strlen(prefix)) == 0;
}

const hub75_spwm_chip *hub75_spwm_chip_find(const char *name)
{
    for (const hub75_spwm_chip *chip = hub75_spwm_chips; name && chip->name; chip++)
        if (starts_with(name, chip->name) || starts_with(name, chip->other_name))
            return chip;
    return NULL;
}
