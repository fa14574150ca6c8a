/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses colours by k-means, which starts from the last picture's colours, and mixes them with an
 * ordered dither. Distances are measured between the square roots of light, which the eye finds
 * about evenly spaced. libimagequant would do this too, but it is under the GPL. */
#include "backend/rp2040/palette.h"

#include "base/util.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define COLOURS HUB75_RP2040_COLOUR_COUNT
#define LEVELS (1 << HUB75_RP2040_MAX_DEPTH)
#define EXACT_SLOTS 1024
#define BIN_BITS 5  /* of each coordinate, in the histogram */
#define CELL_BITS 6 /* of each coordinate, in the table of nearest colours */
#define BINS (1 << 3 * BIN_BITS)
#define CELLS (1 << 3 * CELL_BITS)
/* A second colour is looked for up to this many times as far away as the nearest. */
#define FARTHEST_REACH 6

/* The colours stay until the mean squared error has grown by this factor and this much more. */
#define TOLERATED_GROWTH 1.15
#define TOLERATED_ERROR 1.0
/* A colour moves only if its pixels are further than this squared distance from it. */
#define SMALLEST_MOVE 6
#define MOST_EVICTIONS 16

typedef struct point {
    int32_t at[3]; /* 0 to 255 */
} point;

/* The pixels that fall into one bin of the histogram. */
typedef struct bin {
    point mean; /* their sum while the histogram is made */
    int32_t count, key;
    int32_t distance, colour; /* to and of the nearest colour */
} bin;

struct hub75_rp2040_palette {
    _Alignas(32) int32_t colours[3][COLOURS]; /* colour 0 is always black */
    double settled_error;                     /* just after the last change */
    int white;
    uint8_t coordinate_of[LEVELS];
    float weight_of[LEVELS];
    int bin_count;
    bin bins[BINS];
    uint16_t bin_at[BINS];      /* an index into `bins`, plus 1; 0 for none */
    uint16_t nearest_at[CELLS]; /* a colour, plus 1; 0 if it is not yet known */
};

hub75_rp2040_palette *hub75_rp2040_palette_create(void)
{
    hub75_rp2040_palette *palette = aligned_alloc(_Alignof(hub75_rp2040_palette), sizeof *palette);
    return palette ? memset(palette, 0, sizeof *palette) : NULL;
}

/* False if the picture has too many colours. */
static bool list_exactly(const hub75_rp2040_palette_job *job)
{
    uint64_t keys[EXACT_SLOTS] = {0};
    uint8_t indices[EXACT_SLOTS];
    int used = 1;
    memset(job->levels, 0, sizeof(uint16_t[3][COLOURS]));
    for (size_t i = 0; i < job->count; i++) {
        const uint16_t *levels = job->pixels[i].levels;
        const uint64_t key = levels[0] | (uint64_t)levels[1] << 16 | (uint64_t)levels[2] << 32;
        size_t slot = (size_t)(key * 0x9E3779B97F4A7C15 >> 54);
        while (keys[slot] && keys[slot] != key)
            slot = (slot + 1) % EXACT_SLOTS;
        if (key && !keys[slot]) {
            if (used == COLOURS)
                return false;
            for (int pin = 0; pin < 3; pin++)
                job->levels[pin][used] = levels[pin];
            keys[slot] = key;
            indices[slot] = (uint8_t)used++;
        }
        job->indices[i] = key ? indices[slot] : 0;
    }
    return true;
}

static void make_histogram(hub75_rp2040_palette *palette, const hub75_rp2040_palette_job *job)
{
    palette->bin_count = 0;
    for (size_t i = 0; i < job->count; i++) {
        point pixel;
        int32_t key = 0;
        for (int pin = 0; pin < 3; pin++) {
            pixel.at[pin] = palette->coordinate_of[job->pixels[i].levels[pin]];
            key = key << BIN_BITS | pixel.at[pin] >> (8 - BIN_BITS);
        }
        if (!palette->bin_at[key]) {
            palette->bins[palette->bin_count++] = (bin){.key = key};
            palette->bin_at[key] = (uint16_t)palette->bin_count;
        }
        bin *home = &palette->bins[palette->bin_at[key] - 1];
        home->count++;
        for (int pin = 0; pin < 3; pin++)
            home->mean.at[pin] += pixel.at[pin];
    }
    for (bin *each = palette->bins; each < palette->bins + palette->bin_count; each++) {
        palette->bin_at[each->key] = 0;
        for (int pin = 0; pin < 3; pin++)
            each->mean.at[pin] = (each->mean.at[pin] + each->count / 2) / each->count;
    }
}

static int32_t distance_between(point a, point b)
{
    int32_t sum = 0;
    for (int pin = 0; pin < 3; pin++)
        sum += (a.at[pin] - b.at[pin]) * (a.at[pin] - b.at[pin]);
    return sum;
}

static point colour_at(const hub75_rp2040_palette *palette, int index)
{
    return (point){
        {palette->colours[0][index], palette->colours[1][index], palette->colours[2][index]}};
}

static void set_colour(hub75_rp2040_palette *palette, int index, point colour)
{
    for (int pin = 0; pin < 3; pin++)
        palette->colours[pin][index] = colour.at[pin];
}

/* Returns the squared distance times 256, plus the index, of the nearest colour. */
HUB75_VECTORISED static int32_t search(const hub75_rp2040_palette *palette, point target)
{
    int32_t best = INT32_MAX;
    for (int i = 0; i < COLOURS; i++) {
        int32_t key = distance_between(colour_at(palette, i), target) * COLOURS + i;
        best = HUB75_MIN(best, key);
    }
    return best;
}

/* Gives every bin its nearest colour, and returns the sum of all pixels' squared errors. */
static double assign_bins(hub75_rp2040_palette *palette)
{
    int64_t error = 0;
    for (bin *each = palette->bins; each < palette->bins + palette->bin_count; each++) {
        int32_t found = search(palette, each->mean);
        each->colour = found % COLOURS;
        each->distance = found / COLOURS;
        error += (int64_t)each->distance * each->count;
    }
    return (double)error;
}

/* How much a bin would gain from a colour of its own. A small area counts for more than its share,
 * since a wrong colour in it would be seen all the same. */
static int64_t need_of(const bin *each)
{
    return (int64_t)each->distance * (HUB75_MIN(each->count, 64) + 4);
}

/* Gives `colour` to the bins that it is nearest to, and returns the neediest bin after that. */
static bin *adopt(hub75_rp2040_palette *palette, int colour)
{
    const point place = colour_at(palette, colour);
    bin *neediest = palette->bins;
    int64_t most = 0;
    for (bin *each = palette->bins; each < palette->bins + palette->bin_count; each++) {
        int32_t distance = distance_between(each->mean, place);
        if (distance < each->distance) {
            each->distance = distance;
            each->colour = colour;
        }
        if (need_of(each) > most) {
            most = need_of(each);
            neediest = each;
        }
    }
    return neediest;
}

/* What is lost if a colour's pixels must do with the next colour. */
static int64_t worth_of(const hub75_rp2040_palette *palette, int colour, int64_t pixels)
{
    int32_t nearest = INT32_MAX;
    for (int other = 0; pixels && other < COLOURS; other++)
        if (other != colour)
            nearest = HUB75_MIN(
                nearest, distance_between(colour_at(palette, colour), colour_at(palette, other)));
    return pixels ? (int64_t)nearest * (HUB75_MIN(pixels, 64) + 4) : 0;
}

/* Moves the colours that are unused, and a few of little worth, to where they are needed. */
static void reseed(hub75_rp2040_palette *palette)
{
    int64_t pixels[COLOURS] = {0}, worth[COLOURS] = {INT64_MAX};
    for (const bin *each = palette->bins; each < palette->bins + palette->bin_count; each++)
        pixels[each->colour] += each->count;
    for (int colour = 1; colour < COLOURS; colour++)
        worth[colour] = worth_of(palette, colour, pixels[colour]);
    const bin *neediest = adopt(palette, 0);
    for (int evictions = 0; evictions < MOST_EVICTIONS;) {
        int least = 0;
        for (int colour = 1; colour < COLOURS; colour++)
            least = worth[colour] < worth[least] ? colour : least;
        if (worth[least] >= need_of(neediest) / 2)
            return;
        evictions += pixels[least] > 0;
        worth[least] = INT64_MAX;
        set_colour(palette, least, neediest->mean);
        neediest = adopt(palette, least);
    }
}

/* One step of k-means: each colour goes to the middle of its pixels. */
static void centre_colours(hub75_rp2040_palette *palette)
{
    point sums[COLOURS] = {0};
    int32_t pixels[COLOURS] = {0};
    for (const bin *each = palette->bins; each < palette->bins + palette->bin_count; each++) {
        pixels[each->colour] += each->count;
        for (int pin = 0; pin < 3; pin++)
            sums[each->colour].at[pin] += each->mean.at[pin] * each->count;
    }
    for (int colour = 1; colour < COLOURS; colour++) {
        if (!pixels[colour])
            continue;
        for (int pin = 0; pin < 3; pin++)
            sums[colour].at[pin] = (sums[colour].at[pin] + pixels[colour] / 2) / pixels[colour];
        if (distance_between(sums[colour], colour_at(palette, colour)) > SMALLEST_MOVE)
            set_colour(palette, colour, sums[colour]);
    }
}

static void follow_picture(hub75_rp2040_palette *palette, const hub75_rp2040_palette_job *job)
{
    make_histogram(palette, job);
    double error = assign_bins(palette) / (double)job->count;
    if (error <= palette->settled_error * TOLERATED_GROWTH + TOLERATED_ERROR) {
        palette->settled_error = fmin(palette->settled_error, error);
        return;
    }
    reseed(palette);
    assign_bins(palette);
    centre_colours(palette);
    const double after = assign_bins(palette) / (double)job->count;
    /* After a cut the colours go on improving for some pictures, while a step gains much. */
    palette->settled_error = after * TOLERATED_GROWTH * TOLERATED_GROWTH < error ? 0 : after;
    memset(palette->nearest_at, 0, sizeof palette->nearest_at);
}

HUB75_INLINE int nearest(hub75_rp2040_palette *palette, const int32_t levels[3], int white)
{
    const int drop = 8 - CELL_BITS;
    point centre;
    int cell = 0;
    for (int pin = 0; pin < 3; pin++) {
        const int coarse = palette->coordinate_of[HUB75_CLAMP(levels[pin], 0, white)] >> drop;
        cell = cell << CELL_BITS | coarse;
        centre.at[pin] = coarse * 255 / (255 >> drop);
    }
    if (!palette->nearest_at[cell])
        palette->nearest_at[cell] = (uint16_t)(search(palette, centre) % COLOURS + 1);
    return palette->nearest_at[cell] - 1;
}

/* The share of `second` in the mixture with `first` whose light is closest to `wanted`. An error
 * counts for more in a dark pin, as it does between square roots. */
HUB75_INLINE float share_of_second(const hub75_rp2040_palette *palette,
                                   const hub75_rp2040_palette_job *job, const uint16_t wanted[3],
                                   int first, int second)
{
    float along = 0, length = 0;
    for (int pin = 0; pin < 3; pin++) {
        const int from = job->levels[pin][first], to = job->levels[pin][second];
        const float weighted = (float)(to - from) * palette->weight_of[HUB75_MAX(from, to)];
        along += weighted * (float)(wanted[pin] - from);
        length += weighted * (float)(to - from);
    }
    return length > 0 ? along / length : 0;
}

/* A pixel is mixed from its nearest colour and one that lies beyond it on the other side. Unlike
 * error diffusion, this gives it a colour that does not depend on its neighbours. */
static void map_pixels(hub75_rp2040_palette *palette, const hub75_rp2040_palette_job *job)
{
    const hub75_rp2040_palette_job local = *job;
    for (size_t i = 0; i < local.count; i++) {
        const uint16_t *wanted = local.pixels[i].levels;
        int32_t aim[3] = {wanted[0], wanted[1], wanted[2]};
        const int first = nearest(palette, aim, local.white);
        int second = first;
        for (int reach = 2; local.noise && second == first && reach <= FARTHEST_REACH; reach *= 3) {
            for (int pin = 0; pin < 3; pin++)
                aim[pin] = wanted[pin] + reach * (wanted[pin] - local.levels[pin][first]);
            second = nearest(palette, aim, local.white);
        }
        const bool mixes =
            second != first && share_of_second(palette, &local, wanted, first, second) * 65536 >
                                   (float)(uint16_t)(local.noise[i] + local.phase);
        local.indices[i] = (uint8_t)(mixes ? second : first);
    }
}

void hub75_rp2040_palette_run(hub75_rp2040_palette *palette, const hub75_rp2040_palette_job *job)
{
    if (list_exactly(job))
        return;
    for (int level = 0; job->white != palette->white && level <= job->white; level++) {
        palette->weight_of[level] = 1.0F / (float)(level + 1);
        palette->coordinate_of[level] = (uint8_t)lround(255 * sqrt((double)level / job->white));
    }
    palette->white = job->white;
    follow_picture(palette, job);
    for (int pin = 0; pin < 3; pin++) {
        for (int colour = 0; colour < COLOURS; colour++) {
            const int32_t at = palette->colours[pin][colour];
            job->levels[pin][colour] =
                (uint16_t)((at * at * job->white + 255 * 255 / 2) / (255 * 255));
        }
    }
    map_pixels(palette, job);
}
