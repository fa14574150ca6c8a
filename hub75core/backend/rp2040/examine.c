/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What hub75-doctor says about RP2040 boards. */
#include "backend/rp2040/examine.h"

#include "backend/rp2040/chip/usbname.h"
#include "backend/rp2040/link.h"
#include "base/system.h"

#include <glob.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define USB_DEVICES "/sys/bus/usb/devices"

__attribute__((format(printf, 4, 5))) static void report(const hub75_findings *findings,
                                                         hub75_verdict verdict, const char *subject,
                                                         const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    findings->report(findings->user, verdict, subject, text);
}

/* The caller frees `found` with globfree(). */
static void find(const char *pattern, glob_t *found)
{
    char buffer[PATH_MAX];
    *found = (glob_t){0};
    glob(hub75_system_path(pattern, buffer), 0, NULL, found);
}

/* The first line of a USB device's attribute, or "". */
static const char *attribute(const char *device, const char *name, char value[64])
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, USB_DEVICES "/%s/%s", device, name);
    if (hub75_system_read(path, value, 64) < 0)
        value[0] = '\0';
    value[strcspn(value, "\n")] = '\0';
    return value;
}

/* Returns whether the device is a board. */
static bool describe_usb_device(const char *device, const hub75_findings *findings)
{
    char value[64], pattern[PATH_MAX];
    if (strtol(attribute(device, "idVendor", value), NULL, 16) != HUB75_RP2040_USB_VENDOR)
        return false;
    const long product = strtol(attribute(device, "idProduct", value), NULL, 16);
    glob_t ports;
    snprintf(pattern, sizeof pattern, USB_DEVICES "/%s/*/tty/tty*", device);
    find(pattern, &ports);
    const char *port = ports.gl_pathc ? basename(ports.gl_pathv[0]) : NULL;
    const bool boots = product == HUB75_RP2040_USB_BOOT || product == HUB75_RP2350_USB_BOOT;
    if (boots)
        report(findings, HUB75_VERDICT_ADVICE, "usb",
               "An %s waits for its firmware.\nRun firmware/build, and copy %s from "
               "build-firmware/ onto the board's drive.",
               product == HUB75_RP2040_USB_BOOT ? "RP2040" : "RP2350",
               product == HUB75_RP2040_USB_BOOT ? "the board's file" : "hub75-rp2350.uf2");
    else if (port && strcmp(attribute(device, "product", value), HUB75_RP2040_USB_PRODUCT) == 0)
        report(findings, HUB75_VERDICT_GOOD, "usb", "Board %s has the firmware: device=/dev/%s",
               attribute(device, "serial", value), port);
    else if (port)
        report(findings, HUB75_VERDICT_ADVICE, "usb",
               "/dev/%s is a board with other firmware (%s).\n%s", port, value,
               hub75_rp2040_flashing_remedy);
    globfree(&ports);
    return boots || port;
}

static void list_boards(const hub75_findings *findings)
{
    glob_t found;
    int boards = 0;
    find(USB_DEVICES "/*", &found);
    for (size_t i = 0; i < found.gl_pathc; i++)
        boards += describe_usb_device(basename(found.gl_pathv[i]), findings);
    globfree(&found);
    if (!boards)
        report(findings, HUB75_VERDICT_ADVICE, "usb", "No board is plugged in. To flash one:\n%s",
               hub75_rp2040_flashing_remedy);
    find("/dev/spidev*", &found);
    for (size_t i = 0; i < found.gl_pathc; i++)
        report(findings, HUB75_VERDICT_GOOD, "spi", "A board could be wired to device=/dev/%s",
               basename(found.gl_pathv[i]));
    globfree(&found);
}

static void try_device(const hub75_rp2040_plan *plan, int port, const hub75_findings *findings)
{
    hub75_rp2040_link link;
    hub75_error error;
    hub75_rp2040_link_init(&link, plan, port);
    const bool usable = hub75_rp2040_link_connect(&link, &error);
    if (!usable || error.code != HUB75_OK)
        report(findings, usable ? HUB75_VERDICT_ADVICE : HUB75_VERDICT_PROBLEM, "device", "%s",
               error.message);
    else
        report(findings, HUB75_VERDICT_GOOD, "device",
               "%.200s has firmware version %d, and has discarded %u damaged messages.",
               link.device->path, HUB75_RP2040_VERSION, link.status.discarded);
    hub75_rp2040_link_close(&link);
}

static void predict(const hub75_rp2040_plan *plan, const hub75_findings *findings)
{
    const bool slow = plan->frames_per_second < HUB75_RP2040_WANTED_FPS;
    char link[32] = "USB";
    if (plan->devices[0].spi)
        snprintf(link, sizeof link, "SPI at %.1f MHz", plan->spi_hz / 1e6);
    report(findings, slow ? HUB75_VERDICT_ADVICE : HUB75_VERDICT_GOOD, "link",
           "%.1f frames a second %s over %s; a board's frame has %zu bytes.\n%s",
           plan->frames_per_second,
           plan->signals.layout.format == HUB75_RP2040_FULL ? "in full colour" : "with a palette",
           link, plan->frame_bytes,
           slow ? "Faster video loses frames. Use more boards, each on a bus of its own, or SPI at "
                  "spi-clock=20000000."
                : "");
    if (plan->memory_limits_depth)
        report(findings, HUB75_VERDICT_GOOD, "memory",
               "A board holds %d bits a colour of this chain.", plan->schedule.depth);
}

void hub75_rp2040_examine(const hub75_output_params *params, const hub75_findings *findings)
{
    hub75_rp2040_plan plan;
    /* The doctor reports a plan that fails by itself. */
    const bool planned = hub75_rp2040_plan_make(&plan, params, NULL);
    if (!params->device || (planned && !plan.devices[0].spi))
        list_boards(findings);
    for (int port = 0; planned && params->device && port < params->wall->ports; port++)
        try_device(&plan, port, findings);
    if (planned)
        predict(&plan, findings);
}
