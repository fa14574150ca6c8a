/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "backend/dpi/scanout.h"

#include "backend/dpi/kms.h"
#include "base/util.h"
#include "board/guard.h"
#include "config.h"
#include "sim/dpiscan.h"
#include "sim/vcdwriter.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A capture begins and ends with the pins at rest for this long. */
#define CAPTURE_MARGIN_TICKS 64

struct hub75_dpi_scanout {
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

void hub75_dpi_scanout_set_up_text(const hub75_dpi_scanout_params *params, char *text, size_t size)
{
    char lines[256];
    hub75_dpi_config_lines(&params->mode, params->high, lines, sizeof lines);
    snprintf(text, size,
             "Copy " HUB75_DATADIR "/overlays/hub75-dpi.dtbo to /boot/firmware/overlays, make sure "
             "that /boot/firmware/config.txt has these lines, and reboot:\n%s",
             lines);
}

static bool open_capture(hub75_dpi_scanout *scanout, const char *path, hub75_error *error)
{
    const hub75_dpi_mode *mode = &scanout->mode;
    scanout->memory.stride = (size_t)mode->width;
    scanout->memory.pixels = calloc((size_t)mode->width * (size_t)mode->height, sizeof(uint32_t));
    if (!scanout->memory.pixels)
        return hub75_fail_memory(error);
    scanout->writer =
        hub75_vcd_create(path, scanout->pins, scanout->high, 1e9 / hub75_dpi_frame_hz(mode), error);
    scanout->scanner =
        (hub75_dpi_scanner){hub75_vcd_probe(scanout->writer), *mode, CAPTURE_MARGIN_TICKS};
    return scanout->writer != NULL;
}

static bool open_card(hub75_dpi_scanout *scanout, const hub75_dpi_scanout_params *params,
                      hub75_error *error)
{
    scanout->kms = hub75_kms_open(params->device, error);
    if (!scanout->kms && error && error->code == HUB75_ERROR_NOT_FOUND && !params->device) {
        char *end = error->message + strlen(error->message);
        *end++ = ' ';
        hub75_dpi_scanout_set_up_text(params, end,
                                      sizeof error->message - (size_t)(end - error->message));
    }
    return scanout->kms != NULL;
}

static bool open_hardware(hub75_dpi_scanout *scanout, const hub75_dpi_scanout_params *params,
                          hub75_error *error)
{
    hub75_gpio *gpio = &scanout->gpio;
    if (!hub75_dpi_check_board(&params->board, error) ||
        !hub75_gpio_open(gpio, params->board.soc == HUB75_SOC_BCM2712, NULL, false, error) ||
        !hub75_gpio_check_free(gpio, params->pins | params->inputs, error) ||
        !open_card(scanout, params, error))
        return false;
    hub75_gpio_make_inputs(gpio, params->inputs);
    hub75_gpio_drive(gpio, params->pins, params->high);
    /* While the guard holds the card, the console cannot come back onto the pins. */
    scanout->guard = hub75_guard_start_holding(gpio, params->high, params->pins & ~params->high,
                                               hub75_kms_descriptor(scanout->kms), error);
    if (scanout->guard && params->wall)
        hub75_guard_set_wall(scanout->guard, params->wall);
    return scanout->guard && hub75_kms_prepare(scanout->kms, &params->mode, error);
}

hub75_dpi_scanout *hub75_dpi_scanout_open(const hub75_dpi_scanout_params *params,
                                          hub75_error *error)
{
    hub75_dpi_scanout *scanout = calloc(1, sizeof *scanout);
    if (!scanout) {
        hub75_fail_memory(error);
        return NULL;
    }
    scanout->mode = params->mode;
    scanout->pins = params->pins;
    scanout->high = params->high;
    if (params->capture ? open_capture(scanout, params->capture, error)
                        : open_hardware(scanout, params, error))
        return scanout;
    hub75_dpi_scanout_close(scanout, NULL);
    return NULL;
}

bool hub75_dpi_scanout_close(hub75_dpi_scanout *scanout, hub75_error *error)
{
    if (!scanout)
        return true;
    hub75_dpi_scanout_connect(scanout, 0);
    hub75_guard_stop(scanout->guard);
    hub75_kms_close(scanout->kms);
    hub75_gpio_close(&scanout->gpio);

    hub75_dpi_scanner *scanner = &scanout->scanner;
    bool written = true;
    if (scanout->writer) {
        hub75_vcd_write(scanout->writer, hub75_dpi_scanner_ns(scanner, scanner->ticks),
                        scanout->high);
        written = hub75_vcd_close(
            scanout->writer, hub75_dpi_scanner_ns(scanner, scanner->ticks + CAPTURE_MARGIN_TICKS),
            error);
    }
    free(scanout->memory.pixels);
    free(scanout);
    return written;
}

const hub75_dpi_buffer *hub75_dpi_scanout_draft(hub75_dpi_scanout *scanout, hub75_error *error)
{
    if (!scanout->kms)
        return &scanout->memory;
    return hub75_kms_settle(scanout->kms, true, error) ? hub75_kms_back(scanout->kms) : NULL;
}

bool hub75_dpi_scanout_present(hub75_dpi_scanout *scanout, hub75_error *error)
{
    if (scanout->kms)
        return hub75_kms_present(scanout->kms, error);
    hub75_dpi_scan(&scanout->scanner, &scanout->memory, scanout->connected, scanout->high);
    return hub75_vcd_flush(scanout->writer, error);
}

bool hub75_dpi_scanout_flush(hub75_dpi_scanout *scanout, hub75_error *error)
{
    if (!scanout->kms)
        return true;
    if (!hub75_kms_settle(scanout->kms, true, error))
        return false;
    /* Wait for two frames: one that may be under way, and then a whole one. */
    int64_t end_ns = hub75_now_ns() + (int64_t)(2e9 / hub75_dpi_frame_hz(&scanout->mode));
    for (int64_t left_ns; (left_ns = end_ns - hub75_now_ns()) > 0;)
        hub75_sleep_ns(left_ns);
    return true;
}

void hub75_dpi_scanout_connect(hub75_dpi_scanout *scanout, hub75_pins pins)
{
    if (scanout->kms) {
        hub75_pins leaving = scanout->connected & ~pins;
        hub75_gpio_drive(&scanout->gpio, leaving, scanout->high & leaving);
        hub75_gpio_select_dpi(&scanout->gpio, pins & ~scanout->connected);
    }
    scanout->connected = pins;
}

void hub75_dpi_scanout_forget_wall(hub75_dpi_scanout *scanout)
{
    if (scanout->guard)
        hub75_guard_forget_wall(scanout->guard);
}

bool hub75_dpi_scanout_check(hub75_dpi_scanout *scanout, hub75_error *error)
{
    return !scanout->kms || (hub75_guard_check(scanout->guard, error) &&
                             hub75_kms_settle(scanout->kms, false, error));
}
