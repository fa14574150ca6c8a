/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Advice for those who come from rpi-rgb-led-matrix's led-image-viewer and video-viewer. */
#pragma once

/* What to write in place of a short option of those programs, such as "-w5"; NULL if it is none. */
const char *play_advice_for_viewer_option(const char *word);
