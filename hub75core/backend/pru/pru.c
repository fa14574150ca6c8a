/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* backend=pru: a BeagleBone with an Octoscroller, running jmacd/nerve's firmware. */
#include "backend/backend.h"
#include "backend/pru/flipper.h"
#include "base/outfile.h"
#include "base/util.h"
#include "scan/realtime.h"

#include <stdlib.h>

/* The timeout is long because the firmware flashes red for 5000 frames before it answers, and after
 * any DMA error. */
#define TIMEOUT_MS 10000
#define SECOND_NS 1000000000
#define FRAME_NS (SECOND_NS / HUB75_PRU_FRAMES_PER_SECOND)
#define LONGEST_SLEEP_FRAMES 32

typedef struct pru_output {
    hub75_handover pictures;
    hub75_pru_filler *filler;
    int depth, parts;

    /* These are used for a capture. */
    hub75_outfile file;
    uint32_t *bank; /* NULL on hardware */
    int parts_filled;

    /* These are used on hardware. */
    hub75_pru_firmware firmware;
    hub75_realtime_thread thread;
    atomic_bool closing;
    unsigned last_count, measured_count;
    int64_t last_moved_ns, measured_ns;
    double frames_per_second;
} pru_output;

/* A tick is one scan. All frames are equal, so plane b is 2^b pulses of one tick. In which frames
 * they fall differs from LED to LED. */
static bool pru_plan(const hub75_output_params *params, hub75_schedule *schedule,
                     hub75_error *error)
{
    if (!hub75_pru_check_wall(params->wall, error))
        return false;
    int depth = params->limits.depth ? params->limits.depth : HUB75_PRU_DEPTH;
    if (depth > HUB75_PRU_DEPTH)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "bit-depth=%d is more than the PRU's bank of 256 frames holds. Use 8 or "
                          "less.",
                          depth);
    int pulses = (1 << depth) - 1;
    *schedule = (hub75_schedule){
        .costs = {.tick_ps = (int64_t)FRAME_NS * 1000 / HUB75_PRU_SCANS,
                  .rows = HUB75_PRU_SCANS,
                  .overlap = 1},
        .min_pulse = 1,
        .visit_limit = pulses,
        .depth = depth,
        .unit = 1,
        .white = pulses,
        .period = HUB75_PRU_SCANS << depth,
        .tail = HUB75_PRU_SCANS,
        .pulse_count = pulses,
        .pass_count = pulses,
    };
    for (int row = 0; row < HUB75_PRU_SCANS; row++)
        schedule->addresses[row] = schedule->costs.row_order[row] = (uint8_t)row;
    for (int i = 0; i < pulses; i++) {
        schedule->pulses[i] = (hub75_pulse){1, (uint8_t)(depth - 1 - __builtin_ctz(i + 1))};
        schedule->visits[i] = (hub75_visit){.first = (uint16_t)i, .count = 1};
        schedule->passes[i].ticks = HUB75_PRU_SCANS;
    }
    return true;
}

static void *keep_filling(void *user)
{
    pru_output *output = user;
    hub75_pru_flipper flipper = {.firmware = &output->firmware,
                                 .filler = output->filler,
                                 .pictures = &output->pictures,
                                 .parts = output->parts};
    while (!output->closing && hub75_pru_firmware_loaded(&output->firmware)) {
        /* Sleep for only half of the wait, since the frame rate is only roughly known. */
        int frames = (hub75_pru_flipper_step(&flipper) + 1) / 2;
        hub75_sleep_ns((int64_t)HUB75_MIN(frames, LONGEST_SLEEP_FRAMES) * FRAME_NS);
    }
    return NULL;
}

/* Blacks out both banks, since the PRU keeps playing after this process exits. Writing black to the
 * playing bank cannot tear the picture. */
static void darken(pru_output *output)
{
    for (int bank = 0; bank < HUB75_PRU_BANKS; bank++)
        hub75_pru_fill_black(output->filler, output->firmware.banks[bank]);
}

static bool open_hardware(pru_output *output, const hub75_output_params *params, hub75_error *error)
{
    if (!hub75_pru_firmware_open(&output->firmware, params->device, TIMEOUT_MS, error))
        return false;
    darken(output);
    /* The PRU does the timing and the BeagleBone has one core, so the thread gets real-time
     * priority only if the user asks for it. */
    if (!hub75_pru_firmware_try_flip(&output->firmware, error) ||
        !hub75_realtime_start(&output->thread, keep_filling, output, params->cpu,
                              HUB75_MAX(params->priority, 0), &params->log, error)) {
        hub75_pru_firmware_close(&output->firmware);
        return false;
    }
    output->last_count = output->measured_count = output->firmware.control->frame_count;
    output->last_moved_ns = output->measured_ns = hub75_now_ns();
    return true;
}

static bool open_capture(pru_output *output, const char *path, hub75_error *error)
{
    output->bank = aligned_alloc(64, HUB75_PRU_BANK_BYTES);
    return output->bank ? hub75_outfile_open(&output->file, path, error) : hub75_fail_memory(error);
}

static void destroy(pru_output *output)
{
    hub75_pru_filler_destroy(output->filler);
    hub75_handover_finish(&output->pictures);
    free(output->bank);
    free(output);
}

static void *pru_open(const hub75_output_params *params, hub75_schedule *schedule,
                      hub75_error *error)
{
    if (!pru_plan(params, schedule, error))
        return NULL;
    pru_output *output = calloc(1, sizeof *output);
    if (!output) {
        hub75_fail_memory(error);
        return NULL;
    }
    output->depth = schedule->depth;
    output->parts = hub75_pru_pictures_per_bank(schedule->depth);
    if (hub75_handover_init(&output->pictures, params->wall, schedule, error))
        output->filler = hub75_pru_filler_create(
            params->wall, hub75_handover_draft(&output->pictures), schedule->depth, error);
    if (output->filler && (params->capture ? open_capture(output, params->capture, error)
                                           : open_hardware(output, params, error)))
        return output;
    destroy(output);
    return NULL;
}

static void capture_newest(pru_output *output)
{
    int frames = HUB75_PRU_FRAMES / output->parts;
    hub75_pru_fill(output->filler, hub75_handover_take(&output->pictures, NULL),
                   output->bank + (size_t)output->parts_filled * frames * HUB75_PRU_FRAME_WORDS,
                   frames);
    output->parts_filled = (output->parts_filled + 1) % output->parts;
    if (!output->parts_filled)
        hub75_outfile_write(&output->file, output->bank, HUB75_PRU_BANK_BYTES);
}

static bool pru_show(void *user, const hub75_scene *scene, hub75_error *error)
{
    pru_output *output = user;
    hub75_scene_encode(scene, hub75_handover_draft(&output->pictures));
    hub75_handover_publish(&output->pictures);
    if (!output->bank)
        return true;
    capture_newest(output);
    return hub75_outfile_check(&output->file, error);
}

static bool pru_poll(void *user, hub75_output_stats *stats, hub75_error *error)
{
    pru_output *output = user;
    if (output->bank)
        return true;
    int64_t now = hub75_now_ns();
    unsigned count = output->firmware.control->frame_count;
    if (count != output->last_count) {
        output->last_count = count;
        output->last_moved_ns = now;
    }
    if (now - output->measured_ns >= SECOND_NS) {
        output->frames_per_second =
            (count - output->measured_count) * 1e9 / (double)(now - output->measured_ns);
        output->measured_count = count;
        output->measured_ns = now;
    }
    stats->passes_per_second = output->frames_per_second;
    stats->periods_per_second = output->frames_per_second / (1 << output->depth);
    stats->longest_stall_ns = HUB75_MAX(stats->longest_stall_ns, now - output->last_moved_ns);
    stats->realtime = output->thread.realtime;
    bool stalled = now - output->last_moved_ns > (int64_t)TIMEOUT_MS * 1000000;
    return (!stalled && hub75_pru_firmware_loaded(&output->firmware)) ||
           hub75_pru_fail_stopped(error);
}

static bool pru_close(void *user, hub75_error *error)
{
    pru_output *output = user;
    bool closed = true;
    if (output->bank) {
        while (output->parts_filled)
            capture_newest(output);
        hub75_pru_fill_black(output->filler, output->bank);
        hub75_outfile_write(&output->file, output->bank, HUB75_PRU_BANK_BYTES);
        closed = hub75_outfile_close(&output->file, error);
    } else {
        output->closing = true;
        pthread_join(output->thread.id, NULL);
        if (hub75_pru_firmware_loaded(&output->firmware))
            darken(output);
        hub75_pru_firmware_close(&output->firmware);
    }
    destroy(output);
    return closed;
}

static void pru_examine(const hub75_output_params *params, const hub75_findings *findings)
{
    hub75_error error;
    if (hub75_pru_check_wall(params->wall, &error) &&
        hub75_pru_check_access(params->device, &error))
        findings->report(findings->user, HUB75_VERDICT_GOOD, "PRU",
                         "Its rpmsg device and /dev/mem may be opened.");
    else
        findings->report(findings->user, HUB75_VERDICT_PROBLEM, "PRU", error.message);
}

const hub75_backend hub75_backend_pru = {
    .name = "pru",
    .default_wall = &hub75_pru_default_wall,
    .delay_ns = (int64_t)HUB75_PRU_FRAMES * FRAME_NS, /* a picture goes into the next bank */
    .plan = pru_plan,
    .open = pru_open,
    .show = pru_show,
    .poll = pru_poll,
    .close = pru_close,
    .examine = pru_examine,
};
