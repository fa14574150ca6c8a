/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The thread that keeps /dev/pio0 fed. */
#include "backend/pio/feeder.h"

#include "backend/pio/device.h"
#include "backend/scanthread.h"
#include "board/guard.h"

#include <stdlib.h>

/* The longest wait for one buffer. Older drivers give up by themselves after a second. */
#define TIMEOUT_NS 2000000000
/* A longer gap between two checks of the thread means that the whole process was suspended. */
#define LONGEST_CHECK_GAP_NS 200000000
#define POLL_INTERVAL_NS 1000000
#define DMA_TRIALS 3
#define DMA_TOLERANCE 1.1 /* a smaller shortfall may be the error of the measurement */

typedef enum phase {
    STARTING,
    MEASURED, /* and waiting for the plan */
    RUNNING,
    ENDED,
} phase;

struct hub75_pio_feeder {
    hub75_pio_plan *plan;
    const hub75_log *log;
    hub75_gpio gpio;
    hub75_guard *guard;
    hub75_scan_thread scan;

    /* These belong to the thread until its phase is ENDED. */
    hub75_pio_device device;
    hub75_pio_stream stream;
    hub75_error failure;
    int64_t word_ps; /* as measured */
    int64_t dry_at;  /* when the machines will have used up what was sent; 0 while idle */
    /* These are for a protocol that the guard watches. */
    hub75_watchdog *watchdog; /* NULL for any other, and until the scan starts */
    unsigned trips;           /* the guard's count of trips when the stream began */
    bool must_begin;          /* at the start, and once the guard has taken the pins */

    /* These are shared between the thread and the caller. */
    atomic_int phase;
    atomic_uint buffers;

    /* These belong to the caller. */
    int64_t checked_at, stuck_ns;
    unsigned seen_buffers;
};

static void send_buffer(void *user, const uint32_t *words, size_t count)
{
    hub75_pio_feeder *self = user;
    if (self->watchdog && !hub75_watchdog_beat(self->watchdog, self->trips))
        self->must_begin = true;
    if (self->failure.code || self->must_begin)
        return;
    int64_t now = hub75_now_ns();
    if (self->dry_at)
        hub75_scan_thread_count_stall(&self->scan, now - self->dry_at);
    self->dry_at = HUB75_MAX(self->dry_at, now) +
                   hub75_schedule_ns(&self->plan->schedule, self->stream.now - self->stream.sent);
    hub75_pio_device_send(&self->device, words, count, &self->failure);
    atomic_fetch_add(&self->buffers, 1);
}

/* The timer reads lengths from the pads, so a shorted pin would give wrong pulses. */
static bool check_timer(hub75_pio_feeder *self)
{
    static const uint32_t numbers[] = {0x5A5A5, 0xA5A5A};
    const hub75_pio_program *program = &self->plan->program;
    for (int i = 0; i < HUB75_COUNT(numbers); i++) {
        uint32_t read;
        hub75_pio_stream_probe(&self->stream, numbers[i]);
        if (self->failure.code || !hub75_pio_device_drain(&self->device, &self->failure) ||
            !hub75_pio_device_read_length(&self->device, &read, &self->failure))
            return false;
        if (read != numbers[i])
            return hub75_fail(&self->failure, HUB75_ERROR_SYSTEM,
                              "backend=pio times its pulses through GPIO%d to GPIO%d and GPIO%d, "
                              "but they do not read back what it drives. Check these wires for a "
                              "short circuit, or use backend=rio.",
                              program->length_base, program->length_base + program->length_pins - 1,
                              hub75_first_pin(program->length_mark));
    }
    return true;
}

/* This clock is not slewed by NTP, which is busiest just after a boot. */
static int64_t raw_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_RAW, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

/* Times a full buffer of the shortest waits, and subtracts the time that draining takes by itself.
 * A slow result may only mean that this thread was held up, so the measurement is then repeated. */
static bool measure_dma(hub75_pio_feeder *self)
{
    const size_t count = (size_t)HUB75_COUNT(self->stream.words);
    const int64_t quickest =
        HUB75_MAX(HUB75_PIO_WORD_PS, HUB75_PIO_WAIT_TICKS * self->plan->program.tick_ps);
    for (size_t i = 0; i < count; i++)
        self->stream.words[i] = HUB75_PIO_WAIT;
    int64_t full = INT64_MAX, empty = INT64_MAX;
    for (int trial = 0; trial < DMA_TRIALS; trial++) {
        const int64_t start = raw_ns();
        if (!hub75_pio_device_drain(&self->device, &self->failure))
            return false;
        const int64_t drained = raw_ns();
        if (!hub75_pio_device_send(&self->device, self->stream.words, count, &self->failure) ||
            !hub75_pio_device_drain(&self->device, &self->failure))
            return false;
        const int64_t taken = raw_ns() - drained;
        full = HUB75_MIN(full, taken);
        empty = HUB75_MIN(empty, drained - start);
        atomic_fetch_add(&self->buffers, 1);
        self->word_ps = (full - empty) * 1000 / (int64_t)count;
        if ((double)self->word_ps < DMA_TOLERANCE * (double)quickest) {
            self->word_ps = HUB75_PIO_WORD_PS;
            break;
        }
    }
    return true;
}

static bool await_plan(hub75_pio_feeder *self)
{
    atomic_store(&self->phase, MEASURED);
    hub75_semaphore_wait(&self->scan.wake);
    return !atomic_load(&self->scan.stop);
}

/* After a suspension the guard has taken the pins from the state machines. */
static void begin_if_needed(hub75_pio_feeder *self)
{
    if (!self->must_begin || self->failure.code)
        return;
    self->trips = hub75_watchdog_await_guard(self->watchdog);
    self->must_begin = false;
    self->dry_at = 0;
    if (hub75_pio_device_connect(&self->device, self->plan->wall->all_pins, &self->failure))
        self->plan->protocol->begin(&self->stream);
}

static void wake(void *user)
{
    hub75_pio_feeder *self = user;
    self->dry_at = 0;
    if (self->watchdog)
        atomic_store(&self->watchdog->watched, 1);
    else
        self->plan->protocol->begin(&self->stream);
}

static bool scan_pass(void *user, const hub75_frame *frame, int index)
{
    hub75_pio_feeder *self = user;
    if (index == 0)
        begin_if_needed(self);
    if (!self->failure.code)
        self->plan->protocol->pass(&self->stream, frame, index);
    return !self->failure.code;
}

static void darken(void *user)
{
    hub75_pio_feeder *self = user;
    do {
        begin_if_needed(self);
        if (!self->failure.code)
            self->plan->protocol->end(&self->stream);
    } while (self->must_begin && !self->failure.code);
    if (self->watchdog && !self->failure.code)
        atomic_store(&self->watchdog->watched, 0);
}

/* It is not inlined, so that the frame of run() has no variables: AddressSanitizer takes those of a
 * cancelled thread for an overflow. */
__attribute__((noinline)) static bool prepare(hub75_pio_feeder *self)
{
    return (self->plan->protocol != &hub75_pio_plain || check_timer(self)) && measure_dma(self) &&
           await_plan(self);
}

static void *run(void *user)
{
    static const hub75_scan_steps steps = {wake, scan_pass, darken};
    hub75_pio_feeder *self = user;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    /* A timer that misreads the pins would start a pulse, so OE comes last. */
    if (prepare(self) &&
        hub75_pio_device_connect(&self->device, self->plan->wall->pins.oe, &self->failure)) {
        if (!self->plan->protocol->rests_unattended) {
            self->watchdog = hub75_guard_watchdog(self->guard);
            self->must_begin = true;
        }
        atomic_store(&self->phase, RUNNING);
        hub75_scan_thread_loop(&self->scan, &steps, self);
    }
    if (!self->failure.code)
        hub75_pio_device_drain(&self->device, &self->failure);
    atomic_store(&self->phase, ENDED);
    return NULL;
}

/* True once the thread has been seen waiting for one buffer for too long. */
static bool is_stuck(hub75_pio_feeder *self)
{
    int64_t now = hub75_now_ns();
    unsigned buffers = atomic_load(&self->buffers);
    if (buffers != self->seen_buffers || atomic_load(&self->scan.asleep))
        self->stuck_ns = 0;
    else
        self->stuck_ns += HUB75_MIN(now - self->checked_at, LONGEST_CHECK_GAP_NS);
    self->seen_buffers = buffers;
    self->checked_at = now;
    return self->stuck_ns > TIMEOUT_NS;
}

/* Waits for the thread to reach `wanted`. Returns its phase, which is an earlier one if it is
 * stuck. */
static phase await_phase(hub75_pio_feeder *self, phase wanted)
{
    while (atomic_load(&self->phase) < (int)wanted && !is_stuck(self))
        hub75_sleep_ns(POLL_INTERVAL_NS);
    return (phase)atomic_load(&self->phase);
}

/* Ends the thread, and takes the pins from the state machines before the kernel stops them. */
static void stop(hub75_pio_feeder *self)
{
    if (self->scan.running) {
        hub75_scan_thread_ask_to_stop(&self->scan);
        bool stuck = self->stuck_ns > TIMEOUT_NS || await_phase(self, ENDED) != ENDED;
        if (stuck)
            pthread_cancel(self->scan.thread.id);
        hub75_scan_thread_join(&self->scan);
        if (stuck && !self->failure.code)
            hub75_pio_device_fail_stuck(&self->device, &self->failure);
        /* The thread has sent black, and sending it again would take a while on S-PWM panels. */
        if (!self->failure.code)
            hub75_guard_forget_wall(self->guard);
    }
    if (self->guard)
        hub75_gpio_drive(&self->gpio, self->plan->wall->all_pins, self->plan->wall->rest_levels);
}

static bool stop_with_failure(hub75_pio_feeder *self, hub75_error *error)
{
    stop(self);
    return hub75_fail(error, self->failure.code, "%s", self->failure.message);
}

static bool take_pins(hub75_pio_feeder *self, const hub75_output_params *params, hub75_error *error)
{
    const hub75_wall *wall = params->wall;
    if (!hub75_pio_device_open(&self->device, params->device, error) ||
        !hub75_gpio_open(&self->gpio, true, NULL, false, error) ||
        !hub75_gpio_check_free(&self->gpio, wall->all_pins | wall->pins.bridged, error) ||
        !hub75_pio_device_start(&self->device, &self->plan->program, wall->all_pins,
                                wall->rest_levels, error))
        return false;
    self->guard = hub75_guard_start(&self->gpio, wall->rest_levels,
                                    wall->pins.oe & ~wall->rest_levels, error);
    if (!self->guard)
        return false;
    hub75_gpio_make_inputs(&self->gpio, wall->pins.bridged);
    hub75_gpio_drive(&self->gpio, wall->all_pins, wall->rest_levels);
    hub75_guard_set_wall(self->guard, wall);
    return hub75_pio_device_connect(&self->device, wall->all_pins & ~wall->pins.oe, error);
}

static bool start(hub75_pio_feeder *self, const hub75_output_params *params, hub75_error *error)
{
    if (!hub75_scan_thread_start(&self->scan, run, self, params, error))
        return false;
    self->checked_at = hub75_now_ns();
    if (await_phase(self, MEASURED) != MEASURED)
        return stop_with_failure(self, error);
    self->scan.stats.bus = (hub75_bus_speed){.bytes_per_second = 4e12 / (double)self->word_ps,
                                             .clock_hz = hub75_pio_clock_hz(&self->plan->program)};
    hub75_note(self->log, "PIO's DMA is planned at %.1f MB/s.", 4e6 / (double)self->word_ps);
    if ((self->word_ps != self->plan->word_ps &&
         !hub75_pio_plan_make(self->plan, params, self->word_ps, error)) ||
        !hub75_handover_init(&self->scan.handover, params->wall, &self->plan->schedule, error))
        return false;
    sem_post(&self->scan.wake);
    return await_phase(self, RUNNING) == RUNNING || stop_with_failure(self, error);
}

hub75_pio_feeder *hub75_pio_feeder_create(hub75_pio_plan *plan, const hub75_output_params *params,
                                          hub75_error *error)
{
    hub75_pio_feeder *self = calloc(1, sizeof *self);
    if (!self) {
        hub75_fail_memory(error);
        return NULL;
    }
    self->plan = plan;
    self->log = &params->log;
    hub75_scan_thread_init(&self->scan);
    hub75_pio_stream_init(&self->stream, plan, send_buffer, self);
    if (take_pins(self, params, error) && start(self, params, error))
        return self;
    hub75_pio_feeder_destroy(self);
    return NULL;
}

void hub75_pio_feeder_destroy(hub75_pio_feeder *self)
{
    if (!self)
        return;
    stop(self);
    hub75_pio_device_close(&self->device);
    hub75_guard_stop(self->guard);
    hub75_gpio_close(&self->gpio);
    hub75_scan_thread_finish(&self->scan);
    free(self);
}

void hub75_pio_feeder_show(hub75_pio_feeder *self, const hub75_scene *scene)
{
    hub75_frame *frame = hub75_handover_draft(&self->scan.handover);
    hub75_scene_encode(scene, frame);
    self->plan->protocol->prepare(self->plan, frame);
    hub75_scan_thread_publish(&self->scan);
}

bool hub75_pio_feeder_poll(hub75_pio_feeder *self, hub75_output_stats *stats, hub75_error *error)
{
    if (!hub75_guard_check(self->guard, error)) {
        stop(self);
        return false;
    }
    if (!self->scan.running || atomic_load(&self->phase) == ENDED || is_stuck(self))
        return stop_with_failure(self, error);
    const double planned = hub75_schedule_hz(&self->plan->schedule);
    if (hub75_scan_thread_poll(&self->scan, planned, stats))
        hub75_warn(self->log,
                   "PIO is fed too slowly: the panels are refreshed %.0f times a second in place "
                   "of %.0f, and are dimmer. Something else keeps the processor or DMA busy: allow "
                   "real-time priority, or lower pixel-clock.",
                   stats->periods_per_second, planned);
    return true;
}
