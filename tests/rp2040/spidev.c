/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A library to preload, which makes a pseudo-terminal act as spidev. Each transfer is written to it
 * as three words (length, clock and pause) and the bytes, and as many bytes are read back. */
#include <dlfcn.h>
#include <errno.h>
#include <linux/spi/spidev.h>
#include <poll.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define DEFAULT_BUFSIZ 4096

static bool move(int fd, void *bytes, size_t size, bool out)
{
    for (size_t done = 0; done < size;) {
        poll(&(struct pollfd){fd, out ? POLLOUT : POLLIN}, 1, -1);
        uint8_t *at = (uint8_t *)bytes + done;
        const ssize_t count = out ? write(fd, at, size - done) : read(fd, at, size - done);
        if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR))
            return false;
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

static int transfer(int fd, const struct spi_ioc_transfer *request)
{
    uint32_t head[3] = {request->len, request->speed_hz, request->delay_usecs};
    uint8_t answer[DEFAULT_BUFSIZ];
    /* NOLINTBEGIN(performance-no-int-to-ptr): the kernel's interface has pointers as integers. */
    void *out = (void *)(uintptr_t)request->tx_buf, *in = (void *)(uintptr_t)request->rx_buf;
    /* NOLINTEND(performance-no-int-to-ptr) */
    if (request->len > DEFAULT_BUFSIZ) {
        errno = EMSGSIZE;
        return -1;
    }
    if (!move(fd, head, sizeof head, true) || !move(fd, out, request->len, true) ||
        !move(fd, in ? in : answer, request->len, false)) {
        errno = ESHUTDOWN;
        return -1;
    }
    return (int)request->len;
}

int ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (request == SPI_IOC_WR_MODE)
        return *(const uint8_t *)argument == SPI_MODE_0 ? 0 : -1;
    if (request == SPI_IOC_MESSAGE(1))
        return transfer(fd, argument);
    int (*real)(int, unsigned long, ...) = dlsym(RTLD_NEXT, "ioctl");
    return real(fd, request, argument);
}
