/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The back end against the stand-in for /dev/pio0. */
#include "base/system.h"
#include "board/guard.h"
#include "rig.h"
#include "standin.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define FUNCTION_RIO 5
#define NOBODY 65534

extern const hub75_backend hub75_backend_pio;
static const hub75_backend *const backend = &hub75_backend_pio;

/* An emulator cannot start the real guard; test_pio_device.py covers that one. */
static struct hub75_guard {
    bool watching, killed;
} guard;

hub75_guard *hub75_guard_start(const hub75_gpio *gpio, hub75_pins high, hub75_pins low,
                               hub75_error *error)
{
    CHECK(!standin.pins_connected, "the guard comes too late");
    guard = (hub75_guard){.watching = true};
    return &guard;
}

void hub75_guard_set_wall(hub75_guard *told, const hub75_wall *wall)
{
    CHECK(told->watching && !standin.pins_connected, "the guard hears of the wall too late");
}

void hub75_guard_forget_wall(hub75_guard *self)
{
}

/* These two are only for S-PWM panels, which are tested with the real guard. */
hub75_watchdog *hub75_guard_watchdog(hub75_guard *self)
{
    abort();
}

unsigned hub75_watchdog_await_guard(hub75_watchdog *watchdog)
{
    abort();
}

void hub75_guard_stop(hub75_guard *stopped)
{
    if (stopped)
        stopped->watching = false;
}

bool hub75_guard_check(hub75_guard *checked, hub75_error *error)
{
    return !checked->killed || hub75_fail(error, HUB75_ERROR_SYSTEM, "The guard was killed.");
}

static void make_file(const char *name, off_t size)
{
    char path[PATH_MAX];
    int fd = open(hub75_system_path(name, path), O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    CHECK(fd >= 0 && ftruncate(fd, size) == 0, "%s", path);
    close(fd);
}

static rig *prepare_wall(const hub75_wall_params *wall, hub75_output_params params,
                         standin_setup setup)
{
    rig *tested = rig_create(wall, &params, 1);
    make_file("/dev/pio0", 0);
    make_file("/dev/gpiomem0", HUB75_RP1_BYTES);
    setup.oe = (uint32_t)tested->wall->pins.oe;
    setup.observe = rig_see;
    setup.user = tested;
    standin_reset(&setup);
    return tested;
}

static rig *prepare(const char *map, int ports, standin_setup setup)
{
    hub75_output_params params = default_params();
    params.limits = (hub75_limits){.depth = 6, .min_pulse_ns = 100, .row_visits = 2};
    return prepare_wall(&(hub75_wall_params){16, 32, 1, ports, pinmap_named(map)}, params, setup);
}

static void *open_and_show(rig *tested)
{
    hub75_error error;
    hub75_schedule schedule;
    void *output = backend->open(&tested->params, &schedule, &error);
    CHECK(output, "%s", error.message);
    tested->dimmed = schedule;
    CHECK(backend->show(output, &tested->scene, &error), "%s", error.message);
    return output;
}

/* Polls until the device has had `buffers` more. False if the back end reports a failure first. */
static bool run_for(void *output, int buffers, hub75_error *error)
{
    hub75_output_stats stats = {0};
    int64_t give_up = hub75_now_ns() + 100000000000;
    for (int goal = standin.buffers + buffers; standin.buffers < goal; hub75_sleep_ns(1000000)) {
        if (!backend->poll(output, &stats, error))
            return false;
        CHECK(hub75_now_ns() < give_up, "nothing is sent, and no error is reported");
    }
    return true;
}

/* Nothing is still held, and any pins that were taken are plain outputs with OE high. */
static void check_released(rig *tested)
{
    hub75_gpio gpio;
    hub75_error error;
    CHECK(!standin.in_use && !standin.released_with_oe && !guard.watching, "%s", tested->name);
    CHECK(hub75_gpio_open(&gpio, true, NULL, false, &error), "%s", error.message);
    if (standin.pins_connected) {
        CHECK(*hub75_gpio_register(&gpio, HUB75_RP1_OUT_SET) == tested->wall->pins.oe, "OE");
        for (hub75_pins rest = tested->wall->all_pins; rest; rest &= rest - 1)
            CHECK(hub75_gpio_function(&gpio, hub75_first_pin(rest)) == FUNCTION_RIO, "GPIO%d",
                  hub75_first_pin(rest));
    }
    hub75_gpio_close(&gpio);
    rig_destroy(tested);
}

static void check_shows_picture(const char *map, int ports, standin_setup setup)
{
    hub75_error error;
    rig *tested = prepare(map, ports, setup);
    void *output = open_and_show(tested);
    CHECK(run_for(output, 10, &error) && backend->close(output, &error), "%s", error.message);
    rig_end(tested, standin.end_ns);
    CHECK(tested->periods >= 2, "%s: %lld periods", tested->name, (long long)tested->periods);
    CHECK(!setup.interrupt_every || standin.interruptions > 2, "no call was interrupted");
    check_released(tested);
}

static void test_both_drivers_show_the_picture(void)
{
    for (int queues = 0; queues < 2; queues++) {
        check_shows_picture("regular", 1, (standin_setup){queues});
        check_shows_picture("adafruit-hat-pwm", 1, (standin_setup){queues, .taken_machines = 0x3});
        check_shows_picture("regular", 3, (standin_setup){queues, .taken_machines = 0x5});
    }
    check_shows_picture("adafruit-hat", 1, (standin_setup){true, .interrupt_every = 2});
    check_shows_picture("regular", 1, (standin_setup){false, .dma_bytes_per_second = 10750000});
}

/* The wall that fills a period at the best rate would otherwise get 30 Hz from older kernels. */
static void test_slow_dma_is_planned_for(void)
{
    hub75_error error;
    rig *tested = prepare_wall(&(hub75_wall_params){64, 64, 1, 1}, default_params(),
                               (standin_setup){false, .dma_bytes_per_second = 10000000});
    void *output = open_and_show(tested);
    CHECK(run_for(output, 20, &error) && backend->close(output, &error), "%s", error.message);
    rig_end(tested, standin.end_ns);
    double hz = 1e9 / (double)(tested->period_starts[2] - tested->period_starts[1]);
    CHECK(tested->periods >= 2 && hz >= 59 && hz > 0.95 * hub75_schedule_hz(&tested->dimmed),
          "%.1f Hz", hz);
    CHECK(tested->dimmed.depth == 12 && hub75_schedule_duty(&tested->dimmed) > 0.75,
          "%d bits, duty %.2f", tested->dimmed.depth, hub75_schedule_duty(&tested->dimmed));
    printf("%.1f Hz with DMA at 10 MB/s\n", hz);
    check_released(tested);
}

static void check_refusal(rig *tested, hub75_error_code code, const char *words)
{
    hub75_error error = {0};
    hub75_schedule schedule;
    CHECK(!backend->open(&tested->params, &schedule, &error), "no refusal with \"%s\"", words);
    CHECK(error.code == code && strstr(error.message, words), "%d: %s", error.code, error.message);
    CHECK(!tested->pulses, "a row was lit");
}

static void check_setup_refused(standin_setup setup, hub75_error_code code, const char *words)
{
    rig *tested = prepare("regular", 1, setup);
    check_refusal(tested, code, words);
    check_released(tested);
}

static void test_refusals(void)
{
    check_setup_refused((standin_setup){.taken_machines = 0xB}, HUB75_ERROR_BUSY, "state machines");
    check_setup_refused((standin_setup){.taken_slots = 0x10}, HUB75_ERROR_BUSY, "memory");
    check_setup_refused((standin_setup){.dma_taken = true}, HUB75_ERROR_BUSY, "DMA channel");
    for (int pin = 7; pin <= 11; pin++)
        check_setup_refused((standin_setup){true, .shorted = 1U << pin}, HUB75_ERROR_SYSTEM,
                            "short circuit");
    check_setup_refused((standin_setup){.stuck_after = 1}, HUB75_ERROR_SYSTEM, "timed out");

    char path[PATH_MAX];
    rig *tested = prepare("regular", 1, (standin_setup){0});
    tested->params.board = (hub75_board){HUB75_SOC_BCM2711, "Raspberry Pi 4"};
    check_refusal(tested, HUB75_ERROR_SETTINGS, "is for a Pi 5");
    tested->params.board.soc = HUB75_SOC_BCM2712;

    tested->params.device = hub75_system_path("/dev/gpiomem0", path);
    check_refusal(tested, HUB75_ERROR_SETTINGS, "not a PIO device");
    tested->params.device = NULL;

    bool root = geteuid() == 0;
    CHECK(chmod(hub75_system_path("/dev/pio0", path), 0) == 0, "%s", path);
    CHECK(!root || seteuid(NOBODY) == 0, "cannot stop being root");
    check_refusal(tested, HUB75_ERROR_PERMISSION, "group gpio");
    CHECK(!root || seteuid(0) == 0, "cannot become root again");

    unlink(path);
    check_refusal(tested, HUB75_ERROR_NOT_FOUND, "bootloader");
    check_released(tested);
}

/* The timer then takes the bits of a length for orders to light a row. */
static void test_a_shorted_mark_lights_nothing(void)
{
    check_setup_refused((standin_setup){true, .shorted = 1U << 27}, HUB75_ERROR_SYSTEM,
                        "short circuit");
}

static void test_any_call_may_fail(void)
{
    int failures = 0;
    for (int call = 1; call <= 73; call++) {
        hub75_error error = {0};
        hub75_schedule schedule;
        rig *tested = prepare("regular", 1, (standin_setup){call % 2, .failing_call = call});
        void *output = backend->open(&tested->params, &schedule, &error);
        if (output) {
            backend->show(output, &tested->scene, &error);
            while (standin.calls < call && run_for(output, 1, &error))
                continue;
            if (call > 5 && !error.code) /* the first only ask which machines are free */
                CHECK(!run_for(output, 10, &error), "call %d failed unnoticed", call);
            backend->close(output, NULL);
        }
        failures += error.code != HUB75_OK && strstr(error.message, "backend=rio");
        check_released(tested);
    }
    CHECK(failures >= 69, "%d", failures);
}

static void test_stuck_dma_ends_in_an_error(void)
{
    for (int queues = 0; queues < 2; queues++) {
        hub75_error error;
        rig *tested = prepare("regular", 1, (standin_setup){queues, .stuck_after = 23});
        void *output = open_and_show(tested);
        CHECK(!run_for(output, 100, &error) && strstr(error.message, "timed out"), "no time-out");
        backend->close(output, NULL);
        check_released(tested);
    }
}

static void test_a_killed_guard_stops_the_output(void)
{
    hub75_error error;
    rig *tested = prepare("regular", 1, (standin_setup){true});
    void *output = open_and_show(tested);
    CHECK(run_for(output, 5, &error), "%s", error.message);
    guard.killed = true;
    CHECK(!run_for(output, 100, &error), "it runs without a guard");
    backend->close(output, NULL);
    rig_end(tested, standin.end_ns);
    check_released(tested);
}

int main(void)
{
    char root[] = "/tmp/hub75-pio-XXXXXX", path[PATH_MAX];
    CHECK(mkdtemp(root) && chmod(root, 0755) == 0 && setenv("HUB75_SYSROOT", root, 1) == 0 &&
              mkdir(hub75_system_path("/dev", path), 0755) == 0,
          "no folder");
    test_both_drivers_show_the_picture();
    test_slow_dma_is_planned_for();
    test_refusals();
    test_a_shorted_mark_lights_nothing();
    test_any_call_may_fail();
    test_stuck_dma_ends_in_an_error();
    test_a_killed_guard_stops_the_output();
    unlink(hub75_system_path("/dev/pio0", path));
    unlink(hub75_system_path("/dev/gpiomem0", path));
    rmdir(hub75_system_path("/dev", path));
    rmdir(root);
    printf("passed as a %zu-bit program\n", sizeof(void *) * 8);
    return 0;
}
