/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The figures by which drivers are compared, from one refresh of a capture. */
#include "sim/scorecard.h"

#include "base/util.h"
#include "color/transfer.h"
#include "sim/patches.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TONES 24 /* the codes 64, 72 ... 248 */
#define EXPOSURE_NS 2e6

struct hub75_judge {
    const hub75_wall *wall;
    int64_t start, end;
    hub75_scorecard card;
    uint64_t last_addresses;
    int64_t row_visits;
    hub75_patches *patches;
    struct witness {
        uint64_t address;
        int wire_x;
        hub75_pins pin; /* 0: there is no such LED */
        hub75_trace trace;
    } witnesses[TONES];
};

static int compare_light(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

static bool count_greys(hub75_judge *judge, const float *light, size_t values)
{
    float *sorted = malloc(values * sizeof *sorted);
    if (!sorted)
        return false;
    memcpy(sorted, light, values * sizeof *sorted);
    qsort(sorted, values, sizeof *sorted, compare_light);
    hub75_scorecard *card = &judge->card;
    for (size_t i = 0; i < values; i++)
        card->greys += i == 0 || sorted[i] != sorted[i - 1];
    card->duty = sorted[values - 1];
    free(sorted);

    const size_t codes = 256, slack = 32; /* a foreign clock may differ a little from row to row */
    card->counting =
        values >= codes * 3 && light[0] == 0 && light[(codes - 1) * 3] > light[codes / 2 * 3];
    for (size_t i = 3; i < values && card->counting; i++)
        card->counting = fabsf(light[i] - light[i / 3 % codes * 3]) <= light[i] / (float)slack &&
                         (i / 3 % codes == 0 || light[i] >= light[i - 3] * 0.9F);
    for (size_t code = 1; code < codes && card->counting; code++)
        card->black += light[code * 3] == 0;
    return true;
}

/* The green LED of the pixel with that code; in any other picture, the LED nearest to its light. */
static void choose_witness(hub75_judge *judge, const float *light, int code,
                           struct witness *witness)
{
    const hub75_wall *wall = judge->wall;
    const double wanted = hub75_srgb_to_light(code / 255.0) * judge->card.duty;
    double nearest = INFINITY;
    for (size_t led = 0; led < hub75_wall_leds(wall); led++) {
        int wire_x = (int)(led % wall->wire_width), row = (int)(led / wall->wire_width),
            lane = row / wall->addresses;
        const uint8_t *colours = wall->panels[lane / 2][wire_x / wall->layout.wire_width].colours;
        int pixel = wall->leds[led].y * wall->width + wall->leds[led].x;
        for (int pin = 0; pin < 3 && wall->leds[led].x >= 0; pin++) {
            double own = light[(size_t)pixel * 3 + colours[pin]];
            double distance =
                judge->card.counting ? abs(pixel - code) + (colours[pin] != 1) : fabs(own - wanted);
            if (own > 0 && distance < nearest) {
                nearest = distance;
                witness->address = (uint64_t)1 << row % wall->addresses;
                witness->wire_x = wire_x;
                witness->pin = hub75_wall_lane_pins(wall, lane)[pin];
            }
        }
    }
}

hub75_judge *hub75_judge_create(const hub75_wall *wall, const float *light, double white,
                                int64_t start, int64_t end)
{
    hub75_judge *judge = calloc(1, sizeof *judge);
    if (!judge || !count_greys(judge, light, (size_t)wall->width * wall->height * 3)) {
        free(judge);
        return NULL;
    }
    judge->wall = wall;
    judge->start = start;
    judge->end = end;
    judge->card.white = fmax(white, judge->card.duty);
    for (int tone = 0; tone < TONES; tone++) {
        choose_witness(judge, light, 64 + 8 * tone, &judge->witnesses[tone]);
        judge->witnesses[tone].trace.period_ns = (double)(end - start);
    }
    judge->patches = hub75_patches_create(wall, light, judge->card.white, (double)(end - start));
    if (judge->patches)
        return judge;
    free(judge);
    return NULL;
}

void hub75_judge_destroy(hub75_judge *judge)
{
    hub75_patches_destroy(judge->patches);
    free(judge);
}

void hub75_judge_add(void *opaque, const hub75_flash *flash)
{
    hub75_judge *judge = opaque;
    if (flash->start < judge->start || flash->start >= judge->end)
        return;
    /* Counted at the last row: a display controller's blanking selects the first all the time. */
    const uint64_t last_row = (uint64_t)1 << (judge->wall->addresses - 1);
    if (flash->addresses == last_row && (judge->last_addresses != last_row || last_row == 1))
        judge->row_visits++;
    if (flash->addresses != 1 || judge->wall->addresses <= 2)
        judge->last_addresses = flash->addresses;

    for (struct witness *witness = judge->witnesses; witness < judge->witnesses + TONES; witness++)
        if (flash->addresses & witness->address && flash->columns[witness->wire_x] & witness->pin)
            hub75_trace_add(&witness->trace, (double)(flash->start - judge->start),
                            (double)(flash->end - judge->start));
    hub75_patches_add(judge->patches, flash, judge->start);
}

hub75_scorecard hub75_judge_score(const hub75_judge *judge)
{
    hub75_scorecard card = judge->card;
    card.period_hz = 1e9 / (double)(judge->end - judge->start);
    card.passes_per_second = (double)judge->row_visits * card.period_hz;
    for (int tone = 0; tone < TONES; tone++)
        card.banding += hub75_trace_banding(&judge->witnesses[tone].trace, EXPOSURE_NS) / TONES;
    card.steadiness = hub75_patches_measure(judge->patches);
    return card;
}
