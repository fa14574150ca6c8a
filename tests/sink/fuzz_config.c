/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fuzzes the config file, and the pixel mappers and geometry behind it. */
#include "../fuzz.h"
#include "settings/setup.h"

#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int file = memfd_create("config", 0);
    if (write(file, data, size) != (ssize_t)size)
        g_abort();
    g_autofree char *word = g_strdup_printf("config=/proc/self/fd/%d", file);
    g_autoptr(GError) error = NULL;
    /* The table is left out, so that no file of the fuzzer's naming is opened. */
    GstHub75Setup *setup =
        gst_hub75_setup_from_words((char *[]){word, "multiplex-table=", NULL}, &error);
    if (!setup == !error)
        g_abort();
    g_clear_pointer(&setup, gst_hub75_setup_free);
    close(file);
    return 0;
}
