/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "backend/dpi/screen.h"

#include "backend/dpi/kms.h"
#include "backend/guard.h"
#include "base/util.h"
#include "config.h"
#include "sim/dpiscan.h"
#include "sim/vcdwriter.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A capture begins and ends with the pins at rest for this long. */
#define CAPTURE_MARGIN_TICKS 64

struct hub75_dpi_screen {
    hub75_dpi_mode mode;
    hub75_pins pins, high, connected;

    hub75_kms *kms; /* NULL for a capture */
    hub75_gpio gpio;
    hub75_guard *guard;

    hub75_vcd_writer *writer;
    hub75_dpi_scanner scanner;
    hub75_dpi_buffer memory;
};

bool hub75_dpi_check_board(const hub75_board *board, hub75_error *error)
{
    if (board->soc == HUB75_SOC_NONE || board->soc == HUB75_SOC_UNKNOWN)
        return hub75_fail(error, HUB75_ERROR_NOT_FOUND,
                          "DPI needs a Raspberry Pi up to the Pi 5, and this machine is %s. Set "
                          "capture to write what the pins would do to a file.",
                          board->soc == HUB75_SOC_NONE ? "none" : "a newer one");
    return true;
}

void hub75_dpi_screen_set_up_text(const hub75_dpi_screen_params *params, char *text, size_t size)
{
    char lines[256];
    hub75_dpi_config_lines(&params->mode, params->high, lines, sizeof lines);
    snprintf(text, size,
             "Copy " HUB75_DATADIR "/overlays/hub75-dpi.dtbo to /boot/firmware/overlays, make sure "
             "that /boot/firmware/config.txt has these lines, and reboot:\n%s",
             lines);
}

static void write_levels(void *writer, int64_t ns, hub75_pins levels)
{
    hub75_vcd_write(writer, ns, levels);
}

static bool open_capture(hub75_dpi_screen *screen, const char *path, hub75_error *error)
{
    const hub75_dpi_mode *mode = &screen->mode;
    screen->memory.stride = (size_t)mode->width;
    screen->memory.pixels = calloc((size_t)mode->width * (size_t)mode->height, sizeof(uint32_t));
    if (!screen->memory.pixels)
        return hub75_fail_memory(error);
    screen->writer =
        hub75_vcd_create(path, screen->pins, screen->high, 1e9 / hub75_dpi_frame_hz(mode), error);
    screen->scanner =
        (hub75_dpi_scanner){{write_levels, screen->writer}, *mode, CAPTURE_MARGIN_TICKS};
    return screen->writer != NULL;
}

static bool open_card(hub75_dpi_screen *screen, const hub75_dpi_screen_params *params,
                      hub75_error *error)
{
    screen->kms = hub75_kms_open(params->device, error);
    if (!screen->kms && error && error->code == HUB75_ERROR_NOT_FOUND && !params->device) {
        char *end = error->message + strlen(error->message);
        *end++ = ' ';
        hub75_dpi_screen_set_up_text(params, end,
                                     sizeof error->message - (size_t)(end - error->message));
    }
    return screen->kms != NULL;
}

static bool open_hardware(hub75_dpi_screen *screen, const hub75_dpi_screen_params *params,
                          hub75_error *error)
{
    hub75_gpio *gpio = &screen->gpio;
    if (!hub75_dpi_check_board(&params->board, error) ||
        !hub75_gpio_open(gpio, params->board.soc == HUB75_SOC_BCM2712, NULL, false, error) ||
        !hub75_gpio_check_free(gpio, params->pins | params->inputs, error) ||
        !open_card(screen, params, error))
        return false;
    hub75_gpio_make_inputs(gpio, params->inputs);
    hub75_gpio_drive(gpio, params->pins, params->high);
    /* While the guard holds the card, the console cannot come back onto the pins. */
    screen->guard = hub75_guard_start_holding(gpio, params->high, params->pins & ~params->high,
                                              hub75_kms_descriptor(screen->kms), error);
    if (screen->guard && params->wall)
        hub75_guard_mind_wall(screen->guard, params->wall);
    return screen->guard && hub75_kms_prepare(screen->kms, &params->mode, error);
}

hub75_dpi_screen *hub75_dpi_screen_open(const hub75_dpi_screen_params *params, hub75_error *error)
{
    hub75_dpi_screen *screen = calloc(1, sizeof *screen);
    if (!screen) {
        hub75_fail_memory(error);
        return NULL;
    }
    screen->mode = params->mode;
    screen->pins = params->pins;
    screen->high = params->high;
    if (params->capture ? open_capture(screen, params->capture, error)
                        : open_hardware(screen, params, error))
        return screen;
    hub75_dpi_screen_close(screen, NULL);
    return NULL;
}

bool hub75_dpi_screen_close(hub75_dpi_screen *screen, hub75_error *error)
{
    if (!screen)
        return true;
    hub75_dpi_screen_connect(screen, 0);
    hub75_guard_stop(screen->guard);
    hub75_kms_close(screen->kms);
    hub75_gpio_close(&screen->gpio);

    hub75_dpi_scanner *scanner = &screen->scanner;
    bool written = true;
    if (screen->writer) {
        hub75_vcd_write(screen->writer, hub75_dpi_scanner_ns(scanner, scanner->ticks),
                        screen->high);
        written = hub75_vcd_close(
            screen->writer, hub75_dpi_scanner_ns(scanner, scanner->ticks + CAPTURE_MARGIN_TICKS),
            error);
    }
    free(screen->memory.pixels);
    free(screen);
    return written;
}

const hub75_dpi_buffer *hub75_dpi_screen_draft(hub75_dpi_screen *screen, hub75_error *error)
{
    if (!screen->kms)
        return &screen->memory;
    return hub75_kms_settle(screen->kms, true, error) ? hub75_kms_back(screen->kms) : NULL;
}

bool hub75_dpi_screen_present(hub75_dpi_screen *screen, hub75_error *error)
{
    if (screen->kms)
        return hub75_kms_present(screen->kms, error);
    hub75_dpi_scan(&screen->scanner, &screen->memory, screen->connected, screen->high);
    return hub75_vcd_flush(screen->writer, error);
}

bool hub75_dpi_screen_flush(hub75_dpi_screen *screen, hub75_error *error)
{
    if (!screen->kms)
        return true;
    if (!hub75_kms_settle(screen->kms, true, error))
        return false;
    /* One frame that may be under way, and then a whole one. */
    int64_t end_ns = hub75_now_ns() + (int64_t)(2e9 / hub75_dpi_frame_hz(&screen->mode));
    for (int64_t left_ns; (left_ns = end_ns - hub75_now_ns()) > 0;)
        hub75_sleep_ns(left_ns);
    return true;
}

void hub75_dpi_screen_connect(hub75_dpi_screen *screen, hub75_pins pins)
{
    if (screen->kms) {
        hub75_pins leaving = screen->connected & ~pins;
        hub75_gpio_drive(&screen->gpio, leaving, screen->high & leaving);
        hub75_gpio_select_dpi(&screen->gpio, pins & ~screen->connected);
    }
    screen->connected = pins;
}

bool hub75_dpi_screen_check(hub75_dpi_screen *screen, hub75_error *error)
{
    return !screen->kms ||
           (hub75_guard_check(screen->guard, error) && hub75_kms_settle(screen->kms, false, error));
}
