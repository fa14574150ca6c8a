/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The enums of the wall's properties. */
#pragma once

#include <glib-object.h>

GType gst_hub75_gpio_mapping_get_type (void);
GType gst_hub75_multiplexing_get_type (void);
GType gst_hub75_row_addr_type_get_type (void);
GType gst_hub75_sink_dither_get_type (void);
GType gst_hub75_fit_get_type (void);
GType gst_hub75_link_format_get_type (void);
GType gst_hub75_backend_get_type (void);
