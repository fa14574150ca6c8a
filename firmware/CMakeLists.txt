# SPDX-License-Identifier: LGPL-2.1-or-later
# One board's firmware. firmware/build runs this for every board.
cmake_minimum_required(VERSION 3.20)
set(PICO_SDK_PATH /usr/src/pico-sdk CACHE PATH "The Pico SDK")
set(HUB75_WIRING HUB75_RP2040_INTERSTATE75 CACHE STRING "A name from wiring.h")
include(${PICO_SDK_PATH}/pico_sdk_init.cmake)
project(hub75 C CXX ASM)
set(CMAKE_C_STANDARD 11)
pico_sdk_init()

set(core ${CMAKE_CURRENT_SOURCE_DIR}/../hub75core)
set(chip ${core}/backend/rp2040/chip)
set(sources descriptors.c main.c scan.c spi.c usb.c
  ${chip}/expand.c ${chip}/message.c ${chip}/program.c ${chip}/receiver.c ${chip}/replay.c)
add_executable(hub75 ${sources})
set_source_files_properties(${sources} PROPERTIES
  COMPILE_OPTIONS "-O2;-Wall;-Wextra;-Wno-unused-parameter;-Werror")
pico_generate_pio_header(hub75 ${CMAKE_CURRENT_SOURCE_DIR}/spi.pio)
target_include_directories(hub75 PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${core})
target_link_libraries(hub75 pico_runtime pico_unique_id hardware_dma hardware_pio hardware_watchdog
  tinyusb_device)
target_compile_definitions(hub75 PRIVATE HUB75_FIRMWARE HUB75_WIRING=${HUB75_WIRING}
  PICO_HEAP_SIZE=0 PICO_STACK_SIZE=3072 PICO_CORE1_STACK_SIZE=0
  PICO_TIME_DEFAULT_ALARM_POOL_DISABLED=1
  # OE is raised at start-up, before the RP2350's GPIO coprocessor is switched on.
  PICO_USE_GPIO_COPROCESSOR=0
  # The RP2350 would start at 150 MHz.
  SYS_CLK_HZ=125000000 PLL_SYS_VCO_FREQ_HZ=1500000000 PLL_SYS_POSTDIV1=6 PLL_SYS_POSTDIV2=2)

# The emulator that tests this very file has no boot ROM, and so none of the ROM's routines.
pico_set_mem_ops_implementation(hub75 compiler)
pico_set_bit_ops_implementation(hub75 compiler)
pico_set_float_implementation(hub75 none)
pico_set_double_implementation(hub75 none)
pico_set_printf_implementation(hub75 none)

pico_set_program_name(hub75 "gst-hub75 scan-out")
# With a date in it, no two builds would be the same.
target_compile_definitions(hub75 PRIVATE PICO_NO_BI_PROGRAM_BUILD_DATE=1)
pico_add_uf2_output(hub75)
