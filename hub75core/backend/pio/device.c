/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The ioctls of /dev/pio0. Only those that every version of the driver has are used. */
#include "backend/pio/device.h"

#include "backend/pio/stream.h"
#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define MAGIC 102
#define MACHINES 4
#define QUEUED_BUFFERS 3
#define FUNCTION_PIO 7
/* This is the driver's own setting, except that it asks for a burst of 8 as soon as the joined FIFO
 * has room. */
#define DMA_CONTROL 0x80000108

typedef enum request {
    CONFIGURE_DMA = 0,
    TRANSFER = 1,
    CAN_ADD_PROGRAM = 10,
    ADD_PROGRAM = 11,
    CLAIM = 20,
    IS_CLAIMED = 22,
    INIT = 30,
    EXECUTE = 32,
    CLEAR_FIFOS = 33,
    SET_PINS = 35,
    SET_DIRECTIONS = 36,
    ENABLE_IN_STEP = 40,
    GET = 42,
    SET_DMA_CONTROL = 43,
    SET_FUNCTION = 51,
} request;

/* The arguments. None has hidden padding; all but `transfer` are the same at 32 and 64 bits. */
typedef struct transfer {
    uint16_t machine, direction, bytes, zero;
    const void *data;
} transfer;

typedef struct loading {
    uint16_t length, origin, code[HUB75_PIO_SLOTS];
} loading;

typedef struct initial_state {
    uint16_t machine, start;
    uint32_t clkdiv, execctrl, shiftctrl, pinctrl;
} initial_state;

typedef struct pin_values {
    uint16_t machine, zero;
    uint32_t values, mask;
} pin_values;

typedef struct one_word {
    uint16_t machine;
    uint8_t flag, zero;
    uint32_t word;
} one_word;

/* Returns the result, or minus an errno. */
static int call(const hub75_pio_device *device, request number, void *argument, size_t size)
{
    /* The driver copies as many bytes back as its result says, even past a short argument. */
    uint64_t room[16] = {0};
    memcpy(room, argument, size);
    unsigned direction = _IOC_WRITE | (number == GET ? _IOC_READ : 0);
    int result;
    do /* An interrupted transfer leaves in `room` what is still to be sent. */
        result = ioctl(device->fd, _IOC(direction, MAGIC, number, size), room);
    while (result < 0 && errno == EINTR);
    memcpy(argument, room, size);
    return result < 0 ? -errno : result;
}

#define CALL(device, number, ...) call(device, number, &(__VA_ARGS__), sizeof(__VA_ARGS__))

static bool check(const hub75_pio_device *device, int result, const char *step, hub75_error *error)
{
    return result >= 0 ||
           hub75_fail(error, HUB75_ERROR_SYSTEM,
                      "%s failed to %s: %s. Update the kernel and the bootloader (sudo apt "
                      "full-upgrade; sudo rpi-eeprom-update -a) and reboot, or use backend=rio.",
                      device->path, step, strerror(-result));
}

static bool fail_busy(const hub75_pio_device *device, const char *what, hub75_error *error)
{
    return hub75_fail(error, HUB75_ERROR_BUSY,
                      "Another program or a PIO overlay is using %s, and %s. Stop it, or use "
                      "backend=rio.",
                      device->path, what);
}

static bool fail_no_machines(const hub75_pio_device *device, hub75_error *error)
{
    return fail_busy(device, "fewer than two state machines are free", error);
}

static bool explain_open_failure(const char *path, int cause, hub75_error *error)
{
    if (cause == ENOENT || cause == ENODEV || cause == ENXIO)
        return hub75_fail(error, HUB75_ERROR_NOT_FOUND,
                          "There is no %s. It needs a Pi 5 with a kernel and a bootloader from "
                          "2025 or later (sudo apt full-upgrade; sudo rpi-eeprom-update -a). Or "
                          "use backend=rio.",
                          path);
    if (cause == EACCES || cause == EPERM)
        return hub75_fail(error, HUB75_ERROR_PERMISSION,
                          "No permission to open %s. Join the group gpio (sudo usermod -aG gpio "
                          "$USER), and log in again. If the device belongs to the group root, it "
                          "also needs the udev rule 60-gst-hub75.rules.",
                          path);
    return hub75_fail(error, HUB75_ERROR_SYSTEM, "Cannot open %s: %s. Check the device property.",
                      path, strerror(cause));
}

static int is_claimed(const hub75_pio_device *device, int machine)
{
    return CALL(device, IS_CLAIMED, (uint16_t){(uint16_t)(1 << machine)});
}

bool hub75_pio_device_open(hub75_pio_device *device, const char *path, hub75_error *error)
{
    *device = (hub75_pio_device){0};
    if (path)
        strncpy(device->path, path, sizeof device->path - 1);
    else
        hub75_system_path("/dev/pio0", device->path);
    device->fd = open(device->path, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (device->fd < 0)
        return explain_open_failure(device->path, errno, error);
    device->open = true;
    int result = is_claimed(device, 0);
    if (result >= 0)
        return true;
    hub75_pio_device_close(device);
    if (result != -ENOTTY && result != -EINVAL && result != -ENOSYS)
        return check(device, result, "answer", error);
    return hub75_fail(error, HUB75_ERROR_SETTINGS,
                      "%s is not a PIO device. Leave the device property unset.", device->path);
}

void hub75_pio_device_close(hub75_pio_device *device)
{
    if (device->open)
        close(device->fd);
    device->open = false;
}

/* Nothing promises that jumps are relocated, so the program goes to address 0. */
static int offer_program(const hub75_pio_device *device, request number,
                         const hub75_pio_program *program)
{
    loading argument = {.length = (uint16_t)program->length};
    memcpy(argument.code, program->code, sizeof argument.code);
    return CALL(device, number, argument);
}

bool hub75_pio_device_check_free(hub75_pio_device *device, const hub75_pio_program *program,
                                 hub75_error *error)
{
    int free_machines = 0;
    for (int machine = 0; machine < MACHINES; machine++)
        free_machines += is_claimed(device, machine) == 0;
    if (free_machines < 2)
        return fail_no_machines(device, error);
    int fits = offer_program(device, CAN_ADD_PROGRAM, program);
    return fits ? check(device, fits, "look for room for the program", error)
                : fail_busy(device, "its instruction memory is too full", error);
}

static bool claim(hub75_pio_device *device, const hub75_pio_program *program, hub75_error *error)
{
    int first = CALL(device, CLAIM, (uint16_t){0}), second = CALL(device, CLAIM, (uint16_t){0});
    if (first < 0 || second < 0)
        return fail_no_machines(device, error);
    device->shifter = (uint16_t)HUB75_MIN(first, second);
    device->timer = (uint16_t)HUB75_MAX(first, second);

    uint16_t buffers[] = {device->shifter, 0, HUB75_PIO_BUFFER_BYTES, QUEUED_BUFFERS};
    int result = CALL(device, CONFIGURE_DMA, buffers);
    if (result == -EBUSY || result == -ENODEV)
        return fail_busy(device, "no DMA channel is free", error);
    return check(device, result, "set up DMA", error) &&
           check(device,
                 CALL(device, SET_DMA_CONTROL, (one_word){device->shifter, 1, 0, DMA_CONTROL}),
                 "set up DMA", error) &&
           check(device, offer_program(device, ADD_PROGRAM, program), "load the program", error);
}

static bool execute(const hub75_pio_device *device, uint16_t machine, unsigned operation,
                    int operand, hub75_error *error)
{
    uint16_t argument[] = {machine, hub75_pio_instruction(operation, operand, 0), 0};
    return check(device, CALL(device, EXECUTE, argument), "run an instruction", error);
}

static bool init(const hub75_pio_device *device, uint16_t machine, const hub75_pio_machine *setting,
                 hub75_error *error)
{
    initial_state argument = {machine,           setting->start,     setting->clkdiv,
                              setting->execctrl, setting->shiftctrl, setting->pinctrl};
    return check(device, CALL(device, CLEAR_FIFOS, (uint16_t){machine}), "clear a FIFO", error) &&
           check(device, CALL(device, INIT, argument), "set up a state machine", error);
}

bool hub75_pio_device_start(hub75_pio_device *device, const hub75_pio_program *program,
                            hub75_pins pins, hub75_pins high, hub75_error *error)
{
    if (!hub75_pio_device_check_free(device, program, error) || !claim(device, program, error))
        return false;
    pin_values levels = {device->shifter, 0, (uint32_t)high, (uint32_t)pins};
    pin_values directions = {device->shifter, 0, (uint32_t)pins, (uint32_t)pins};
    uint16_t both = (uint16_t)(1 << device->shifter | 1 << device->timer);
    /* A run that was killed may have left a flag set. */
    return init(device, device->shifter, &program->shifter, error) &&
           init(device, device->timer, &program->timer, error) &&
           execute(device, device->timer, PIO_CLEAR_FLAG, HUB75_PIO_FLAG_GO, error) &&
           execute(device, device->timer, PIO_CLEAR_FLAG, HUB75_PIO_FLAG_DONE, error) &&
           check(device, CALL(device, SET_PINS, levels), "set the pins", error) &&
           check(device, CALL(device, SET_DIRECTIONS, directions), "set the pins", error) &&
           check(device, CALL(device, ENABLE_IN_STEP, both), "start the state machines", error);
}

bool hub75_pio_device_connect(hub75_pio_device *device, hub75_pins pins, hub75_error *error)
{
    for (; pins; pins &= pins - 1) {
        uint16_t argument[] = {(uint16_t)hub75_first_pin(pins), FUNCTION_PIO};
        if (!check(device, CALL(device, SET_FUNCTION, argument), "take a pin", error))
            return false;
    }
    return true;
}

bool hub75_pio_device_fail_stuck(const hub75_pio_device *device, hub75_error *error)
{
    return hub75_fail(error, HUB75_ERROR_SYSTEM,
                      "%s has stopped taking data: its DMA timed out. Some kernels have this "
                      "fault; update (sudo apt full-upgrade) and reboot, or use backend=rio.",
                      device->path);
}

bool hub75_pio_device_send(hub75_pio_device *device, const uint32_t *words, size_t count,
                           hub75_error *error)
{
    transfer argument = {device->shifter, 0, (uint16_t)(count * sizeof *words), 0, words};
    int state, type;
    /* Only a signal ends the driver's wait. Asynchronous cancellation is the only way to send one
     * without installing a handler. */
    pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, &state);
    pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, &type);
    int result = CALL(device, TRANSFER, argument);
    pthread_setcanceltype(type, NULL);
    pthread_setcancelstate(state, NULL);
    return result == -ETIMEDOUT ? hub75_pio_device_fail_stuck(device, error)
                                : check(device, result, "take data", error);
}

bool hub75_pio_device_drain(hub75_pio_device *device, hub75_error *error)
{
    /* Send enough idle buffers to fill the queue. When the last is queued, the first has been sent
     * in full, and it is longer than the FIFO. The FIFO's level would not show what the driver
     * still holds. */
    uint32_t idle[32];
    for (int i = 0; i < HUB75_COUNT(idle); i++)
        idle[i] = HUB75_PIO_WAIT;
    for (int i = 0; i <= QUEUED_BUFFERS; i++)
        if (!hub75_pio_device_send(device, idle, (size_t)HUB75_COUNT(idle), error))
            return false;
    return true;
}

bool hub75_pio_device_read_length(hub75_pio_device *device, uint32_t *length, hub75_error *error)
{
    one_word argument = {.machine = device->timer};
    if (!execute(device, device->timer, PIO_PUSH, 0, error) ||
        !check(device, CALL(device, GET, argument), "read a FIFO", error))
        return false;
    *length = argument.word & ((1U << HUB75_PIO_LENGTH_BITS) - 1);
    return true;
}
