# SPDX-License-Identifier: LGPL-2.1-or-later
"""Published formulas and constants. Light 1 is 203 cd/m2."""
import numpy as np

LUMINANCE = np.array([0.212639, 0.715169, 0.072192])
LUMINANCE_2020 = np.array([0.2627, 0.6780, 0.0593])
FROM_2020 = np.array([[1.660491, -0.587641, -0.072850],
                      [-0.124550, 1.132900, -0.008349],
                      [-0.018151, -0.100579, 1.118730]])


def hable(x: np.ndarray | float) -> np.ndarray | float:
    return (x * (0.15 * x + 0.05) + 0.004) / (x * (0.15 * x + 0.5) + 0.06) - 0.02 / 0.3


def to_srgb(light: np.ndarray) -> np.ndarray:
    return np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)


def to_pq(light: np.ndarray | float) -> np.ndarray:
    power = (np.asarray(light) * 0.0203) ** 0.1593017578125
    return ((0.8359375 + 18.8515625 * power) / (1 + 18.6875 * power)) ** 78.84375


def from_pq(coded: np.ndarray) -> np.ndarray:
    root = coded ** (1 / 78.84375)
    power = np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)
    return power ** (1 / 0.1593017578125) / 0.0203


def from_hlg(coded: np.ndarray) -> np.ndarray:
    """On a display of 1000 cd/m2."""
    scene = np.where(coded <= 0.5, coded ** 2 / 3,
                     (np.exp((coded - 0.55991073) / 0.17883277) + 0.28466892) / 12)
    return scene * (scene @ LUMINANCE_2020)[..., None] ** 0.2 * 1000 / 203


def bt2390(light: np.ndarray, peak: float) -> np.ndarray:
    if peak <= 1:
        return light
    signal, top = np.minimum(to_pq(light) / to_pq(peak), 1), to_pq(1) / to_pq(peak)
    knee = 1.5 * top - 0.5
    t = (signal - knee) / (1 - knee)
    spline = ((2 * t ** 3 - 3 * t ** 2 + 1) * knee + (t ** 3 - 2 * t ** 2 + t) * (1 - knee)
              + (-2 * t ** 3 + 3 * t ** 2) * top)
    return from_pq(np.where(signal < knee, signal, spline) * to_pq(peak))
