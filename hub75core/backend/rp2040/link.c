/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The connection to one board, over a USB serial port or spidev. */
#include "backend/rp2040/link.h"

#include "base/util.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/spi/spidev.h>
#include <poll.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#define FIRST_ANSWER_MS 3000
#define STALL_MS 500
/* The answer crosses the wires twice within half a clock, so it is read more slowly. */
#define ANSWER_SPI_HZ 4000000
#define MOST_ANSWER_BYTES 65536

const char hub75_rp2040_flashing_remedy[] =
    "Run firmware/build in gst-hub75's source, plug the board in with its BOOT button held, and "
    "copy the board's file from build-firmware/ onto the drive that appears.";

void hub75_rp2040_link_init(hub75_rp2040_link *link, const hub75_rp2040_plan *plan, int port)
{
    *link = (hub75_rp2040_link){.plan = plan, .device = &plan->devices[port], .fd = -1};
}

static bool fail_to_open(const hub75_rp2040_device *device, hub75_error *error)
{
    const char *path = device->path;
    if (errno == ENOENT || errno == ENODEV || errno == ENXIO)
        return hub75_fail(error, HUB75_ERROR_NOT_FOUND, "There is no device %.200s. %s", path,
                          device->spi
                              ? "Put dtparam=spi=on in /boot/firmware/config.txt and restart."
                              : "Plug the board in; hub75-doctor backend=rp2040 lists the "
                                "boards, and says how to flash one.");
    if (errno == EACCES || errno == EPERM)
        return hub75_fail(error, HUB75_ERROR_PERMISSION,
                          "You may not open %.200s. Run: sudo adduser $USER %s, and log in again.",
                          path, device->spi ? "spi" : "dialout");
    if (errno == EBUSY || errno == EWOULDBLOCK)
        return hub75_fail(
            error, HUB75_ERROR_BUSY,
            "%.200s is in use. Stop the other program, and name each board only once.", path);
    return hub75_fail(error, HUB75_ERROR_SETTINGS,
                      "%.200s is not usable as a serial port or spidev device (%s). Name one such "
                      "as /dev/ttyACM0 or /dev/spidev0.0.",
                      path, strerror(errno));
}

static bool set_up_serial_port(int fd)
{
    struct termios settings;
    if (tcgetattr(fd, &settings) != 0)
        return false;
    cfmakeraw(&settings);
    settings.c_cflag |= CLOCAL | CREAD;
    return tcsetattr(fd, TCSANOW, &settings) == 0 && tcflush(fd, TCIFLUSH) == 0;
}

static bool set_up_spi(int fd)
{
    const uint8_t mode = SPI_MODE_0;
    return ioctl(fd, SPI_IOC_WR_MODE, &mode) == 0;
}

bool hub75_rp2040_link_open(hub75_rp2040_link *link, hub75_error *error)
{
    const hub75_rp2040_device *device = link->device;
    if (!device->path[0])
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "backend=rp2040 needs the board's device, such as device=/dev/ttyACM0 or "
                          "device=/dev/spidev0.0. hub75-doctor backend=rp2040 lists the boards.");
    const int fd = open(device->path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0 || flock(fd, LOCK_EX | LOCK_NB) != 0 ||
        !(device->spi ? set_up_spi(fd) : set_up_serial_port(fd))) {
        fail_to_open(device, error);
        if (fd >= 0)
            close(fd);
        return false;
    }
    link->fd = fd;
    memset(&link->reader, 0, sizeof link->reader);
    return true;
}

void hub75_rp2040_link_close(hub75_rp2040_link *link)
{
    if (link->fd < 0)
        return;
    /* Closing would wait half a minute for a board that takes nothing. */
    int unsent = 0;
    if (!link->device->spi && ioctl(link->fd, TIOCOUTQ, &unsent) == 0 && unsent)
        tcflush(link->fd, TCOFLUSH);
    close(link->fd);
    link->fd = -1;
}

static bool transfer(hub75_rp2040_link *link, const void *out, void *in, size_t size, int hz,
                     int pause_us)
{
    struct spi_ioc_transfer request = {
        .tx_buf = (uintptr_t)out,
        .rx_buf = (uintptr_t)in,
        .len = (uint32_t)size,
        .speed_hz = (uint32_t)hz,
        .delay_usecs = (uint16_t)HUB75_MIN(pause_us, UINT16_MAX),
        .bits_per_word = 8,
    };
    if (ioctl(link->fd, SPI_IOC_MESSAGE(1), &request) < 0) {
        hub75_rp2040_link_close(link);
        return false;
    }
    if (pause_us > UINT16_MAX)
        hub75_sleep_ns(1000LL * (pause_us - UINT16_MAX));
    return true;
}

/* False if the time ran out. */
static bool await(const hub75_rp2040_link *link, short events, int64_t deadline_ns)
{
    const int64_t ms = HUB75_MAX((deadline_ns - hub75_now_ns() + 999999) / 1000000, 0);
    return poll(&(struct pollfd){link->fd, events}, 1, (int)ms) != 0;
}

static bool write_serial(hub75_rp2040_link *link, const uint8_t *bytes, size_t size, int timeout_ms)
{
    const int64_t deadline = hub75_now_ns() + 1000000LL * timeout_ms;
    while (size) {
        const ssize_t written = write(link->fd, bytes, size);
        if (written > 0) {
            bytes += written;
            size -= (size_t)written;
        } else if (errno != EAGAIN && errno != EINTR) {
            hub75_rp2040_link_close(link);
            return false;
        } else if (hub75_now_ns() > deadline || !await(link, POLLOUT, deadline)) {
            return false;
        }
    }
    return true;
}

bool hub75_rp2040_link_send(hub75_rp2040_link *link, const void *message, size_t size, int pause_us)
{
    return link->fd >= 0 &&
           (link->device->spi ? transfer(link, message, NULL, size, link->plan->spi_hz, pause_us)
                              : write_serial(link, message, size, STALL_MS));
}

/* Takes any STATUS that the reader has. Returns its version, or `version` if there is none. */
static int take_statuses(hub75_rp2040_link *link, int version)
{
    for (const hub75_rp2040_message *message;
         (message = hub75_rp2040_reader_next(&link->reader));) {
        if (message->header.type == HUB75_RP2040_STATUS &&
            message->header.length == sizeof link->status) {
            memcpy(&link->status, message->words + HUB75_RP2040_HEADER_WORDS, sizeof link->status);
            version = message->header.version;
        }
    }
    return version;
}

/* Reads all that has come, so that the newest answer counts. Returns its version, or -1. */
static int read_serial_status(hub75_rp2040_link *link, int timeout_ms)
{
    const int64_t deadline = hub75_now_ns() + 1000000LL * timeout_ms;
    int version = -1;
    for (size_t total = 0, size; total < MOST_ANSWER_BYTES;) {
        uint8_t *room = hub75_rp2040_reader_room(&link->reader, &size);
        const ssize_t count = read(link->fd, room, size);
        if (count > 0) {
            link->reader.filled += (size_t)count;
            total += (size_t)count;
            version = take_statuses(link, version);
        } else if (count == 0 || (errno != EAGAIN && errno != EINTR)) {
            hub75_rp2040_link_close(link);
            return -1;
        } else if (version >= 0 || hub75_now_ns() > deadline || !await(link, POLLIN, deadline)) {
            break;
        }
    }
    return version;
}

static int query(hub75_rp2040_link *link, int timeout_ms)
{
    /* It is as long as the answer, which SPI sends meanwhile. */
    uint32_t words[HUB75_RP2040_STATUS_WORDS] = {0};
    const size_t size = hub75_rp2040_seal(
        words, (hub75_rp2040_header){.type = HUB75_RP2040_QUERY, .length = sizeof link->status});
    if (!link->device->spi) {
        write_serial(link, (const uint8_t *)words, size, timeout_ms);
        return link->fd < 0 ? -1 : read_serial_status(link, timeout_ms);
    }
    link->reader.handled = 0;
    link->reader.filled = size;
    const int hz = HUB75_MIN(link->plan->spi_hz, ANSWER_SPI_HZ);
    return transfer(link, words, link->reader.message.bytes, size, hz, 0) ? take_statuses(link, -1)
                                                                          : -1;
}

hub75_rp2040_answer hub75_rp2040_link_ask(hub75_rp2040_link *link, int timeout_ms,
                                          hub75_error *error)
{
    const char *path = link->device->path;
    const int version = link->fd < 0 ? -1 : query(link, timeout_ms);
    const int wiring = link->status.wiring;
    if (version < 0) {
        hub75_fail(error, HUB75_ERROR_NOT_FOUND, "No gst-hub75 firmware answers on %.200s. %s %s",
                   path,
                   link->device->spi
                       ? "Frames are sent all the same, since a board works without MISO. If the "
                         "wall stays dark, check the wires, and the firmware:"
                       : "Check that this is the board, and flash it:",
                   hub75_rp2040_flashing_remedy);
        return HUB75_RP2040_SILENT;
    }
    if (version != HUB75_RP2040_VERSION)
        hub75_fail(error, HUB75_ERROR_SETTINGS,
                   "The firmware on %.200s has version %d, and this gst-hub75 needs version %d. %s",
                   path, version, HUB75_RP2040_VERSION, hub75_rp2040_flashing_remedy);
    else if (wiring != link->plan->signals.layout.wiring)
        hub75_fail(error, HUB75_ERROR_SETTINGS,
                   "The firmware on %.200s is for gpio-mapping=%s, but the wall has "
                   "gpio-mapping=%s. Set that property, or flash the board's own file.",
                   path, wiring < HUB75_RP2040_WIRINGS ? hub75_rp2040_wirings[wiring].name : "?",
                   link->plan->wall->pins.name);
    else
        return HUB75_RP2040_ANSWERED;
    return HUB75_RP2040_UNSUITABLE;
}

bool hub75_rp2040_link_connect(hub75_rp2040_link *link, hub75_error *error)
{
    if (!hub75_rp2040_link_open(link, error))
        return false;
    const hub75_rp2040_answer answer = hub75_rp2040_link_ask(link, FIRST_ANSWER_MS, error);
    if (answer == HUB75_RP2040_ANSWERED)
        error->code = HUB75_OK;
    if (link->fd < 0)
        return hub75_fail(error, HUB75_ERROR_SYSTEM,
                          "%.200s failed as soon as it was used. Check the cable%s.",
                          link->device->path,
                          link->device->spi ? ", and that spidev.bufsiz is at least 4096" : "");
    return answer == HUB75_RP2040_ANSWERED || (answer == HUB75_RP2040_SILENT && link->device->spi);
}
