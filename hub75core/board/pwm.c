/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "board/pwm.h"

#include "base/system.h"
#include "base/util.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define PAGE_BYTES 4096
#define PERIPHERAL_BUS_ADDRESS 0x7E000000
#define PWM_PAGE 0x20C000
#define CLOCKS_PAGE 0x101000
#define SETTLING_NS 20000
#define MOST_SETTLINGS 50

enum {
    CLOCK_CONTROL = 0xA0 / 4,
    CLOCK_DIVIDER = 0xA4 / 4,
    CLOCK_PASSWORD = 0x5A000000,
    CLOCK_FROM_PLLD = 6,
    CLOCK_ENABLE = 1 << 4,
    CLOCK_KILL = 1 << 5,
    CLOCK_BUSY = 1 << 7,
    CLOCK_DIVIDER_AT = 12,
    ENABLE_SECOND_CHANNEL = 1 << 8,
};

bool hub75_pwm_check_pin(hub75_pins oe, hub75_error *error)
{
    return oe == HUB75_PIN(18) || oe == HUB75_PIN(12) ||
           hub75_fail(
               error, HUB75_ERROR_SETTINGS,
               "The PWM block reaches only GPIO12 and GPIO18, and OE is on GPIO%d. On an "
               "Adafruit board, bridge GPIO4 to GPIO18 and use gpio-mapping=adafruit-hat-pwm.",
               hub75_first_pin(oe));
}

static uint64_t big_endian_cell(const unsigned char *bytes)
{
    return (uint64_t)bytes[0] << 24 | (uint64_t)bytes[1] << 16 | (uint64_t)bytes[2] << 8 | bytes[3];
}

/* The first range of the device tree's soc node says where the peripherals are. A Pi 4 gives that
 * address in two cells. Returns 0 if it is unknown, since a guess might write to memory. */
static uint64_t peripheral_base(hub75_soc soc)
{
    unsigned char cells[13];
    if (hub75_system_read("/proc/device-tree/soc/ranges", (char *)cells, sizeof cells) < 12 ||
        big_endian_cell(cells) != PERIPHERAL_BUS_ADDRESS)
        return 0;
    return soc == HUB75_SOC_BCM2711 ? big_endian_cell(cells + 4) << 32 | big_endian_cell(cells + 8)
                                    : big_endian_cell(cells + 4);
}

static bool check_free(hub75_error *error)
{
    if (hub75_system_exists("/sys/module/snd_bcm2835"))
        return hub75_fail(
            error, HUB75_ERROR_BUSY,
            "On-board sound has the PWM block. Set dtparam=audio=off in "
            "/boot/firmware/config.txt, blacklist the module snd_bcm2835, and reboot.");
    return !hub75_system_exists("/sys/module/pwm_bcm2835") ||
           hub75_fail(error, HUB75_ERROR_BUSY,
                      "The kernel's driver has the PWM block. Remove dtoverlay=pwm from "
                      "/boot/firmware/config.txt, and reboot.");
}

static volatile uint32_t *map_page(int fd, uint64_t address)
{
    void *page = mmap(NULL, PAGE_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, fd, (off_t)address);
    return page == MAP_FAILED ? NULL : page;
}

bool hub75_pwm_open(hub75_pwm *pwm, hub75_soc soc, hub75_error *error)
{
    /* PLLD runs at 750 MHz on a Pi 4, and at 500 MHz before. */
    *pwm = (hub75_pwm){.divider = soc == HUB75_SOC_BCM2711 ? 15 : 10};
    const uint64_t base = peripheral_base(soc);
    if (!base)
        return hub75_fail(error, HUB75_ERROR_NOT_FOUND,
                          "The device tree does not say where the PWM block is. In a container, "
                          "pass /sys/firmware and /dev/mem in.");
    char path[PATH_MAX];
    const int fd = open(hub75_system_path("/dev/mem", path), O_RDWR | O_SYNC | O_CLOEXEC);
    if (fd >= 0) {
        pwm->registers = map_page(fd, base + PWM_PAGE);
        pwm->clocks = pwm->registers ? map_page(fd, base + CLOCKS_PAGE) : NULL;
    }
    const int cause = errno;
    if (fd >= 0)
        close(fd);
    if (!pwm->registers || !pwm->clocks) {
        hub75_pwm_close(pwm);
        return hub75_fail(error, HUB75_ERROR_PERMISSION,
                          "The PWM block cannot be reached through /dev/mem (%s). That needs root; "
                          "backend=dpi does not.",
                          strerror(cause));
    }
    /* An LED driver that was killed leaves the block running in the mode that we use too. */
    const uint32_t control = pwm->registers[HUB75_PWM_CONTROL / 4];
    if (check_free(error) &&
        (!(control & (HUB75_PWM_ENABLE | ENABLE_SECOND_CHANNEL)) ||
         (control | HUB75_PWM_MARK_SPACE) == HUB75_PWM_RUNNING ||
         hub75_fail(error, HUB75_ERROR_BUSY, "Another program is using the PWM block. Stop it.")))
        return true;
    hub75_pwm_close(pwm);
    return false;
}

static void write_clock(hub75_pwm *pwm, int word, uint32_t value)
{
    pwm->clocks[word] = CLOCK_PASSWORD | value;
    hub75_sleep_ns(SETTLING_NS);
}

static void stop_clock(hub75_pwm *pwm)
{
    write_clock(pwm, CLOCK_CONTROL, CLOCK_KILL);
    for (int i = 0; i < MOST_SETTLINGS && pwm->clocks[CLOCK_CONTROL] & CLOCK_BUSY; i++)
        hub75_sleep_ns(SETTLING_NS);
}

static void write_control(hub75_pwm *pwm, uint32_t value)
{
    pwm->registers[HUB75_PWM_CONTROL / 4] = value;
    hub75_sleep_ns(SETTLING_NS);
}

void hub75_pwm_start(hub75_pwm *pwm)
{
    pwm->started = true;
    write_control(pwm, HUB75_PWM_STOPPED);
    /* The source and the divider may change only while the clock stands still. */
    stop_clock(pwm);
    write_clock(pwm, CLOCK_DIVIDER, pwm->divider << CLOCK_DIVIDER_AT);
    write_clock(pwm, CLOCK_CONTROL, CLOCK_FROM_PLLD);
    write_clock(pwm, CLOCK_CONTROL, CLOCK_FROM_PLLD | CLOCK_ENABLE);
    /* A write takes effect only on the block's own clock, which may not have run before, so the
     * write is repeated. */
    write_control(pwm, HUB75_PWM_STOPPED);
}

void hub75_pwm_close(hub75_pwm *pwm)
{
    if (pwm->started && pwm->registers)
        write_control(pwm, HUB75_PWM_STOPPED);
    if (pwm->registers)
        munmap((void *)pwm->registers, PAGE_BYTES);
    if (pwm->clocks)
        munmap((void *)pwm->clocks, PAGE_BYTES);
    *pwm = (hub75_pwm){0};
}
