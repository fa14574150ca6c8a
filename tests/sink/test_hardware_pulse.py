# SPDX-License-Identifier: LGPL-2.1-or-later
"""When backend=bcm takes the PWM block, what it writes to it, and what else it sets on a board."""
import signal
import struct
import subprocess
import os
import time

import numpy as np
import pytest

from support import launch, run, to_light
from support.pins import grey_codes, show
from support.playing import Board, eventually

BASES = {1: 0x20000000, 3: 0x3F000000, 4: 0xFE000000}
PWM, CLOCK = 0x20C000, 0x1010A0
BRIEF = "videotestsrc pattern=white num-buffers=3 ! hub75sink priority=0 rows=16 cols=32"


class RootBoard(Board):
    """A Pi whose /dev/mem can be opened. It is a file, so its PWM block never answers."""

    def __init__(self, folder, model=4):
        super().__init__(folder, model)
        self.base = BASES[model]
        cells = [0x7E000000, *([0] if model == 4 else []), self.base, 0x1800000]
        self.write("proc/device-tree/soc/ranges", struct.pack(f">{len(cells)}I", *cells))
        self.memory = self.write("dev/mem", b"")
        os.truncate(self.memory, self.base + 0x210000)

    def word(self, offset):
        return int(np.fromfile(self.memory, "<u4", 1, offset=self.base + offset)[0])

    def set_word(self, offset, value):
        with open(self.memory, "r+b") as memory:
            memory.seek(self.base + offset)
            memory.write(struct.pack("<I", value))


def flowing(result):
    return " ".join(result.stdout.split())


def test_a_capture_with_hardware_pulses_shows_every_grey(tmp_path):
    seen = show(tmp_path, [grey_codes(64, 64)] * 2, backend="bcm", hardware_pulse="true",
                dither="none")
    card = seen.figures
    assert not seen.faults and card["greys"] == 256 and card["period-hz"] >= 60
    assert card["shortest-pulse-ns"] % 20 == 0 and card["longest-pulse-ns"] % 20 == 0
    assert len(seen.periods) == 2 and (seen.periods[0] == seen.periods[1]).all()
    assert np.abs(seen.light / card["duty"] - to_light(grey_codes(64, 64) / 255)).max() < 1 / 4095


@pytest.mark.parametrize("model, divider", [(1, 10), (3, 10), (4, 15)])
def test_a_block_that_fails_its_test_is_left_stopped(tmp_path, model, divider):
    board = RootBoard(tmp_path, model)
    said = flowing(launch(f"{BRIEF} hardware-pulse=true", env=board.env))
    assert "did not make the test pulses" in said
    assert (board.word(CLOCK), board.word(CLOCK + 4)) == (0x5A000016, 0x5A000000 | divider << 12)
    assert board.word(PWM) == 0xF0
    assert board.words[1] >> 24 & 7 == 1 and board.is_dark()
    assert "WARNING" not in launch(BRIEF, env=board.env).stdout.replace("only one", "")


@pytest.mark.parametrize("prepare, settings, cause", [
    (lambda board: board.memory.unlink(), "", "needs root"),
    (lambda board: board.write("sys/module/snd_bcm2835/refcnt", "0"), "", "dtparam=audio=off"),
    (lambda board: board.write("sys/module/pwm_bcm2835/refcnt", "0"), "", "dtoverlay=pwm"),
    (lambda board: board.set_word(PWM, 0x81), "", "Another program"),
    (lambda board: board.write("proc/device-tree/soc/ranges", "x"), "", "device tree"),
    (lambda board: None, "gpio-mapping=adafruit-hat", "bridge GPIO4 to GPIO18"),
])
def test_a_block_that_is_not_ours_to_take_is_left_alone(tmp_path, prepare, settings, cause):
    board = RootBoard(tmp_path)
    prepare(board)
    assert cause in flowing(launch(f"{BRIEF} {settings} hardware-pulse=true", env=board.env))
    assert cause in flowing(run("hub75-doctor", *settings.split(), env=board.env))
    assert not board.memory.exists() or board.word(CLOCK) == 0


@pytest.mark.parametrize("control", [0x31, 0xB1])
def test_a_block_that_a_killed_led_driver_left_running_is_free(tmp_path, control):
    board = RootBoard(tmp_path)
    board.set_word(PWM, control)
    assert "The PWM block will time" in flowing(run("hub75-doctor", env=board.env))


def test_hardware_pulse_false_forbids_the_block(tmp_path):
    board = RootBoard(tmp_path)
    assert "The PWM block will time" in flowing(run("hub75-doctor", env=board.env))
    for no in "false", "No", "0":
        launch(f"{BRIEF} hardware-pulse={no}", env=board.env)
    assert board.word(CLOCK) == board.word(PWM) == 0


def test_clock_and_latch_get_the_weakest_pads_on_a_pi_5(tmp_path):
    board = Board(tmp_path)
    with subprocess.Popen(["gst-launch-1.0", "-q", *BRIEF.replace("=3 ", "=-1 ", 1).split()],
                          env={**os.environ, **board.env}) as process:
        try:
            eventually(board.is_scanning)
            drives = {pin: board.words[0x8001 + pin] >> 4 & 3 for pin in (17, 4, 18, 11, 22)}
        finally:
            process.kill()
    assert drives == {17: 0, 4: 0, 18: 1, 11: 1, 22: 1}


@pytest.mark.parametrize("backend", ["rio", "pio", "dpi"])
def test_the_adafruit_maps_default_to_a_slower_clock(tmp_path, backend):
    def clock_mhz(**wall):
        return show(tmp_path, "videotestsrc num-buffers=1", backend=backend, rows=8, cols=32,
                    bit_depth=3, **wall).figures["clock-hz"] / 1e6

    assert clock_mhz() == 20 and 13 < clock_mhz(gpio_mapping="adafruit-hat") <= 13.52
    assert clock_mhz(gpio_mapping="adafruit-hat-pwm", pixel_clock=20000000) == 20


def test_a_pi_that_has_slowed_down_is_reported(tmp_path):
    board = Board(tmp_path)
    board.write("sys/class/thermal/thermal_zone0/temp", "83200\n")
    log = tmp_path / "log"
    with open(log, "w") as output, subprocess.Popen(
            ["gst-launch-1.0", *BRIEF.replace("=3 ", "=-1 ", 1).split()], stdout=output,
            stderr=output, env={**os.environ, **board.env}) as process:
        def slowed_and_warned():
            for number, seconds in (signal.SIGSTOP, 0.06), (signal.SIGCONT, 0.02):
                process.send_signal(number)
                time.sleep(seconds)
            return "power supply" in log.read_text()

        try:
            eventually(slowed_and_warned)
        finally:
            process.kill()
