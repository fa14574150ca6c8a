#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Usage: ripples.py [PROPERTY=VALUE...]. Computes frames with numpy."""
import sys

import numpy as np

from wall import Wall

with Wall(*sys.argv[1:], fps=60) as wall:
    y, x = np.mgrid[: wall.height, : wall.width]
    distance = np.hypot(x - (wall.width - 1) / 2, y - (wall.height - 1) / 2)
    for frame in range(180):
        wave = 0.5 + 0.5 * np.sin(distance / 2 - frame / 10)
        wall.show(wave[..., None] * (0, 160, 255))
