/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds pins that another driver is using. Register writes bypass the kernel, so it would never
 * report the clash. */
#include "base/system.h"
#include "base/util.h"
#include "board/gpio.h"

#include <glob.h>
#include <stdio.h>
#include <string.h>

#define SPI_DATA_PIN 10
/* The firmware may leave GPIO0 and GPIO1 switched to I2C0, whether it is used or not. */
#define FIRST_FREE_PIN 2

typedef struct peripheral {
    const char *name;
    int first_pin, last_pin;
    unsigned rp1_functions, bcm_functions; /* bit n is function n */
    const char *remedy;
} peripheral;

static const peripheral spi = {
    "SPI", 7, 11, 1 << 0, 1 << HUB75_BCM_ALT0, "Set dtparam=spi=off in /boot/firmware/config.txt"};

/* The first entry that matches a pin and its function is the one reported. */
static const peripheral *const peripherals[] = {
    &spi,
    &(const peripheral){"I2C", 2, 3, 1 << 3, 1 << HUB75_BCM_ALT0,
                        "Set dtparam=i2c_arm=off in /boot/firmware/config.txt"},
    /* On a board with Bluetooth the serial port is the mini UART, which is ALT5. */
    &(const peripheral){
        "the UART", 14, 15, 1 << 4, 1 << HUB75_BCM_ALT0 | 1 << HUB75_BCM_ALT5,
        "Turn the serial port and its console off (sudo raspi-config, Interface Options)"},
    &(const peripheral){"I2S sound", 18, 21, 1 << 2 | 1 << 4, 1 << HUB75_BCM_ALT0,
                        "Remove the sound board's dtoverlay line from /boot/firmware/config.txt"},
    &(const peripheral){
        "another peripheral", FIRST_FREE_PIN, 27, ~0U, ~0U,
        "The command pinctrl names it. Remove its line from /boot/firmware/config.txt"},
    &(const peripheral){"a part of this board, such as its network or SD card,", 28, HUB75_MAX_GPIO,
                        ~0U, ~0U,
                        "Use fewer ports (parallel); or, on a Compute Module, free the pin in "
                        "/boot/firmware/config.txt"},
};

/* 1-Wire uses its pin as a plain GPIO, so only the device tree shows it. */
static hub75_pins one_wire_pins(void)
{
    char pattern[PATH_MAX];
    glob_t found;
    hub75_pins pins = 0;
    /* A loaded w1_gpio module does not prove that a pin is in use, so it serves only as a hint when
     * the device tree is hidden. */
    if (!hub75_system_exists("/proc/device-tree/compatible"))
        return hub75_system_exists("/sys/module/w1_gpio") ? HUB75_PIN(4) : 0;
    if (glob(hub75_system_path("/proc/device-tree/onewire*/gpios", pattern), 0, NULL, &found) != 0)
        return 0;
    for (size_t i = 0; i < found.gl_pathc; i++) {
        unsigned char cells[16]; /* big-endian: controller, pin, flags */
        if (hub75_system_read(strstr(found.gl_pathv[i], "/proc/device-tree/"), (char *)cells,
                              sizeof cells) >= 8 &&
            cells[7] <= HUB75_MAX_GPIO)
            pins |= HUB75_PIN(cells[7]);
    }
    globfree(&found);
    return pins;
}

/* A pin is free if it is a plain GPIO, or has a function that LED drivers leave behind on exit. */
static bool is_free(bool rp1, int pin, int function)
{
    if (rp1)
        return function < 0 || function == HUB75_RP1_FUNCTION_NONE ||
               function == HUB75_RP1_FUNCTION_RIO || function == HUB75_RP1_FUNCTION_PIO ||
               function == HUB75_RP1_FUNCTION_DPI;
    return function == HUB75_BCM_INPUT || function == HUB75_BCM_OUTPUT ||
           (function == HUB75_BCM_ALT2 && pin <= 27) || /* DPI */
           (function == HUB75_BCM_ALT5 && pin == 18);   /* PWM, for OE */
}

/* The peripheral that a pin is switched to, or NULL. */
static const peripheral *switched_to(const hub75_gpio *gpio, int pin)
{
    int function = hub75_gpio_function(gpio, pin);
    if (is_free(gpio->rp1, pin, function))
        return NULL;
    for (int i = 0; i < HUB75_COUNT(peripherals); i++) {
        const peripheral *other = peripherals[i];
        if (pin >= other->first_pin && pin <= other->last_pin &&
            (gpio->rp1 ? other->rp1_functions : other->bcm_functions) >> function & 1)
            return other;
    }
    return NULL;
}

static const peripheral *holder_of(const hub75_gpio *gpio, int pin)
{
    /* The kernel drives SPI's chip selects as plain outputs. */
    if ((pin == 7 || pin == 8) && switched_to(gpio, SPI_DATA_PIN) == &spi)
        return &spi;
    return switched_to(gpio, pin);
}

static bool refuse(hub75_error *error, int pin, const char *holder, const char *remedy)
{
    return hub75_fail(error, HUB75_ERROR_BUSY,
                      "GPIO%d is needed for the LEDs, but %s has it. %s, and reboot.", pin, holder,
                      remedy);
}

bool hub75_gpio_check_exist(bool rp1, hub75_pins pins, hub75_error *error)
{
    return !rp1 || !(pins & ~HUB75_RP1_PINS) ||
           hub75_fail(
               error, HUB75_ERROR_SETTINGS,
               "This wall needs GPIO%d, but a Pi 5 has only GPIO0 to GPIO27. Use fewer ports "
               "(parallel), or a Compute Module 3.",
               hub75_first_pin(pins & ~HUB75_RP1_PINS));
}

bool hub75_gpio_check_free(const hub75_gpio *gpio, hub75_pins pins, hub75_error *error)
{
    if (!hub75_gpio_check_exist(gpio->rp1, pins, error))
        return false;
    hub75_pins one_wire = one_wire_pins() & pins;
    if (one_wire)
        return refuse(error, hub75_first_pin(one_wire), "1-Wire",
                      "Remove dtoverlay=w1-gpio from /boot/firmware/config.txt");
    for (; pins; pins &= pins - 1) {
        const peripheral *other = holder_of(gpio, hub75_first_pin(pins));
        if (other)
            return refuse(error, hub75_first_pin(pins), other->name, other->remedy);
    }
    return true;
}
