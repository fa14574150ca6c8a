# SPDX-License-Identifier: LGPL-2.1-or-later
"""What backend=pru puts in the PRU's memory, by way of `capture`."""
import numpy as np
import pytest
from PIL import Image

from pru.octoscroller import BANK_BYTES, decode
from support import gst, launch, reference, refusal, to_light
from support.pins import grey_codes, raw_source


def capture(folder, pictures, settings="dither=none", unlit=False):
    """[frame, y, x, colour] of all banks but the last, which must be dark."""
    launch(f"{raw_source(folder, pictures)} ! hub75sink sync=false backend=pru "
           f"capture={folder}/banks {settings}")
    banks = (folder / "banks").read_bytes()
    assert len(banks) % BANK_BYTES == 0 and (decode(banks[-BANK_BYTES:]) == unlit).all()
    return decode(banks[:-BANK_BYTES])


def noise(*shape):
    return np.random.default_rng(7).integers(0, 256, (*shape, 3), np.uint8)


def assert_levels(lit, light):
    """Each LED is lit for the whole number of frames that is nearest to `light`."""
    assert np.abs(lit.sum(0) - light).max() <= 0.51


def test_the_decoder_reads_nerves_own_frames():
    codes = np.array(Image.open(reference("vectors/nerve-128x128.png")).convert("RGB"))
    levels = np.floor(255 * (codes / 255) ** 2.2).astype(int) >> 2
    lit = decode(reference("vectors/nerve-frames-0-1.words").read_bytes())
    # nerve lights the frames floor(64 j / level).
    assert np.array_equal(lit, [levels > 0, levels > 32])


def test_a_bank_holds_the_picture(tmp_path):
    pictures = noise(2, 128, 128)
    lit = capture(tmp_path, pictures)
    assert len(lit) == 2 * 256
    assert_levels(lit[:256], 255 * to_light(pictures[0] / 255))
    assert_levels(lit[256:], 255 * to_light(pictures[1] / 255))


def test_there_are_256_levels_each_spread_as_evenly_as_can_be(tmp_path):
    picture = grey_codes(128, 128)
    lit = capture(tmp_path, picture, "dither=none gamma=1")
    assert np.array_equal(lit.sum(0), picture)
    for level in range(1, 256):
        frames = np.flatnonzero(lit[:, level // 128, level % 128, 0])
        assert np.ptp(np.diff(frames, append=frames[0] + 256)) <= 1, level


@pytest.mark.parametrize("level", [1, 37, 128])
def test_phases_are_staggered_so_that_every_frame_is_as_bright(tmp_path, level):
    lit = capture(tmp_path, np.full((128, 128, 3), level, np.uint8), "dither=none gamma=1")
    assert lit.mean((1, 2, 3)) == pytest.approx(level / 256, rel=0.02)


@pytest.mark.parametrize("depth, frames", [(7, 128), (6, 64), (5, 32), (2, 32)])
def test_fewer_levels_give_more_pictures_in_a_bank(tmp_path, depth, frames):
    pictures = noise(3, 128, 128)
    lit = capture(tmp_path, pictures, f"dither=none bit-depth={depth}")
    assert len(lit) == (512 if depth == 7 else 256)
    for part, start in enumerate(range(0, len(lit), frames)):
        cycles = lit[start:start + frames].reshape(-1, 2 ** depth, 128, 128, 3)
        assert (cycles == cycles[0]).all()
        assert_levels(cycles[0], (2 ** depth - 1) * to_light(pictures[min(part, 2)] / 255))


def test_dither_carries_light_below_the_lowest_level(tmp_path):
    lit = capture(tmp_path, np.full((128, 128, 3), 4, np.uint8), "")
    assert lit.sum(0).mean() == pytest.approx(255 * to_light(4 / 255), rel=0.03)


def test_the_sinks_settings_apply(tmp_path):
    picture = noise(128, 128)
    lit = capture(tmp_path, picture, "dither=none brightness=20 red-gain=0.5 rgb-sequence=BGR "
                  "pixel-mapper=Rotate:180 inverse=true", unlit=True)
    assert_levels(~lit[:, ::-1, ::-1, ::-1], 51 * to_light(picture / 255) * [0.5, 1, 1])


def test_a_smaller_wall_uses_the_first_connectors(tmp_path):
    picture = noise(32, 192)
    lit = capture(tmp_path, picture, "dither=none chain=3 parallel=1")
    side_by_side = np.concatenate(np.split(lit[:, :96, :64], 3, 1), 2)
    assert_levels(side_by_side, 255 * to_light(picture / 255))
    assert not lit[:, 96:].any() and not lit[:, :, 64:].any()


@pytest.mark.parametrize("settings, cause", [
    ("rows=64", "rows=32 cols=64"),
    ("chain=3", "eight connectors"),
    ("bit-depth=9", "Use 8 or less"),
    ("panel-type=fm6126a", "Use plain ones"),
    ("row-addr-type=3", "Use plain ones"),
    ("capture=/dev/full", "disk is full"),
])
def test_what_it_cannot_do_is_refused(settings, cause):
    assert cause in refusal(
        f"videotestsrc num-buffers=1 ! hub75sink backend=pru capture=/dev/null {settings}")


@pytest.mark.parametrize("depth", [8, 6, 3])
def test_sound_waits_one_bank_for_the_picture(depth):
    Gst = gst()
    sink = Gst.parse_launch(f"hub75sink backend=pru capture=/dev/null bit-depth={depth}")
    assert sink.set_state(Gst.State.READY) == Gst.StateChangeReturn.SUCCESS
    sink.set_state(Gst.State.NULL)
    assert sink.props.render_delay / Gst.SECOND == pytest.approx(256 / 2100, rel=1e-4)
