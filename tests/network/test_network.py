# SPDX-License-Identifier: LGPL-2.1-or-later
"""hub75-send and hub75-receive. How closely they keep in step is for the benchmark to say."""
import contextlib
import random
import socket
import threading
import time
import wave

import numpy as np
import pytest
from PIL import Image

from network import rig
from network.rig import Receiver, Script, free_address, numbered_source, wait_for
from support import gst, launch, run
from support.pins import scope

# Long enough for a busy machine.
PATIENT = "--latency=600"


@pytest.fixture
def network():
    try:
        made = rig.Network(5)
    except rig.Unavailable as reason:
        pytest.skip(str(reason))
    with made:
        yield made


@pytest.fixture
def picture(tmp_path):
    """Any text may be a file's name."""
    pixels = np.random.default_rng(3).integers(1, 256, (32, 48, 3), np.uint8)
    path = tmp_path / 'a "still" ! picture #1.png'
    Image.fromarray(pixels).save(path)
    return path, pixels


@contextlib.contextmanager
def relay(to, disturb):
    """An address on loopback whose packets reach `to` by way of disturb(packet, send)."""
    host, port = to.split(":")
    ending = threading.Event()
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(0.05)

        def forward():
            while not ending.is_set():
                with contextlib.suppress(TimeoutError):
                    disturb(udp.recv(2000), lambda packet: udp.sendto(packet, (host, int(port))))
        thread = threading.Thread(target=forward, daemon=True)
        thread.start()
        try:
            yield "%s:%d" % udp.getsockname()
        finally:
            ending.set()
            thread.join()


def await_step(receivers, since):
    """Ten frames that all show together, by a measure that a busy machine can meet."""
    wait_for(lambda: sum(spread < 0.05 for _, spread in rig.spreads(receivers, since)) >= 10,
             lambda: [receiver.output() for receiver in receivers])


def test_four_hosts_show_their_tiles_in_step_through_loss_and_a_reboot(network, tmp_path):
    def start_sender(first_number, uptime):
        return network.enter_context(Script(
            "hub75-send", "--to", network.GROUP, PATIENT,
            *numbered_source(tmp_path, 64, 16, first_number), prefix=network.on(0, uptime)))

    sender = start_sender(1, 9000)
    sender.wait_to_say("Sending")
    receivers = rig.four_tiles(network, 64, 16)  # they join late
    await_step(receivers, 0)
    network.lose_packets(2, 1)
    await_step(receivers, time.time() + 0.6)
    sender.kill()
    start_sender(5000, 0)
    await_step(receivers, time.time() + 0.6)
    for tile, receiver in enumerate(receivers):
        assert {frame.code % 4 for frame in receiver.lit()} == {tile}
        assert receiver.lit()[-1].code // 4 >= 5000
        assert receiver.output().count("In step") >= 2
        assert receiver.stop() == 0


def test_frames_are_shown_by_the_clock_and_not_as_they_come(tmp_path):
    near, far, held = free_address(), free_address(), []

    def delay(packet, send):
        held.append((time.time() + 0.25, packet))
        while held[0][0] < time.time():
            send(held.pop(0)[1])

    with Receiver(near, 32, 8) as first, Receiver(far, 32, 8, 32) as second, \
            relay(far, delay) as slow, \
            Script("hub75-send", "--to", near, "--to", slow, PATIENT,
                   *numbered_source(tmp_path, 64, 16)):
        await_step([first, second], 0)


def test_lost_doubled_and_swapped_packets_never_give_a_wrong_picture(picture):
    address, chance, held = free_address(), random.Random(1), []

    def disturb(packet, send):
        held.extend([packet] * chance.choices([0, 1, 2], [3, 92, 5])[0])
        while held and chance.random() < 0.9:
            send(held.pop())

    with Receiver(address, 48, 32) as receiver, relay(address, disturb) as lossy, \
            Script("hub75-send", "--to", lossy, "--size=48x32", picture[0]):
        assert all((frame.picture == picture[1]).all() for frame in receiver.wait_for_video(10))


def test_a_tile_is_exact_and_black_past_the_canvas_and_then_goes_dark(picture):
    address = free_address()
    with Receiver(address, 24, 20, 31, 17, "--timeout=0.5") as receiver:
        with Script("hub75-send", "--to", address, "--size=48x32", picture[0]) as sender:
            shown = receiver.wait_for_video(3)[0].picture
            assert sender.stop() == 0
        assert np.array_equal(shown, np.pad(picture[1][17:, 31:], ((0, 5), (0, 7), (0, 0))))
        wait_for(lambda: not receiver.frames[-1].picture.any(), "darkness")
        assert not receiver.frames[0].picture.any()


@pytest.mark.parametrize("codec", ["jpeg", "h264"])
def test_a_looping_film_keeps_its_colours_and_its_black_bars(tmp_path, codec):
    launch("videotestsrc pattern=solid-color foreground-color=0xffc86428 num-buffers=5 "
           "! video/x-raw,format=I420,width=64,height=64 ! avimux name=mux "
           f"! filesink location={tmp_path}/clip.avi audiotestsrc num-buffers=3 ! mux.")
    address = free_address()
    with Receiver(address, 64, 32) as receiver, Script(
            "hub75-send", "--to", address, "--size=64x32", "--codec", codec, "--loop",
            tmp_path / "clip.avi"):
        shown = receiver.wait_for_video(15)[-1].picture
    assert shown[:, 24:40].mean((0, 1)) == pytest.approx([200, 100, 40], abs=6)
    assert shown[:, :8].max() <= 3


def test_a_shader_is_drawn_at_the_size_of_the_canvas(tmp_path):
    if not gst().ElementFactory.find("hub75shadersrc"):
        pytest.skip("the GL plugin is not built")
    (tmp_path / "size.GLSL").write_text(
        "void mainImage(out vec4 rgba, vec2 at) { rgba = vec4(iResolution.xy / 255., 0, 1); }")
    address = free_address()
    with Receiver(address, 40, 24) as receiver, \
            Script("hub75-send", "--to", address, "--size=40x24", tmp_path / "size.GLSL"):
        assert (receiver.wait_for_video()[0].picture == [40, 24, 0]).all()


def test_the_sender_ends_with_its_source():
    run("hub75-send", "--to", free_address(), "--size=8x8",
        "--source=videotestsrc num-buffers=3")


def test_one_receiver_lights_the_panels(tmp_path):
    address, capture = free_address(), tmp_path / "pins.vcd"
    with Script("hub75-receive", "rows=16", "--listen", address, "--timeout=0", "cols=32",
                f"capture={capture}") as receiver:
        receiver.wait_to_say("Listening")
        with Script("hub75-send", "--to", address, "--size=64x32", "--fps=5",
                    "--source=videotestsrc pattern=blue"):
            receiver.wait_to_say("In step")
            time.sleep(1)
        assert receiver.stop() == 0
    light = scope(capture, rows=16, cols=32).light
    assert light[..., 2].min() > 0.3 and not light[..., :2].any()


def test_it_hears_only_its_own_address_and_one_sender_at_a_time(tmp_path):
    address = free_address("127.0.0.2")
    port = int(address.split(":")[1])

    def sender(to, first_number):
        return Script("hub75-send", "--to", to, *numbered_source(tmp_path, 64, 16, first_number))

    with Receiver(address, 32, 8) as receiver, sender(f"127.0.0.3:{port}", 3000) as elsewhere:
        receiver.wait_to_say("Listening")
        elsewhere.wait_to_say("Sending")
        with socket.socket(type=socket.SOCK_DGRAM) as stray:
            for junk in b"", b"hello", b"\x90\x60" + random.Random(1).randbytes(200):
                stray.sendto(junk, ("127.0.0.2", port))
        with sender(address, 1):
            receiver.wait_for_video()
            with sender(address, 6000) as rival:
                rival.wait_to_say("Sending")
                receiver.wait_for_video(20, time.time())
                assert max(frame.code // 4 for frame in receiver.lit()) < 3000


def test_it_may_listen_on_every_address(network, tmp_path):
    network.configure(network.holders[1], "address add 192.0.2.99/24 dev lan")
    receiver = network.enter_context(Receiver("0.0.0.0", 32, 8, prefix=network.on(1)))
    network.enter_context(Script("hub75-send", "--to", "192.0.2.99",
                                 *numbered_source(tmp_path, 64, 16), prefix=network.on(0)))
    receiver.wait_for_video(5)


def test_without_the_senders_clock_it_shows_frames_and_says_so(network, tmp_path):
    network.configure(network.holders[0], f"rule add to {network.address(1)} blackhole")
    receiver = network.enter_context(Receiver(network.GROUP, 32, 8, prefix=network.on(1)))
    network.enter_context(Script("hub75-send", "--to", network.GROUP,
                                 *numbered_source(tmp_path, 64, 16), prefix=network.on(0)))
    receiver.wait_for_video(5)
    assert "does not answer" in receiver.output()


def test_a_tile_outside_the_canvas_is_reported_and_stays_dark(picture):
    address = free_address()
    with Receiver(address, 16, 16, 48, 0) as receiver, \
            Script("hub75-send", "--to", address, "--size=48x32", picture[0]):
        receiver.wait_to_say("lies outside the canvas of 48x32")
        assert not receiver.lit() and receiver.stop() == 0


def test_addresses_that_cannot_be_used_are_named(network):
    for words, cause in [
        (["hub75-receive", "--listen", network.address(1)], "Give an address of this machine"),
        (["hub75-send", "--size=8x8", "--source=videotestsrc", "--to", network.address(1),
          "--interface", network.address(2)], "Cannot send to"),
    ]:
        result = run(*network.on(0), words[0], *words[1:], check=False)
        assert result.returncode == 1 and cause in result.stdout


@pytest.mark.parametrize("command, cause", [
    ("hub75-receive", "--listen"),
    ("hub75-receive --listen 127.0.1", "neither an IPv4 address"),
    ("hub75-receive --listen :5004", "neither an IPv4 address"),
    ("hub75-receive --listen 127.0.0.1:70000", "1 to 65535"),
    ("hub75-receive --listen {here} --tile 0x64", "128x64+128+0"),
    ("hub75-receive --listen {here} --timeout nan", "from 0 to 86400"),
    ("hub75-receive --listen {here} chian=2", "Did you mean chain?"),
    ("hub75-receive --listen {here} rows=many", "Use a whole number"),
    ("hub75-receive --listen {here} rows=15", "two equal halves"),
    ("hub75-receive --listen {here} --sink nosuchsink", "nosuchsink"),
    ("hub75-send --size 8x8 notes.txt", "--to"),
    ("hub75-send --to {here} --size 5000x8 notes.txt", "no number over 4096"),
    ("hub75-send --to {here} --size 33x32 --codec h264 notes.txt", "even width"),
    ("hub75-send --to {here} --size 8x8 missing.mp4", "Cannot read missing.mp4"),
    ("hub75-send --to {here} --size 8x8 .", "is a folder"),
    ("hub75-send --to {here} --size 8x8 notes.txt", "text file"),
    ("hub75-send --to {here} --size 8x8 tone.wav", "no video"),
    ("hub75-send --to {here} --size 8x8 /dev/null", "/dev/null"),
    ("hub75-send --to {here} --size 8x8 --source audiotestsrc", "does not end in raw video"),
])
def test_mistakes_are_refused_in_plain_words(tmp_path, command, cause):
    (tmp_path / "notes.txt").write_text("These words are not a film.\n" * 20)
    with wave.open(str(tmp_path / "tone.wav"), "w") as tone:
        tone.setparams((1, 2, 8000, 0, "NONE", ""))
        tone.writeframes(bytes(800))
    name, *arguments = command.format(here=free_address()).split()
    result = run(name, *arguments, check=False, cwd=tmp_path, timeout=30)
    assert result.returncode in (1, 2) and cause in result.stdout, result.stdout
    assert "Traceback" not in result.stdout
