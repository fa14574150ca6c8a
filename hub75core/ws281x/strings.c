/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each line of a frame holds one LED of every string. The gap between frames resets the strings. */
#include "ws281x/strings.h"

#include "base/util.h"
#include "net/channels.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Times that suit all the 800 kHz parts. */
#define BIT_NS 1250
#define ZERO_NS 325
#define ONE_NS 667
#define RESET_NS 300000
#define CLOCK_KHZ 27000
#define CRYSTAL_KHZ 19200 /* for the Pi 3 and older, which cannot make CLOCK_KHZ */
#define LONGEST_BIT_PIXELS 34

static bool parse_pins(hub75_ws281x_strings *strings, const char *pins, hub75_error *error)
{
    for (const char *word = pins ? pins : "", *end = NULL; !end || *end; word = end + 1) {
        word += strspn(word, " \t");
        end = word + strcspn(word, ",");
        const char *digits = strncasecmp(word, "GPIO", 4) == 0 ? word + 4 : word;
        const size_t length = strspn(digits, "0123456789");
        if (length == 0 || length > 9 || digits + length + strspn(digits + length, " \t") != end)
            return hub75_fail(error, HUB75_ERROR_SETTINGS,
                              "pins has \"%.*s\", which is not a GPIO number. Write a list such as "
                              "pins=18,19,20.",
                              (int)HUB75_MIN(end - word, 20), word);
        const int pin = (int)strtol(digits, NULL, 10);
        if (pin < HUB75_DPI_FIRST_PIN || pin > HUB75_DPI_LAST_PIN)
            return hub75_fail(error, HUB75_ERROR_SETTINGS,
                              "pins has GPIO%d, and DPI reaches only GPIO4 to GPIO27. Move that "
                              "string; the numbers "
                              "are GPIOs, not places on the header.",
                              pin);
        if (strings->all_pins & HUB75_PIN(pin))
            return hub75_fail(error, HUB75_ERROR_SETTINGS,
                              "pins has GPIO%d twice. Give each string its own pin.", pin);
        strings->all_pins |= HUB75_PIN(pin);
        strings->pins[strings->count++] = (uint8_t)pin;
    }
    return true;
}

static bool parse_sequence(hub75_ws281x_strings *strings, const char *sequence, hub75_error *error)
{
    hub75_channel_order order;
    if (hub75_channel_order_parse(&order, sequence, NULL)) {
        strings->channels = order.count;
        memcpy(strings->colours, order.colours, order.count);
        return true;
    }
    return hub75_fail(error, HUB75_ERROR_SETTINGS,
                      "rgb-sequence=%.20s is not an ordering of R, G and B, or of R, G, B and W. "
                      "Most strings are "
                      "GRB or GRBW.",
                      sequence);
}

static unsigned pixels_for(int ns, int clock_khz)
{
    return (unsigned)(((int64_t)ns * clock_khz + 500000) / 1000000);
}

bool hub75_ws281x_strings_init(hub75_ws281x_strings *strings, const char *pins, unsigned leds,
                               const char *sequence, hub75_soc soc, hub75_error *error)
{
    *strings = (hub75_ws281x_strings){.leds = leds};
    if (!parse_pins(strings, pins, error) ||
        !parse_sequence(strings, sequence ? sequence : "", error))
        return false;
    const int longest = hub75_dpi_limits_of(soc).longest_side;
    if (leds > (unsigned)longest)
        return hub75_fail(error, HUB75_ERROR_SETTINGS,
                          "leds-per-string=%u is more than the %d that this Pi can drive. Spread "
                          "the LEDs over more "
                          "pins.",
                          leds, longest);

    const int khz = soc == HUB75_SOC_BCM2835 || soc == HUB75_SOC_BCM2837 ? CRYSTAL_KHZ : CLOCK_KHZ;
    strings->bit_pixels = pixels_for(BIT_NS, khz);
    strings->zero_pixels = pixels_for(ZERO_NS, khz);
    strings->one_pixels = pixels_for(ONE_NS, khz);
    /* The line's gap is the end of its last bit, which is low anyway. */
    const int line = (int)(strings->bit_pixels * strings->channels * 8);
    strings->mode =
        (hub75_dpi_mode){.clock_khz = khz,
                         .width = line - HUB75_DPI_WIDTH_STEP,
                         .height = HUB75_MAX((int)leds, khz * 1000 / HUB75_DPI_FASTEST_HZ / line),
                         .line_gap = HUB75_DPI_WIDTH_STEP,
                         .frame_gap = (int)pixels_for(RESET_NS, khz) / line + 1};
    return true;
}

/* Every string starts each bit high, and those that send a 1 stay so for longer. */
HUB75_VECTORISED static void draw_led(const hub75_ws281x_strings *strings, const uint8_t *bytes,
                                      uint32_t *restrict line)
{
    const uint32_t all = hub75_dpi_pixel(strings->all_pins);
    const size_t zero = strings->zero_pixels, one = strings->one_pixels;
    const size_t string_stride = (size_t)strings->leds * strings->channels;
    for (unsigned channel = 0; channel < strings->channels; channel++) {
        uint32_t ones[8] = {0};
        for (unsigned string = 0; string < strings->count; string++) {
            const uint32_t byte = bytes[string * string_stride + channel];
            const uint32_t pin = hub75_dpi_pixel(HUB75_PIN(strings->pins[string]));
            for (unsigned bit = 0; bit < 8; bit++)
                ones[bit] |= byte & 0x80U >> bit ? pin : 0;
        }
        for (unsigned bit = 0; bit < 8; bit++, line += strings->bit_pixels) {
            for (size_t i = 0; i < zero; i++)
                line[i] = all;
            for (size_t i = zero; i < one; i++)
                line[i] = ones[bit];
        }
    }
}

void hub75_ws281x_strings_draw(const hub75_ws281x_strings *strings, const uint8_t *bytes,
                               const hub75_dpi_buffer *buffer)
{
    uint32_t line[LONGEST_BIT_PIXELS * 32] = {0};
    for (size_t y = 0; y < (size_t)strings->mode.height; y++) {
        if (y < strings->leds)
            draw_led(strings, bytes + y * strings->channels, line);
        else if (y == strings->leds)
            memset(line, 0, sizeof line);
        memcpy(buffer->pixels + y * buffer->stride, line, sizeof *line * strings->mode.width);
    }
}
