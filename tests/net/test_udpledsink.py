# SPDX-License-Identifier: LGPL-2.1-or-later
"""udpledsink's packets, on loopback."""
import os
import socket
import struct
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from net import packets
from net.cards import SO_TIMESTAMPNS
from net.ends import Display, Feeding, free_port, next_change, noise, play, udp, waiting
from net.packets import SCHEMES, pieces
from player.audience import Running
from support import reference, refusal, to_light


def sink_to(scheme, end, picture, properties=""):
    height, width = picture.shape[:2]
    return (f"udpledsink uri={scheme}://127.0.0.1:{end.getsockname()[1]} width={width} "
            f"height={height} {properties}")


def sent(scheme, picture, properties=""):
    with udp() as end:
        play(sink_to(scheme, end, picture, properties), picture)
        return waiting(end)


def channels_of(picture, properties):
    """Of a picture that fits into one packet."""
    return np.frombuffer(sent("ddp", picture, properties)[0][10:], np.uint8)


def test_ddp():
    parts = pieces(noise().tobytes(), 1440)
    datagrams = sent("ddp", noise(), "start-channel=31")
    assert datagrams[:5] == [packets.ddp(part, 30 + 1440 * i, i == 4, i + 1)
                             for i, part in enumerate(parts)]
    assert not any(b"".join(datagram[10:] for datagram in datagrams[-5:]))


def test_e131():
    datagrams = sent("e131", noise(), "universe=5 e131-priority=77")
    cid = datagrams[0][22:38]
    assert datagrams[:14] == [
        *(packets.e131(part, 5 + i, 0, sync=5, priority=77, cid=cid, name=b"gst-hub75")
          for i, part in enumerate(pieces(noise().tobytes(), 510))),
        packets.e131_sync(5, 0, cid)]
    black, farewells = datagrams[-53:-40], datagrams[-39:]
    assert not any(b"".join(datagram[126:] for datagram in black))
    assert [(datagram[111] - black[0][111], datagram[112], datagram[114])
            for datagram in farewells] == [(n, 0x40, u) for n in (1, 2, 3) for u in range(5, 18)]


def test_art_net_pads_to_even_lengths():
    picture = noise(171, 1)
    first, second = pieces(bytes(2) + picture.tobytes(), 512)
    datagrams = sent("artnet", picture, "universe=291 channels-per-universe=512 start-channel=3")
    assert datagrams[:3] == [
        packets.art_dmx(first, 0x123, 1), packets.art_dmx(second + b"\0", 0x124, 1),
        packets.ART_SYNC]


def test_syncs_can_be_left_out():
    assert packets.ART_SYNC not in sent("artnet", noise(), "send-sync=false")
    assert {datagram[109:111] for datagram in sent("e131", noise(), "send-sync=false")} == {b"\0\0"}


def test_flaschen_taschen_equals_its_own_client():
    picture = np.asarray(Image.open(reference("vectors/hub75esp-64x32.png")).convert("RGB"))
    assert b"".join(sent("ft", picture)[:5]) == reference(
        "vectors/ft-64x32-1472.datagrams").read_bytes()


def test_flaschen_taschen_cuts_long_rows():
    row = noise(500, 1).tobytes()
    assert sent("ft", noise(500, 1), "layer=5")[:2] == [
        packets.ppm(row[:1407], 469, 0, 0, 5), packets.ppm(row[1407:], 31, 469, 0, 5)]


def test_colour_order_and_serpentine_rows():
    wired = noise(9, 5)[..., [1, 0, 2]].copy()
    wired[1::2] = wired[1::2, ::-1]
    assert np.array_equal(channels_of(noise(9, 5), "rgb-sequence=GRB serpentine=true"),
                          wired.ravel())


def test_a_gamma_sends_light():
    picture = noise(20, 20)
    light = (picture.ravel() / 255) ** 2.2 / 2
    assert np.abs(channels_of(picture, "gamma=2.2 brightness=50") - 255 * light).max() <= 0.52


def test_without_a_gamma_dimming_gives_the_codes_of_less_light():
    picture = noise(20, 20)
    light = to_light(picture / 255) * [0.25, 0.125, 0.25]
    channels = channels_of(picture, "brightness=25 green-gain=0.5")
    assert np.abs(to_light(channels / 255) - light.ravel()).max() < 0.003


def test_white_takes_over_the_common_light():
    picture = noise(10, 10)
    white = picture.min(axis=2, keepdims=True)
    assert np.array_equal(channels_of(picture, "gamma=1 rgb-sequence=RGBW"),
                          np.dstack([picture - white, white]).ravel())


def test_the_power_limit():
    channels = channels_of(np.full((8, 8, 3), 255, np.uint8), "gamma=2.2 power-limit=30")
    assert 0.29 < channels.mean() / 255 <= 0.3


def test_a_still_picture_is_repeated():
    with udp() as end, Feeding(sink_to("ddp", end, noise(8, 8))) as feeding:
        feeding.show(noise(8, 8))
        assert [end.recv(2000)[10:] for _ in range(2)] == [noise(8, 8).tobytes()] * 2


def test_bursts_are_paced():
    """The picture's 154 packets take half of a sixtieth of a second, and the fourth burst starts
    with packet 48. A delay of the first packet shortens the span, so the longest of three counts.
    """
    picture, spans = noise(384, 192), []
    for _ in range(3):
        with udp() as end, Feeding(sink_to("ddp", end, picture)) as feeding:
            end.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
            feeding.show(picture)
            stamps = [struct.unpack("ll", end.recvmsg(2000, 64)[1][0][2]) for _ in range(64)]
        spans.append(np.subtract(stamps[-1], stamps[0]) @ [1, 1e-9])
    assert max(spans) > 0.9 * 48 / 154 / 120


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_large_wall_reaches_the_source_whole(scheme):
    pictures = [noise(384, 192, seed) for seed in range(3)]
    with Display(scheme, size=(384, 192)) as display:
        with Feeding(f"udpledsink uri={display.uri} width=384 height=192") as feeding:
            last = None
            for picture in pictures:
                feeding.show(picture)
                last = next_change(display, last)
                assert np.array_equal(last, picture)
        assert not next_change(display, last).any()


def test_a_receive_buffer_that_is_too_small_is_warned_of(tmp_path):
    if int(Path("/proc/sys/net/core/rmem_max").read_text()) > 10_000_000:
        pytest.skip("this machine allows a receive buffer for any picture")
    unprivileged = ["setpriv", "--bounding-set=-net_admin"] if os.geteuid() == 0 else []
    with Running(tmp_path, *unprivileged, "gst-launch-1.0", "udpledsrc", "width=2048",
                 "height=1024", f"uri=e131://127.0.0.1:{free_port()}", "!", "fakesink") as source:
        source.wait_for(lambda: "sudo sysctl net.core.rmem_max=" in source.output)


@pytest.mark.parametrize("properties, words", [
    ("width=8 height=8", "Set uri to"),
    ("uri=127.0.0.1 width=8 height=8", "PROTOCOL://HOST"),
    ("uri=ddp://127.0.0.1:{port}", "Set width and height"),
    ("uri=ddp://127.0.0.1:{port}?width=8", "Set properties on the element"),
    ("uri=artnet://127.0.0.1:{port} width=64 height=64 universe=32760", "32760 to 32784"),
])
def test_mistakes_are_explained_and_nothing_is_sent(properties, words):
    with udp() as end:
        line = "videotestsrc ! udpledsink " + properties.format(port=end.getsockname()[1])
        assert words in refusal(line) and waiting(end) == []
