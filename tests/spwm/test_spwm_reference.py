# SPDX-License-Identifier: LGPL-2.1-or-later
"""Against the pins of another driver, which runs on real S-PWM panels."""
import gzip

import numpy as np
import pytest
from PIL import Image

from spwm import wire
from support import reference
from support.pins import scope, show

WALLS = {
    "fm6373-32x64": dict(panel_type="FM6373", rows=64),
    "sm16380sh-32x64": dict(panel_type="SM16380SH", rows=64),
    "icnd1065l-32x64": dict(panel_type="ICND1065L", rows=64, row_addr_type="ac-step"),
    "fm6363-32x64": dict(panel_type="FM6363", rows=64, row_addr_type="ac-shift"),
    "fm6353-32x32": dict(panel_type="FM6353", rows=32, row_addr_type="ac-shift"),
    "fm6373-two-ports-64x32": dict(panel_type="FM6373", rows=16, chain=2, parallel=2),
    "sm16380sh-serial-exit-32x16": dict(panel_type="SM16380SH", rows=16, row_addr_type="ac-shift"),
}


def words_of(codes):
    """That driver's curve is CIE 1931 lightness, with 11 bits at the top of the word."""
    lightness = np.asarray(codes, float) * 100 / 255
    light = np.where(lightness <= 8, lightness / 902.3, ((lightness + 16) / 116) ** 3)
    return 32 * np.floor(2047 * light + 0.5).astype(np.uint16)


def unpack(name, folder):
    capture = folder / "theirs.vcd"
    capture.write_bytes(gzip.decompress(reference(f"spwm-captures/{name}.vcd.gz").read_bytes()))
    picture = np.array(Image.open(reference(f"spwm-captures/{name}.png")).convert("RGB"))
    return capture, picture, dict(WALLS[name], cols=32, bit_depth=16)


@pytest.mark.parametrize("name", WALLS)
def test_the_model_decodes_their_pins(tmp_path, name):
    capture, picture, wall = unpack(name, tmp_path)
    seen = scope(capture, **wall)
    words = seen.periods / seen.periods.max((1, 2, 3), keepdims=True) * 0xFFE0
    expected = np.array([words_of(picture), words_of(255 - picture)], float)
    if name.startswith("fm6353"):
        # The first row after VSYNC gets 78 grey clocks of 138, in one of the four passes.
        expected[0, [0, 16]] *= (77 + 3 * 137) / (4 * 137)
    assert words.shape == expected.shape
    assert np.abs(words - expected).max() < 0.1
    # It leaves its picture in the chips, and some of its row clocks last only 400 ns.
    assert seen.faults.keys() - {"short-row-clock"} == {"ends-lit"} | (
        {"stall"} if "exit" in name else set())  # At its exit it sleeps for 3 ms within row 0.


def rows_of(levels, data):
    """For the rows during an upload: the clocks and the OE pulses from one change to the next."""
    part = levels[data[0].end:data[-1].end]
    changes = wire.rises(part, 1 << 22)
    clocks = np.searchsorted(wire.rises(part, wire.CLK), changes)
    pulses = np.searchsorted(wire.rises(part, wire.OE), changes)
    return set(np.diff(clocks)), set(np.diff(pulses))


def pulses_of(levels, commands, data):
    """The lengths of the row pulses in clocks, and the clock at which each starts."""
    part = levels[commands[-1].end - 1:data[-1].end]
    clocks, starts = wire.rises(part, wire.CLK), wire.rises(part, wire.OE)[:-1]
    starts, ends = np.searchsorted(clocks, [starts, wire.falls(part, wire.OE)[:len(starts)]])
    return list(zip(starts - starts[0], ends - starts))


@pytest.mark.parametrize("name", WALLS)
def test_our_pins_equal_theirs(tmp_path, name):
    capture, picture, wall = unpack(name, tmp_path)
    light = words_of(picture)
    show(tmp_path, np.array([light, light]), **wall, gamma=1, dither="none", row_visits=1,
         pixel_clock=5000000)
    chips = 2 * wall.get("chain", 1)
    theirs, ours = wire.read(capture)[1], wire.read(tmp_path / "capture.vcd")[1]
    their_frames, our_frames = wire.frames(theirs, chips), wire.frames(ours, chips)[1:]
    grey_clock = name.startswith(("fm6353", "fm6363"))

    (their_commands, their_data), (our_commands, our_data) = their_frames[0], our_frames[0]
    assert np.array_equal([latch.words for latch in our_data],
                          [latch.words for latch in their_data])
    assert set(np.diff([latch.clock for latch in our_data])) == set(
        np.diff([latch.clock for latch in their_data]))
    assert rows_of(ours, our_data) == rows_of(theirs, their_data)
    if not grey_clock:
        assert pulses_of(ours, our_commands, our_data) == pulses_of(
            theirs, their_commands, their_data)
        assert np.array_equal(np.diff([latch.clock for latch in our_commands + our_data[:1]]),
                              np.diff([latch.clock for latch in their_commands + their_data[:1]]))

    writes = (2, 4, 6, 8, 10) if grey_clock else (5,)
    for (their_commands, _), (our_commands, _) in zip(their_frames[:2], our_frames):
        assert [latch.length for latch in our_commands] == [
            latch.length for latch in their_commands]
        for our, their in zip(our_commands, their_commands):
            assert our.length not in writes or np.array_equal(our.words, their.words)
