# SPDX-License-Identifier: LGPL-2.1-or-later
"""colorlightsink's frames, as its captures show them."""
import numpy as np
import pytest
from PIL import Image

from net.cards import BRIGHTNESS, ROW, SYNC, kinds_of, pictures_of, read_pcap
from net.ends import noise, play
from support import reference, refusal, run


def capture(folder, picture, properties=""):
    height, width = picture.shape[:2]
    play(f"colorlightsink capture={folder}/c.pcap width={width} height={height} {properties}",
         picture)
    return read_pcap(folder / "c.pcap")


@pytest.mark.parametrize("width, height", [(64, 32), (512, 4)])
def test_frames_equal_those_of_another_sender(tmp_path, width, height):
    picture = np.asarray(Image.open(reference("vectors/hub75esp-64x32.png")).convert("RGB"))
    vector = reference(f"vectors/colorlight-{width}x{height}.pcap")
    theirs = [frame for _, frame in read_pcap(vector)]
    ours = capture(tmp_path, picture.reshape(height, width, 3), "card-brightness=128")
    assert [frame for _, frame in ours[:len(theirs)]] == theirs


@pytest.mark.parametrize("width, order", [(1, "BGR"), (497, "rgb"), (995, "GBR")])
def test_the_picture_is_followed_by_black(tmp_path, width, order):
    picture = noise(width, 3)
    shown, last = pictures_of(capture(tmp_path, picture, f"rgb-sequence={order}"), width, 3)
    assert np.array_equal(shown, picture[..., ["RGB".index(colour) for colour in order.upper()]])
    assert not last.any()


@pytest.mark.parametrize("firmware, copies", [(0, 1), (12, 1), (13, 2)])
def test_firmware_13_gets_brightness_and_sync_twice(tmp_path, firmware, copies):
    frames = capture(tmp_path, noise(8, 4), f"firmware={firmware}")
    assert kinds_of(frames) == ([BRIGHTNESS] * copies + [ROW] * 4 + [SYNC] * copies) * 2


def test_the_player_plays_to_it(tmp_path):
    Image.fromarray(noise()).save(tmp_path / "a.png")
    run("hub75-play", "--duration=0.05", tmp_path / "a.png",
        f"--sink=colorlightsink width=64 height=32 rgb-sequence=RGB capture={tmp_path}/c.pcap")
    pictures = pictures_of(read_pcap(tmp_path / "c.pcap"), 64, 32)
    assert np.array_equal(pictures[0], noise()) and not pictures[-1].any()


@pytest.mark.parametrize("properties, words", [
    ("", "Set interface"),
    ("interface=nothing0", "no network interface nothing0"),
    ("capture={folder}/c", "Set width and height"),
    ("capture={folder}/c width=8192 height=8192", "past the limits"),
    ("capture={folder}/c width=8 height=8 rgb-sequence=RGBW", "each of R, G and B once"),
    ("capture={folder}/no/c width=8 height=8", "Cannot write the capture"),
    ("capture=/dev/full width=8 height=8", "disk is full"),
])
def test_mistakes_are_explained(tmp_path, properties, words):
    line = "videotestsrc num-buffers=1 ! colorlightsink " + properties.format(folder=tmp_path)
    assert words in refusal(line)
