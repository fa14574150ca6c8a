# SPDX-License-Identifier: LGPL-2.1-or-later
"""Multicast, broadcast and listening on every address. test_isolated.py runs this file."""
import socket
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from net import packets
from net.ends import Display, Feeding, noise, udp
from net.isolation import BROADCAST, HERE, NEIGHBOUR, ip, is_isolated, on_neighbour
from player.audience import Running
from support import refusal, run
from support.playing import eventually

pytestmark = pytest.mark.skipif(not is_isolated(), reason="test_isolated.py runs it")


def groups():
    return run("ip", "maddress", "show", "dev", "lan").stdout.count("239.255.")


def send_from_neighbour(folder, picture, sink):
    height, width = picture.shape[:2]
    Image.fromarray(picture).save(folder / "a.png")
    return Running(folder, *on_neighbour(), "gst-launch-1.0", "filesrc", "location=a.png", "!",
                   "pngdec", "!", "imagefreeze", "!", *sink.split(), f"width={width}",
                   f"height={height}")


def test_more_than_twenty_groups_and_that_of_the_sync(tmp_path):
    picture = noise(128, 64)
    with Display("e131", size=(128, 64), host="0.0.0.0", port=5568) as display:
        eventually(lambda: groups() == 49)
        with send_from_neighbour(tmp_path, picture,
                                 "udpledsink uri=e131://239.255.0.1 sync-universe=700"):
            assert np.array_equal(display.frame(), picture)
            eventually(lambda: groups() == 50)
    assert groups() == 0


def test_each_packet_goes_to_the_group_of_its_universe():
    ends = [udp(f"239.255.{high}.{low}", 5568) for high, low in [(0, 255), (1, 0), (2, 188)]]
    for end in ends:
        end.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP,
                       socket.inet_aton(end.getsockname()[0]) + socket.inet_aton(HERE))
    with Feeding("udpledsink uri=e131://239.255.0.1 multicast-iface=lan universe=255 "
                 "sync-universe=700 width=200 height=1") as feeding:
        feeding.show(noise(200, 1))
        first, second, sync = (end.recv(2000) for end in ends)
    for end in ends:
        end.close()
    assert (first[113:115], second[113:115], sync[45:47]) == (b"\0\xff", b"\1\0", b"\2\xbc")


def test_groups_are_joined_once_the_network_is_there():
    ip("route del 224.0.0.0/4")
    try:
        with Display("e131", host="0.0.0.0") as display:
            assert "only unicast arrives" in display.warning()
            ip("route replace 224.0.0.0/4 dev lan")
            eventually(lambda: groups() == 13)
    finally:
        ip("route replace 224.0.0.0/4 dev lan")


def test_one_address_means_no_multicast():
    with Display("e131", host=HERE) as display:
        display.send(*packets.of_picture("e131", noise()))
        assert np.array_equal(display.frame(), noise()) and groups() == 0


def test_art_net_by_broadcast(tmp_path):
    with Display("artnet", host="0.0.0.0", port=6454) as display, \
            send_from_neighbour(tmp_path, noise(), f"udpledsink uri=artnet://{BROADCAST}"):
        assert np.array_equal(display.frame(), noise())


def test_a_broadcast_poll_is_answered_with_the_address_that_the_asker_reaches():
    script = f"""if True:
        from socket import *
        end = socket(type=SOCK_DGRAM)
        end.setsockopt(SOL_SOCKET, SO_BROADCAST, 1)
        end.bind(("{NEIGHBOUR}", 6454))
        end.sendto({packets.ART_POLL}, ("{BROADCAST}", 6454))
        print(inet_ntoa(end.recv(999)[10:14]))"""
    with Display("artnet", host="0.0.0.0", port=6454):
        assert run(*on_neighbour(), sys.executable, "-c", script, timeout=30).stdout.strip() == HERE


def test_the_sink_outlives_a_missing_route():
    with Feeding("udpledsink uri=ddp://198.51.100.1 width=64 height=32") as feeding:
        feeding.show(noise())
        assert "will keep trying" in feeding.warning()
        ip("address add 198.51.100.1/32 dev lo")
        with Display("ddp", host="198.51.100.1", port=4048) as display:
            assert np.array_equal(display.frame(), noise())


@pytest.mark.parametrize("line, words", [
    (f"udpledsrc uri=ddp://{NEIGHBOUR} ! fakesink", "an address of this machine"),
    ("udpledsrc uri=e131://239.255.0.1 ! fakesink", "Write e131://0.0.0.0"),
    ("videotestsrc ! udpledsink uri=ddp://0.0.0.0 width=1 height=1", "names no receiver"),
    ("videotestsrc ! udpledsink uri=ddp://wled.invalid width=1 height=1", "Cannot find the host"),
])
def test_wrong_addresses_are_explained(line, words):
    assert words in refusal(line)


def test_the_player_waits_for_a_sender_and_shows_it_at_the_walls_size(tmp_path):
    picture = noise(48, 20)
    with Display("ft", size=(48, 20)) as wall, udp() as sender, \
            Running(tmp_path, "hub75-play", "--timeout=1", "ddp://0.0.0.0",
                    f"--sink=udpledsink uri={wall.uri} width=48 height=20") as player:
        player.wait_for(lambda: ":4048" in run("ss", "-uln").stdout)
        with pytest.raises(subprocess.TimeoutExpired):
            player.process.wait(2)
        for packet in packets.of_picture("ddp", picture):
            sender.sendto(packet, (HERE, 4048))
        assert np.array_equal(wall.frame(), picture)
        player.stop()
        assert "Nothing came" not in player.output
