# SPDX-License-Identifier: LGPL-2.1-or-later
"""What only the real UF2 in the emulator can show, and the fuzzing of its parser."""
import re
import struct

import numpy as np
import pytest

from rp2040.boards import (PIXELS, QUERY, SHOW, Board, firmware, frame_of, frames_from_sink,
                           kind_of, message, predicted_period_ns, random_pictures, status_of, which)
from support import fuzz
from support.pins import scope

pytestmark = pytest.mark.slow
SMALL = dict(rows=8, cols=32, bit_depth=5)
MS = 1000000
RP2350_FAMILY = 0xE48BFF59


def send(board, frame):
    for transfer in frame:
        board.spi(*transfer)


def changes_of(path, pin):
    """[(ns, level)] of one GPIO in the emulator's capture."""
    changes = []
    for moment in path.read_text().split("#")[1:]:
        changes += [(int(moment.split()[0]), int(level))
                    for level in re.findall(rf"(?m)^([01])p{pin}$", moment)]
    return changes


@pytest.fixture
def lit(tmp_path):
    """A board that shows the first of three frames."""
    pictures = random_pictures(7, 32, 8)
    frames = frames_from_sink(tmp_path, pictures, 3, **SMALL)
    period = predicted_period_ns(**SMALL)
    with Board(True) as board:
        def look():
            board("run", MS)
            seen = board.look(period, **SMALL)
            return seen and which(seen, pictures, SMALL["bit_depth"])
        send(board, frames[0])
        assert look() is not None
        yield board, frames, look


@pytest.mark.parametrize("name, oe, lat", [("pico", 13, 12), ("interstate75", 13, 12),
                                           ("feather-rp2040", 0, 1)])
def test_oe_rises_at_power_up_and_stays_high(tmp_path, name, oe, lat):
    with Board(True, name, boot=False) as board, board.recording(tmp_path / "pins.vcd"):
        board("boot")
    (_, at_reset), (raised_ns, level) = changes_of(tmp_path / "pins.vcd", oe)
    assert (at_reset, level) == (0, 1) and raised_ns < 10 * MS
    assert changes_of(tmp_path / "pins.vcd", lat) == [(0, 0)]


def test_the_wall_goes_dark_when_the_host_falls_silent(lit):
    board, frames, look = lit
    first = look()
    board("skip", 900 * MS)
    assert look() == first
    send(board, frames[0][-1:])
    board("run", MS)
    board("skip", 900 * MS)
    assert look() == first
    board("skip", 150 * MS)
    assert look() is None and status_of(board)[1] == 0
    send(board, frames[0])
    assert look() == first


def test_nothing_is_lit_through_a_hang_and_the_watchdogs_reset(tmp_path, lit):
    board, frames, look = lit
    path = tmp_path / "pins.vcd"
    with board.recording(path):
        board("run", MS)
        board("hang")
        board("skip", 250 * MS)
        board("run", 5 * MS)
        board("skip", 3000 * MS)
        board("run", 1000)
        board("boot")
    (fell, low), (rose, high) = changes_of(path, 13)[-2:]
    assert (low, high) == (0, 1) and rose - fell > 100000, "the reset lets go of OE"
    assert scope(path, "--period", MS, gpio_mapping="interstate75",
                 **SMALL).figures["longest-pulse-ns"] < 50000, "but only black is latched"
    assert look() is None and status_of(board)[0]
    send(board, frames[1])
    assert look() is not None


def test_a_frame_takes_over_whole_and_only_at_its_show(tmp_path, lit):
    board, frames, look = lit
    first = look()
    send(board, frames[1][:-1])
    assert look() == first
    with board.recording(tmp_path / "pins.vcd"):
        send(board, frames[1][-1:] + frames[2])
        assert kind_of(frames[2][-1][0]) == SHOW
        board("run", 2 * MS)
    assert look() not in (None, first)
    seen = scope(tmp_path / "pins.vcd", "--period", MS, gpio_mapping="interstate75", **SMALL)
    assert not any(seen.faults.values())
    oe = changes_of(tmp_path / "pins.vcd", 13)
    assert max(b[0] - a[0] for a, b in zip(oe, oe[1:]) if a[1]) < 30000, "a flip leaves no gap"


def test_the_schedule_and_the_wall_may_change_between_frames(tmp_path, lit):
    board, frames, look = lit
    first = look()
    pictures = random_pictures(1, 80, 16)
    wall = dict(rows=16, cols=80, bit_depth=7, panel_type="FM6126A", pixel_clock=6000000)
    for brightness in (100, 40):
        send(board, frames_from_sink(tmp_path, pictures, 1, brightness=brightness, **wall)[0])
        board("run", 2 * MS)
        seen = board.look(predicted_period_ns(**wall), **wall)
        if brightness == 100:
            which(seen, pictures, wall["bit_depth"])
            full = seen.light.mean()
    assert seen.light.mean() == pytest.approx(0.4 * full, rel=0.02)
    send(board, frames[0])
    assert look() == first


def test_spi_ignores_other_chips_and_stray_clocks(lit):
    board, frames, look = lit
    first = look()
    for transfer in frames[1]:
        assert board("noise") == "0"
        board.spi(*transfer)
    assert look() not in (None, first) and status_of(board)[2] == 0


def test_a_query_is_answered_after_a_message_that_never_ended(lit):
    board, frames, look = lit
    pixels = next(data for data, _, _ in frames[1] if kind_of(data) == PIXELS)
    board.usb(pixels[:21] + message(QUERY, version=9))
    board("run", MS)
    assert not board.usb()
    board("skip", 150 * MS)
    board("run", MS)
    assert len(board.usb()) == 32


@pytest.mark.parametrize("width, colours, wall", [
    (512, 250, dict(chain=8, bit_depth=8)),
    (128, None, dict(chain=2, bit_depth=12)),
    (64, 250, dict(row_addr_type="ac-shift", link_format="palette", bit_depth=12)),
])
def test_the_firmware_keeps_up_with_frames_back_to_back_at_20_mhz(tmp_path, width, colours, wall):
    pictures = random_pictures(5, width, 64, colours)
    frames = frames_from_sink(tmp_path, pictures, 3, spi_clock=20000000, **wall)
    with Board(True) as board:
        with board.recording(tmp_path / "all.vcd"):
            for frame in frames:
                send(board, frame)
            board("run", 10 * MS)
        assert status_of(board)[1:] == (frame_of(frames[-1][0][0]), 0)
        seen = board.look(predicted_period_ns(**wall), **wall)
    which(seen, pictures, wall["bit_depth"])
    assert not scope(tmp_path / "all.vcd", "--period", 10 * MS, gpio_mapping="interstate75",
                     **wall).faults
    assert 1e9 / seen.figures["period-hz"] == pytest.approx(predicted_period_ns(**wall), rel=0.005)


def test_the_rp2350_variant_builds_and_leaves_the_gpio_coprocessor_alone():
    """The firmware raises OE before the SDK switches that coprocessor on, which would fault."""
    blocks = [block for block in re.findall(b"(?s).{512}", firmware("rp2350").read_bytes())
              if struct.unpack_from("<I", block, 28)[0] == RP2350_FAMILY]
    halves = np.frombuffer(b"".join(block[32:288] for block in blocks), "<u2")
    mcrr_to_p0 = (halves[:-1] & 0xFFF0 == 0xEC40) & (halves[1:] & 0x0F00 == 0)
    assert blocks and not mcrr_to_p0.any()


def test_fuzzing_the_parser_finds_nothing(tmp_path):
    seeds = []
    for wall in [dict(link_format="palette"), dict(row_addr_type="ac-step", panel_type="FM6127")]:
        frame, = frames_from_sink(tmp_path, random_pictures(1, 16, 4), 1, rows=4, cols=16,
                                  bit_depth=3, **wall)
        seeds.append(b"".join(data for data, _, _ in frame))
    assert "Done" in fuzz("tests/rp2040/fuzz-messages", seeds, tmp_path, 20)
