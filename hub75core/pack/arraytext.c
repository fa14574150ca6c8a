/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pack/arraytext.h"

#include <stdio.h>
#include <string.h>

#define BYTES_PER_LINE 16
#define ROOM_FOR_WORDS 1024 /* fits an opening or a closing with the longest name */

#define LOWER "abcdefghijklmnopqrstuvwxyz"
#define UPPER "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

bool hub75_array_text_init(hub75_array_text *array, hub75_language language,
                           const hub75_pack_params *params, const char *name)
{
    size_t length = strlen(name);
    if (length > HUB75_ARRAY_MAX_NAME || !strspn(name, LOWER UPPER) ||
        strspn(name, LOWER UPPER "0123456789_") != length)
        return false;
    *array = (hub75_array_text){.language = language, .params = *params};
    for (size_t i = 0; i < length; i++) {
        array->name[i] = name[i];
        /* Not toupper(), which follows the locale. */
        array->capitals[i] = (char)(strchr(LOWER, name[i]) ? name[i] - 'a' + 'A' : name[i]);
    }
    return true;
}

size_t hub75_array_text_room(const hub75_array_text *array)
{
    size_t lines = hub75_pack_bytes(&array->params) / BYTES_PER_LINE + 1;
    return lines * (BYTES_PER_LINE * strlen(" 0x00,") + strlen(" \n")) + ROOM_FOR_WORDS;
}

static char *put_constant(const hub75_array_text *array, const char *suffix, unsigned long value,
                          char *text)
{
    return text + snprintf(text, ROOM_FOR_WORDS / 8,
                           array->language == HUB75_LANGUAGE_C ? "#define %s_%s %lu\n"
                                                               : "pub const %s_%s: usize = %lu;\n",
                           array->capitals, suffix, value);
}

static char *put_opening(const hub75_array_text *array, char *text)
{
    bool is_c = array->language == HUB75_LANGUAGE_C;
    text = stpcpy(text,
                  "/* Bit planes from hub75pack: [picture][plane, brightest first][row][x] */\n");
    if (is_c)
        text = stpcpy(text, "#pragma once\n\n#include <stdint.h>\n\n");
    text = put_constant(array, "WIDTH", array->params.width, text);
    text = put_constant(array, "HEIGHT", array->params.height, text);
    text = put_constant(array, "DEPTH", array->params.depth, text);
    return text + snprintf(text, ROOM_FOR_WORDS / 8,
                           is_c ? "\nstatic const uint8_t %s[][%zu] = {\n"
                                : "\npub static %s: &[[u8; %zu]] = &[\n",
                           is_c ? array->name : array->capitals, hub75_pack_bytes(&array->params));
}

size_t hub75_array_text_add(hub75_array_text *array, const uint8_t *planes, char *text)
{
    static const char digits[] = "0123456789abcdef";
    bool is_c = array->language == HUB75_LANGUAGE_C;
    char *next = array->pictures++ ? text : put_opening(array, text);
    *next++ = is_c ? '{' : '[';
    for (size_t i = 0; i < hub75_pack_bytes(&array->params); i++) {
        next = stpcpy(next, i % BYTES_PER_LINE ? " 0x" : "\n  0x");
        *next++ = digits[planes[i] >> 4];
        *next++ = digits[planes[i] & 15];
        *next++ = ',';
    }
    return (size_t)(stpcpy(next, is_c ? "\n},\n" : "\n],\n") - text);
}

size_t hub75_array_text_close(hub75_array_text *array, char *text)
{
    char *next = stpcpy(text, array->language == HUB75_LANGUAGE_C ? "};\n\n" : "];\n\n");
    next = put_constant(array, "PICTURES", array->pictures, next);
    array->pictures = 0;
    return (size_t)(next - text);
}
