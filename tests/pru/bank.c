/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The PRU's inner loops against plain arithmetic, and its bank flips against a firmware that is
 * stepped frame by frame. */
#include "backend/backend.h"
#include "backend/pru/flipper.h"
#include "base/cpu.h"
#include "check.h"

#include <string.h>

extern const hub75_backend hub75_backend_pru;

static uint32_t *allocate_bank(void)
{
    uint32_t *bank = aligned_alloc(64, HUB75_PRU_BANK_BYTES);
    CHECK(bank, "out of memory");
    return memset(bank, 0xA5, HUB75_PRU_BANK_BYTES);
}

static unsigned number_at(const hub75_pru_numbers *numbers, int word, int bit)
{
    unsigned number = 0;
    for (int plane = 0; plane < HUB75_PRU_DEPTH; plane++)
        number |= (numbers->planes[plane][word] >> bit & 1) << plane;
    return number;
}

static void check_spread(const hub75_pru_loops *loops, int frames, uint32_t *bank)
{
    static hub75_pru_numbers levels, phases;
    static const uint32_t dark[HUB75_PRU_REGISTERS] = {0, 0x5000, 0xFFFF0000, 1};
    uint64_t seed = (uint64_t)frames;
    for (int plane = 0; plane < HUB75_PRU_DEPTH; plane++) {
        for (int word = 0; word < HUB75_PRU_SCAN_WORDS; word++) {
            levels.planes[plane][word] = frames << plane < 256 ? 0 : hub75_random(&seed);
            phases.planes[plane][word] = hub75_random(&seed);
        }
    }
    loops->spread(bank, frames, &levels, &phases, dark);
    for (int word = 0; word < HUB75_PRU_SCAN_WORDS; word++) {
        for (int bit = 0; bit < 32; bit++) {
            unsigned level = number_at(&levels, word, bit), sum = number_at(&phases, word, bit);
            for (int frame = 0; frame < frames; frame++) {
                sum = sum % 256 + level;
                uint32_t lit = bank[frame * HUB75_PRU_FRAME_WORDS + word] ^ dark[word % 4];
                CHECK((lit >> bit & 1) == sum / 256, "frame %d of %d, word %d, bit %d", frame,
                      frames, word, bit);
            }
        }
    }
}

static void randomise(hub75_frame *frame, uint64_t seed)
{
    for (size_t i = 0; i < frame->bytes / sizeof *frame->words; i++)
        frame->words[i] = hub75_random(&seed);
}

static void check_paths_agree(const hub75_wall *wall, hub75_frame *frame, uint32_t *const banks[2])
{
    randomise(frame, 1);
    for (int i = 0; i < 2; i++) {
        hub75_cpu_set_mask(i ? ~0U : 0);
        hub75_pru_filler *filler = hub75_pru_filler_create(wall, frame, HUB75_PRU_DEPTH, NULL);
        hub75_pru_fill(filler, frame, banks[i], HUB75_PRU_FRAMES);
        hub75_pru_filler_destroy(filler);
    }
    CHECK(memcmp(banks[0], banks[1], HUB75_PRU_BANK_BYTES) == 0, "plain and vector differ");
}

/* Makes picture `number` light that many columns of scan 0, in all frames but one. */
static void publish(hub75_handover *pictures, int number)
{
    hub75_frame *frame = hub75_handover_draft(pictures);
    memset(frame->words, 0, frame->bytes);
    for (int plane = 0; plane < frame->schedule.depth; plane++)
        memset(hub75_frame_row(frame, 0, plane), 0xFF, number * sizeof *frame->words);
    hub75_handover_publish(pictures);
}

/* The picture in a part of a bank, from two of its frames. */
static int number_in(const uint32_t *part)
{
    int number = 0;
    for (int word = 0; word < HUB75_PRU_SCAN_WORDS; word += HUB75_PRU_REGISTERS)
        number += part[word] || part[word + HUB75_PRU_FRAME_WORDS];
    return number;
}

/* A new picture comes for each part, up to LAST. The host sleeps as long as it is told that it may,
 * and `stall` frames longer once. */
static void check_flips(const hub75_wall *wall, int depth, unsigned stall, uint32_t *const banks[2])
{
    enum {
        BANKS_PLAYED = 12
    };
    hub75_schedule schedule;
    hub75_handover pictures;
    hub75_output_params params = {.wall = wall, .limits.depth = depth};
    CHECK(hub75_backend_pru.plan(&params, &schedule, NULL), "depth %d", depth);
    CHECK(hub75_handover_init(&pictures, wall, &schedule, NULL), "out of memory");
    hub75_pru_filler *filler = hub75_pru_filler_create(wall, &pictures.frames[0], depth, NULL);
    hub75_pru_fill_black(filler, banks[0]);
    hub75_pru_fill_black(filler, banks[1]);

    const unsigned start = 0U - 2 * HUB75_PRU_FRAMES; /* the count soon wraps */
    hub75_pru_control control = {.frame_count = start};
    hub75_pru_firmware firmware = {.control = &control, .banks = {banks[0], banks[1]}};
    const int parts = hub75_pru_pictures_per_bank(depth), frames = HUB75_PRU_FRAMES / parts;
    const int last = 5 * parts + 1;
    hub75_pru_flipper flipper = {&firmware, filler, &pictures, parts};
    unsigned playing = 0, asleep = 0;
    int shown = 0, contents[HUB75_PRU_MAX_PARTS] = {0}, last_flip = 0;

    for (int time = 0; time < BANKS_PLAYED * HUB75_PRU_FRAMES; time++, control.frame_count++) {
        int frame = time % HUB75_PRU_FRAMES, step = time / frames;
        if (frame == 0) {
            last_flip = control.start_bank == playing ? last_flip : time;
            control.start_bank = playing;
            for (int part = 0; part < parts; part++)
                contents[part] = number_in(banks[playing] + part * frames * HUB75_PRU_FRAME_WORDS);
        }
        if (time % frames == 0 && step < last)
            publish(&pictures, step + 1);
        asleep += time == 2 * HUB75_PRU_FRAMES + 10 ? stall : 0;
        while (!asleep)
            asleep = (unsigned)hub75_pru_flipper_step(&flipper);
        asleep--;

        shown = number_in(banks[playing] + frame / frames * frames * HUB75_PRU_FRAME_WORDS);
        CHECK(shown == contents[frame / frames], "depth %d: the playing bank changed", depth);
        CHECK(stall || shown == HUB75_CLAMP(step + 1 - parts, 0, last),
              "depth %d shows picture %d at frame %d", depth, shown, time);
        if (frame == HUB75_PRU_FRAMES - 1)
            playing = control.ready_bank % 2;
    }
    CHECK(shown == last, "depth %d ends on picture %d", depth, shown);
    CHECK(last_flip < 10 * HUB75_PRU_FRAMES, "depth %d still flips for a still picture", depth);
    hub75_pru_filler_destroy(filler);
    hub75_handover_finish(&pictures);
}

int main(void)
{
    uint32_t *const banks[2] = {allocate_bank(), allocate_bank()};
    for (int frames = 32; frames <= HUB75_PRU_FRAMES; frames *= 2) {
        check_spread(&hub75_pru_loops_plain, frames, banks[0]);
        if (hub75_cpu_flags())
            check_spread(&hub75_pru_loops_vector, frames, banks[1]);
    }

    hub75_wall *wall = hub75_wall_create(&hub75_pru_default_wall, NULL);
    hub75_frame frame;
    CHECK(wall && hub75_frame_init(&frame, wall, &(hub75_schedule){.depth = HUB75_PRU_DEPTH}, NULL),
          "the default wall");
    check_paths_agree(wall, &frame, banks);
    hub75_frame_finish(&frame);

    for (int depth = 4; depth <= HUB75_PRU_DEPTH; depth += 2) {
        check_flips(wall, depth, 0, banks);
        check_flips(wall, depth, 500, banks);
    }
    hub75_wall_destroy(wall);
    free(banks[0]);
    free(banks[1]);
    return 0;
}
