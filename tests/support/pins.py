# SPDX-License-Identifier: LGPL-2.1-or-later
"""From pictures to pins through hub75sink, and from pins to light through hub75-scope."""
import json
from dataclasses import dataclass

import numpy as np

from support import launch, run, words

WIRING = {
    "rows",
    "cols",
    "chain",
    "parallel",
    "gpio_mapping",
    "multiplexing",
    "row_addr_type",
    "panel_type",
    "rgb_sequence",
    "inverse",
    "pixel_mapper",
    "multiplex_table",
    "config",
    "min_pulse",
    "bit_depth",
    "panel_registers",
}


@dataclass
class Seen:
    """What the panel model made of a capture."""

    periods: np.ndarray  # [period, y, x, colour]: the share of its row's time that an LED is lit
    figures: dict  # greys, black, duty, period-hz, banding, shortest-pulse-ns, passes-per-second
    faults: dict  # how often each protocol fault occurred

    @property
    def light(self):
        return self.periods[-1]


def scope(capture, *flags, **properties):
    """Decodes a capture. Properties that are not wiring are left out."""
    wiring = {name: value for name, value in properties.items() if name in WIRING}
    light = f"{capture}.npy"
    result = run(
        "hub75-scope",
        capture,
        "--json",
        "--light",
        light,
        "--png",
        f"{capture}.png",
        *flags,
        *words(wiring),
        check=False,
    )
    assert result.returncode in (0, 1), result.stdout
    report = json.loads(result.stdout)
    return Seen(np.load(light), report, report.pop("faults"))


def raw_source(folder, pictures, rate="30/1"):
    """The start of a pipeline that plays [frame,] y, x, RGB or RGBA arrays of 8 or 16 bits."""
    frames = np.asarray(pictures)
    frames = frames[None] if frames.ndim == 3 else frames
    if frames.shape[3] == 3:
        frames = np.concatenate(
            [frames, np.full_like(frames[..., :1], np.iinfo(frames.dtype).max)], 3
        )
    path = folder / "pictures.raw"
    frames.tofile(path)
    return (
        f"filesrc location={path} ! rawvideoparse width={frames.shape[2]} "
        f"height={frames.shape[1]} framerate={rate} "
        f"format={'rgba' if frames.dtype == np.uint8 else 'rgba64-le'}"
    )


def show(folder, source, **properties):
    """Plays pictures, or the start of a pipeline, on hub75sink and decodes the capture."""
    start = source if isinstance(source, str) else raw_source(folder, source)
    capture = folder / "capture.vcd"
    launch(f"{start} ! hub75sink sync=false capture={capture} {' '.join(words(properties))}")
    return scope(capture, **properties)


def grey_codes(width, height):
    """The scorecard's picture: its pixels count through the codes 0 to 255."""
    codes = (np.arange(width * height) % 256).astype(np.uint8).reshape(height, width)
    return np.dstack([codes] * 3)
