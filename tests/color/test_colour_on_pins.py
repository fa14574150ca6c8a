# SPDX-License-Identifier: LGPL-2.1-or-later
"""The filters before a wall, and the sink's own colour settings, by the light at the pins."""
import numpy as np
import pytest

from color.harness import METHODS, Chain, flat, noise
from support import to_light
from support.pins import raw_source, scope, show

HALF_GREY = float(to_light(128 / 255))
WHITES: dict[str, float] = {}


def light(folder, pictures, filters="identity", **properties):
    """[frame, y, x, colour], with 1 for what white gives on the same wall at full brightness.
    One visit to each row keeps a capture short."""
    wall = {name: properties.setdefault(name, default)
            for name, default in {"rows": 64, "cols": 64, "bit_depth": 0, "row_visits": 1}.items()}
    if str(wall) not in WHITES:
        WHITES[str(wall)] = show(folder, flat(255, wall["rows"], wall["cols"]), **wall).light.mean()
    seen = show(folder, f"{raw_source(folder, pictures)} ! {filters}", **properties)
    assert not any(seen.faults.values())
    return seen.periods / WHITES[str(wall)]


@pytest.mark.parametrize("filters, dither", [
    ("identity", "spatial"), ("identity", "temporal"),
    *((f"hub75dither method={method}", "spatial") for method in METHODS)])
@pytest.mark.parametrize("row_visits", [1, pytest.param(0, marks=pytest.mark.slow)])
def test_the_darkest_codes_rise_step_by_step_on_a_dim_wall(filters, dither, row_visits, tmp_path):
    codes = np.arange(1, 16)
    got = light(tmp_path, [flat(code) for code in codes], filters, brightness=10, dither=dither,
                row_visits=row_visits).mean((1, 2, 3))
    error = np.abs(got / (0.1 * to_light(codes / 255)) - 1)
    print(f"{filters}, {dither}: at most {error.max():.2%} off")
    assert (np.diff(got) > 0).all() and error.max() < 0.01


@pytest.mark.parametrize("filters", [
    "hub75tonemap ! hub75dither strength=0 ! hub75motionblur frames=0",
    "hub75tonemap operator=bt2390 ! hub75motionblur ! hub75dither",
    "hub75dither bits=1",
], ids=["neutral", "at-work", "one-bit"])
def test_the_curve_is_applied_once(filters, tmp_path):
    plain, filtered = light(tmp_path, flat(128)), light(tmp_path, flat(128), filters)
    print(f"{plain.mean():.5f} and {filtered.mean():.5f}")
    assert plain.mean() == pytest.approx(HALF_GREY, abs=2e-4)
    assert filtered.mean() == pytest.approx(plain.mean(), abs=2e-4)
    assert "strength=0" not in filters or np.array_equal(plain, filtered)


@pytest.mark.parametrize("settings", [
    {}, {"gamma": 2.8}, {"red_gain": 0.7, "green_gamma": 1.2, "blue_offset": 0.02}], ids=str)
def test_the_sink_adds_no_second_dither(settings, tmp_path):
    picture = np.clip(noise(64, 64), 30, 220)
    spatial, temporal, none = (
        light(tmp_path, [picture] * 2, "hub75dither method=bayer", brightness=7, dither=dither,
              **settings) for dither in ("spatial", "temporal", "none"))
    assert np.array_equal(spatial, none) and np.array_equal(temporal, none)
    alone = light(tmp_path, picture, brightness=7, **settings)
    assert none[0].mean((0, 1)) == pytest.approx(alone.mean((0, 1, 2)), rel=0.002)


@pytest.mark.parametrize("fit", ["contain", "cover", "stretch", "none"])
@pytest.mark.parametrize("direction", ["identity", "90r"])
def test_a_large_picture_is_dithered_led_by_led_where_the_sink_would_put_it(
        fit, direction, tmp_path):
    y, x = np.mgrid[:90, :160]
    picture = np.dstack([x + 60, y * 2 + 40, 255 - x]).astype(np.uint8)
    wall = {"rows": 32, "cols": 64, "fit": fit, "video_direction": direction}
    alone = light(tmp_path, picture, **wall)
    assert np.abs(light(tmp_path, picture, "hub75dither", **wall) - alone).max() < 0.002
    coarse = light(tmp_path, picture, "hub75dither bits=1", **wall)
    assert np.abs(coarse - coarse.round()).max() < 0.001
    assert coarse.mean() == pytest.approx(alone.mean(), abs=0.01)


def test_dither_follows_the_brightness(tmp_path):
    capture = tmp_path / "live.vcd"
    percents = np.array([100, 3, 10, 0, 0.001, 50])
    with Chain("hub75dither", f"hub75sink name=wall sync=false async=false capture={capture} "
               "show-preroll-frame=false row-visits=1") as chain:
        for percent in percents:
            chain["wall"].props.brightness = percent
            chain.push(flat(3))
        chain.finish()
    got = scope(capture).periods.mean((1, 2, 3))
    assert got / got[0] == pytest.approx(percents / 100, rel=0.03, abs=1e-4)


def test_gain_gamma_and_offset_act_on_their_own_colour(tmp_path):
    got = light(tmp_path, [flat(0), flat(128), flat(255)], gamma=2, red_gain=0.5, green_gamma=1.5,
                blue_offset=0.01).mean((1, 2))
    coded = np.array([0, 128 / 255, 1])
    wanted = np.stack([0.5 * coded ** 2, coded ** 3, np.minimum(coded ** 2 + 0.01, 1)], 1)
    assert got == pytest.approx(wanted, abs=5e-4)


@pytest.mark.parametrize("filters", ["identity", "hub75dither method=floyd-steinberg"])
def test_a_cut_to_white_never_passes_the_power_limit(filters, tmp_path):
    codes = [0, 0, 255, 255, 0, 255, 200, 255]
    got = light(tmp_path, [flat(code) for code in codes], filters, power_limit=30).mean((1, 2, 3))
    print(got)
    assert got.max() <= 0.3 and got[2] > 0.29


def test_the_picture_recovers_smoothly_from_the_power_limit(tmp_path):
    small = {"rows": 16, "cols": 32, "bit_depth": 8}
    pictures = [flat(code, 16, 32) for code in [128, 255] + [128] * 120]
    got = light(tmp_path, pictures, power_limit=30, **small).mean((1, 2, 3)) / HALF_GREY
    rises = np.diff(got[2:])
    assert got[0] == pytest.approx(1, abs=0.005) and got[2] < 0.4 and got[-1] > 0.98
    assert rises.min() > -0.002 and rises.max() < 0.06


@pytest.mark.parametrize("method", METHODS)
def test_dark_greys_outlast_the_power_limit_after_hub75dither(method, tmp_path):
    picture = flat(255)
    picture[32:] = 2
    got = light(tmp_path, picture, f"hub75dither method={method}", power_limit=2)[0]
    assert got[32:].mean() / got[:32].mean() == pytest.approx(to_light(2 / 255), rel=0.1)


@pytest.mark.parametrize("settings, load", [
    ("", 100 * HALF_GREY), ("brightness=50", 50 * HALF_GREY), ("power-limit=10", 10)])
def test_panel_stats_gives_the_load_in_percent(settings, load):
    with Chain("identity", f"hub75sink name=wall backend=null async=false sync=false {settings}") \
            as chain:
        chain.push(flat(128))
        assert chain["wall"].props.panel_stats.get_value("load") == pytest.approx(load, abs=0.2)
