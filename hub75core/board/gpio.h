/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A Pi's GPIO registers, mapped from /dev/gpiomem or /dev/gpiomem0. */
#pragma once

#include "base/error.h"
#include "board/board.h"
#include "wall/pinmap.h"

#include <stddef.h>

/* Byte offsets. Storing to RP1's three aliases flips, sets or clears the given bits of OUT. */
enum {
    HUB75_RP1_CTRL = 0x00004, /* + 8 * pin */
    HUB75_RP1_OUT = 0x10000,
    HUB75_RP1_OUT_XOR = 0x11000,
    HUB75_RP1_OUT_SET = 0x12000,
    HUB75_RP1_OUT_CLR = 0x13000,
    HUB75_RP1_DRIVE_SET = 0x12004,
    HUB75_RP1_DRIVE_CLR = 0x13004,
    HUB75_RP1_PAD = 0x20004, /* + 4 * pin */
    HUB75_RP1_BYTES = 0x30000,

    HUB75_BCM_FSEL = 0x00, /* + 4 * (pin / 10) */
    HUB75_BCM_SET = 0x1C,  /* + 4 * (pin / 32); likewise CLR and LEVEL */
    HUB75_BCM_CLR = 0x28,
    HUB75_BCM_LEVEL = 0x34,
    HUB75_BCM_BYTES = 4096,
};

/* What a pin can be switched to. */
enum {
    HUB75_RP1_FUNCTION_DPI = 1,
    HUB75_RP1_FUNCTION_RIO = 5,
    HUB75_RP1_FUNCTION_PIO = 7,
    HUB75_RP1_FUNCTION_NONE = 31,

    HUB75_BCM_INPUT = 0,
    HUB75_BCM_OUTPUT = 1,
    HUB75_BCM_ALT5 = 2,
    HUB75_BCM_ALT0 = 4,
    HUB75_BCM_ALT2 = 6, /* DPI, on GPIO0 to GPIO27 */
};

#define HUB75_RP1_PINS (HUB75_PIN(28) - 1)

/* Thread-safety: unsafe. */
typedef struct hub75_gpio {
    bool rp1;
    int fd;
    volatile uint32_t *registers; /* NULL while closed */
    size_t bytes;
    hub75_pins weak; /* on RP1, pins that drive 2 mA in place of 4 */
} hub75_gpio;

/* Maps `device`, or the default device if it is NULL, and locks it against other sinks. An ordinary
 * file of the right size is accepted too. With `read_only` there is no lock, and nothing may be
 * changed. */
bool hub75_gpio_open(hub75_gpio *gpio, bool rp1, const char *device, bool read_only,
                     hub75_error *error);

/* The pins keep their state. It is safe to call on a zeroed or closed object. */
void hub75_gpio_close(hub75_gpio *gpio);

/* The number of a pin's function, in its chip's own code; -1 if its pad is not in use. */
int hub75_gpio_function(const hub75_gpio *gpio, int pin);

/* Refuses pins that the chip lacks. */
bool hub75_gpio_check_exist(bool rp1, hub75_pins pins, hub75_error *error);

/* Refuses pins that the chip lacks, and pins that 1-Wire or a peripheral is using. */
bool hub75_gpio_check_free(const hub75_gpio *gpio, hub75_pins pins, hub75_error *error);

/* Makes `pins` plain outputs at `levels`, with no glitch; those that are high come first. On RP1
 * this also ends any override of their level. */
void hub75_gpio_drive(hub75_gpio *gpio, hub75_pins pins, hub75_pins levels);

/* Makes `pins` inputs, and leaves their pull resistors as they are. */
void hub75_gpio_make_inputs(hub75_gpio *gpio, hub75_pins pins);

/* Hands GPIO12 or GPIO18 of a Pi 0 to 4 to the PWM block. */
void hub75_gpio_select_pwm(hub75_gpio *gpio, hub75_pins pin);

/* Hands `pins` to the display controller. */
void hub75_gpio_select_dpi(hub75_gpio *gpio, hub75_pins pins);

static inline volatile uint32_t *hub75_gpio_register(const hub75_gpio *gpio, size_t offset)
{
    return gpio->registers + offset / sizeof(uint32_t);
}
