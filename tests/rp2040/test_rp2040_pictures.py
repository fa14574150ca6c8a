# SPDX-License-Identifier: LGPL-2.1-or-later
"""The picture and the settings of backend=rp2040, from captures, the preview and the doctor."""
import re

import numpy as np
import pytest

from rp2040.boards import random_pictures, which
from support import launch, refusal, run, to_light, words
from support.pins import grey_codes, raw_source, scope, show

BOARD = dict(backend="rp2040", gpio_mapping="interstate75")
SPI = "/nowhere/spidev"
PALETTE = dict(link_format="palette", bit_depth=8, row_visits=1, **BOARD)


def scenery(frames=1):
    """Smooth colours, far more than 256 of them."""
    y, x = np.mgrid[:64, :64] / 63
    picture = np.dstack([x, y, 0.5 + 0.5 * np.sin(5 * (x - y))]) * 255
    return np.repeat(picture.round().astype(np.uint8)[None], frames, 0)


def relative(seen):
    return seen.periods / seen.periods.max()


def test_one_panel_over_usb_has_250_greys_and_does_not_flicker(tmp_path):
    assert show(tmp_path, grey_codes(64, 64), dither="none", **BOARD).figures["greys"] >= 250
    columns = np.tile(np.arange(0, 256, 4, dtype=np.uint8)[None, :, None], (64, 1, 3))
    seen = show(tmp_path, columns, dither="none", **BOARD)
    assert seen.figures["flicker"] < 0.03 and not any(seen.faults.values())


def test_each_board_has_a_capture_with_its_own_gpios(tmp_path):
    wall = dict(rows=16, cols=32, bit_depth=7, gpio_mapping="feather-rp2040")
    pictures = random_pictures(1, 32, 48)
    launch(f"{raw_source(tmp_path, pictures)} ! hub75sink backend=rp2040 parallel=3 dither=none "
           f"capture={tmp_path}/wall.vcd {' '.join(words(wall))}")
    for port, name in enumerate(["wall.vcd", "wall-2.vcd", "wall-3.vcd"]):
        named = {int(pin) for pin in re.findall(r"GPIO(\d+)", (tmp_path / name).read_text())}
        assert named == {0, 1, *range(7, 14), 24, 25, 29}
        assert which(scope(tmp_path / name, **wall), pictures[:, 16 * port:][:, :16], 7) == 0


def test_a_panels_own_gain_and_sequence_match_the_pis_back_end(tmp_path):
    config = tmp_path / "wall.conf"
    config.write_text("[panel 1.2]\nrgb-sequence=GBR\ngreen-gain=0.5\n")
    wall = dict(rows=16, cols=32, chain=2, bit_depth=8, red_gain=0.7, config=config, dither="none")
    pictures = random_pictures(1, 64, 16)
    ours, theirs = (relative(show(tmp_path, pictures, **wall, **board)) for board in (BOARD, {}))
    assert np.abs(ours - theirs).max() < 0.01 / 255


def test_light_between_two_codes_is_dithered(tmp_path):
    picture = np.full((64, 64, 3), round(200.5 * 257), np.uint16)
    picture[0, 0] = 65535
    light = relative(show(tmp_path, picture, link_format="full", row_visits=1, **BOARD))[0, 1:]
    assert light.mean() == pytest.approx(to_light(200.5 / 255), rel=0.001)


def test_a_palettes_dither_smooths_the_bands_in_a_slow_gradient(tmp_path):
    picture = random_pictures(1, 64, 64)[0]
    picture[32:] = np.linspace((60, 90, 200), (180, 160, 120), 64).round()
    wanted = to_light(picture[32:] / 255)

    def error_of_columns(dither):
        light = relative(show(tmp_path, picture, dither=dither, **PALETTE))[0, 32:]
        return np.sqrt(((light - wanted).mean(0) ** 2).mean())
    assert error_of_columns("spatial") < 0.7 * error_of_columns("none")


def test_a_palette_leaves_what_stands_still_alone(tmp_path):
    frames = scenery(16)
    for number, frame in enumerate(frames):
        frame[:6, 3 * number:3 * number + 6] = (250, 10, 240)
    periods = show(tmp_path, frames, **PALETTE).periods[8:, 8:]
    assert (np.abs(np.diff(periods, axis=0)) > 1e-6).mean() < 0.01


def test_a_palette_follows_a_cut_and_a_small_new_colour(tmp_path):
    frames = scenery(12)
    frames[4:] = frames[4:] // 2
    frames[9:, 30:33, 30:33] = (255, 0, 255)
    frames[:, 0, 0] = 255
    periods = relative(show(tmp_path, frames, dither="none", **PALETTE))
    wanted = to_light(frames / 255)
    assert np.abs(np.sqrt(periods[4]) - np.sqrt(wanted[4])).mean() < 0.02
    assert np.abs(periods[9, 31, 31] - wanted[9, 31, 31]).max() < 0.05


def test_the_preview_shows_every_boards_palette(tmp_path):
    def preview(link_format):
        launch(f"{raw_source(tmp_path, scenery())} ! hub75preview gpio-mapping=interstate75 "
               f"rows=32 parallel=2 dither=none led-size=1 link-format={link_format} "
               f"! video/x-raw,format=RGB ! filesink location={tmp_path}/seen")
        return np.fromfile(tmp_path / "seen", np.uint8).reshape(64, 64, 3)
    assert np.abs(preview("full").astype(int) - scenery()[0]).max() <= 1
    reduced = preview("palette")
    assert np.abs(reduced.astype(int) - scenery()[0]).mean() < 5
    assert all(len(np.unique(half.reshape(-1, 3), axis=0)) <= 256 for half in np.split(reduced, 2))


def prediction(*settings):
    said = run("hub75-doctor", "backend=rp2040", *settings, check=False).stdout
    rate, colours = re.search(r"([\d.]+) frames a second (in full colour|with a palette)",
                              said).groups()
    return float(rate), colours, float(re.search(r"a colour at ([\d.]+) Hz", said)[1])


def test_the_doctor_predicts_what_the_links_carry():
    rate, colours, _ = prediction()
    assert rate >= 30 and colours == "in full colour"
    fast = ["chain=8", "spi-clock=20000000"]
    rate, colours, hz = prediction(*fast, f"device={SPI}0.0")
    assert rate >= 60 and colours == "with a palette" and hz >= 100
    shared = prediction(*fast, "parallel=4", f"device={SPI}0.0,{SPI}0.1,{SPI}1.0,{SPI}1.1")
    assert 0.45 * rate < shared[0] <= rate / 2, "two boards take turns on each bus"
    assert prediction(*fast, f"device={SPI}0.0", "link-format=full")[1] == "in full colour"


def test_the_doctor_finds_boards(tmp_path):
    for name, product, text, port in [("1-1", "000a", "HUB75 scan-out", "ttyACM3"),
                                      ("1-2", "0005", "Board in FS mode", "ttyACM4"),
                                      ("1-3", "0003", "RP2 Boot", None)]:
        folder = tmp_path / "sys/bus/usb/devices" / name
        (folder / f"{name}:1.0/tty/{port}" if port else folder).mkdir(parents=True)
        for key, value in dict(idVendor="2e8a", idProduct=product, product=text,
                               serial="E661").items():
            (folder / key).write_text(value + "\n")
    said = run("hub75-doctor", "backend=rp2040", env={"HUB75_SYSROOT": str(tmp_path)}).stdout
    assert "Board E661 has the firmware: device=/dev/ttyACM3" in said
    assert "/dev/ttyACM4 is a board with other firmware (Board in FS mode)" in said
    assert "An RP2040 waits for its firmware" in said
    assert "No board is plugged in" in run("hub75-doctor", "backend=rp2040").stdout


@pytest.mark.parametrize("settings, cause", [
    ("", "needs the board's device"),
    ("device=/nowhere/a,/nowhere/b", "names 2 boards, but the wall has parallel=1"),
    ("device=/nowhere/a, parallel=2", "empty or overlong name"),
    ("gpio-mapping=regular", "not the wiring of an RP2040 board"),
    ("gpio-mapping=feather-rp2040", "need address line E"),
    ("backend=auto gpio-mapping=interstate75", "Add backend=rp2040"),
    ("bit-depth=13", "Use 12 or fewer"),
    ("chain=8 bit-depth=9", "too little memory"),
    ("spi-clock=20", "It is in Hz"),
    ("panel-type=FM6363", "S-PWM"),
])
def test_impossible_settings_are_refused_with_the_cause(settings, cause):
    assert cause in refusal(f"videotestsrc num-buffers=1 ! hub75sink backend=rp2040 {settings}")
