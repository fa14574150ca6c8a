# SPDX-License-Identifier: LGPL-2.1-or-later
"""udpledsrc, sent packets by hand on loopback."""
import json
import random
import re
import struct
import time

import numpy as np
import pytest
from PIL import Image

from net import packets
from net.ends import Display, free_port, noise, pixels_of, udp, waiting
from net.packets import SCHEMES, art_dmx, ddp, e131, e131_sync, of_picture, ppm
from player.audience import Running
from support import reference, refusal, to_light
from support.playing import TIMEOUT, Gst, Playing, eventually

RED, GREEN, BLUE = b"\xff\0\0", b"\0\xff\0", b"\0\0\xff"


@pytest.mark.parametrize("size", [(1, 1), (33, 7), (64, 32)])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_pictures_come_out_as_they_were_sent(scheme, size):
    with Display(scheme, size=size) as display:
        for number in range(1, 4):
            picture = noise(*size, seed=number)
            display.send(*of_picture(scheme, picture, number))
            assert np.array_equal(display.frame(), picture)
        assert display.count("frames") == 3 and display.count("lost") == 0


def test_ipv6():
    try:
        udp("::1").close()
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    with Display("ddp", "allow=::1", host="::1") as display:
        display.send(*of_picture("ddp", noise()))
        assert np.array_equal(display.frame(), noise())


def test_the_flaschen_taschen_clients_datagrams():
    stream = reference("vectors/ft-64x32-1472.datagrams").read_bytes()
    picture = np.asarray(Image.open(reference("vectors/hub75esp-64x32.png")).convert("RGB"))
    with Display("ft") as display:
        display.send(*re.split(rb"(?=P6\n64 )", stream)[1:])
        assert np.array_equal(display.frame(), picture)
        assert (display.count("packets"), display.count("frames")) == (5, 1)


def test_flaschen_taschen_places_clips_and_stacks():
    with Display("ft", size=(2, 2)) as display:
        display.send(BLUE * 4)
        assert display.frame().tobytes() == BLUE * 4
        display.send(b"P6 # note\n2\t2 255 " + RED + bytes(3) + RED + GREEN + b"\n0\n-1\n99\n")
        assert display.frame().tobytes() == RED + GREEN + BLUE * 2
        display.send(ppm(bytes(3) * 3 + GREEN, 2, level=3))
        assert display.frame().tobytes() == RED + GREEN + BLUE + GREEN


@pytest.mark.parametrize("scheme", ["e131", "artnet"])
def test_universes_of_512_with_a_start_channel(scheme):
    picture = noise()
    shifted = np.frombuffer(b"\xff" * 4 + picture.tobytes(), np.uint8).reshape(1, -1)
    query = "?universe=254&channels_per_universe=512&start-channel=5"
    with Display(scheme, query=query) as display:
        display.send(*of_picture(scheme, shifted, size=512, first=254))
        assert np.array_equal(display.frame(), picture)


def test_ddp_at_a_show_wide_offset_with_a_timecode():
    with Display("ddp", "start-channel=3001", size=(2, 1)) as display:
        packet = ddp(GREEN + RED + BLUE + GREEN, 2997, push=True, flags=0x50)
        display.send(packet[:10] + b"time" + packet[10:])
        assert display.frame().tobytes() == RED + BLUE


def test_colour_order_serpentine_and_gamma():
    picture = noise()
    wired = picture[..., [1, 0, 2]].copy()
    wired[1::2] = wired[1::2, ::-1]
    with Display("ddp", "rgb-sequence=grb serpentine=true gamma=2.2") as display:
        display.send(*of_picture("ddp", wired))
        assert np.array_equal(display.frame(), np.round(255 * (picture / 255) ** (1 / 2.2)))


def test_a_white_channel_adds_its_light():
    channels = noise(channels=4)
    with Display("e131", "rgb-sequence=RGBW") as display:
        display.send(*of_picture("e131", channels, size=512))
        light = np.minimum(to_light(channels[..., :3] / 255) + to_light(channels[..., 3:] / 255), 1)
        assert np.abs(to_light(display.frame() / 255) - light).max() < 0.005


@pytest.mark.parametrize("scheme, data, sync", [
    ("ddp", lambda colour, n: ddp(colour), lambda n: packets.DDP_PUSH),
    ("artnet", lambda colour, n: art_dmx(colour, 1, n), lambda n: packets.ART_SYNC),
    ("e131", lambda colour, n: e131(colour, 1, n, sync=7), lambda n: e131_sync(7, n)),
    ("e131", lambda colour, n: e131(colour, 1, n), lambda n: e131_sync(7, n)),
], ids=["ddp", "artnet", "e131", "e131-as-xlights"])
def test_once_syncs_come_only_they_show_a_picture(scheme, data, sync):
    with Display(scheme, size=(1, 1)) as display, udp("127.0.0.2") as stranger:
        display.send(data(RED, 1), sync(1), data(GREEN, 2))
        display.send(sync(2), sender=stranger)
        display.send(data(BLUE, 3), sync(3))
        assert [display.frame().tobytes() for _ in range(2)] == [RED, BLUE]


def test_e131_follows_the_highest_priority_until_it_leaves():
    high = {"cid": b"b" * 16, "priority": 150}
    with Display("e131", size=(1, 1)) as display:
        display.send(e131(RED, 1, 1), e131(GREEN, 1, 1, **high), e131(RED, 1, 2),
                     e131(RED, 1, 2, options=0x80, **high), e131(RED, 1, 3, start_code=221, **high),
                     e131(RED, 1, 4, options=0x40, **high), e131(BLUE, 1, 3))
        assert [display.frame().tobytes() for _ in range(3)] == [RED, GREEN, BLUE]
        assert display.count("ignored") == 3


@pytest.mark.parametrize("scheme, pack", [
    ("e131", lambda colour, n: e131(colour, 1, n)),
    ("artnet", lambda colour, n: art_dmx(colour, 1, n)),
    ("ddp", lambda colour, n: ddp(colour, 0, True, n)),
], ids=["e131", "artnet", "ddp"])
def test_repeated_and_late_packets_are_counted_and_dropped(scheme, pack):
    with Display(scheme, size=(1, 1)) as display:
        display.send(pack(RED, 1), pack(GREEN, 3), pack(GREEN, 3), pack(RED, 2), pack(BLUE, 4))
        assert [display.frame().tobytes() for _ in range(3)] == [RED, GREEN, BLUE]
        assert display.count("out-of-order") == 2


MALFORMED = {
    "ddp": [ddp(RED * 2)[:-1], ddp(RED, flags=0x80), ddp(RED, flags=0x50)],
    "e131": [e131(RED * 2)[:-1], e131(bytes(513)), e131(RED)[:100], art_dmx(bytes(200))],
    "artnet": [art_dmx(RED * 2)[:-1], art_dmx(bytes(514)), art_dmx(b""), art_dmx(RED)[:16]],
    "ft": [ppm(RED * 4, 2)[:-1], b"P6 -1 -1 255 abc", b"P6 99999999999 99999999999 255 abc",
           b"P6 1 1 65535 abcdef", b"P6 1 1 #FT: 1"],
}
OUTSIDE = {"ddp": ddp(RED, 0xFFFFFFFF), "e131": e131(RED, 65535), "artnet": art_dmx(RED, 0),
           "ft": ppm(RED, 1, 2147483647, -2147483648)}


@pytest.mark.parametrize("scheme", SCHEMES)
def test_bad_packets_are_counted_and_draw_nothing(scheme):
    bad = [b"", b"\0", bytes(65000), *MALFORMED[scheme]]
    with Display(scheme) as display:
        display.send(*bad, OUTSIDE[scheme])
        counts = [display.count(name) for name in ("malformed", "ignored", "frames")]
        assert counts == [len(bad), 1, 0]
        display.send(*of_picture(scheme, noise()))
        assert np.array_equal(display.frame(), noise())


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_stream_of_damaged_packets_leaves_it_working(scheme):
    chance = random.Random(1)
    good = of_picture(scheme, noise())
    with Display(scheme) as display:
        display["sink"].set_properties(drop=True, max_buffers=1)
        for _ in range(20):
            batch = [bytearray(chance.choice(good)) for _ in range(50)]
            for packet in batch:
                packet[chance.randrange(min(len(packet), 130))] = chance.randrange(256)
            display.send(*batch)
        assert display.count("packets") == 1000 and display.count("frames") > 0
        assert not display.pipeline.get_bus().pop_filtered(Gst.MessageType.ERROR)


def test_frames_that_nobody_takes_are_dropped_oldest_first():
    with Display("ddp", size=(1, 1)) as display:
        display["sink"].set_property("max-buffers", 1)
        display.send(*[ddp(bytes([n] * 3), push=True) for n in range(1, 101)])
        shown = [display.frame()[0, 0, 0]]
        while shown[-1] != 100:
            shown.append(display.frame()[0, 0, 0])
        assert len(shown) < 20 and display.count("overruns") == 100 - len(shown)


def test_a_wrong_universe_is_explained():
    with Display("artnet") as display:
        display.send(art_dmx(RED, 0))
        assert re.search("127.0.0.1 was dropped.*Make universe", display.warning())


def test_timeout_turns_the_picture_black():
    with Display("ddp", "timeout=0.05", size=(1, 1)) as display:
        display.send(ddp(RED, push=True))
        assert [display.frame().tobytes() for _ in range(2)] == [RED, bytes(3)]


def test_it_hears_only_its_address_and_the_allowed_senders():
    with Display("ddp", "allow=127.0.0.1,127.1.0.0/16", size=(1, 1)) as display, \
            udp("127.0.0.2") as stranger, udp("127.1.2.3") as friend, \
            udp("127.0.0.3", display.port) as neighbour:
        for packet in ddp(RED, push=True), packets.ddp_query(251):
            stranger.sendto(packet, (display.host, display.port))
        display.sender.sendto(ddp(RED, push=True), neighbour.getsockname())
        display.send(ddp(GREEN, push=True), sender=friend)
        assert display.frame().tobytes() == GREEN
        assert display.count("refused") == 2 and waiting(stranger) == []


def test_it_answers_the_ddp_queries_of_xlights():
    with Display("ddp") as display:
        display.send(*map(packets.ddp_query, (251, 250, 246)))
        status, config, other = (display.sender.recv(2000) for _ in range(3))
    assert status[:10] == ddp(status[10:], kind=0, flags=0x45, to=251)[:10]
    assert {"man", "mod", "ver"} <= set(json.loads(status[10:])["status"])
    ports = json.loads(config[10:])["config"]["ports"]
    assert sum((port["ts"] + 1) * port["l"] * 3 for port in ports) == 64 * 32 * 3
    assert other == ddp(b"", kind=0, flags=0x45, to=246)


def test_its_answers_to_a_poll_list_every_universe():
    with Display("artnet", "universe=250") as display:
        display.send(packets.ART_POLL)
        replies = waiting(display.sender)
    listed = []
    for index, reply in enumerate(replies, 1):
        assert reply[:16] == b"Art-Net\0\x00\x21\x7f\0\0\x01\x36\x19" and reply[211] == index
        count, = struct.unpack_from(">H", reply, 172)
        assert reply[174:174 + count] == b"\x80" * count
        listed += [256 * reply[18] + 16 * reply[19] + low for low in reply[190:190 + count]]
    assert listed == list(range(250, 263))


def test_answers_are_rate_limited():
    with Display("ddp") as display:
        display.send(*[packets.ddp_query(251)] * 200)
        answers = len(waiting(display.sender))
        assert 0 < answers < 50 and display.count("refused") == 200 - answers
        eventually(lambda: display.send(packets.ddp_query(251)) or waiting(display.sender))


def test_playbin_takes_the_uri():
    port = free_port()
    with Playing(f'playbin uri="ddp://127.0.0.1:{port}?width=20&height=10" '
                 'video-sink="appsink sync=false"') as playing, udp() as sender:
        sink = playing.pipeline.get_property("video-sink")
        sender.sendto(of_picture("ddp", noise(20, 10))[0], ("127.0.0.1", port))
        sample = sink.emit("try-pull-sample", TIMEOUT * Gst.SECOND)
        assert np.array_equal(pixels_of(sample), noise(20, 10))


def test_its_size_is_the_walls():
    port = free_port()
    with Playing(f"udpledsrc name=src uri=ddp://127.0.0.1:{port} ! hub75sink name=sink "
                 "backend=null rows=16 cols=32 chain=3") as playing, udp() as sender:
        caps = eventually(playing["src"].get_static_pad("src").get_current_caps).get_structure(0)
        assert (caps.get_value("width"), caps.get_value("height")) == (96, 16)
        sender.sendto(ddp(RED, push=True), ("127.0.0.1", port))
        playing.settle()


def test_the_player_notices_a_first_frame_that_no_message_announces(tmp_path):
    """A live pipeline sometimes reaches PLAYING before its first frame; async=false forces that."""
    port = free_port()
    with udp() as sender, Running(tmp_path, "hub75-play", f"ddp://127.0.0.1:{port}",
                                  "--sink=hub75sink backend=null async=false",
                                  env={"GST_DEBUG": "udpledsrc:INFO"}) as player:
        player.wait_for(lambda: "listening for" in player.output)
        time.sleep(0.3)
        sender.sendto(ddp(RED, push=True), ("127.0.0.1", port))
        eventually(lambda: "Playing ddp://" in player.output)


@pytest.mark.parametrize("properties, words", [
    ("", "Set uri to"),
    ("uri=http://127.0.0.1", "ddp, e131, artnet, ft"),
    ("uri=ddp://127.0.0.1:99999", "PROTOCOL://HOST:PORT"),
    ("uri=ddp://127.0.0.1:{port}?univers=2", "universe"),
    ("uri=ddp://127.0.0.1:{port}?width=wide", "width cannot have that value"),
    ("uri=ddp://127.0.0.1:{port} allow=,", "no IP address"),
    ("uri=ddp://127.0.0.1:{port} rgb-sequence=RGG", "each of R, G and B once"),
    ("uri=ddp://127.0.0.1:{port} width=8000 height=8000", "past the limits"),
    ("uri=e131://127.0.0.1:{port} universe=0", "run from 1 to 63999"),
    ("uri=e131://127.0.0.1:{port} multicast-iface=nothing0", "no network interface nothing0"),
    ("uri=artnet://127.0.0.1:{port} start-channel=600", "a universe has 510 channels"),
    ("uri=ft://127.0.0.1:{port} rgb-sequence=RGBW", "no white channel"),
    ("uri=ddp://127.0.0.1:{port}", "Another program listens"),
])
def test_mistakes_are_explained(properties, words):
    with udp() as taken:
        line = f"udpledsrc {properties} ! fakesink".format(port=taken.getsockname()[1])
        assert words in refusal(line)
