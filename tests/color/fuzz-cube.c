/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Any bytes as a .cube file: they give a table that can be applied, or a message. */
#include "../fuzz.h"
#include "color/lut.h"
#include "text/textfile.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    g_autofree char *text = gst_hub75_decode_text(bytes, length);
    if (!text)
        return 0;
    hub75_error error = {0};
    hub75_lut *lut = hub75_lut_create(text, "fuzz.cube", &error);
    if (!lut) {
        if (!error.code || !g_utf8_validate(error.message, -1, NULL))
            abort();
        return 0;
    }
    hub75_block block;
    uint64_t random = length;
    for (int i = 0; i < HUB75_BLOCK_VALUES; i++)
        block.codes[i] = (uint16_t)(i % 4 == 0 ? 0 : i % 4 == 1 ? 65535 : hub75_random(&random));
    hub75_lut_apply(lut, &block, 1);
    hub75_lut_destroy(lut);
    return 0;
}
