# SPDX-License-Identifier: LGPL-2.1-or-later
"""hub75testsrc, hub75preview and the wall in the terminal."""
import fcntl
import os
import pty
import re
import struct
import subprocess
import termios

import numpy as np
import pytest
from PIL import Image

from support import launch, refusal, to_light
from support.pins import raw_source
from support.playing import Gst, Playing

PICTURE = np.random.default_rng(6).integers(0, 256, (16, 32, 3), dtype=np.uint8)


def preview(folder, source, properties):
    launch(
        f"{source} ! hub75preview {properties} ! pngenc snapshot=true ! filesink "
        f"location={folder}/p.png"
    )
    return np.asarray(Image.open(folder / "p.png").convert("RGB")).astype(int)


def pattern(folder, name, wall=""):
    return preview(folder, f"hub75testsrc pattern={name}", f"led-size=1 dither=none {wall}")


def test_preview_draws_round_leds_in_the_pictures_colours(tmp_path):
    drawn = preview(tmp_path, raw_source(tmp_path, PICTURE), "rows=16 cols=32 led-size=10")
    assert drawn.shape == (160, 320, 3) and np.abs(drawn[5::10, 5::10] - PICTURE).max() <= 1
    assert drawn[::10, ::10].max() == 0


def test_sources_render_at_the_size_of_the_wall_and_not_of_the_drawing(tmp_path):
    large = preview(tmp_path, "hub75testsrc", "chain=2 led-size=4 dither=none")
    assert (large[2::4, 2::4] == pattern(tmp_path, "panels", "chain=2")).all()


def test_preview_shows_the_walls_limits(tmp_path):
    assert set(pattern(tmp_path, "scorecard", "bit-depth=2").flat) == {0, 156, 213, 255}
    assert to_light(pattern(tmp_path, "scorecard", "brightness=25").max() / 255) == pytest.approx(
        0.25, abs=0.005
    )


def test_an_exposure_shows_the_bars_that_a_camera_sees(tmp_path):
    grey = raw_source(tmp_path, np.full((64, 64, 3), 160, np.uint8))
    ours = to_light(preview(tmp_path, grey, "led-size=1 exposure=1/500") / 255)
    classic = to_light(preview(tmp_path, grey, "led-size=1 exposure=1/500 row-visits=1") / 255)
    assert (
        ours.mean() == pytest.approx(to_light(160 / 255), rel=0.15)
        and ours.std() < 0.15 * ours.mean()
    )
    assert (classic == 0).mean() > 0.75


def test_a_rolling_shutter_catches_each_row_at_its_own_time(tmp_path):
    """Rows 32 apart are lit together, so only a rolling shutter can see them differently."""
    source = "hub75testsrc pattern=greys num-buffers=1"
    camera = "led-size=1 exposure=1/500 row-visits=1 dither=none"
    together = preview(tmp_path, source, camera)
    rolling = preview(tmp_path, source, f"{camera} readout=1/60")
    assert together.any() and (together[:32] == together[32:]).all()
    assert (rolling[:32] != rolling[32:]).any()


def test_the_greys_are_the_same_in_every_row(tmp_path):
    launch("hub75testsrc pattern=greys num-buffers=1 ! video/x-raw,format=RGBx,width=70,height=3 "
           f"! filesink location={tmp_path}/greys")
    picture = np.fromfile(tmp_path / "greys", np.uint8).reshape(3, 70, 4)
    assert (picture[..., :3] == (16 + 8 * (np.arange(70) % 30))[:, None]).all()


def test_preview_feeds_an_encoder_and_turns_a_picture_once(tmp_path):
    output = launch(
        "videotestsrc num-buffers=2 ! video/x-raw,width=100,height=50 ! taginject "
        "tags=image-orientation=rotate-90 "
        f"! hub75preview rows=16 cols=32 ! jpegenc ! filesink location={tmp_path}/p.jpg",
        "-t",
    ).stdout
    drawn = np.asarray(Image.open(tmp_path / "p.jpg"))
    assert drawn.shape == (256, 512, 3) and drawn[:, :180].max() < 8 and "rotate-90" not in output


def test_preview_refuses_a_picture_that_is_too_large():
    assert "led-size=64" in refusal("hub75testsrc ! hub75preview chain=8 led-size=64 ! fakesink")


def test_panels_are_labelled_where_they_hang(tmp_path):
    straight = pattern(tmp_path, "panels", "rows=32 cols=32 chain=4")
    folded = pattern(tmp_path, "panels", "rows=32 cols=32 chain=4 pixel-mapper=U-mapper")
    fourth, third, second, first = np.hsplit(straight, 4)
    assert (first == pattern(tmp_path, "panels", "rows=32 cols=32")).all()
    assert len({panel.tobytes() for panel in (first, second, third, fourth)}) == 4
    assert (folded == np.vstack([np.hstack([second, first]), np.hstack([third, fourth])])).all()


def test_colour_words_are_in_their_colours(tmp_path):
    bands = np.vsplit(pattern(tmp_path, "rgb", "rows=48 cols=32"), 3)
    assert [list(band.max((0, 1))) for band in bands] == [[255, 0, 0], [0, 255, 0], [0, 0, 255]]


def test_gamma_patches_match_their_surroundings(tmp_path):
    light = to_light(pattern(tmp_path, "gamma") / 255)
    for top, share in (0, 0.5), (32, 0.25):
        assert light[top:top + 8, :16].mean() == share
        assert light[top + 8:top + 24, 4:12].mean() == pytest.approx(share, abs=0.005)


def test_other_patterns(tmp_path):
    ramps = pattern(tmp_path, "ramps")
    assert ramps[0, 0, 0] == 0 and ramps[0, -1, 0] == 255 and (np.diff(ramps, axis=1) >= 0).all()
    assert list(pattern(tmp_path, "white-balance")[::16, 0, 1]) == [255, 188, 128, 64]
    lit = pattern(tmp_path, "ghosting").any(2)
    assert lit.any(1).all() and not (lit[1:] & lit[:-1]).any()
    assert list(np.flatnonzero(pattern(tmp_path, "row").all((1, 2)))) == [0]


def in_terminal(pipeline, lines, columns):
    """The last picture that was drawn, as dots."""
    leader, follower = pty.openpty()
    fcntl.ioctl(follower, termios.TIOCSWINSZ, struct.pack("4H", lines, columns, 0, 0))
    with subprocess.Popen(
        ["gst-launch-1.0", "-q", *pipeline.split()], stdout=follower, stderr=follower
    ) as process:
        os.close(follower)
        output = b""
        try:
            while chunk := os.read(leader, 65536):
                output += chunk
        except OSError:
            pass
    os.close(leader)
    assert process.returncode == 0
    dots, colour = [], {}
    for line in output.decode().split("\033[H")[-1].split("\n")[:-1]:
        cells = []
        for layer, value in re.findall(r"\033\[([34])8;2;([\d;]+)m|▀", line):
            if layer:
                colour[layer] = [int(part) for part in value.split(";")]
            else:
                cells.append([colour["3"], colour["4"]])
        dots += list(np.swapaxes(cells, 0, 1))
    return np.array(dots)


def test_the_terminal_shows_the_picture_scaled_to_fit(tmp_path):
    pipeline = f"{raw_source(tmp_path, PICTURE)} ! hub75sink rows=16 cols=32"
    assert np.abs(in_terminal(pipeline, 24, 80) - PICTURE.repeat(2, 0).repeat(2, 1)).max() <= 1
    halved = to_light(PICTURE / 255).reshape(8, 2, 16, 2, 3).mean((1, 3))
    assert to_light(in_terminal(pipeline, 24, 16) / 255) == pytest.approx(halved, abs=0.01)


def test_a_terminal_that_takes_nothing_does_not_hang_the_pipeline():
    pipeline = "videotestsrc pattern=snow num-buffers=15 ! hub75sink"
    leader, follower = pty.openpty()
    result = subprocess.run(
        ["gst-launch-1.0", "-q", "--no-position", *pipeline.split()],
        stdout=follower,
        timeout=60,
    )
    os.close(leader)
    os.close(follower)
    assert result.returncode == 0


def test_without_a_terminal_it_says_so_once():
    assert launch("hub75testsrc num-buffers=3 ! hub75sink").stdout.count("no terminal") == 1


def test_a_refused_seek_leaves_the_test_source_where_it_was():
    with Playing("hub75testsrc ! appsink name=sink sync=false max-buffers=1") as playing:
        times = [playing["sink"].emit("pull-sample").get_buffer().pts for _ in range(2)]
        assert not playing.pipeline.seek(
            -1, Gst.Format.TIME, Gst.SeekFlags.FLUSH, Gst.SeekType.SET, 0, Gst.SeekType.SET,
            1000 * Gst.SECOND
        )
        assert times[1] < playing["sink"].emit("pull-sample").get_buffer().pts < Gst.SECOND
