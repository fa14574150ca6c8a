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

struct hub75_scorer {
    const hub75_wall *wall;
    int64_t start, end;
    hub75_scorecard card;
    uint64_t last_addresses;
    int64_t row_visits;
    hub75_patches *patches;
    struct sampled_led {
        uint64_t address;
        int wire_x;
        hub75_pins pin; /* 0: there is no such LED */
        hub75_trace trace;
    } samples[TONES];
};

static int compare_light(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

static bool count_greys(hub75_scorer *scorer, const float *light, size_t values)
{
    float *sorted = malloc(values * sizeof *sorted);
    if (!sorted)
        return false;
    memcpy(sorted, light, values * sizeof *sorted);
    qsort(sorted, values, sizeof *sorted, compare_light);
    hub75_scorecard *card = &scorer->card;
    for (size_t i = 0; i < values; i++)
        card->greys += i == 0 || sorted[i] != sorted[i - 1];
    card->duty = sorted[values - 1];
    free(sorted);

    const size_t codes = 256, slack = 32; /* another driver's timing may vary from row to row */
    card->counting =
        values >= codes * 3 && light[0] == 0 && light[(codes - 1) * 3] > light[codes / 2 * 3];
    for (size_t i = 3; i < values && card->counting; i++)
        card->counting = fabsf(light[i] - light[i / 3 % codes * 3]) <= light[i] / (float)slack &&
                         (i / 3 % codes == 0 || light[i] >= light[i - 3] * 0.9F);
    for (size_t code = 1; code < codes && card->counting; code++)
        card->black += light[code * 3] == 0;
    return true;
}

/* Chooses the LED whose banding is measured for `code`. In the scorecard pattern it is the green
 * LED of the pixel with that code. In any other picture it is the LED whose light is nearest to
 * that code's. */
static void choose_sample(hub75_scorer *scorer, const float *light, int code,
                          struct sampled_led *sample)
{
    const hub75_wall *wall = scorer->wall;
    const double wanted = hub75_srgb_to_light(code / 255.0) * scorer->card.duty;
    double nearest = INFINITY;
    for (size_t led = 0; led < hub75_wall_leds(wall); led++) {
        int wire_x = (int)(led % wall->wire_width), row = (int)(led / wall->wire_width),
            lane = row / wall->addresses;
        const uint8_t *colours = wall->panels[lane / 2][wire_x / wall->layout.wire_width].colours;
        int pixel = wall->leds[led].y * wall->width + wall->leds[led].x;
        for (int pin = 0; pin < 3 && wall->leds[led].x >= 0; pin++) {
            double own = light[(size_t)pixel * 3 + colours[pin]];
            double distance = scorer->card.counting ? abs(pixel - code) + (colours[pin] != 1)
                                                    : fabs(own - wanted);
            if (own > 0 && distance < nearest) {
                nearest = distance;
                sample->address = (uint64_t)1 << row % wall->addresses;
                sample->wire_x = wire_x;
                sample->pin = hub75_wall_lane_pins(wall, lane)[pin];
            }
        }
    }
}

hub75_scorer *hub75_scorer_create(const hub75_wall *wall, const float *light, double white,
                                  int64_t start, int64_t end)
{
    hub75_scorer *scorer = calloc(1, sizeof *scorer);
    if (!scorer || !count_greys(scorer, light, (size_t)wall->width * wall->height * 3)) {
        free(scorer);
        return NULL;
    }
    scorer->wall = wall;
    scorer->start = start;
    scorer->end = end;
    scorer->card.white = fmax(white, scorer->card.duty);
    for (int tone = 0; tone < TONES; tone++) {
        choose_sample(scorer, light, 64 + 8 * tone, &scorer->samples[tone]);
        scorer->samples[tone].trace.period_ns = (double)(end - start);
    }
    scorer->patches = hub75_patches_create(wall, light, scorer->card.white, (double)(end - start));
    if (scorer->patches)
        return scorer;
    free(scorer);
    return NULL;
}

void hub75_scorer_destroy(hub75_scorer *scorer)
{
    hub75_patches_destroy(scorer->patches);
    free(scorer);
}

void hub75_scorer_add(void *opaque, const hub75_flash *flash)
{
    hub75_scorer *scorer = opaque;
    if (flash->start < scorer->start || flash->start >= scorer->end)
        return;
    /* Visits are counted at the last row, since a display controller selects the first row in every
     * blanking interval. */
    const uint64_t last_row = (uint64_t)1 << (scorer->wall->addresses - 1);
    if (flash->addresses == last_row && (scorer->last_addresses != last_row || last_row == 1))
        scorer->row_visits++;
    if (flash->addresses != 1 || scorer->wall->addresses <= 2)
        scorer->last_addresses = flash->addresses;

    for (struct sampled_led *sample = scorer->samples; sample < scorer->samples + TONES; sample++)
        if (flash->addresses & sample->address && flash->columns[sample->wire_x] & sample->pin)
            hub75_trace_add(&sample->trace, (double)(flash->start - scorer->start),
                            (double)(flash->end - scorer->start));
    hub75_patches_add(scorer->patches, flash, scorer->start);
}

hub75_scorecard hub75_scorer_score(const hub75_scorer *scorer)
{
    hub75_scorecard card = scorer->card;
    card.period_hz = 1e9 / (double)(scorer->end - scorer->start);
    card.passes_per_second = (double)scorer->row_visits * card.period_hz;
    for (int tone = 0; tone < TONES; tone++)
        card.banding += hub75_trace_banding(&scorer->samples[tone].trace, EXPOSURE_NS) / TONES;
    card.steadiness = hub75_patches_measure(scorer->patches);
    return card;
}
