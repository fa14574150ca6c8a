/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Any bytes as a layout of ws281xsink, and a picture sampled through it. */
#include "../fuzz.h"
#include "text/textfile.h"
#include "ws281x/sampler.h"

const char *__asan_default_options(void);

/* gst_init() outgrows GLib's first table of names, which GLib abandons on purpose. */
const char *__asan_default_options(void)
{
    return "detect_leaks=0";
}

int LLVMFuzzerTestOneInput(const guint8 *bytes, size_t length)
{
    g_autofree gchar *text = gst_hub75_decode_text(bytes, length);
    g_autoptr(GError) error = NULL;
    GstWs281xLayout layout;
    if (!text || !gst_ws281x_layout_parse(&layout, text, &error))
        return 0;

    gst_init(NULL, NULL);
    GstVideoInfo info;
    gst_video_info_set_format(&info, GST_VIDEO_FORMAT_RGBx, 1 + length % 13, 1 + length % 7);
    g_autoptr(GstBuffer) white = gst_buffer_new_and_alloc(info.size);
    gst_buffer_memset(white, 0, 255, info.size);
    GstWs281xSampler *sampler = gst_ws281x_sampler_new(&info, &layout, 1, 1);
    gfloat(*light)[3] = g_malloc_n(layout.count, sizeof *light);
    g_assert_true(gst_ws281x_sampler_run(sampler, white, 0, light));
    for (guint i = 0; i < layout.count; i++)
        g_assert_cmpfloat_with_epsilon(light[i][1], !layout.leds[i].unlit, 1e-3);
    g_free(light);
    gst_ws281x_sampler_free(sampler);
    gst_ws281x_layout_clear(&layout);
    return 0;
}
