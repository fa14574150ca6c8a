/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Packed pictures as source text: an opening, any number of pictures, and a closing. */
#pragma once

#include "pack/planes.h"

#include <stdbool.h>

#define HUB75_ARRAY_MAX_NAME 48

typedef enum hub75_language {
    HUB75_LANGUAGE_C,
    HUB75_LANGUAGE_RUST,
} hub75_language;

/* Thread-safety: unsafe. */
typedef struct hub75_array_text {
    hub75_language language;
    hub75_pack_params params;
    char name[HUB75_ARRAY_MAX_NAME + 1], capitals[HUB75_ARRAY_MAX_NAME + 1];
    unsigned long pictures; /* written so far; 0 starts a new array */
} hub75_array_text;

/* False unless `name` is a letter and then letters, digits and underscores, and fits. */
bool hub75_array_text_init(hub75_array_text *array, hub75_language language,
                           const hub75_pack_params *params, const char *name);

/* The size of a buffer that is large enough for either call below. */
size_t hub75_array_text_room(const hub75_array_text *array);

/* Both return the length of the text. The first picture's text starts with the array's opening. */
size_t hub75_array_text_add(hub75_array_text *array, const uint8_t *planes, char *text);
size_t hub75_array_text_close(hub75_array_text *array, char *text);
