/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fuzzes the readers of both kinds of shader file, and the rewriting of every pass. */
#include "../fuzz.h"
#include "toy/load.h"
#include "toy/translate.h"

#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree gchar *text = g_utf8_make_valid(size ? (const gchar *)data : "", (gssize)size);
    g_autoptr(GError) error = NULL;
    ToyOptions options = {.stream = size % 2 ? TOY_INPUT_VIDEO : TOY_INPUT_NONE};
    g_autoptr(Toy) toy = toy_parse("fuzz.toy", text, &options, &error);
    g_assert(!toy != !error);
    for (guint i = 0; toy && i < toy->n_passes; i++) {
        g_autoptr(ToyTranslation) pass = toy_translate(toy, &toy->passes[i], NULL, i % 2, &error);
        g_assert(!pass != !error);
        g_clear_error(&error);
    }
    return 0;
}
