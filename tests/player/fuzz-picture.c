/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fuzzes the player's own reading of picture files. The libraries have their own fuzzers. */
#include "../fuzz.h"
#include "picture/formats.h"
#include "picture/structure.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const picture_format *format = picture_format_find(data, size);
    if (!format)
        return 0;
    int orientation = format->orientation ? format->orientation(data, size) : 1;
    g_assert(orientation >= 1 && orientation <= 8);
    picture_jpeg_has_companions(data, size);
    if (format->find_end) {
        /* The end is the same whether the data comes at once or in two parts. */
        gsize searched = 0, resumed = 0;
        gsize end = format->find_end(data, size, &searched);
        gsize early_end = format->find_end(data, size / 2, &resumed);
        g_assert(end <= size);
        g_assert(end == (early_end ? early_end : format->find_end(data, size, &resumed)));
    }
    return 0;
}
