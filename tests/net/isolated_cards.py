# SPDX-License-Identifier: LGPL-2.1-or-later
"""colorlightsink with stand-in cards on a virtual cable. test_isolated.py runs this file."""
import os
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pytest

from net.cards import BRIGHTNESS, ROW, SYNC, Cards, kinds_of, pictures_of
from net.ends import Feeding, noise, play
from net.isolation import ip, is_isolated, plug_in
from support import BUILD, launch, refusal, run
from support.playing import eventually

pytestmark = pytest.mark.skipif(not is_isolated(), reason="test_isolated.py runs it")
SINK = "colorlightsink interface=wall0"
KNOWN = f"{SINK} width=64 height=32 firmware=11"


@pytest.fixture(autouse=True)
def cable():
    plug_in()
    yield
    ip("link del wall0")


@pytest.mark.parametrize("firmware, copies", [(11, 1), (13, 2)])
def test_one_card_gives_its_size_and_firmware(firmware, copies):
    picture = noise(600, 80)
    with Cards((600, 80, firmware)) as cards:
        play(SINK, picture)
    shown = pictures_of(cards.frames, 600, 80)
    assert np.array_equal(shown[0], picture[..., ::-1]) and not shown[-1].any()
    one = [BRIGHTNESS] * copies + [ROW] * 160 + [SYNC] * copies
    assert kinds_of(cards.frames) == one * len(shown)
    sync = one.index(SYNC)
    assert cards.frames[sync][0] - cards.frames[sync - 1][0] >= 0.002


def test_properties_override_the_card():
    with Cards((128, 128, 13)) as cards:
        play(f"{SINK} height=2 firmware=12 sync-gap=15000", noise(128, 2))
    assert kinds_of(cards.frames)[:5] == [BRIGHTNESS, ROW, ROW, SYNC, BRIGHTNESS]
    assert cards.frames[3][0] - cards.frames[2][0] >= 0.015


@pytest.mark.parametrize("chain, words", [
    ([], "No Colorlight card answers on wall0"),
    ([(128, 64, 11)] * 2, "2 cards answer"),
    ([(65535, 65535, 11)], "past the limits"),
])
def test_a_size_that_cannot_be_learnt_is_asked_for(chain, words):
    with Cards(*chain) as cards:
        assert words in refusal(f"videotestsrc ! {SINK}")
    assert cards.frames == []


@pytest.mark.parametrize("chain, words", [
    ([], "set firmware=13"), ([(32, 32, 11), (32, 32, 13)], "the same firmware")])
def test_doubtful_firmware_is_warned_of(chain, words):
    with Cards(*chain), Feeding(f"{SINK} width=64 height=32") as feeding:
        assert words in feeding.warning()


def test_nothing_is_sent_without_an_interface_or_with_a_capture(tmp_path):
    with Cards() as cards:
        refusal("videotestsrc ! colorlightsink width=64 height=32")
        play(f"{KNOWN} capture={tmp_path}/c.pcap", noise())
    assert cards.frames == []


def test_loopback_is_no_ethernet():
    assert "not an Ethernet interface" in refusal("videotestsrc ! colorlightsink interface=lo")


@pytest.mark.parametrize("speed", [100, 1000])
def test_a_slow_link_is_warned_of(tmp_path, speed):
    (tmp_path / "sys/class/net/wall0").mkdir(parents=True)
    (tmp_path / "sys/class/net/wall0/speed").write_text(f"{speed}\n")
    output = launch(f"videotestsrc num-buffers=1 ! {KNOWN}", env={"HUB75_SYSROOT": str(tmp_path)})
    assert ("wall0 runs at" in output.stdout) == (speed < 1000)


@pytest.mark.parametrize("pull, put_back", [
    ("link set card0 down", lambda: ip("link set card0 up")),
    ("link set wall0 down", lambda: ip("link set wall0 up")),
    ("link del wall0", plug_in),
], ids=["cable", "interface", "adapter"])
def test_a_still_picture_returns_with_the_link(pull, put_back):
    with Feeding(KNOWN) as feeding:
        feeding.show(noise())
        feeding.settle()
        ip(pull)
        eventually(lambda: "wall0 has no link" in feeding.warning())
        feeding.show(noise(seed=1))
        put_back()
        with Cards() as cards:
            eventually(lambda: cards.has_shown(noise(seed=1)))


def test_cards_that_are_switched_on_later_are_asked_for_their_firmware():
    ip("link set card0 down")
    eventually(lambda: "state UP" not in run("ip", "link", "show", "wall0").stdout)
    with Cards((64, 32, 13)) as cards, Feeding(f"{SINK} width=64 height=32") as feeding:
        feeding.show(noise())
        assert "no link" in feeding.warning()
        ip("link set card0 up")
        eventually(lambda: cards.has_shown(noise()))
    assert kinds_of(cards.frames)[:3] == [BRIGHTNESS, BRIGHTNESS, ROW]


def test_an_ordinary_user_needs_only_the_helper():
    with tempfile.TemporaryDirectory() as name, Cards((64, 32, 11)) as cards:
        folder = Path(name)
        folder.chmod(0o755)
        for file in "gst/libgsthub75.so", "tools/hub75-rawsocket":
            (folder / file).parent.mkdir()
            shutil.copy(BUILD / file, folder / file)
        helper = folder / "tools/hub75-rawsocket"
        shutil.copy(os.environ["GST_REGISTRY"], folder / "registry.bin")
        env = {"GST_PLUGIN_PATH": str(folder / "gst"), "GST_REGISTRY": str(folder / "registry.bin")}

        def attempt():
            return run("setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups",
                       "gst-launch-1.0", "videotestsrc", "pattern=white", "num-buffers=1", "!",
                       *SINK.split(), env=env, cwd=folder, check=False).stdout

        assert f"sudo setcap cap_net_raw=ep {folder}/gst/../tools/hub75-rawsocket" in attempt()
        assert cards.frames == []
        run("setcap", "cap_net_raw=ep", helper)
        assert "ERROR" not in attempt()
        eventually(lambda: cards.has_shown(np.full((32, 64, 3), 255, np.uint8)))
