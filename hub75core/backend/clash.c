/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Who else has a pin. Register writes bypass the kernel, which would never tell us. */
#include "backend/gpio.h"
#include "base/system.h"
#include "base/util.h"

#include <glob.h>
#include <stdio.h>
#include <string.h>

#define BCM_ALT0 4

static const struct peripheral {
    const char *name;
    int first_pin, last_pin;
    int rp1_function; /* on the older chips all of these are ALT0 */
    const char *remedy;
} peripherals[] = {
    {"I2C", 2, 3, 3, "Set dtparam=i2c_arm=off in /boot/firmware/config.txt"},
    {"SPI", 7, 11, 0, "Set dtparam=spi=off in /boot/firmware/config.txt"},
    {"the UART", 14, 15, 4,
     "Turn the serial port and its console off (sudo raspi-config, Interface Options)"},
    {"I2S sound", 18, 21, 2,
     "Remove the sound board's dtoverlay line from /boot/firmware/config.txt"},
    {"I2S sound", 18, 21, 4,
     "Remove the sound board's dtoverlay line from /boot/firmware/config.txt"},
};

/* 1-Wire uses its pin as a plain GPIO, so only the device tree shows it. */
static hub75_pins one_wire_pins(void)
{
    char pattern[PATH_MAX];
    glob_t found;
    hub75_pins pins = 0;
    if (glob(hub75_system_path("/proc/device-tree/onewire*/gpios", pattern), 0, NULL, &found) != 0)
        return hub75_system_exists("/sys/module/w1_gpio") ? HUB75_PIN(4) : 0;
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
    for (const struct peripheral *other = peripherals;
         other < peripherals + HUB75_COUNT(peripherals); other++)
        for (int pin = other->first_pin; pin <= other->last_pin; pin++)
            if (pins >> pin & 1 &&
                hub75_gpio_function(gpio, pin) == (gpio->rp1 ? other->rp1_function : BCM_ALT0))
                return refuse(error, pin, other->name, other->remedy);
    return true;
}
