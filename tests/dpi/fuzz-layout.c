/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Any bytes as a layout of ws281xsink, and a picture sampled through it. */
#include "../fuzz.h"
#include "text/textfile.h"
#include "ws281x/layout.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const guint8 *bytes, size_t length)
{
    g_autofree gchar *text = gst_hub75_decode_text(bytes, length);
    g_autoptr(GError) error = NULL;
    GstWs281xLayout layout;
    if (!text || !gst_ws281x_layout_parse(&layout, text, &error))
        return 0;

    uint16_t white[7][13];
    memset(white, 255, sizeof white);
    const uint8_t *samples = (const uint8_t *)white;
    const hub75_picture picture = {true, {samples, samples, samples}, 2, sizeof white[0]};
    static hub75_curve curve;
    hub75_ws281x_patches *patches = hub75_ws281x_patches_create(
        (int)(1 + length % 13), (int)(1 + length % 7), layout.leds, layout.count, 1, NULL);
    gfloat(*light)[3] = g_malloc_n(layout.count, sizeof *light);
    hub75_ws281x_patches_average(patches, &picture, &curve, light);
    for (guint i = 0; i < layout.count; i++)
        g_assert_cmpfloat_with_epsilon(light[i][1], !layout.leds[i].unlit, 1e-3);
    g_free(light);
    hub75_ws281x_patches_destroy(patches);
    gst_ws281x_layout_clear(&layout);
    return 0;
}
