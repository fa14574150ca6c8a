/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "color/lut.h"

#include <math.h>
#include <stdlib.h>

/* Red, green, blue and a spare, which makes one vector. */
typedef float node __attribute__((vector_size(16), aligned(4)));

struct hub75_lut {
    /* What the 1D table and the domains make of each code: the result, or with a 3D table the
     * place along its side. */
    uint16_t shaped[3][65536];
    bool has_shaping;
    int side;
    node *nodes; /* in codes */
};

static double place_in(const hub75_cube_table *table, int colour, double value)
{
    double place = (value - table->low[colour]) / (table->high[colour] - table->low[colour]);
    return HUB75_CLAMP(place, 0, 1);
}

static double follow_curve(const hub75_cube_table *curves, int colour, double value)
{
    double place = place_in(curves, colour, value) * (curves->size - 1);
    int below = HUB75_MIN((int)place, curves->size - 2);
    double first = curves->entries[below][colour], second = curves->entries[below + 1][colour];
    return first + (second - first) * (place - below);
}

static hub75_lut *prepare(const hub75_cube *cube)
{
    hub75_lut *lut = calloc(1, sizeof *lut);
    if (!lut)
        return NULL;
    for (int colour = 0; colour < 3; colour++) {
        for (int code = 0; code < 65536; code++) {
            double value = code / 65535.0;
            if (cube->curves.size)
                value = follow_curve(&cube->curves, colour, value);
            value = cube->lattice.size ? place_in(&cube->lattice, colour, value)
                                       : HUB75_CLAMP(value, 0, 1);
            lut->shaped[colour][code] = (uint16_t)(value * 65535 + 0.5);
            lut->has_shaping |= lut->shaped[colour][code] != code;
        }
    }
    lut->side = cube->lattice.size;
    const int count = lut->side * lut->side * lut->side;
    if (!count)
        return lut;
    lut->nodes = calloc(count, sizeof *lut->nodes);
    if (!lut->nodes) {
        free(lut);
        return NULL;
    }
    for (int i = 0; i < count; i++)
        for (int colour = 0; colour < 3; colour++)
            lut->nodes[i][colour] = cube->lattice.entries[i][colour] * 65535;
    return lut;
}

hub75_lut *hub75_lut_create(const char *text, const char *name, hub75_error *error)
{
    hub75_cube cube;
    if (!hub75_cube_parse(&cube, text, name, error))
        return NULL;
    hub75_lut *lut = prepare(&cube);
    hub75_cube_finish(&cube);
    if (!lut)
        hub75_fail_memory(error);
    return lut;
}

void hub75_lut_destroy(hub75_lut *lut)
{
    if (lut)
        free(lut->nodes);
    free(lut);
}

/* For each pixel, the four corners of its tetrahedron and their weights. */
typedef struct tetrahedra {
    int32_t corners[4][HUB75_BLOCK];
    float weights[4][HUB75_BLOCK];
} tetrahedra;

/* The way from a cell's first corner to its last goes along the axes in the order of the pixel's
 * fractions, largest first. Each fraction is sorted with its axis in the low bits. */
HUB75_INLINE void find_tetrahedra(int side, const hub75_block *block, tetrahedra *restrict found)
{
    enum {
        AXIS_BITS = 15,
        AXIS = (1 << AXIS_BITS) - 1
    };
    _Static_assert(HUB75_CUBE_MAX_3D * HUB75_CUBE_MAX_3D <= AXIS, "a stride fits the low bits");
    const int32_t strides[3] = {1, side, side * side}, diagonal = 1 + side + side * side;
    for (int x = 0; x < HUB75_BLOCK; x++) {
        int32_t first = 0, keys[3];
        for (int colour = 0; colour < 3; colour++) {
            int32_t place = block->codes[colour * HUB75_BLOCK + x] * (side - 1);
            /* (place - 1) / 65535: a pixel on a node is at the far end of the cell before. */
            int32_t cell = (place + (place >> 16)) >> 16;
            first += cell * strides[colour];
            keys[colour] = (place - cell * 65535) << AXIS_BITS | strides[colour];
        }
        int32_t most = HUB75_MAX(HUB75_MAX(keys[0], keys[1]), keys[2]);
        int32_t least = HUB75_MIN(HUB75_MIN(keys[0], keys[1]), keys[2]);
        int32_t middle = keys[0] ^ keys[1] ^ keys[2] ^ most ^ least;
        found->corners[0][x] = first;
        found->corners[1][x] = first + (most & AXIS);
        found->corners[2][x] = first + diagonal - (least & AXIS);
        found->corners[3][x] = first + diagonal;
        const int32_t bounds[5] = {65535, most >> AXIS_BITS, middle >> AXIS_BITS,
                                   least >> AXIS_BITS, 0};
        for (int corner = 0; corner < 4; corner++)
            found->weights[corner][x] = (float)(bounds[corner] - bounds[corner + 1]) / 65535;
    }
}

HUB75_INLINE void interpolate(const hub75_lut *lut, hub75_block *block)
{
    tetrahedra found;
    float mixed[HUB75_BLOCK][4];
    find_tetrahedra(lut->side, block, &found);
    for (int x = 0; x < HUB75_BLOCK; x++) {
        node sum = {0.5F, 0.5F, 0.5F};
        for (int corner = 0; corner < 4; corner++)
            sum += lut->nodes[found.corners[corner][x]] * found.weights[corner][x];
        memcpy(mixed[x], &sum, sizeof sum);
    }
    for (int x = 0; x < HUB75_BLOCK; x++)
        for (int colour = 0; colour < 3; colour++)
            block->codes[colour * HUB75_BLOCK + x] =
                (uint16_t)(int32_t)hub75_limit(mixed[x][colour], 65535);
}

HUB75_VECTORISED void hub75_lut_apply(const hub75_lut *lut, hub75_block *blocks, int count)
{
    for (hub75_block *block = blocks; block < blocks + count; block++) {
        for (int colour = 0; lut->has_shaping && colour < 3; colour++) {
            uint16_t *codes = block->codes + colour * HUB75_BLOCK;
            hub75_look_up(codes, codes, HUB75_BLOCK, lut->shaped[colour], sizeof *codes,
                          sizeof *codes);
        }
        if (lut->nodes)
            interpolate(lut, block);
    }
}
