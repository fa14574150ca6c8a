/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* TinyUSB's settings. */
#pragma once

#define CFG_TUSB_RHPORT0_MODE OPT_MODE_DEVICE
#define CFG_TUD_CDC 1
/* A transfer of several packets would wait for more whenever a message ended on a full packet. */
#define CFG_TUD_CDC_EP_BUFSIZE 64
/* This takes what arrives while the longest message is handled. */
#define CFG_TUD_CDC_RX_BUFSIZE 2048
#define CFG_TUD_CDC_TX_BUFSIZE 64
