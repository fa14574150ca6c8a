/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A Pi's GPIO registers, mapped from /dev/gpiomem or /dev/gpiomem0. */
#include "board/gpio.h"

#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    RP1_CTRL_FUNCTION = 0x1F,
    RP1_CTRL_OVERRIDES = 0xF000, /* of the level and of the output enable */
    RP1_PAD_SETTINGS = 0xFF,
    RP1_PAD_INPUT = 0x40,
    RP1_PAD_OUTPUT = RP1_PAD_INPUT | 0x01, /* 2 mA, fast edges; its level can still be read */
    RP1_PAD_4_MA = 0x10,
};

static bool explain_open_failure(const char *path, hub75_error *error)
{
    int cause = errno;
    if (cause == ENOENT)
        return hub75_fail(error, HUB75_ERROR_NOT_FOUND,
                          "There is no %s. Use a Raspberry Pi OS kernel; in a container, pass the "
                          "device in. Away from a Pi, use backend=virtual.",
                          path);
    if (cause != EACCES && cause != EPERM)
        return hub75_fail(error, HUB75_ERROR_SYSTEM,
                          "Cannot open %s: %s. Check the device property.", path, strerror(cause));

    struct stat status;
    struct group entry, *group = NULL;
    char names[4096];
    if (stat(path, &status) == 0 && status.st_gid != 0)
        getgrgid_r(status.st_gid, &entry, names, sizeof names, &group);
    const char *name = group ? group->gr_name : "gpio";
    return hub75_fail(
        error, HUB75_ERROR_PERMISSION,
        "No permission to open %s. Join the group %s (sudo usermod -aG %s $USER), and "
        "log in again.%s",
        path, name, name, group ? "" : " The device also needs the udev rule 60-gst-hub75.rules.");
}

static bool map_registers(hub75_gpio *gpio, const char *path, bool read_only, hub75_error *error)
{
    struct stat status;
    if (fstat(gpio->fd, &status) < 0 ||
        !(S_ISCHR(status.st_mode) ||
          (S_ISREG(status.st_mode) && status.st_size == (off_t)gpio->bytes)))
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "%s is not a GPIO device. Leave the device property unset.", path);
    if (!read_only && flock(gpio->fd, LOCK_EX | LOCK_NB) < 0)
        return hub75_fail(error, HUB75_ERROR_BUSY,
                          "Another sink is driving the pins of %s. Stop it first, or combine the "
                          "pictures with compositor.",
                          path);
    void *mapped =
        mmap(NULL, gpio->bytes, PROT_READ | (read_only ? 0 : PROT_WRITE), MAP_SHARED, gpio->fd, 0);
    if (mapped == MAP_FAILED)
        return hub75_fail(error, HUB75_ERROR_SYSTEM,
                          "Cannot map the registers of %s: %s. Leave the device and backend "
                          "properties unset.",
                          path, strerror(errno));
    gpio->registers = mapped;
    return true;
}

bool hub75_gpio_open(hub75_gpio *gpio, bool rp1, const char *device, bool read_only,
                     hub75_error *error)
{
    char default_path[PATH_MAX];
    const char *path =
        device ? device : hub75_system_path(rp1 ? "/dev/gpiomem0" : "/dev/gpiomem", default_path);
    *gpio = (hub75_gpio){.rp1 = rp1, .bytes = rp1 ? HUB75_RP1_BYTES : HUB75_BCM_BYTES};
    gpio->fd = open(path, O_RDWR | O_SYNC | O_CLOEXEC | O_NOCTTY);
    if (gpio->fd < 0)
        return explain_open_failure(path, error);
    if (map_registers(gpio, path, read_only, error))
        return true;
    close(gpio->fd);
    return false;
}

void hub75_gpio_close(hub75_gpio *gpio)
{
    if (!gpio->registers)
        return;
    munmap((void *)gpio->registers, gpio->bytes);
    close(gpio->fd);
    gpio->registers = NULL;
}

/* Skips the write if the register is already right, since some registers also control pins that
 * other programs use. */
static void modify(const hub75_gpio *gpio, size_t offset, uint32_t mask, uint32_t bits)
{
    volatile uint32_t *word = hub75_gpio_register(gpio, offset);
    uint32_t old = *word;
    if ((old & mask) != bits)
        *word = (old & ~mask) | bits;
}

static void set_function(const hub75_gpio *gpio, size_t pin, uint32_t rp1_function,
                         uint32_t bcm_function)
{
    if (gpio->rp1) {
        if (bcm_function != HUB75_BCM_INPUT)
            modify(gpio, HUB75_RP1_PAD + 4 * pin, RP1_PAD_SETTINGS,
                   RP1_PAD_OUTPUT | (gpio->weak >> pin & 1 ? 0 : RP1_PAD_4_MA));
        modify(gpio, HUB75_RP1_CTRL + 8 * pin, RP1_CTRL_FUNCTION | RP1_CTRL_OVERRIDES,
               rp1_function);
    } else {
        modify(gpio, HUB75_BCM_FSEL + pin / 10 * 4, 7U << pin % 10 * 3,
               bcm_function << pin % 10 * 3);
    }
}

static void drive_to(const hub75_gpio *gpio, hub75_pins pins, size_t level_register)
{
    if (!pins)
        return;
    *hub75_gpio_register(gpio, level_register) = (uint32_t)pins;
    if (gpio->rp1)
        *hub75_gpio_register(gpio, HUB75_RP1_DRIVE_SET) = (uint32_t)pins;
    else if (pins >> 32)
        *hub75_gpio_register(gpio, level_register + 4) = (uint32_t)(pins >> 32);
    for (; pins; pins &= pins - 1)
        set_function(gpio, (size_t)hub75_first_pin(pins), HUB75_RP1_FUNCTION_RIO, HUB75_BCM_OUTPUT);
}

void hub75_gpio_drive(hub75_gpio *gpio, hub75_pins pins, hub75_pins levels)
{
    drive_to(gpio, pins & levels, gpio->rp1 ? HUB75_RP1_OUT_SET : HUB75_BCM_SET);
    drive_to(gpio, pins & ~levels, gpio->rp1 ? HUB75_RP1_OUT_CLR : HUB75_BCM_CLR);
}

void hub75_gpio_make_inputs(hub75_gpio *gpio, hub75_pins pins)
{
    if (gpio->rp1 && pins)
        *hub75_gpio_register(gpio, HUB75_RP1_DRIVE_CLR) = (uint32_t)pins;
    for (; pins; pins &= pins - 1)
        set_function(gpio, (size_t)hub75_first_pin(pins), HUB75_RP1_FUNCTION_RIO, HUB75_BCM_INPUT);
}

void hub75_gpio_select_dpi(hub75_gpio *gpio, hub75_pins pins)
{
    for (; pins; pins &= pins - 1)
        set_function(gpio, (size_t)hub75_first_pin(pins), HUB75_RP1_FUNCTION_DPI, HUB75_BCM_ALT2);
}

void hub75_gpio_select_pwm(hub75_gpio *gpio, hub75_pins pin)
{
    set_function(gpio, (size_t)hub75_first_pin(pin), HUB75_RP1_FUNCTION_NONE,
                 pin == HUB75_PIN(12) ? HUB75_BCM_ALT0 : HUB75_BCM_ALT5);
}

int hub75_gpio_function(const hub75_gpio *gpio, int pin)
{
    size_t number = (size_t)pin;
    if (!gpio->rp1)
        return (int)(*hub75_gpio_register(gpio, HUB75_BCM_FSEL + number / 10 * 4) >>
                         number % 10 * 3 &
                     7);
    /* The kernel turns a pad's input on whenever it gives the pin to a peripheral. */
    if (!(*hub75_gpio_register(gpio, HUB75_RP1_PAD + 4 * number) & RP1_PAD_INPUT))
        return -1;
    return (int)(*hub75_gpio_register(gpio, HUB75_RP1_CTRL + 8 * number) & RP1_CTRL_FUNCTION);
}
