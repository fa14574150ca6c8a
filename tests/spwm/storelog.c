/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Preloaded, it logs what a process and its guard store to a stand-in for RP1's registers.
 *
 * The page of each register that moves pins is kept read-only. A store faults, is run alone with
 * the trap flag of x86, and is then added to the file that STORE_LOG names: a 64-bit count, and for
 * each store its offset and value as 32-bit words. */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

enum {
    REGISTER_BYTES = 0x30000,
    FIRST_WATCHED = 0x11000, /* the aliases that flip, set and clear pins have a page each */
    WATCHED_BYTES = 0x3000,
    TRAP_FLAG = 0x100,
    GUARD_SLOWDOWN = 20,
};

static struct log {
    atomic_ullong count;
    struct entry {
        uint32_t offset, value;
    } entries[];
} * store_log;
static size_t room;
static char *registers;
static _Thread_local __attribute__((tls_model("initial-exec"))) const char *storing_at;

/* The length of "movl $0, displacement(register)", or 0 for another instruction. Most stores only
 * pass time, and skipping those makes a test several times quicker. */
static int length_of_idle_store(const uint8_t *code)
{
    const int prefix = *code == 0x41, mode = code[prefix + 1] >> 6;
    const int base = code[prefix + 1] & 7, length = prefix + 6 + (mode == 2 ? 4 : mode);
    static const uint8_t zero[4];
    return code[prefix] == 0xC7 && base != 4 && base != 5 && memcmp(code + length - 4, zero, 4) == 0
               ? length
               : 0;
}

static void on_fault(int number, siginfo_t *info, void *context)
{
    greg_t *cpu = ((ucontext_t *)context)->uc_mcontext.gregs;
    storing_at = info->si_addr;
    if (storing_at < registers + FIRST_WATCHED ||
        storing_at >= registers + FIRST_WATCHED + WATCHED_BYTES)
        abort();
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    const int skipped = length_of_idle_store((const uint8_t *)cpu[REG_RIP]);
    cpu[REG_RIP] += skipped;
    if (skipped)
        return;
    mprotect(registers + FIRST_WATCHED, WATCHED_BYTES, PROT_READ | PROT_WRITE);
    cpu[REG_EFL] |= TRAP_FLAG;
}

static void on_step(int number, siginfo_t *info, void *context)
{
    ((ucontext_t *)context)->uc_mcontext.gregs[REG_EFL] &= ~TRAP_FLAG;
    const struct entry entry = {(uint32_t)(storing_at - registers), *(const uint32_t *)storing_at};
    mprotect(registers + FIRST_WATCHED, WATCHED_BYTES, PROT_READ);
    const size_t index = entry.value ? atomic_fetch_add(&store_log->count, 1) : room;
    if (index < room)
        store_log->entries[index] = entry;
}

static void *map(size_t bytes, int protection, int flags, int fd)
{
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    return (void *)syscall(SYS_mmap, NULL, bytes, protection, flags, fd, 0);
}

/* A fault with its signal blocked would kill, and the scan-out thread and the guard block all. */
int pthread_attr_setsigmask_np(pthread_attr_t *attributes, const sigset_t *blocked)
{
    return 0;
}

/* Logging makes stores hundreds of times slower. The guard's clock is slowed too, or it would take
 * a busy machine for a suspension more often than the sink can start up again. */
int clock_gettime(clockid_t clock, struct timespec *now)
{
    const int result = (int)syscall(SYS_clock_gettime, clock, now);
    if (strcmp(program_invocation_short_name, "hub75-guard") == 0) {
        const int64_t ns = (now->tv_sec * INT64_C(1000000000) + now->tv_nsec) / GUARD_SLOWDOWN;
        *now = (struct timespec){ns / 1000000000, ns % 1000000000};
    }
    return result;
}

static void watch(void)
{
    struct stat status;
    const char *path = getenv("STORE_LOG");
    const int fd = path ? open(path, O_RDWR | O_CLOEXEC) : -1;
    if (fd < 0 || fstat(fd, &status) < 0)
        abort();
    store_log = map((size_t)status.st_size, PROT_READ | PROT_WRITE, MAP_SHARED, fd);
    room = (size_t)status.st_size / sizeof(struct entry) - 1;
    close(fd);

    sigset_t ours;
    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO}, NULL);
    sigaction(SIGTRAP, &(struct sigaction){.sa_sigaction = on_step, .sa_flags = SA_SIGINFO}, NULL);
    sigemptyset(&ours);
    sigaddset(&ours, SIGSEGV);
    sigaddset(&ours, SIGTRAP);
    pthread_sigmask(SIG_UNBLOCK, &ours, NULL);
    mprotect(registers + FIRST_WATCHED, WATCHED_BYTES, PROT_READ);
}

/* The registers are mapped privately, so that neither process reads the other's store. */
void *mmap(void *address, size_t bytes, int protection, int flags, int fd, off_t offset)
{
    if (bytes != REGISTER_BYTES || fd < 0 || !(flags & MAP_SHARED))
        // NOLINTNEXTLINE(performance-no-int-to-ptr)
        return (void *)syscall(SYS_mmap, address, bytes, protection, flags, fd, offset);
    registers = map(bytes, protection, MAP_PRIVATE, fd);
    watch();
    return registers;
}
