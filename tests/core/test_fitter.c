/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* At any size, depth and fit, a flat picture stays flat, and nothing outside it is read. */
#include "base/util.h"
#include "check.h"
#include "fit/fitter.h"

#include <math.h>
#include <string.h>

static uint64_t seed = 2;

static int pick(int count)
{
    return (int)(hub75_random(&seed) % (uint32_t)count);
}

static int random_side(void)
{
    return 1 + pick(pick(4) ? 70 : 700);
}

/* Exactly as large as it must be, so that a sanitizer sees any step outside. */
static void fill_component(const hub75_source_format *format, int index, int code,
                           hub75_source *source)
{
    const hub75_component *component = &format->components[index];
    int width = -(-format->size[0] >> component->subsampling[0]),
        height = -(-format->size[1] >> component->subsampling[1]);
    size_t bytes = component->bits > 8 ? 2 : 1,
           samples = ((size_t)width * height - 1) * component->step +
                     (format->components[HUB75_ALPHA].bits ? 4 : 1);
    uint16_t word = (uint16_t)(code << component->shift);
    if (!source->planes[component->plane])
        source->planes[component->plane] = calloc(samples, bytes);
    uint8_t *plane = (uint8_t *)source->planes[component->plane];
    for (size_t i = component->offset; i < samples; i += component->step)
        memcpy(plane + i * bytes, bytes == 2 ? (void *)&word : &(uint8_t){(uint8_t)code}, bytes);
    source->strides[component->plane] = width * component->step * (int)bytes;
}

static double light_at(const hub75_picture *picture, int x, int y, int colour)
{
    const uint8_t *at = picture->colours[colour] + (ptrdiff_t)y * picture->row_stride +
                        (ptrdiff_t)x * picture->pixel_stride;
    uint16_t light;
    if (!picture->linear)
        return hub75_srgb_to_light(*at / 255.0);
    memcpy(&light, at, sizeof light);
    return light / 65535.0;
}

static hub75_source_format random_format(void)
{
    hub75_source_format format = {
        .pixel_aspect = pick(3) ? 1 : 0.5 + pick(10) / 6.0, .kr = 0.2126, .kb = 0.0722};
    format.size[0] = random_side();
    format.size[1] = random_side();
    format.yuv = pick(2);
    format.limited_range = pick(2);
    hub75_component component = {.bits = (int[]){8, 8, 10, 16}[pick(4)]};
    component.shift = component.bits == 10 ? 6 * pick(2) : 0;
    format.interlaced = !pick(4);
    format.uncached = pick(2);
    const bool has_alpha = !pick(3);
    component.step = has_alpha ? 4 : 1 + pick(5);
    const int first = pick(4);
    for (int i = 0; i < 3 + has_alpha; i++) {
        component.plane = has_alpha ? 0 : i;
        component.offset = has_alpha ? (first + i) % 4 : 0;
        format.components[i] = component;
    }
    for (int axis = 0; axis < 2 && format.yuv && !has_alpha; axis++) {
        format.components[1].subsampling[axis] = pick(3);
        format.components[1].cosited[axis] = pick(2);
        format.components[2] = format.components[1];
        format.components[2].plane = 2;
    }
    return format;
}

static void check_flat(int number, const hub75_curve *curve)
{
    hub75_source_format format = random_format();
    const int bits = format.components[0].bits, top = (1 << bits) - 1;
    const int black = format.limited_range ? 16 << (bits - 8) : 0,
              white = format.limited_range ? 235 << (bits - 8) : top;
    const int code = number % 3 == 0   ? black
                     : number % 3 == 1 ? white
                                       : black + pick(white - black);
    hub75_source source = {0};
    for (int i = 0; i < 4 && format.components[i].bits; i++)
        fill_component(&format, i,
                       i == HUB75_ALPHA  ? top
                       : format.yuv && i ? 1 << (bits - 1)
                                         : code,
                       &source);

    hub75_fit_params params = {.fit = pick(4)};
    params.width = 1 + pick(80);
    params.height = 1 + pick(80);
    int turn = pick(8);
    params.orientation = (hub75_orientation){turn & 1, turn & 2, turn & 4};
    hub75_fitter *fitter = hub75_fitter_create(&format, &params, NULL);
    hub75_picture picture = hub75_fitter_run(fitter, &source, curve);

    double wanted = hub75_srgb_to_light((double)(code - black) / (white - black));
    double slack = code == black || code == white ? 1e-9 : bits == 8 ? 4e-4 : 2e-5;
    int lit = 0, all = params.width * params.height * 3;
    for (int i = 0; i < all; i++) {
        double light = light_at(&picture, i / 3 % params.width, i / 3 / params.width, i % 3);
        lit += fabs(light - wanted) <= slack;
        CHECK(light == 0 || fabs(light - wanted) <= slack, "case %d: %g for %g", number, light,
              wanted);
    }
    CHECK(params.fit == HUB75_FIT_COVER || params.fit == HUB75_FIT_STRETCH ? lit == all : lit > 0,
          "case %d: %d of %d are right", number, lit, all);
    hub75_fitter_destroy(fitter);
    for (int i = 0; i < 4; i++)
        free((void *)source.planes[i]);
}

int main(void)
{
    static hub75_curve curve;
    hub75_curve_init(&curve, 0);
    for (int number = 0; number < 1500; number++)
        check_flat(number, &curve);
    return 0;
}
