/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "backend/pru/firmware.h"

#include "base/system.h"
#include "base/util.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define DEFAULT_DEVICE "/dev/rpmsg_pru30"
#define MEMORY_DEVICE "/dev/mem"
#define GREETING "wakeup"
#define LONGEST_MESSAGE 512
#define LONGEST_QUEUE 32 /* messages that the driver keeps */
#define FRAMES_BYTES (HUB75_PRU_BANKS * HUB75_PRU_BANK_BYTES)
#define POLL_INTERVAL_NS 2000000

/* Where an AM335x has its RAM. Everything below is registers, which even a read may upset. */
#define RAM_START 0x80000000U
#define RAM_END 0xC0000000U

#define START_FIRMWARE                                                                             \
    "Load the 2023 firmware of jmacd/nerve (nerve-fw) through /sys/class/remoteproc/remoteproc1, " \
    "and start it."

const char *hub75_pru_device(const char *device, char buffer[PATH_MAX])
{
    return device ? device : hub75_system_path(DEFAULT_DEVICE, buffer);
}

static bool fail_to_open(const char *path, int cause, const char *if_missing, hub75_error *error)
{
    if (cause == EACCES || cause == EPERM)
        return hub75_fail(error, HUB75_ERROR_PERMISSION,
                          "No permission to open %s. backend=pru maps physical memory, so run it "
                          "as root.",
                          path);
    if (cause == EBUSY || cause == EWOULDBLOCK)
        return hub75_fail(error, HUB75_ERROR_BUSY,
                          "Another program is using the PRU through %s. Stop it first.", path);
    return hub75_fail(error, HUB75_ERROR_NOT_FOUND, "Cannot open %s: %s. %s", path, strerror(cause),
                      if_missing);
}

bool hub75_pru_check_access(const char *device, hub75_error *error)
{
    char buffer[PATH_MAX];
    const char *path = hub75_pru_device(device, buffer);
    struct stat status;
    if (faccessat(AT_FDCWD, path, R_OK | W_OK, AT_EACCESS) < 0 || stat(path, &status) < 0)
        return fail_to_open(path, errno, "backend=pru needs a BeagleBone. " START_FIRMWARE, error);
    if (!S_ISCHR(status.st_mode))
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "%s is not an rpmsg device. Name one such as " DEFAULT_DEVICE
                          ", or use capture to write a file.",
                          path);
    path = hub75_system_path(MEMORY_DEVICE, buffer);
    return faccessat(AT_FDCWD, path, R_OK | W_OK, AT_EACCESS) == 0 ||
           fail_to_open(path, errno, "Use a kernel that has CONFIG_DEVMEM.", error);
}

static int64_t deadline(const hub75_pru_firmware *firmware)
{
    return hub75_now_ns() + (int64_t)firmware->timeout_ms * 1000000;
}

/* The reply is the physical address of the control block. */
static bool greet(hub75_pru_firmware *firmware, const char *path, uint32_t *address,
                  hub75_error *error)
{
    uint8_t reply[LONGEST_MESSAGE];
    /* Replies to a host that gave up may still be queued. */
    for (int i = 0; i < LONGEST_QUEUE && read(firmware->channel, reply, sizeof reply) > 0; i++)
        continue;
    if (write(firmware->channel, GREETING, strlen(GREETING)) < 0)
        return hub75_fail(error, HUB75_ERROR_SYSTEM, "Cannot write to %s: %s. " START_FIRMWARE,
                          path, strerror(errno));

    ssize_t length;
    for (int64_t end = deadline(firmware);
         (length = read(firmware->channel, reply, sizeof reply)) < 0;) {
        if (errno != EAGAIN && errno != EINTR)
            return hub75_fail(error, HUB75_ERROR_SYSTEM, "Cannot read %s: %s. " START_FIRMWARE,
                              path, strerror(errno));
        if (hub75_now_ns() > end)
            return hub75_fail(error, HUB75_ERROR_NOT_FOUND,
                              "The PRU did not answer on %s within %g seconds. " START_FIRMWARE,
                              path, firmware->timeout_ms / 1000.0);
        hub75_sleep_ns(POLL_INTERVAL_NS);
    }
    if (length != sizeof *address)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "The PRU answered on %s with %zd bytes and not 4, so it runs some other "
                          "firmware. " START_FIRMWARE,
                          path, length);
    *address = reply[0] | reply[1] << 8 | reply[2] << 16 | (uint32_t)reply[3] << 24;
    return true;
}

static void *map(hub75_pru_mapping *mapping, int memory, const char *what, uint32_t address,
                 uint32_t bytes, hub75_error *error)
{
    struct stat status;
    uint64_t end = RAM_END;
    if (fstat(memory, &status) == 0 && S_ISREG(status.st_mode))
        end = HUB75_MIN(end, (uint64_t)status.st_size);
    if (address < RAM_START || (uint64_t)address + bytes > end || address % 64) {
        hub75_fail(error, HUB75_ERROR_SETTINGS,
                   "The PRU says that its %s is at 0x%08x, which is not a block of RAM, so it runs "
                   "some other firmware. " START_FIRMWARE,
                   what, address);
        return NULL;
    }
    uint32_t skipped = address % (uint32_t)sysconf(_SC_PAGESIZE);
    void *start = mmap(NULL, (size_t)skipped + bytes, PROT_READ | PROT_WRITE, MAP_SHARED, memory,
                       (off_t)(address - skipped));
    if (start == MAP_FAILED) {
        hub75_fail(error, HUB75_ERROR_PERMISSION,
                   "Cannot map the PRU's %s from " MEMORY_DEVICE
                   ": %s. Use a kernel without CONFIG_STRICT_DEVMEM.",
                   what, strerror(errno));
        return NULL;
    }
    *mapping = (hub75_pru_mapping){start, (size_t)skipped + bytes};
    return (char *)start + skipped;
}

static bool map_blocks(hub75_pru_firmware *firmware, int memory, uint32_t control_address,
                       hub75_error *error)
{
    firmware->control = map(&firmware->mappings[0], memory, "control block", control_address,
                            sizeof *firmware->control, error);
    if (!firmware->control)
        return false;
    uint32_t address = firmware->control->frames_address, bytes = firmware->control->frames_bytes;
    if (bytes != FRAMES_BYTES || control_address - address < bytes)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "The PRU offers %u bytes of frame memory at 0x%08x, and not %d apart "
                          "from its control block, so it runs some other firmware. " START_FIRMWARE,
                          bytes, address, FRAMES_BYTES);
    firmware->banks[0] = map(&firmware->mappings[1], memory, "frame memory", address, bytes, error);
    if (!firmware->banks[0])
        return false;
    firmware->banks[1] = firmware->banks[0] + HUB75_PRU_BANK_WORDS;
    return true;
}

static bool map_memory(hub75_pru_firmware *firmware, uint32_t control_address, hub75_error *error)
{
    char buffer[PATH_MAX];
    const char *path = hub75_system_path(MEMORY_DEVICE, buffer);
    /* O_SYNC maps RAM past the caches, which the PRU cannot see into. */
    int memory = open(path, O_RDWR | O_SYNC | O_CLOEXEC);
    if (memory < 0)
        return fail_to_open(path, errno, "", error);
    bool mapped = map_blocks(firmware, memory, control_address, error);
    close(memory);
    return mapped;
}

bool hub75_pru_fail_stopped(hub75_error *error)
{
    return hub75_fail(error, HUB75_ERROR_SYSTEM,
                      "The PRU has stopped playing frames, and may have left a row lit. Stop and "
                      "start it through /sys/class/remoteproc/remoteproc1/state.");
}

/* Checks that the firmware is playing. Memory that a stopped firmware has left behind looks valid,
 * but must not be written to. */
static bool await_frame(const hub75_pru_firmware *firmware, hub75_error *error)
{
    unsigned first = firmware->control->frame_count;
    for (int64_t end = deadline(firmware); firmware->control->frame_count == first;) {
        if (hub75_now_ns() > end)
            return hub75_pru_fail_stopped(error);
        hub75_sleep_ns(POLL_INTERVAL_NS);
    }
    return true;
}

bool hub75_pru_firmware_open(hub75_pru_firmware *firmware, const char *device, int timeout_ms,
                             hub75_error *error)
{
    if (!hub75_pru_check_access(device, error))
        return false;
    char buffer[PATH_MAX];
    const char *path = hub75_pru_device(device, buffer);
    *firmware = (hub75_pru_firmware){
        .channel = open(path, O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC),
        .timeout_ms = timeout_ms,
    };
    uint32_t address = 0;
    /* We have permission, so EACCES is the driver's answer to a second user. */
    if (firmware->channel < 0 || flock(firmware->channel, LOCK_EX | LOCK_NB) < 0)
        fail_to_open(path, errno == EACCES ? EBUSY : errno, START_FIRMWARE, error);
    else if (greet(firmware, path, &address, error) && map_memory(firmware, address, error) &&
             await_frame(firmware, error))
        return true;
    hub75_pru_firmware_close(firmware);
    return false;
}

void hub75_pru_firmware_close(hub75_pru_firmware *firmware)
{
    for (int i = 0; i < HUB75_COUNT(firmware->mappings); i++)
        if (firmware->mappings[i].start)
            munmap(firmware->mappings[i].start, firmware->mappings[i].bytes);
    if (firmware->channel >= 0)
        close(firmware->channel);
    *firmware = (hub75_pru_firmware){.channel = -1};
}

bool hub75_pru_firmware_loaded(const hub75_pru_firmware *firmware)
{
    struct stat status; /* the kernel removes the device node with the firmware */
    return fstat(firmware->channel, &status) == 0 && status.st_nlink > 0;
}

void hub75_pru_firmware_flip(hub75_pru_firmware *firmware, unsigned bank)
{
#if defined(__ARM_ARCH) && __ARM_ARCH >= 7
    /* C's own barriers order stores only as other cores see them, and the PRU is not one. */
    __asm__ volatile("dsb sy" ::: "memory");
#endif
    firmware->control->ready_bank = bank;
}

bool hub75_pru_firmware_try_flip(hub75_pru_firmware *firmware, hub75_error *error)
{
    hub75_pru_control *control = firmware->control;
    unsigned bank = ~control->start_bank & 1;
    hub75_pru_firmware_flip(firmware, bank);
    unsigned asked_at = control->frame_count;
    for (int64_t end = deadline(firmware);; hub75_sleep_ns(POLL_INTERVAL_NS)) {
        /* Read the clock and the count before start_bank, so that a delay of this thread is not
         * mistaken for a fault of the firmware. */
        bool late = hub75_now_ns() > end;
        unsigned played = control->frame_count - asked_at;
        if (control->start_bank == bank)
            return true;
        if (played > 3 * HUB75_PRU_FRAMES)
            return hub75_fail(error, HUB75_ERROR_SETTINGS,
                              "The PRU runs the 2022 firmware (hub75dma of jmacd/bbb-pru-examples, "
                              "or an early nerve), which cannot flip banks. " START_FIRMWARE);
        if (late)
            return hub75_pru_fail_stopped(error);
    }
}
