# SPDX-License-Identifier: LGPL-2.1-or-later
"""backend=pio through hub75sink: the real program and data, decoded by hub75-scope."""
import numpy as np
import pytest

import support
from support import pins


def noise(width, height, seed=1):
    return np.random.default_rng(seed).integers(0, 256, (height, width, 3), dtype=np.uint8)


def assert_shows(seen, picture, depth, period=-1, duty=None):
    """Every LED is within one level of the light that the picture asks of it."""
    assert not any(seen.faults.values()), seen.faults
    light = seen.periods[period]
    white = duty or light.max()
    assert white > 0
    assert np.abs(light / white - support.to_light(picture / 255)).max() <= 1 / (2 ** depth - 1)


@pytest.mark.parametrize("mapping, passes, banding", [
    ("regular", 7000, 0.25), ("adafruit-hat", 4500, 0.33)])
def test_scorecard(tmp_path, mapping, passes, banding):
    picture = pins.grey_codes(64, 64)
    seen = pins.show(tmp_path, picture, backend="pio", dither="none", gpio_mapping=mapping)
    assert_shows(seen, picture, 12)
    assert seen.figures["passes-per-second"] >= passes
    assert seen.figures["greys"] >= 250
    assert seen.figures["banding"] <= banding
    assert seen.figures["period-hz"] >= 60
    assert seen.figures["duty"] >= 0.75


@pytest.mark.parametrize("wiring", [
    dict(parallel=3, chain=2),
    dict(gpio_mapping="adafruit-hat-pwm", panel_type="FM6126A", rgb_sequence="BGR"),
    dict(gpio_mapping="classic", inverse="true", multiplexing=1),
    dict(gpio_mapping="regular-pi1", row_addr_type=1),
    dict(gpio_mapping="compute-module", parallel=2, row_addr_type=2, rows=8),
    dict(row_addr_type=3, panel_type="DP3246"),
    dict(row_addr_type=4, rows=64, pixel_clock=5000000),
    dict(row_addr_type=5, rows=128),
], ids=lambda wiring: ",".join(support.words(wiring)))
def test_wirings(tmp_path, wiring):
    wiring = {"rows": 16, "cols": 32, **wiring}
    picture = noise(wiring["cols"] * wiring.get("chain", 1),
                    wiring["rows"] * wiring.get("parallel", 1))
    seen = pins.show(tmp_path, picture, backend="pio", dither="none", bit_depth=7, **wiring)
    assert_shows(seen, picture, 7)


@pytest.mark.parametrize("panel_type", ["plain", "FM6127"])
def test_each_frame_is_one_period(tmp_path, panel_type):
    frames = np.array([noise(32, 16, 1), np.zeros((16, 32, 3), np.uint8), noise(32, 16, 2)])
    seen = pins.show(tmp_path, frames, backend="pio", dither="none", rows=16, cols=32, bit_depth=8,
                     panel_type=panel_type)
    assert len(seen.periods) == 3
    for period, picture in enumerate(frames):
        assert_shows(seen, picture, 8, period, seen.periods.max())


def test_dimming_keeps_the_period(tmp_path):
    white = np.full((32, 32, 3), 255, np.uint8)
    full, dim = (pins.show(tmp_path, white, backend="pio", rows=32, cols=32, brightness=percent)
                 for percent in (100, 20))
    assert dim.light.mean() / full.light.mean() == pytest.approx(0.2, rel=0.01)
    assert dim.figures["period-hz"] == full.figures["period-hz"]


@pytest.mark.parametrize("settings, cause", [
    ("gpio-mapping=classic-pi1 rows=32", "OE and CLK on one pin each"),
    ("gpio-mapping=compute-module parallel=4", "uses GPIO28"),
    ("rows=8 bit-depth=16 min-pulse=1000", "Lower bit-depth or min-pulse"),
])
def test_refusals(tmp_path, settings, cause):
    capture = tmp_path / "capture.vcd"
    assert cause in support.refusal(
        f"videotestsrc num-buffers=1 ! hub75sink backend=pio capture={capture} {settings}")
    assert not capture.exists()


def test_full_disk():
    assert "space" in support.refusal(
        "videotestsrc num-buffers=2 ! hub75sink backend=pio capture=/dev/full rows=16").lower()
