/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The USB descriptors: one serial port, whose serial number tells boards apart. */
#include "backend/rp2040/chip/usbname.h"

#include <pico/unique_id.h>
#include <tusb.h>

#define CONFIGURATION_BYTES (TUD_CONFIG_DESC_LEN + TUD_CDC_DESC_LEN)
#define LONGEST_STRING 31
#if PICO_RP2040
#define PRODUCT_ID HUB75_RP2040_USB_SERIAL
#else
#define PRODUCT_ID HUB75_RP2350_USB_SERIAL
#endif

enum {
    STRING_LANGUAGES,
    STRING_MAKER,
    STRING_PRODUCT,
    STRING_SERIAL,
};

const uint8_t *tud_descriptor_device_cb(void)
{
    static const tusb_desc_device_t device = {
        .bLength = sizeof device,
        .bDescriptorType = TUSB_DESC_DEVICE,
        .bcdUSB = 0x0200,
        .bDeviceClass = TUSB_CLASS_MISC,
        .bDeviceSubClass = MISC_SUBCLASS_COMMON,
        .bDeviceProtocol = MISC_PROTOCOL_IAD,
        .bMaxPacketSize0 = CFG_TUD_ENDPOINT0_SIZE,
        .idVendor = HUB75_RP2040_USB_VENDOR,
        .idProduct = PRODUCT_ID,
        .bcdDevice = 0x0100,
        .iManufacturer = STRING_MAKER,
        .iProduct = STRING_PRODUCT,
        .iSerialNumber = STRING_SERIAL,
        .bNumConfigurations = 1,
    };
    return (const uint8_t *)&device;
}

const uint8_t *tud_descriptor_configuration_cb(uint8_t index)
{
    static const uint8_t configuration[CONFIGURATION_BYTES] = {
        TUD_CONFIG_DESCRIPTOR(1, 2, 0, CONFIGURATION_BYTES, 0, 250),
        TUD_CDC_DESCRIPTOR(0, 0, 0x81, 8, 0x02, 0x82, 64),
    };
    return configuration;
}

const uint16_t *tud_descriptor_string_cb(uint8_t index, uint16_t language)
{
    static uint16_t descriptor[1 + LONGEST_STRING];
    char serial[2 * PICO_UNIQUE_BOARD_ID_SIZE_BYTES + 1];
    pico_get_unique_board_id_string(serial, sizeof serial);
    const char *const strings[] = {"", HUB75_RP2040_USB_MAKER, HUB75_RP2040_USB_PRODUCT, serial};
    if (index > STRING_SERIAL)
        return NULL;
    int length = 0;
    for (const char *letter = strings[index]; *letter && length < LONGEST_STRING; letter++)
        descriptor[++length] = (uint16_t)*letter;
    if (index == STRING_LANGUAGES)
        descriptor[++length] = 0x0409; /* English */
    descriptor[0] = (uint16_t)(TUSB_DESC_STRING << 8 | (2 * length + 2));
    return descriptor;
}
