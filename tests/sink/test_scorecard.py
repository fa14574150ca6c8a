# SPDX-License-Identifier: LGPL-2.1-or-later
"""The picture quality that the sink promises, measured at the pins."""
import numpy as np
import pytest

from support import to_light
from support.pins import grey_codes, show

SCORECARD = "hub75testsrc pattern=scorecard num-buffers=1"


def follows_srgb(seen, levels):
    light = seen.light / seen.light.max()
    codes = grey_codes(light.shape[1], light.shape[0])
    return np.abs(light - to_light(codes / 255)).max() <= 1 / levels


def test_one_panel_bright_and_dim(tmp_path):
    bright = show(tmp_path, SCORECARD, dither="none")
    dim = show(tmp_path, SCORECARD, dither="none", brightness=10)
    for seen, greys, black, banding in (bright, 256, 0, 0.165), (dim, 195, 4, 0.20):
        card = seen.figures
        assert card["greys"] >= greys and card["black"] <= black and card["banding"] <= banding
        assert card["period-hz"] >= 60 and card["shortest-pulse-ns"] >= 100 and not seen.faults
    assert bright.figures["duty"] >= 0.75
    assert dim.figures["duty"] == pytest.approx(bright.figures["duty"] / 10, rel=0.05)
    assert follows_srgb(bright, 4095) and follows_srgb(dim, 409)


def test_large_wall(tmp_path):
    seen = show(tmp_path, SCORECARD, dither="none", chain=6, parallel=3)
    card = seen.figures
    assert card["greys"] >= 250 and card["black"] == 0 and card["duty"] >= 0.69
    assert card["period-hz"] >= 70 and card["banding"] <= 0.95
    assert card["shortest-pulse-ns"] >= 100 and not seen.faults and follows_srgb(seen, 2047)


def test_the_classic_order_bands(tmp_path):
    card = show(tmp_path, SCORECARD, dither="none", row_visits=1).figures
    assert card["passes-per-second"] == pytest.approx(card["period-hz"])
    # One flash a period is caught whole or not at all.
    caught = card["period-hz"] / 500
    assert card["banding"] == pytest.approx(np.sqrt((1 - caught) / caught), rel=0.05)


@pytest.mark.parametrize("backend", ["rio", "bcm"])
def test_limits_reach_the_pins(tmp_path, backend):
    seen = show(
        tmp_path,
        SCORECARD,
        backend=backend,
        rows=16,
        cols=32,
        pixel_clock=5000000,
        min_pulse=400,
        row_blank=2000,
        bit_depth=5,
        dither="none",
    )
    card = seen.figures
    assert 4.5e6 < card["clock-hz"] <= 5e6 and card["greys"] == 32 and not seen.faults
    assert card["shortest-pulse-ns"] >= 400 and card["shortest-blank-ns"] >= 2000


def test_dither_carries_what_is_below_the_unit(tmp_path):
    flat = np.full((64, 64, 3), 40, np.uint8)
    white = show(tmp_path, np.full_like(flat, 255), bit_depth=4).light.mean()
    assert show(tmp_path, flat, bit_depth=4, dither="none").light.max() == 0
    spatial = show(tmp_path, [flat] * 2, bit_depth=4).periods / white
    assert spatial.mean() == pytest.approx(to_light(40 / 255), rel=0.01)
    assert (spatial[0] == spatial[1]).all()
    temporal = (
        show(tmp_path, [flat] * 21, bit_depth=4, row_visits=1, dither="temporal").periods / white
    )
    assert np.abs(temporal.mean(0) - to_light(40 / 255)).max() < 0.1 / 15


def test_gamma_is_a_pure_power(tmp_path):
    light = show(tmp_path, SCORECARD, gamma=2.8, dither="none").light
    assert np.abs(light / light.max() - (grey_codes(64, 64) / 255) ** 2.8).max() < 1 / 4095
