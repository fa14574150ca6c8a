/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each word of the FIFO lasts as many clocks as the range register says, and is active for as many
 * of them as its value. When the FIFO runs dry, the last word is repeated. */
#include "sim/pwmblock.h"

#include "base/util.h"

#define CLOCK_PS 20000
#define START_CLOCKS 3 /* the time that a write takes to reach the block's clock domain */
/* The cost of an access, counted in stores to the GPIO block. A read costs more, since it waits for
 * its answer. */
#define STORE_TICKS 3
#define LOAD_TICKS 8

enum {
    ENABLE = 0x01,
    INVERT = 0x10,
    USE_FIFO = 0x20,
    CLEAR_FIFO = 0x40,
    MARK_SPACE = 0x80,
};

static void drive(hub75_gpiochip *chip, int64_t ps, bool active)
{
    const bool high = active != !!(chip->pwm.control & INVERT);
    const hub75_pins levels = high ? chip->levels | chip->pwm.pin : chip->levels & ~chip->pwm.pin;
    if (levels == chip->levels)
        return;
    chip->levels = levels;
    chip->probe.see(chip->probe.user, ps / 1000, levels);
}

static void fetch_next_word(hub75_pwm_state *pwm)
{
    if (pwm->has_next_word || pwm->taken == pwm->count)
        return;
    pwm->next_word = pwm->fifo[pwm->taken++];
    pwm->has_next_word = true;
}

static void start_word(hub75_gpiochip *chip)
{
    hub75_pwm_state *pwm = &chip->pwm;
    fetch_next_word(pwm);
    if (pwm->has_next_word)
        pwm->word = pwm->next_word;
    pwm->has_next_word = false;
    fetch_next_word(pwm);
    /* Without MARK_SPACE the real block spreads a smaller value out, which is not one pulse. */
    const bool partial = pwm->word && pwm->word < pwm->range && pwm->control & MARK_SPACE;
    if (partial)
        pwm->edge_ps = pwm->next_word_ps +
                       (int64_t)(pwm->space_first ? pwm->range - pwm->word : pwm->word) * CLOCK_PS;
    drive(chip, pwm->next_word_ps,
          partial ? !pwm->space_first : pwm->word >= pwm->range && pwm->range > 1);
    pwm->next_word_ps += (int64_t)HUB75_MAX(pwm->range, 1) * CLOCK_PS;
}

static void run_until(hub75_gpiochip *chip, int64_t ticks)
{
    hub75_pwm_state *pwm = &chip->pwm;
    while ((pwm->control & (ENABLE | USE_FIFO)) == (ENABLE | USE_FIFO) &&
           (pwm->edge_ps ? pwm->edge_ps : pwm->next_word_ps) <= ticks * chip->tick_ps) {
        if (pwm->edge_ps) {
            drive(chip, pwm->edge_ps, pwm->space_first);
            pwm->edge_ps = 0;
        } else {
            start_word(chip);
        }
    }
}

void hub75_pwmblock_wait(void *opaque, uint32_t ticks)
{
    hub75_gpiochip *chip = opaque;
    chip->ticks += ticks + (chip->pwm.stall ? chip->pwm.stall(chip->probe.user) : 0);
    run_until(chip, chip->ticks);
}

void hub75_pwmblock_store(void *opaque, size_t offset, uint32_t value)
{
    hub75_gpiochip *chip = opaque;
    hub75_pwm_state *pwm = &chip->pwm;
    hub75_pwmblock_wait(chip, STORE_TICKS);
    const int64_t now = chip->ticks * chip->tick_ps;
    if (offset == 0x10) {
        pwm->range = value;
    } else if (offset == 0x18 && pwm->count < HUB75_COUNT(pwm->fifo)) {
        pwm->fifo[pwm->count++] = value;
    } else if (offset == 0x00) {
        if (value & CLEAR_FIFO)
            pwm->count = pwm->taken = 0;
        if (value & ~pwm->control & ENABLE)
            pwm->next_word_ps = (now / CLOCK_PS + START_CLOCKS) * CLOCK_PS;
        pwm->control = value;
        if (!(value & ENABLE)) {
            pwm->has_next_word &= pwm->keeps_next_word;
            pwm->edge_ps = 0;
            drive(chip, now, false);
        }
    }
}

uint32_t hub75_pwmblock_load(void *opaque, size_t offset)
{
    hub75_gpiochip *chip = opaque;
    hub75_pwmblock_wait(chip, LOAD_TICKS);
    return offset == 0x04 && chip->pwm.taken == chip->pwm.count ? 0x2 : 0;
}

void hub75_pwmblock_store_gpio(void *opaque, size_t offset, uint32_t value)
{
    hub75_gpiochip *chip = opaque;
    hub75_pwmblock_wait(chip, 0);
    run_until(chip, chip->ticks + 1);
    hub75_gpiochip_store_bcm(chip, offset, value & ~(uint32_t)chip->pwm.pin);
}

uint32_t hub75_pwmblock_load_gpio(void *opaque, size_t offset)
{
    hub75_gpiochip *chip = opaque;
    hub75_pwmblock_wait(chip, LOAD_TICKS);
    return offset == 0x34 ? (uint32_t)chip->levels : 0;
}
