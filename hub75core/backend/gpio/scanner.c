/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The real-time thread that drives the pins for rio and bcm. */
#include "backend/gpio/scanner.h"

#include "backend/gpio/calibrate.h"
#include "backend/gpio/driver.h"
#include "backend/gpio/pulses.h"
#include "backend/scanthread.h"
#include "base/system.h"
#include "board/guard.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#define MEASURED_STORES 8192
#define MEASURING_NS 30000000
/* Raspberry Pi OS has the governor look at the load only ten times a second. */
#define GOVERNOR_TIMEOUT_NS 500000000
#define PAUSE_NS 100000 /* RLIMIT_RTTIME kills a thread that never blocks */

struct hub75_scanner {
    const hub75_store_chip *chip;
    const hub75_output_params *params;
    hub75_gpio gpio;
    hub75_pwm pwm; /* open only if it times the pulses */
    atomic_bool pwm_failed;
    double planned_hz;
    hub75_guard *guard;
    hub75_scan_thread scan;
    sem_t measured, planned; /* the thread measures the bus, and then waits for the schedule */

    /* These belong to the thread once the schedule is planned. */
    hub75_register_port port;
    hub75_driver driver;
    bool ready;      /* The driver has been made. */
    hub75_pace pace; /* of plain panels */
    int64_t pwm_overhead_ps;
    int64_t pass_started;
};

/* The quickest burst is used, since padding for that speed keeps the clock below its limit at all
 * times. */
static int64_t quickest_burst_ns(hub75_scanner *self)
{
    int64_t quickest = INT64_MAX, end = hub75_now_ns() + MEASURING_NS;
    for (int bursts = 0; bursts < 8 || hub75_now_ns() < end; bursts++) {
        int64_t start = hub75_now_ns();
        hub75_real_idle(&self->port, self->chip->idle_register, MEASURED_STORES);
        hub75_real_flush(&self->port);
        int64_t taken = hub75_now_ns() - start;
        quickest = HUB75_MIN(quickest, taken);
    }
    return quickest;
}

/* Up to the Pi 4, stores speed up with the processor's clock. The bursts are the load that makes
 * the governor raise it, and the last round is begun at full speed. */
static int64_t measure_tick_ps(hub75_scanner *self)
{
    int64_t quickest = INT64_MAX, end = hub75_now_ns() + GOVERNOR_TIMEOUT_NS;
    for (bool last = false; !last;) {
        last = !hub75_system_is_slowed() || hub75_now_ns() >= end;
        int64_t taken = quickest_burst_ns(self);
        quickest = HUB75_MIN(quickest, taken);
        hub75_sleep_ns(PAUSE_NS);
    }
    int64_t tick_ps = HUB75_MAX(quickest * 1000 / MEASURED_STORES, 100);
    /* RP1's stores are paced by a crystal, so a result near the nominal tick is rounded to it. A
     * measured 24.99 ns would add a third store to each column. */
    int64_t nominal = self->chip->nominal_tick_ps;
    return self->chip->rp1 && llabs(tick_ps - nominal) < nominal / 25 ? nominal : tick_ps;
}

static int64_t flushed_ns(void *port)
{
    hub75_real_flush(port);
    return hub75_now_ns();
}

static void calibrate_plain_wall(hub75_scanner *self)
{
    const hub75_wall *wall = self->params->wall;
    const hub75_waveform_ops *ops = self->chip->real[hub75_wall_banks(wall) - 1];
    const hub75_pace_params wanted = hub75_stores_wanted_pace(self->chip, self->params);
    self->pace =
        hub75_calibrate_columns(ops, wall, &wanted, self->port.tick_ps, &self->port, flushed_ns);
    hub75_gpio_drive(&self->gpio, wall->all_pins, wall->rest_levels);
    if (!self->pwm.registers)
        return;
    hub75_waveform wave = hub75_waveform_init(wall, &self->pace, &self->port);
    ops->begin(&wave); /* latches black, so that the test pulses light nothing */
    hub75_pwm_start(&self->pwm);
    self->port.pwm = self->pwm.registers;
    hub75_gpio_select_pwm(&self->gpio, wall->pins.oe);
    self->pwm_overhead_ps =
        hub75_calibrate_pwm(self->chip->real_pwm, wall, &self->port, flushed_ns);
    /* The waveform starts from rest. OE stays with the PWM block only if the test pulses were
     * right. */
    hub75_gpio_drive(&self->gpio, wall->all_pins & ~(self->pwm_overhead_ps ? wall->pins.oe : 0),
                     wall->rest_levels);
}

static void wake(void *user)
{
    hub75_scanner *self = user;
    /* With the PWM block the guard does not watch: the block ends its pulse even if this process is
     * suspended, and the guard would take OE away from it. */
    atomic_store(&hub75_guard_watchdog(self->guard)->watched, !self->pwm_overhead_ps);
    self->driver.ops->wake(&self->driver);
    self->pass_started = hub75_now_ns();
}

static bool scan_pass(void *user, const hub75_frame *frame, int index)
{
    hub75_scanner *self = user;
    const hub75_schedule *schedule = &frame->schedule;
    self->driver.ops->pass(&self->driver, frame, index);
    int64_t now = hub75_now_ns();
    int64_t planned =
        hub75_schedule_ns(schedule, schedule->passes[index].ticks + schedule->passes[index].rest);
    hub75_scan_thread_count_stall(&self->scan, now - self->pass_started - planned);
    hub75_real_note_pass(&self->port, now - self->pass_started, planned);
    self->pass_started = now;
    if (!self->pwm_overhead_ps || !self->driver.plain.wave.failed)
        return true;
    atomic_store(&self->pwm_failed, true);
    return false;
}

static void darken(void *user)
{
    hub75_scanner *self = user;
    self->driver.ops->darken(&self->driver);
    hub75_real_flush(&self->port);
    atomic_store(&hub75_guard_watchdog(self->guard)->watched, 0);
}

static void *run(void *user)
{
    static const hub75_scan_steps steps = {wake, scan_pass, darken};
    hub75_scanner *self = user;
    /* The default timer slack would make an ordinary thread's rests 50 us longer. */
    prctl(PR_SET_TIMERSLACK, 1UL);
    self->port.tick_ps = measure_tick_ps(self);
    if (self->params->wall->protocol == HUB75_PANEL_PLAIN)
        calibrate_plain_wall(self);
    sem_post(&self->measured);
    hub75_semaphore_wait(&self->planned);
    if (!self->ready)
        return NULL;
    self->driver.ops->begin(&self->driver);
    hub75_scan_thread_loop(&self->scan, &steps, self);
    return NULL;
}

static bool take_pins(hub75_scanner *self, const hub75_output_params *params, hub75_error *error)
{
    const hub75_wall *wall = params->wall;
    if (!hub75_gpio_check_exist(self->chip->rp1, wall->all_pins, error) ||
        !hub75_gpio_open(&self->gpio, self->chip->rp1, params->device, false, error) ||
        !hub75_gpio_check_free(&self->gpio, wall->all_pins | wall->pins.bridged, error))
        return false;
    self->guard = hub75_guard_start(&self->gpio, wall->rest_levels,
                                    wall->pins.oe & ~wall->rest_levels, error);
    if (!self->guard)
        return false;
    /* Both Pi 5 drivers that are known to work give CLK and LAT the lowest drive strength. */
    self->gpio.weak = wall->pins.clk | wall->pins.lat;
    hub75_gpio_make_inputs(&self->gpio, wall->pins.bridged);
    hub75_gpio_drive(&self->gpio, wall->all_pins, wall->rest_levels);
    hub75_guard_set_wall(self->guard, wall);
    self->port =
        (hub75_register_port){self->gpio.registers, self->chip->readable_register, .slowdown = 1};
    return true;
}

static void note_bus(hub75_scanner *self)
{
    const hub75_pace *pace = &self->pace;
    hub75_bus_speed *bus = &self->scan.stats.bus;
    bus->store_ns = (double)self->port.tick_ps / 1000;
    bus->hardware_pulse = self->pwm_overhead_ps != 0;
    if (!pace->tick_ps)
        return;
    bus->clock_hz = hub75_pace_clock_hz(pace);
    bus->column_store_ns = 1e9 / bus->clock_hz / (pace->clock_low + pace->clock_high);
    hub75_note(&self->params->log,
               "A store takes %.2f ns alone and %.2f ns in a column; the pixel clock is %.1f MHz.",
               bus->store_ns, bus->column_store_ns, bus->clock_hz / 1e6);
}

static bool start(hub75_scanner *self, const hub75_output_params *params, hub75_schedule *schedule,
                  hub75_error *error)
{
    hub75_error no_pwm;
    if (hub75_pulses_open_pwm(&self->pwm, self->chip, params, &no_pwm))
        hub75_fail(&no_pwm, HUB75_ERROR_SYSTEM,
                   "The PWM block did not make the test pulses as it should. Please report this, "
                   "with the output of hub75-doctor --report.");
    if (!hub75_scan_thread_start(&self->scan, run, self, params, error))
        return false;
    hub75_semaphore_wait(&self->measured);
    note_bus(self);
    if (!self->pwm_overhead_ps) {
        hub75_pwm_close(&self->pwm);
        hub75_pulses_explain(params, &no_pwm);
    }
    if (hub75_system_has_one_core())
        hub75_warn(&params->log, "%s", hub75_one_core_advice);

    /* If the thread rests for longer than the kernel would throttle it, it is never throttled. */
    double throttled =
        self->scan.thread.realtime ? hub75_system_claimed_share(self->scan.thread.core) : 0;
    double rest_share = HUB75_CLAMP(throttled + 0.015, HUB75_REST_SHARE, 0.9);
    const hub75_driver_params driver = {.chip = self->chip,
                                        .output = params,
                                        .tick_ps = self->port.tick_ps,
                                        .rest_share = rest_share,
                                        .port = &self->port,
                                        .watchdog = hub75_guard_watchdog(self->guard),
                                        .pace = &self->pace,
                                        .pwm_overhead_ps = self->pwm_overhead_ps};
    if (!hub75_driver_init(&self->driver, &driver, schedule, error) ||
        !hub75_handover_init(&self->scan.handover, params->wall, schedule, error))
        return false;
    for (int i = 0; i < HUB75_COUNT(self->scan.handover.frames); i++)
        mlock(self->scan.handover.frames[i].words,
              /* This may fail where locking memory is not allowed. */
              self->scan.handover.frames[i].bytes);
    self->port.tick_ps = schedule->costs.tick_ps;
    self->planned_hz = hub75_schedule_hz(schedule);
    self->ready = true;
    return true;
}

hub75_scanner *hub75_scanner_create(const hub75_store_chip *chip, const hub75_output_params *params,
                                    hub75_schedule *schedule, hub75_error *error)
{
    hub75_scanner *self = calloc(1, sizeof *self);
    if (!self) {
        hub75_fail_memory(error);
        return NULL;
    }
    self->chip = chip;
    self->params = params;
    hub75_scan_thread_init(&self->scan);
    sem_init(&self->measured, 0, 0);
    sem_init(&self->planned, 0, 0);
    bool started = take_pins(self, params, error) && start(self, params, schedule, error);
    sem_post(&self->planned);
    if (started)
        return self;
    hub75_scanner_destroy(self);
    return NULL;
}

void hub75_scanner_destroy(hub75_scanner *self)
{
    if (!self)
        return;
    hub75_scan_thread_join(&self->scan);
    /* The thread has sent black, and sending it again would take a while on S-PWM panels. */
    if (self->ready)
        hub75_guard_forget_wall(self->guard);
    hub75_guard_stop(self->guard);
    hub75_pwm_close(&self->pwm);
    hub75_gpio_close(&self->gpio);
    for (int i = 0; i < HUB75_COUNT(self->scan.handover.frames); i++)
        munlock(self->scan.handover.frames[i].words, self->scan.handover.frames[i].bytes);
    hub75_scan_thread_finish(&self->scan);
    sem_destroy(&self->measured);
    sem_destroy(&self->planned);
    free(self);
}

void hub75_scanner_show(hub75_scanner *self, const hub75_scene *scene)
{
    hub75_scene_encode(scene, hub75_handover_draft(&self->scan.handover));
    hub75_scan_thread_publish(&self->scan);
}

bool hub75_scanner_poll(hub75_scanner *self, hub75_output_stats *stats, hub75_error *error)
{
    if (!hub75_guard_check(self->guard, error) ||
        (atomic_load(&self->pwm_failed) &&
         !hub75_fail(error, HUB75_ERROR_SYSTEM,
                     "The PWM block has stopped making pulses. Stop whatever else has taken it, "
                     "such as on-board sound, or set hardware-pulse=false."))) {
        hub75_scan_thread_join(&self->scan);
        hub75_gpio_drive(&self->gpio, self->driver.wall->pins.oe, self->driver.wall->rest_levels);
        return false;
    }
    /* A thread without real-time priority is slowed by any load, and the user has been warned of
     * that already. */
    if (hub75_scan_thread_poll(&self->scan, self->planned_hz, stats) &&
        (stats->realtime || hub75_system_health().throttled))
        hub75_warn(&self->params->log,
                   "The panels are refreshed %.0f times a second in place of %.0f. The Pi has "
                   "probably slowed down: check its power supply and its cooling.",
                   stats->periods_per_second, self->planned_hz);
    return true;
}
