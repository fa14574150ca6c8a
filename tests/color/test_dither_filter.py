# SPDX-License-Identifier: LGPL-2.1-or-later
"""hub75dither with a number of bits. test_colour_on_pins.py has it before a wall."""
import numpy as np
import pytest

from color.harness import METHODS, Chain, Gst, flat, noise, through
from support import to_light


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("size", [(64, 64), (16, 32), (192, 384)])
def test_grey_128_lights_21_6_percent_at_one_bit(method, size):
    got = through(f"hub75dither bits=1 method={method}", flat(128, *size))
    print(f"{got.mean():.2%}")
    assert set(np.unique(got)) == {0, 1}
    assert got.mean() == pytest.approx(0.216, abs=0.01)
    assert (got == got[..., :1]).all(), "grey got coloured specks"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("bits", [1, 3, 8])
def test_pixels_go_to_a_neighbouring_level_and_mean_light_is_kept(method, bits):
    picture = noise(128, 130)
    picture[20:40, 10:50], picture[60:80, 70:] = 0, 255
    top = 2 ** bits - 1
    wanted = to_light(picture / 255) * top
    got = through(f"hub75dither bits={bits} method={method}", picture)
    levels = to_light(got) * top
    assert np.abs(levels - levels.round()).max() < 0.01
    assert np.abs(levels - wanted).max() < 1.01
    assert levels.mean() == pytest.approx(wanted.mean(), abs=0.01)
    assert (got[picture == 0] == 0).all() and (got[picture == 255] == 1).all()


@pytest.mark.parametrize("method", METHODS)
def test_strength_goes_from_rounding_to_dither(method):
    picture = np.repeat(np.arange(256, dtype=np.uint8), 3).reshape(1, 256, 3).repeat(64, 0)
    rounded = to_light(picture / 255).round()
    changed = [(through(f"hub75dither bits=1 method={method} strength={strength}", picture)
                != rounded).mean() for strength in (0, 0.5, 1)]
    assert 0 == changed[0] < changed[1] < changed[2]


def test_bayer_is_the_classic_pattern():
    quarter = through("hub75dither bits=1 method=bayer", flat(137))[..., 0]  # light 0.2502
    assert (quarter != np.tile([[0, 0], [1, 0]], (32, 32))).sum() <= 1


def test_floyd_steinberg_leaves_less_coarse_grain_than_a_mask():
    def grain(method):
        lit = through(f"hub75dither bits=1 method={method}", noise(128, 128))
        error = lit - to_light(noise(128, 128) / 255)
        return error.reshape(16, 8, 16, 8, 3).mean((1, 3)).std()
    assert grain("floyd-steinberg") < grain("blue-noise") / 2


def test_temporal_dither_pays_each_pixel_its_light_and_does_not_pulse():
    with Chain("hub75dither bits=1 method=temporal") as chain:
        codes = [100] * 30 + [30] * 30 + [200] * 5
        frames = np.array([chain.push(flat(code)) for code in codes])
    wanted = to_light(np.array(codes) / 255)
    assert np.abs(frames.cumsum(0) - wanted.cumsum()[:, None, None, None]).max() < 1.001
    assert np.abs(frames.mean((1, 2, 3)) - wanted).max() < 0.001


def test_temporal_dither_starts_afresh_after_a_flush():
    with Chain("hub75dither bits=1 method=temporal") as chain:
        first, second = chain.push(flat(128)), chain.push(flat(128))
        chain.flush()
        assert (chain.push(flat(128)) == first).all() and (second != first).any()


def test_with_no_bits_and_no_wall_it_warns_once_and_changes_nothing():
    with Chain("hub75dither") as chain:
        chain.push(noise()), chain.push(noise())
        assert chain.passed_through
        [warning] = chain.messages(Gst.MessageType.WARNING)
        assert "Set bits" in warning
