/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pictures for the page. */
#include "web/png.h"

#include "color/transfer.h"

#include <gdk-pixbuf/gdk-pixbuf.h>

/* The sRGB code of each 16-bit amount of light. */
static void *make_code_table(void *unused)
{
    guint8 *table = g_malloc(G_MAXUINT16 + 1);
    int light = 0;
    for (int code = 0; code <= G_MAXUINT8; code++) {
        double end = code < G_MAXUINT8 ? hub75_srgb_to_light((code + 0.5) / G_MAXUINT8) : 1;
        for (; light <= end * G_MAXUINT16; light++)
            table[light] = (guint8)code;
    }
    return table;
}

GBytes *web_encode_png(const GstHub75Snapshot *snapshot)
{
    static GOnce once = G_ONCE_INIT;
    const guint8 *code_of = g_once(&once, make_code_table, NULL);
    gsize count = (gsize)snapshot->width * (gsize)snapshot->height * 3;
    g_autofree guint8 *codes = g_malloc(count);
    for (gsize i = 0; i < count; i++)
        codes[i] = snapshot->linear ? code_of[snapshot->values[i]] : (guint8)snapshot->values[i];
    g_autoptr(GdkPixbuf) picture =
        gdk_pixbuf_new_from_data(codes, GDK_COLORSPACE_RGB, FALSE, 8, snapshot->width,
                                 snapshot->height, snapshot->width * 3, NULL, NULL);
    char *png;
    gsize size;
    if (!gdk_pixbuf_save_to_buffer(picture, &png, &size, "png", NULL, "compression", "1", NULL))
        return NULL;
    return g_bytes_new_take(png, size);
}
