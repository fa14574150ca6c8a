# SPDX-License-Identifier: LGPL-2.1-or-later
"""Grey areas neither flicker nor show bars, on every back end and kind of panel."""
import re

import numpy as np
import pytest

from support import run, words
from support.pins import show

CODES = np.arange(16, 249, 8)
SHUTTERS = [125, 160, 200, 250, 320, 400, 500, 640, 800, 1000, 1250, 1600, 2000]


def show_greys(folder, **wall):
    width = wall.get("cols", 64) * wall.get("chain", 1)
    height = wall.get("rows", 64) * wall.get("parallel", 1)
    picture = np.broadcast_to(np.resize(CODES, width)[None, :, None], (height, width, 3))
    seen = show(folder, picture.astype(np.uint8), dither="none", **wall)
    assert not seen.faults
    return seen.figures


@pytest.mark.parametrize("wall, flicker, bars, hz", [
    ({}, 0.02, 0.08, 64),
    (dict(chain=6, parallel=3), 0.03, 0.22, 71),
    (dict(chain=12, parallel=3), 0.15, 0.42, 60),
    (dict(backend="pio", chain=2, parallel=2), 0.03, 0.22, 60),
    (dict(backend="dpi", chain=3), 0.10, 0.22, 98),
    (dict(backend="bcm"), 0.03, 0.10, 62),
    (dict(chain=6, parallel=3, brightness=50), 0.03, 0.22, 71),
    (dict(row_addr_type=3), 0.25, 0.33, 62),
    (dict(row_addr_type=4), 0.06, 0.12, 60),
    (dict(row_addr_type=5), 0.04, 0.10, 60),
    (dict(rows=32, cols=32, chain=8, multiplexing=6), 0.03, 0.15, 60),
], ids=lambda value: " ".join(words(value)) if isinstance(value, dict) else "")
def test_grey_areas_are_steady_as_the_doctor_predicts(tmp_path, wall, flicker, bars, hz):
    figures = show_greys(tmp_path, **wall)
    assert figures["flicker"] <= flicker and figures["bars"] <= bars and figures["period-hz"] >= hz
    if "brightness" in wall:
        return  # the doctor speaks of full brightness
    said = run("hub75-doctor", *words(wall), check=False).stdout
    predicted = {name: float(value) for name, value in re.findall(r"(\w+) (\d\.\d+):", said)}
    assert predicted["flicker"] == pytest.approx(figures["flicker"], abs=0.015)
    assert predicted["bars"] == pytest.approx(figures["bars"], rel=0.15)


def test_the_classic_order_flickers(tmp_path):
    assert show_greys(tmp_path, row_visits=1)["flicker"] > 1.6


def flashes_of_the_regular_map(capture):
    """Start, end, address and the latched G1 bits of each pulse, read without the scope."""
    oe, clk, lat, g1, lines = 18, 17, 4, 27, [22, 23, 24, 25, 15]
    header, body = capture.read_text().split("$enddefinitions")
    pins = {code: int(pin) for code, pin in re.findall(r"\$var wire 1 (\S+) \D*(\d+)", header)}
    level, shifted, latched, now, start = dict.fromkeys(range(28), 0), [], [], 0, None
    for word in body.split():
        if word[0] == "#":
            now = int(word[1:])
        elif word[0] in "01" and word[1:] in pins:
            pin, high = pins[word[1:]], int(word[0])
            level[pin] = high
            if pin == clk and high:
                shifted.append(level[g1])
            elif pin == lat and high:
                latched, shifted = shifted, []
            elif pin == oe and not high:
                start = now
            elif pin == oe and start is not None:
                yield start, now, sum(level[line] << bit for bit, line in enumerate(lines)), latched


def test_the_scope_measures_what_the_definitions_say(tmp_path):
    figures = show_greys(tmp_path, cols=32, row_visits=6)
    period = 1e9 / figures["period-hz"]
    flashes = flashes_of_the_regular_map(tmp_path / "capture.vcd")
    start, end, address, bits = map(np.array, zip(*flashes))
    harmonics = np.arange(1, 400)
    turn = -2j * np.pi * harmonics[:, None] / period
    spectra = (np.exp(turn * end) - np.exp(turn * start)) / turn
    # The weights of the flashes in each patch: [flash, group of rows, grey].
    lit = (address[:, None, None] // 8 == np.arange(4)[:, None]) * bits[:, None, :len(CODES)]
    waves = np.abs(np.tensordot(spectra, lit, 1)) / np.tensordot(end - start, lit, 1)
    flicker = (2 * waves[harmonics * figures["period-hz"] < 130].max(0)).mean()
    banding = [
        np.sqrt(2 * np.tensordot(np.sinc(harmonics * 1e9 / period / shutter) ** 2, waves ** 2, 1))
        [:, CODES >= 64].mean() for shutter in SHUTTERS]
    assert figures["flicker"] == pytest.approx(flicker, rel=0.02)
    assert figures["bars"] == pytest.approx(np.exp(np.log(banding).mean()), rel=0.02)


def test_a_picture_with_no_grey_area_has_no_figures(tmp_path):
    figures = show(tmp_path, "hub75testsrc pattern=scorecard num-buffers=1", dither="none").figures
    assert figures["flicker"] is None and figures["bars"] is None
