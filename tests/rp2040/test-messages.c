/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The firmware's portable parts, given the host's frames for random walls, whole and damaged. */
#include "backend/rp2040/simulation.h"
#include "base/util.h"
#include "check.h"
#include "sim/exposure.h"
#include "torment.h"

#include <math.h>
#include <string.h>

#define PICK(...) ((int[]){__VA_ARGS__}[pick(HUB75_COUNT(((int[]){__VA_ARGS__})))])
#define MOST_PIXELS (128 * 64)

static uint64_t random_state = 1;

static int pick(int count)
{
    return (int)(hub75_random(&random_state) % (unsigned)count);
}

typedef struct rig {
    hub75_wall *wall;
    hub75_rp2040_plan plan;
    hub75_rp2040_packer *packer;
    hub75_rp2040_packet *packet;
    hub75_schedule dimmed;
    hub75_curve curve;
    uint8_t codes[MOST_PIXELS][3];
} rig;

static rig host;
static hub75_rp2040_simulation chip;

static void open_host(const hub75_wall_params *wall, hub75_output_params params)
{
    hub75_error error;
    params.wall = host.wall = hub75_wall_create(wall, &error);
    CHECK(host.wall && hub75_rp2040_plan_make(&host.plan, &params, &error), "%s", error.message);
    host.packer = hub75_rp2040_packer_create(&host.plan, 0);
    host.packet = hub75_rp2040_packet_create(&host.plan);
    hub75_curve_init(&host.curve, 0);
}

static void close_host(void)
{
    hub75_rp2040_packer_destroy(host.packer);
    free(host.packet);
    hub75_wall_destroy(host.wall);
}

/* A palette's picture gets 255 colours, which must come back exactly too. */
static void pack_random_picture(uint32_t number, double brightness)
{
    const bool few = host.plan.signals.layout.format == HUB75_RP2040_PALETTE;
    for (int i = 0; i < host.wall->width * host.wall->height; i++)
        for (int colour = 0, like = pick(255); colour < 3; colour++)
            host.codes[i][colour] = few && i >= 255 ? host.codes[like][colour] : (uint8_t)pick(256);
    const uint8_t *codes = host.codes[0];
    const hub75_picture picture = {false, {codes, codes + 1, codes + 2}, 3, 3 * host.wall->width};
    hub75_schedule_dim(&host.dimmed, &host.plan.schedule, brightness);
    const hub75_scene scene = {&picture, &host.curve, HUB75_DITHER_NONE, brightness, &host.dimmed};
    hub75_rp2040_pack(host.packer, &scene, number, host.packet);
}

static void check_period(hub75_exposure *exposure, int trial)
{
    const hub75_schedule *schedule = &host.dimmed;
    hub75_error error;
    CHECK(hub75_rp2040_simulation_take(&chip, host.packet, &error), "trial %d", trial);
    check_replay(chip.receiver.front);
    hub75_exposure_open(exposure, 0, INT64_MAX);
    const int64_t start = hub75_rp2040_simulation_ns(&chip);
    hub75_rp2040_simulation_run_period(&chip);
    const int64_t late =
        hub75_rp2040_simulation_ns(&chip) - start - hub75_schedule_ns(schedule, schedule->period);
    /* Before the very first row there is no pulse for the shifter to wait for. */
    CHECK(!start || late == 0, "trial %d: the period is %lld ns too long", trial, (long long)late);
    const float *levels = hub75_exposure_develop(
        exposure, (double)hub75_schedule_ns(schedule, schedule->unit) * host.wall->addresses);
    for (int i = 0; i < 3 * host.wall->width * host.wall->height; i++) {
        const uint8_t code = host.codes[i / 3][i % 3];
        const double wanted = hub75_srgb_to_light(code / 255.0) * schedule->white;
        CHECK(fabs(levels[i] - wanted) < 0.502, "trial %d: LED %d has level %g, not %g", trial, i,
              levels[i], wanted);
    }
}

static void test_random_walls_come_back_exactly_and_on_time(void)
{
    for (int trial = 0; trial < HUB75_ROW_TYPES * HUB75_CHIP_TYPES; trial++) {
        hub75_wall_params wall = {PICK(8, 16), PICK(16, 32, 48, 80), PICK(1, 2), 1,
                                  hub75_pinmap_named(hub75_rp2040_wirings[pick(2)].name)};
        wall.row_type = (hub75_row_type)(trial % HUB75_ROW_TYPES);
        wall.rows = wall.row_type == HUB75_ROWS_DIRECT ? 8 : wall.rows;
        wall.panel_type = hub75_chips[trial / HUB75_ROW_TYPES].name;
        wall.rgb_sequence = pick(2) ? "RGB" : "BRG";
        wall.inverse = pick(2);
        open_host(&wall,
                  (hub75_output_params){.pixel_clock_hz = PICK(0, 0, 9000000, 5000000),
                                        .row_blank_ns = PICK(0, 250, 1000, 6000),
                                        .limits = {1 + pick(12), PICK(10, 100), PICK(1, 3, 9)},
                                        .link_format = PICK(HUB75_LINK_FULL, HUB75_LINK_PALETTE)});
        hub75_exposure exposure;
        CHECK(hub75_exposure_init(&exposure, host.wall), "no memory");
        hub75_model *model =
            hub75_model_create(host.wall, 0, (hub75_observer){hub75_exposure_add, &exposure});
        hub75_model_see(model, 0, host.wall->pins.oe);
        memset(&chip, 0, sizeof chip);
        hub75_rp2040_simulation_init(&chip, host.plan.signals.layout.wiring,
                                     (hub75_probe){hub75_model_see, model});
        for (uint32_t frame = 1; frame <= 3; frame++) {
            pack_random_picture(frame, frame == 2 ? 0.3 : 1);
            check_period(&exposure, trial);
        }
        const hub75_model_log *log = hub75_model_end(model, hub75_rp2040_simulation_ns(&chip));
        for (int fault = 0; fault < HUB75_FAULTS; fault++)
            CHECK(!log->faults[fault], "trial %d: %s", trial, hub75_fault_info[fault].name);
        hub75_model_destroy(model);
        hub75_exposure_finish(&exposure);
        close_host();
    }
}

/* The same frames reach this receiver undamaged. */
static hub75_rp2040_receiver witness;

static void compare_with_witness(const hub75_rp2040_receiver *receiver)
{
    const hub75_rp2040_replay *shown = receiver->front;
    const size_t words = (size_t)(shown->places - (hub75_rp2040_place *)shown->memory);
    CHECK(receiver->status.shown == witness.status.shown &&
              memcmp(shown->memory, witness.front->memory, words * 4) == 0,
          "frame %u is wrong", receiver->status.shown);
}

/* Returns the new size. */
static size_t damage(uint8_t *bytes, size_t size)
{
    const size_t at = (size_t)pick(pick(2) ? (int)size : HUB75_RP2040_FRAMING_BYTES);
    switch (pick(5)) {
    case 0:
        return 0;
    case 1:
        return at;
    case 2:
        memmove(bytes + at, bytes + at + 1, size - at - 1);
        return size - 1;
    case 3:
        memcpy(bytes + size, bytes, size);
        return 2 * size;
    default:
        bytes[at] ^= (uint8_t)(1 << pick(8));
        return size;
    }
}

static void test_damage_never_shows_a_wrong_frame(hub75_link_format format)
{
    static hub75_rp2040_receiver receiver;
    static hub75_rp2040_reader reader;
    memset(&receiver, 0, sizeof receiver);
    memset(&witness, 0, sizeof witness);
    hub75_rp2040_receiver_init(&receiver, HUB75_RP2040_INTERSTATE75, 4);
    hub75_rp2040_receiver_init(&witness, HUB75_RP2040_INTERSTATE75, 4);
    open_host(&(hub75_wall_params){64, 64, 2, 1, hub75_pinmap_named("interstate75")},
              (hub75_output_params){.limits = {6, 100}, .link_format = format});
    int missed = 0;
    for (uint32_t frame = 1; frame <= 200; frame++) {
        const bool damaged = frame % 4 != 0;
        pack_random_picture(frame, 1);
        for (int i = 0; i < host.packet->count; i++)
            hub75_rp2040_receive(&witness, &host.packet->parts[i].message);
        for (int i = 0, victim = pick(host.packet->count); i < host.packet->count; i++) {
            uint8_t bytes[2 * HUB75_RP2040_MESSAGE_BYTES];
            size_t size = host.packet->parts[i].size;
            memcpy(bytes, &host.packet->parts[i].message, size);
            size = damaged && i == victim ? damage(bytes, size) : size;
            /* A SHOW that a cut message has swallowed comes out late, when the witness has moved
             * on. The firmware's timeout ends that wait, as here. */
            feed(&receiver, &reader, bytes, size, 1 + (size_t)pick(300), compare_with_witness);
        }
        for (; damaged && reader.filled; hub75_rp2040_reader_give_up(&reader))
            feed(&receiver, &reader, NULL, 0, 0, compare_with_witness);
        CHECK(damaged || receiver.status.shown == frame, "whole frame %u was not shown", frame);
        missed += receiver.status.shown != frame;
    }
    CHECK(missed > 100, "only %d frames were really damaged", missed);
    close_host();
}

/* Random bytes in a LAYOUT whose checksum is right: the firmware takes it safely, or refuses it. */
static void test_any_layout_is_safe(void)
{
    static hub75_rp2040_replay replay = {.origin = 4};
    open_host(&(hub75_wall_params){16, 32, 1, 1, hub75_pinmap_named("interstate75"),
                                   .row_type = HUB75_ROWS_AC_STEP, .panel_type = "FM6126A"},
              (hub75_output_params){.limits = {5, 100, 4}});
    pack_random_picture(1, 1);
    int taken = 0;
    for (int trial = 0; trial < 20000; trial++) {
        hub75_rp2040_message message = host.packet->parts[0].message;
        for (int changes = 1 + pick(3); changes; changes--)
            message.bytes[sizeof message.header + pick(pick(2) ? 48 : message.header.length)] =
                (uint8_t)pick(pick(2) ? 256 : 16);
        if (hub75_rp2040_replay_build(&replay, &message)) {
            check_replay(&replay);
            taken++;
        }
    }
    CHECK(taken > 1000 && taken < 19000, "%d were taken", taken);
    close_host();
}

int main(void)
{
    test_random_walls_come_back_exactly_and_on_time();
    test_damage_never_shows_a_wrong_frame(HUB75_LINK_FULL);
    test_damage_never_shows_a_wrong_frame(HUB75_LINK_PALETTE);
    test_any_layout_is_safe();
    return 0;
}
