# SPDX-License-Identifier: LGPL-2.1-or-later
"""hub75tonemap on SDR video, against formulas written out from their sources."""
import numpy as np
import pytest

from color.formulas import LUMINANCE, bt2390, hable
from color.harness import noise, through
from support import to_light

RAMP = np.repeat(np.linspace(0, 65535, 256 * 64).round().astype(np.uint16), 3).reshape(64, 256, 3)

CURVES = {
    "operator=none contrast=1.0000001": lambda x, peak: x,
    "operator=reinhard": lambda x, peak: x / (1 + x),
    "operator=reinhard level=3": lambda x, peak: x * (1 + x / 9) / (1 + x),
    "operator=aces": lambda x, peak: x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14),
    "operator=hable": lambda x, peak: hable(x) / hable(11.2),
    "operator=hable level=1.7": lambda x, peak: hable(x) / hable(1.7),
    "operator=exposure": lambda x, peak: 1 - np.exp(-x),
    "operator=exposure level=3": lambda x, peak: 1 - np.exp(-3 * x),
    "operator=sigmoid": lambda x, peak: x ** 1.5 / (x ** 1.5 + 0.82 * 0.18 ** 0.5),
    "operator=sigmoid level=3": lambda x, peak: x ** 3 / (x ** 3 + 0.82 * 0.18 ** 2),
    "operator=bt2390": lambda x, peak: bt2390(x, peak),
    "operator=bt2390 level=5": lambda x, peak: bt2390(x, 5),
}


@pytest.mark.parametrize("settings", CURVES)
def test_curve_matches_its_formula(settings):
    for stops in (-2, 0, 1.5, 4):
        wanted = CURVES[settings](to_light(RAMP / 65535) * 2 ** stops, 2 ** stops)
        light = to_light(through(f"hub75tonemap {settings} exposure={stops}", RAMP))
        assert np.abs(light - np.minimum(wanted, 1)).max() < 1e-3, stops


@pytest.mark.parametrize("saturation, contrast", [(0, 1), (1.3, 1), (1, 0.5), (2, 1.7), (1, 4)])
def test_exposure_saturation_and_contrast_work_on_light_in_that_order(saturation, contrast):
    picture = noise()
    light = to_light(picture / 255) * 2 ** 0.5
    grey = (light @ LUMINANCE)[..., None]
    wanted = 0.18 * (np.maximum(grey + saturation * (light - grey), 0) / 0.18) ** contrast
    got = through(f"hub75tonemap exposure=0.5 saturation={saturation} contrast={contrast}", picture)
    assert np.abs(to_light(got) - np.minimum(wanted, 1)).max() < 1e-3


def test_a_trip_through_light_keeps_every_code():
    picture = np.repeat(np.arange(256, dtype=np.uint8), 3).reshape(1, 256, 3)
    got = through("hub75tonemap operator=bt2390", picture)
    assert np.abs(got * 65535 - picture * 257.0).max() <= 1.01
    assert got[0, 0].tolist() == [0, 0, 0] and got[0, 255].tolist() == [1, 1, 1]
