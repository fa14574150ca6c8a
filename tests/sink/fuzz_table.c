/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fuzzes the multiplexing table, and the wall that is made from it. */
#include "../fuzz.h"
#include "settings/muxtable.h"
#include "text/textfile.h"
#include "wall/wall.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *text = gst_hub75_decode_text(data, size);
    g_autoptr(GArray) table = text ? gst_hub75_table_parse(text, "table", NULL) : NULL;
    if (table)
        hub75_wall_destroy(hub75_wall_create(
            &(hub75_wall_params){8, 8, 2, 1, .table = (hub75_table_entry *)table->data,
                                 .table_entries = table->len},
            NULL));
    return 0;
}
