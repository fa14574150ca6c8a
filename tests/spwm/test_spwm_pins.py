# SPDX-License-Identifier: LGPL-2.1-or-later
"""S-PWM panels through hub75sink, the panel model and the tools."""
import re

import numpy as np
import pytest

from sink.test_simulation import in_terminal
from spwm import wire
from support import fuzz, launch, refusal, run, to_light, words
from support.pins import raw_source, scope, show

DEPTHS = {"FM6353": 14, "ICN2053": 14, "ICND2153": 14, "FM6363": 13, "FM6373": 14, "ICND1065": 12,
          "ICND1065L": 12, "ICN2055": 13, "SM16380SH": 13, "DP3264": 14, "DP3265": 14,
          "DP3364": 12, "MBI5153": 16}
SMALL = dict(rows=8, cols=32, row_visits=1, dither="none")


def noise(count, height, width):
    return np.random.default_rng(1).integers(0, 256, (count, height, width, 3), np.uint8)


def assert_shows(seen, pictures, depth, scale=1.0):
    white = 2 ** depth - 1
    assert not seen.faults
    assert seen.periods.shape == pictures.shape
    error = seen.periods / seen.figures["white"] * white - to_light(pictures / 255) * white * scale
    # The MBI5153 drops the two low bits.
    assert np.abs(error).max() <= (3.6 if depth == 16 else 0.76)


@pytest.mark.parametrize("chip", DEPTHS)
def test_each_frame_is_uploaded_once_and_white_has_the_chips_depth(tmp_path, chip):
    pictures = noise(3, 8, 32)
    pictures[:, 0, 0] = 255
    assert_shows(show(tmp_path, pictures, panel_type=chip.lower(), **SMALL), pictures, DEPTHS[chip])
    uploads = [data for _, data in wire.frames(wire.read(tmp_path / "capture.vcd")[1], 2)]
    brightest = [max(latch.words.max() for latch in data) for data in uploads]
    assert brightest == [0] + [2 ** DEPTHS[chip] - 1] * 3 + [0]


@pytest.mark.parametrize("wall", [
    dict(panel_type="FM6373", rows=64, cols=128, multiplexing="side-by-side", row_addr_type=3),
    dict(panel_type="ICND1065L", rows=86, cols=172, multiplexing="gaps-172x86", row_addr_type=5),
    dict(panel_type="FM6363", rows=16, cols=32, chain=2, parallel=6, gpio_mapping="compute-module"),
], ids=lambda wall: wall["panel_type"])
def test_odd_and_large_shapes(tmp_path, wall):
    picture = noise(1, wall["rows"] * wall.get("parallel", 1), wall["cols"] * wall.get("chain", 1))
    seen = show(tmp_path, picture, **wall, row_visits=1, dither="none")
    assert_shows(seen, picture, DEPTHS[wall["panel_type"]])


@pytest.mark.parametrize("multiplexing, rows, cols, x, y, place", [
    ("side-by-side", 8, 64, 3, 7, (7, 3, 3)),
    ("side-by-side", 8, 64, 32 + 17, 2, (2, 17, 0)),
    ("side-by-side-swapped", 8, 64, 3, 7, (7, 3, 0)),
    ("single-lane", 8, 64, 50, 7, (7, 50, 0)),
    ("gaps-172x86", 8, 172, 19, 0, (0, 19, 0)),
    ("gaps-172x86", 8, 172, 20, 0, (0, 21, 0)),
    ("gaps-172x86", 8, 172, 145, 5, (1, 149, 3)),
])
def test_a_pixel_of_an_odd_shape_has_its_place_on_the_wire(tmp_path, multiplexing, rows, cols, x, y,
                                                           place):
    picture = np.zeros((rows, cols, 3), np.uint8)
    picture[y, x, 0] = 255
    show(tmp_path, picture, panel_type="DP3264", rows=rows, cols=cols, multiplexing=multiplexing,
         row_visits=1)
    chips = {"single-lane": 4, "gaps-172x86": 11}.get(multiplexing, 2)
    data = wire.frames(wire.read(tmp_path / "capture.vcd")[1], chips)[1][1]
    (latch, chip, pin), = np.argwhere([latch.words for latch in data])
    assert (latch // 16, 16 * chip + latch % 16, pin) == place


def test_brightness_gain_power_limit_and_dither_scale_the_words(tmp_path):
    wall = dict(SMALL, panel_type="FM6373")
    picture = noise(1, 8, 32)
    assert_shows(show(tmp_path, picture, **wall, brightness=25, green_gain=0.5), picture, 14,
                 np.array([0.25, 0.125, 0.25]))
    seen = show(tmp_path, np.full((8, 32, 3), 255, np.uint8), **wall, power_limit=30)
    assert 0.29 < seen.light.mean() / seen.figures["white"] <= 0.3
    seen = show(tmp_path, np.full((8, 32, 3), 128, np.uint8), **dict(wall, dither="spatial"),
                bit_depth=2)
    assert seen.light.mean() / seen.figures["white"] == pytest.approx(to_light(128 / 255), abs=0.02)


@pytest.mark.parametrize("exposure", ["0/1", "1/10"])
def test_the_preview_shows_the_picture(tmp_path, exposure):
    pictures = noise(2, 8, 32)
    launch(f"{raw_source(tmp_path, pictures)} ! hub75preview panel-type=FM6363 rows=8 cols=32 "
           f"led-size=1 exposure={exposure} dither=none ! video/x-raw,format=RGB ! "
           f"filesink location={tmp_path}/seen.raw")
    seen = np.fromfile(tmp_path / "seen.raw", np.uint8).reshape(pictures.shape)
    assert np.abs(seen.astype(int) - pictures).max() <= (1 if exposure == "0/1" else 2)


def test_the_terminal_shows_the_picture(tmp_path):
    picture = noise(1, 8, 32)
    drawn = in_terminal(f"{raw_source(tmp_path, picture)} ! hub75sink backend=virtual "
                        "panel-type=FM6373 rows=8 cols=32", 24, 32)
    assert np.abs(drawn - picture[0]).max() <= 1


def test_the_doctor_predicts_the_capture(tmp_path):
    wall = dict(panel_type="FM6373", rows=64, cols=128, backend="rio")
    said = run("hub75-doctor", *words(wall), check=False).stdout
    frames, passes = re.search(r"14 bits .*; (\S+) new frames and (\d+) passes", said).groups()
    figures = show(tmp_path, noise(1, 64, 128), **wall).figures
    assert float(frames) == pytest.approx(figures["period-hz"], rel=0.021) and float(frames) >= 60
    assert int(passes) == pytest.approx(figures["passes-per-second"], rel=0.021)


def damage(kind, times, levels):
    """Spoils the period that shows the first picture and uploads the second."""
    commands, data = wire.frames(levels, 2)[2]
    pulses = wire.rises(levels, wire.OE)
    pulse = pulses[np.searchsorted(pulses, data[0].end) + 1]
    if kind == "row-slip":
        levels[pulse:pulse + np.argmin(levels[pulse:] & wire.OE)] &= ~wire.OE
    elif kind == "partial-upload":
        levels[data[5].start:data[5].end] &= ~wire.LAT
    elif kind == "no-pre-activation":
        latch = [latch for latch in commands if latch.length == 14][-1]
        levels[latch.start:latch.end] &= ~wire.LAT
    elif kind == "stall":
        times[pulse + 40:] += 11000
    else:
        return times[:data[9].end], levels[:data[9].end]
    return times, levels


@pytest.mark.parametrize("chip", ["FM6353", "DP3264", "FM6373"])
def test_the_model_reports_each_fault(tmp_path, chip):
    wall = dict(SMALL, panel_type=chip)
    show(tmp_path, noise(2, 8, 32), **wall)
    times, levels = wire.read(tmp_path / "capture.vcd")
    for kind in "row-slip", "partial-upload", "no-pre-activation", "stall", "ends-lit":
        spoilt = wire.write(tmp_path / "bad.vcd", *damage(kind, times.copy(), levels.copy()))
        assert scope(spoilt, **wall).faults.keys() == {kind}
    assert "scan-count" in scope(tmp_path / "capture.vcd", **dict(wall, rows=6)).faults


@pytest.mark.parametrize("driven_as, really", [
    ("plain", "FM6373"), ("FM6353", "FM6373"), ("FM6373", "FM6363"), ("DP3264", "ICN2055")])
def test_chips_stay_dark_under_another_protocol(tmp_path, driven_as, really):
    show(tmp_path, noise(1, 8, 32), **SMALL, panel_type=driven_as, bit_depth=8)
    assert not scope(tmp_path / "capture.vcd", **SMALL, panel_type=really).periods.any()


@pytest.mark.parametrize("properties, said", [
    ("panel-type=ICND1065L cols=172 rows=86 row-addr-type=5", "multiplexing=gaps-172x86"),
    ("panel-type=FM6353 rows=128 row-addr-type=3", "scans at most 32"),
    ("panel-type=FM6373 inverse=true", "Remove inverse"),
    ("panel-type=FM6373 rows=20 row-addr-type=sm5266", "banks of 8"),
    ("panel-type=FM6373 row-blank=100000 pixel-clock=20000000", "Lower row-blank"),
    ("panel-type=ICND1065L chain=40", "Shorten the chain"),
    ("panel-type=FM6373 chain=8 pixel-clock=100000", "more than a second"),
    ("panel-type=FM6373 backend=pru", "only plain panels"),
])
def test_what_cannot_work_is_refused(tmp_path, properties, said):
    assert said in refusal(f"videotestsrc ! hub75sink capture={tmp_path}/c.vcd {properties}")
    assert not (tmp_path / "c.vcd").exists()


@pytest.mark.slow
def test_fuzzing(tmp_path):
    write, vsync, latch, row = [0x8E, 0x1B, 0x95], [0x83], [0x1F, 0x81], [0x44] + [0x0F] * 6
    period = vsync + write + latch * 32 + row + [byte | 0x20 for byte in row]
    seeds = [bytes([chip] + period * 3) for chip in range(5)]
    assert "Done" in fuzz("tests/spwm/fuzz-pins", seeds, tmp_path, seconds=20)
