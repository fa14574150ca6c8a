/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernel's rp1-pio driver, in front of the interpreter. It shares no table with the back end.
 */
#include "standin.h"

#include "base/system.h"
#include "base/util.h"
#include "board/gpio.h"
#include "check.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define MOST_BUFFERS 4
#define ONE_SECOND 200000000 /* cycles */
#define FUNCTION_PIO 7
#define PAD_INPUT 0x40

/* A call's argument, as the driver's copy of it. */
typedef union argument {
    uint8_t u8[256];
    uint16_t u16[128];
    uint32_t u32[64];
    struct {
        uint16_t machine, direction, bytes, pad;
        const char *data;
    } transfer;
} argument;

standin_counts standin;
static standin_setup setup;
static hub75_piosim pio;

static struct client {
    int fd, gpiomem;
    unsigned claimed, initialised;
    uint32_t slots, connected;
    int dma_machine; /* -1 before CONFIG_XFER */
    size_t buffer_bytes;
    unsigned buffer_count, head, tail, waits;
    struct {
        size_t count;
        uint32_t words[65536 / 4];
    } buffers[MOST_BUFFERS];
} client = {.fd = -1};

static uint32_t rest_levels(void)
{
    return setup.oe_rests_low ? 0 : setup.oe;
}

static void show_pins(void *user, int64_t ns, uint32_t levels)
{
    setup.observe(setup.user, ns,
                  (levels & client.connected) | (rest_levels() & ~client.connected));
}

void standin_reset(const standin_setup *wanted)
{
    setup = *wanted;
    memset(&standin, 0, sizeof standin);
    hub75_piosim_init(&pio);
    pio.irq = pio.next_irq = 0xFF;
    pio.levels = ~rest_levels();
    pio.readable = 0;
    pio.observe = show_pins;
}

static uint32_t read_register(off_t offset)
{
    uint32_t value = 0;
    CHECK(pread(client.gpiomem, &value, sizeof value, offset) == sizeof value, "no gpiomem0");
    return value;
}

static int own(unsigned machine)
{
    CHECK(machine < 4 && client.claimed >> machine & 1, "machine %u is not ours", machine);
    return (int)machine;
}

static int config_xfer(argument *arg)
{
    unsigned machine = arg->u16[0], bytes = arg->u16[2], count = arg->u16[3];
    if (machine >= 4 || arg->u16[1] > 1 || !bytes || bytes % 4 || !count || count > MOST_BUFFERS)
        return -EINVAL;
    if (setup.dma_taken)
        return -EBUSY;
    CHECK(arg->u16[1] == 0, "nothing is to be received");
    client.dma_machine = own(machine);
    client.buffer_bytes = bytes;
    client.buffer_count = count;
    return 0;
}

/* Lets DMA finish the oldest buffer. False if it never does. */
static bool complete_buffer(void)
{
    if (setup.stuck_after && standin.buffers >= setup.stuck_after)
        return false;
    CHECK(pio.machines[client.dma_machine].tx.depth == 16, "a burst needs the joined FIFO");
    /* An interrupt handler starts each buffer; the older driver has to be called first. */
    hub75_piosim_run(&pio, setup.queues ? 2000 : 20000);
    int rate = setup.dma_bytes_per_second ? setup.dma_bytes_per_second : 27000000;
    unsigned oldest = client.tail++ % client.buffer_count;
    if (setup.buffer_ms)
        hub75_sleep_ns(setup.buffer_ms * 1000000LL);
    standin.buffers++;
    return hub75_piosim_feed(&pio, client.dma_machine, client.buffers[oldest].words,
                             client.buffers[oldest].count, 4000000000000 / rate, ONE_SECOND);
}

static int xfer_data(argument *arg)
{
    if (arg->transfer.machine != client.dma_machine || arg->transfer.direction ||
        !arg->transfer.bytes || !arg->transfer.data)
        return -EINVAL;
    CHECK(arg->transfer.bytes % 4 == 0 && !arg->transfer.pad, "%d bytes", arg->transfer.bytes);
    while (arg->transfer.bytes) {
        if (client.head - client.tail == client.buffer_count) {
            if (setup.queues && setup.interrupt_every &&
                ++client.waits % (unsigned)setup.interrupt_every == 0) {
                standin.interruptions++;
                return -EINTR;
            }
            while (!complete_buffer()) {
                if (!setup.queues)
                    return -ETIMEDOUT;
                syscall(SYS_ppoll, NULL, 0, NULL, NULL, 0); /* for ever, but for a signal */
            }
        }
        size_t piece = HUB75_MIN(arg->transfer.bytes, client.buffer_bytes);
        unsigned newest = client.head++ % client.buffer_count;
        memcpy(client.buffers[newest].words, arg->transfer.data, piece);
        client.buffers[newest].count = piece / 4;
        arg->transfer.data += piece;
        arg->transfer.bytes -= (uint16_t)piece;
    }
    while (!setup.queues && client.tail != client.head)
        if (!complete_buffer())
            return -ETIMEDOUT;
    return 0;
}

static uint32_t slots_of(const argument *arg)
{
    return (uint32_t)(((1ULL << arg->u16[0]) - 1) << arg->u16[1]);
}

static int can_add_program(argument *arg)
{
    CHECK(arg->u16[1] != 0xFFFF, "jumps might not be relocated");
    if (arg->u16[0] + arg->u16[1] > 32)
        return -EINVAL;
    return !(slots_of(arg) & (setup.taken_slots | client.slots));
}

static int add_program(argument *arg)
{
    if (can_add_program(arg) <= 0)
        return -EINVAL;
    client.slots |= slots_of(arg);
    memcpy(pio.program + arg->u16[1], arg->u16 + 2, arg->u16[0] * sizeof(uint16_t));
    return arg->u16[1];
}

static int is_claimed(argument *arg)
{
    return (arg->u16[0] & (setup.taken_machines | client.claimed)) != 0;
}

static int claim(argument *arg)
{
    unsigned available = 0xF & ~(setup.taken_machines | client.claimed);
    unsigned wanted = arg->u16[0] ? arg->u16[0] : available & -available;
    if (!wanted || wanted & ~available)
        return -EBUSY;
    client.claimed |= wanted;
    standin.in_use = true;
    return arg->u16[0] ? 0 : __builtin_ctz(wanted);
}

static int init(argument *arg)
{
    CHECK(client.slots >> arg->u16[1] & 1, "no program at %d", arg->u16[1]);
    hub75_piosim_configure(&pio, own(arg->u16[0]), arg->u16[1], arg->u32[1], arg->u32[2],
                           arg->u32[3], arg->u32[4]);
    client.initialised |= 1U << arg->u16[0];
    return 0;
}

static int exec(argument *arg)
{
    CHECK(!arg->u16[2], "a blocking call can hold up the firmware");
    CHECK(hub75_piosim_execute(&pio, own(arg->u16[0]), arg->u16[1]), "%04x stalls", arg->u16[1]);
    return 0;
}

static int clear_fifos(argument *arg)
{
    hub75_piosim_machine *machine = &pio.machines[own(arg->u16[0])];
    machine->tx.level = machine->rx.level = 0;
    return 0;
}

static int set_masked(const argument *arg, uint32_t *pins)
{
    CHECK(!(pio.enabled >> own(arg->u16[0]) & 1) && !arg->u16[1], "the machine is running");
    *pins = (*pins & ~arg->u32[2]) | (arg->u32[1] & arg->u32[2]);
    return 0;
}

static int set_pins(argument *arg)
{
    return set_masked(arg, &pio.levels);
}

static int set_pindirs(argument *arg)
{
    return set_masked(arg, &pio.directions);
}

static int enable_sync(argument *arg)
{
    CHECK(!(arg->u16[0] & ~client.initialised), "machines %x are not set up", arg->u16[0]);
    hub75_piosim_start(&pio, arg->u16[0]);
    return 0;
}

static int get(argument *arg)
{
    CHECK(!arg->u16[1], "a blocking call can hold up the firmware");
    return hub75_piosim_get(&pio, own(arg->u16[0]), &arg->u32[1]) ? 8 : -EIO;
}

static int set_dmactrl(argument *arg)
{
    CHECK(own(arg->u16[0]) == client.dma_machine, "CONFIG_XFER would overwrite this");
    CHECK(arg->u16[1] == 1 && arg->u32[1] >> 31 && (arg->u32[1] & 31) + 8 <= 16,
          "a burst would overflow the FIFO");
    return 0;
}

static int set_function(argument *arg)
{
    off_t pin = arg->u16[0];
    uint32_t function = arg->u16[1];
    if (pin >= 28)
        return -EINVAL;
    uint32_t bit = 1U << pin;
    CHECK(function == FUNCTION_PIO && pio.directions & bit, "GPIO%d would float", (int)pin);
    CHECK(bit != setup.oe || (pio.levels & bit) == rest_levels(),
          "OE is handed over while not at rest");
    CHECK(pwrite(client.gpiomem, &function, 4, HUB75_RP1_CTRL + 8 * pin) == 4, "no gpiomem0");
    if (read_register(HUB75_RP1_PAD + 4 * pin) & PAD_INPUT)
        pio.readable |= bit & ~setup.shorted;
    client.connected |= bit;
    standin.pins_connected++;
    return 0;
}

static const struct handler {
    size_t size;
    int (*run)(argument *arg);
} handlers[64] = {
    [0] = {8, config_xfer},
    [1] = {sizeof(void *) == 8 ? 16 : 12, xfer_data},
    [10] = {68, can_add_program},
    [11] = {68, add_program},
    [20] = {2, claim},
    [22] = {2, is_claimed},
    [30] = {20, init},
    [32] = {6, exec},
    [33] = {2, clear_fifos},
    [35] = {12, set_pins},
    [36] = {12, set_pindirs},
    [40] = {2, enable_sync},
    [42] = {8, get},
    [43] = {8, set_dmactrl},
    [51] = {4, set_function},
};

static bool adopt(int fd)
{
    char path[PATH_MAX];
    struct stat opened, device;
    if (fd == client.fd)
        return true;
    if (fstat(fd, &opened) < 0 || stat(hub75_system_path("/dev/pio0", path), &device) < 0 ||
        !S_ISREG(device.st_mode) || opened.st_ino != device.st_ino ||
        opened.st_dev != device.st_dev)
        return false;
    if (client.fd >= 0)
        return true; /* a second user, who gets no further than to look */
    memset(&client, 0, sizeof client);
    client.fd = fd;
    client.dma_machine = -1;
    client.gpiomem = open(hub75_system_path("/dev/gpiomem0", path), O_RDWR | O_CLOEXEC);
    return true;
}

static int dispatch(unsigned long request, void *user_argument)
{
    if (_IOC_NR(request) >= (unsigned)HUB75_COUNT(handlers) || !handlers[_IOC_NR(request)].run)
        return -EOPNOTSUPP;
    const struct handler *handler = &handlers[_IOC_NR(request)];
    if (_IOC_SIZE(request) != handler->size)
        return -EINVAL;
    if (++standin.calls == setup.failing_call)
        return -EIO;
    argument copy = {0};
    memcpy(&copy, user_argument, handler->size);
    int result = handler->run(&copy);
    if (result > 0 || result == -EINTR)
        memcpy(user_argument, &copy, result > 0 ? (size_t)result : handler->size);
    return result;
}

int ioctl(int fd, unsigned long request, ...)
{
    va_list rest;
    va_start(rest, request);
    void *user_argument = va_arg(rest, void *);
    va_end(rest);
    if (_IOC_TYPE(request) != 102 || !adopt(fd))
        return (int)syscall(SYS_ioctl, fd, request, user_argument);
    int result = dispatch(request, user_argument);
    if (result < 0)
        errno = -result;
    return HUB75_MAX(result, -1);
}

/* What is queued is dropped, the machines stop, and the pins stay as they are. */
static void release(void)
{
    if (standin.in_use) {
        uint32_t control = read_register(HUB75_RP1_CTRL + 8 * (off_t)hub75_first_pin(setup.oe));
        standin.released_with_oe = (control & 31) == FUNCTION_PIO;
        standin.end_ns = hub75_piosim_ns(&pio);
        if (setup.released)
            setup.released(setup.user, standin.end_ns);
    }
    pio.enabled = 0;
    standin.in_use = false;
    client.fd = -1;
    syscall(SYS_close, client.gpiomem);
}

int close(int fd)
{
    if (fd >= 0 && fd == client.fd)
        release();
    return (int)syscall(SYS_close, fd);
}

/* The back end times DMA by this clock, so it must be the interpreter's. */
int clock_gettime(clockid_t clock, struct timespec *now)
{
    static _Atomic(int (*)(clockid_t, struct timespec *)) real;
    if (clock == CLOCK_MONOTONIC_RAW && standin.in_use) {
        const int64_t ns = hub75_piosim_ns(&pio);
        *now = (struct timespec){(time_t)(ns / 1000000000), (long)(ns % 1000000000)};
        return 0;
    }
    if (!real)
        real =
            dlsym(RTLD_NEXT, sizeof(time_t) > sizeof(long) ? "__clock_gettime64" : "clock_gettime");
    return real(clock, now);
}
