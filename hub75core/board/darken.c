/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How the guard process sends black to the panels, whatever state their driver stopped in. */
#include "board/darken.h"

#include "spwm/sequence.h"

/* The number of accesses to the GPIO block in each half of a clock. They take 200 ns in all on RP1.
 * On the other chips, one read takes far longer than the 6 ns that SHORTEST_CLOCK_PS assumes. */
#define ACCESSES_PER_EDGE 8
#define SHORTEST_CLOCK_PS 100000

void hub75_darkening_init(hub75_darkening *darkening, const hub75_wall *wall)
{
    darkening->protocol = wall->protocol;
    if (wall->protocol == HUB75_PANEL_SPWM) {
        /* With no row-blank this cannot fail. */
        hub75_spwm_timing_init(&darkening->spwm, wall, SHORTEST_CLOCK_PS, 0, NULL);
        return;
    }
    darkening->plain.clk = wall->pins.clk;
    darkening->plain.lat = wall->pins.lat;
    darkening->plain.data = wall->data_pins;
    darkening->plain.dark_data = hub75_dark_data(wall);
    darkening->plain.columns = wall->wire_width;
    darkening->plain.latch_clocks = hub75_chips[wall->chip].latch_clocks;
}

static void read_for_a_while(const hub75_gpio *gpio)
{
    for (int i = 0; i < ACCESSES_PER_EDGE; i++)
        (void)*hub75_gpio_register(gpio, HUB75_BCM_LEVEL);
}

/* hub75_gpio_drive() reads each pin's function back. On RP1 that read is a long enough pause for
 * any panel. */
static void move(hub75_gpio *gpio, hub75_pins pins, hub75_pins levels)
{
    hub75_gpio_drive(gpio, pins, levels);
    if (!gpio->rp1)
        read_for_a_while(gpio);
}

static void latch_black(const hub75_darkening *darkening, hub75_gpio *gpio)
{
    const hub75_pins clk = darkening->plain.clk, lat = darkening->plain.lat;
    move(gpio, clk | lat, 0);
    move(gpio, darkening->plain.data, darkening->plain.dark_data);
    for (int left = darkening->plain.columns; left > 0; left--) {
        move(gpio, clk, clk);
        move(gpio, clk, 0);
        if (left - 1 == darkening->plain.latch_clocks)
            move(gpio, lat, lat);
    }
    move(gpio, lat, 0);
    move(gpio, darkening->plain.data, 0);
}

typedef struct uploader {
    const hub75_gpio *gpio;
    const hub75_spwm_timing *timing;
    hub75_pins levels;
} uploader;

/* An upload has too many clocks for the slow move(), so this writes the level registers
 * directly. */
static void set_levels(uploader *self, hub75_pins levels)
{
    const hub75_gpio *gpio = self->gpio;
    const hub75_pins changes[] = {self->levels & ~levels, levels & ~self->levels};
    const size_t offsets[] = {gpio->rp1 ? HUB75_RP1_OUT_CLR : HUB75_BCM_CLR,
                              gpio->rp1 ? HUB75_RP1_OUT_SET : HUB75_BCM_SET};
    for (int i = 0; i < 2; i++) {
        if ((uint32_t)changes[i])
            *hub75_gpio_register(gpio, offsets[i]) = (uint32_t)changes[i];
        if (changes[i] >> 32)
            *hub75_gpio_register(gpio, offsets[i] + 4) = (uint32_t)(changes[i] >> 32);
    }
    self->levels = levels;
    for (int i = 1; gpio->rp1 && i < ACCESSES_PER_EDGE; i++)
        *hub75_gpio_register(gpio, HUB75_RP1_OUT_XOR) = 0;
    if (!gpio->rp1)
        read_for_a_while(gpio);
}

static bool play(void *user, const hub75_spwm_clock *clocks, int count)
{
    uploader *self = user;
    for (int i = 0; i < count; i++) {
        const hub75_pins levels = clocks[i] & ~HUB75_SPWM_GREY_PULSE;
        set_levels(self, levels);
        set_levels(self, levels | self->timing->clk |
                             (clocks[i] & HUB75_SPWM_GREY_PULSE ? self->timing->oe : 0));
    }
    return true;
}

static void upload_black(const hub75_spwm_timing *timing, hub75_gpio *gpio)
{
    uploader pins = {gpio, timing};
    hub75_spwm_sequence sequence;
    move(gpio, timing->all_pins, 0);
    hub75_spwm_sequence_init(&sequence, timing, (hub75_spwm_player){.play = play, .user = &pins});
    hub75_spwm_reset_rows(&sequence);
    hub75_spwm_darken(&sequence, timing->least_passes);
    set_levels(&pins, 0);
}

void hub75_darkening_run(const hub75_darkening *darkening, hub75_gpio *gpio)
{
    if (darkening->protocol == HUB75_PANEL_SPWM)
        upload_black(&darkening->spwm, gpio);
    else
        latch_black(darkening, gpio);
}
