# SPDX-License-Identifier: LGPL-2.1-or-later
"""The wall keeps moving: streams that stop, devices that fail, and clips that loop."""
import contextlib
import http.server
import re
import socket
import subprocess
import threading

import numpy as np
import pytest

from player.audience import FRAME_LOG, WALL, Running, clip, deaf, ffmpeg, play, runs_of, started
from player.audience import frame_times, still
from support import BUILD, run, words
from support.pins import scope


def with_standins(folder, **variables):
    return {
        "GST_PLUGIN_PATH": f"{BUILD}/gst:{BUILD}/tests/player",
        "GST_REGISTRY": str(BUILD / "registry-standins.bin"),
        "STANDIN_CARD": str(folder / "card"),
        **variables,
    }


def playing(folder, *arguments, **options):
    wall = [*words(WALL), "backend=null", "show-stats=true"]
    return Running(folder, "hub75-play", *arguments, *wall, **options)


def frames(player):
    return int(([0] + re.findall(r"frames=\(guint64\)(\d+)", player.output))[-1])


def wait_for_more_frames(player, count=10):
    before = frames(player)
    player.wait_for(lambda: frames(player) >= before + count)


def free_port(kind):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def sending(url):
    source = "-re -f lavfi -i testsrc=s=32x32:r=25:d=60 -g 5 -flush_packets 1 -f mpegts".split()
    sender = subprocess.Popen(["ffmpeg", "-nostdin", "-v", "quiet", *source, url])
    try:
        yield
    finally:
        sender.kill()
        sender.wait()


def test_a_live_stream_that_stops_gives_way_to_the_next_item(tmp_path):
    url = f"udp://127.0.0.1:{free_port(socket.SOCK_DGRAM)}"
    still(tmp_path / "a.png", "red")
    with playing(tmp_path, "--loop", "--timeout=1", "--duration=0.1", url, "a.png") as player:
        with sending(url):
            player.wait_for(lambda: url in started(player.output))
        player.wait_for(lambda: started(player.output)[-1] == "a.png")
        player.stop()
    assert f"Skipped {url}: Nothing came for 1 s" in player.output


@pytest.mark.slow
def test_a_lone_live_stream_is_tried_until_it_is_back(tmp_path):
    url = f"udp://127.0.0.1:{free_port(socket.SOCK_DGRAM)}"
    with contextlib.ExitStack() as first_sender:
        first_sender.enter_context(sending(url))
        with playing(tmp_path, "--timeout=4", url) as player:
            wait_for_more_frames(player)
            first_sender.close()
            player.wait_for(lambda: f"Lost {url}" in player.output)
            with sending(url):
                player.wait_for(lambda: len(started(player.output)) == 2)
                wait_for_more_frames(player)
            player.stop()


@contextlib.contextmanager
def camera(port, jpeg):
    """Serves five frames to each client, and then hangs up."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "multipart/x-mixed-replace; boundary=next")
            self.end_headers()
            head = f"--next\r\nContent-Type: image/jpeg\r\nContent-Length: {len(jpeg)}\r\n\r\n"
            self.wfile.write((head.encode() + jpeg + b"\r\n") * 5)

    with http.server.HTTPServer(("127.0.0.1", port), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            yield
        finally:
            server.shutdown()


def test_a_camera_that_hangs_up_or_starts_late_is_tried_again(tmp_path):
    port = free_port(socket.SOCK_STREAM)
    url, jpeg = f"http://127.0.0.1:{port}/", still(tmp_path / "a.jpg", "red").read_bytes()
    with playing(tmp_path, "--loop", url) as player:
        player.wait_for(lambda: "tried again" in player.output)
        with camera(port, jpeg):
            player.wait_for(lambda: len(started(player.output)) >= 2)
        player.stop()
    assert f"Lost {url}: The stream has ended." in player.output
    assert "Internal data stream error" not in player.output


@pytest.mark.slow
def test_a_frame_that_lasts_longer_than_the_timeout_is_no_stall(tmp_path):
    ffmpeg(tmp_path / "a.mkv", "color=red:s=16x16:r=2/3:d=3")
    assert "Skipped" not in play(tmp_path, "--timeout=1", "a.mkv").stdout


@pytest.mark.parametrize(
    "fault",
    [
        "identity error-after=1 ! avdec_h264",
        "avdec_h264 ! identity error-after=8",
        'avdec_h264 ! capssetter join=false replace=true caps="video/x-raw(memory:DMABuf),'
        'format=DMA_DRM,width=32,height=24,framerate=10/1"',
        "avdec_h264 ! identity drop-probability=1",
    ],
    ids=["at once", "midway", "unreadable memory", "no frames"],
)
def test_software_takes_over_from_a_hardware_decoder(tmp_path, fault):
    source = "color=red:s=32x24:r=10:d=0.6[a];color=blue:s=32x24:r=10:d=0.4[b];[a][b]concat"
    ffmpeg(tmp_path / "a.mp4", source)
    ranks = deaf()["GST_PLUGIN_FEATURE_RANK"] + ",chipdec:300"
    env = with_standins(tmp_path, STANDIN_chipdec=fault, GST_PLUGIN_FEATURE_RANK=ranks)
    seen = play(tmp_path, "a.mp4", env=env)
    assert seen.colours == ["red", "blue"] and "Skipped" not in seen.stdout
    assert "hardware decoder chipdec" in seen.stdout


def loudness(card):
    samples = card.read_bytes()
    return np.abs(np.frombuffer(samples[: len(samples) // 2 * 2], np.int16)).max(initial=0)


def test_a_sound_card_may_appear_after_the_item_has_started(tmp_path):
    clip(tmp_path / "a.mkv", "red", seconds=60, sound=True)
    card, env = tmp_path / "card", with_standins(tmp_path)
    with playing(tmp_path, "--audio-sink=unpluggablesink", "a.mkv", env=env) as player:
        player.wait_for(lambda: "without sound" in player.output)
        card.touch()
        player.wait_for(lambda: loudness(card) > 1000)
        player.stop()
    assert started(player.output) == ["a.mkv"]


@pytest.mark.slow
def test_a_sound_card_that_provides_the_clock_may_go_and_come_back(tmp_path):
    clip(tmp_path / "a.mkv", "red", seconds=120, sound=True)
    card, env = tmp_path / "card", with_standins(tmp_path)
    card.touch()
    with playing(tmp_path, "--audio-sink=unpluggablesink", "a.mkv", env=env) as player:
        player.wait_for(lambda: loudness(card) > 1000)
        card.unlink()
        player.wait_for(lambda: "without sound: The card is not plugged in" in player.output)
        wait_for_more_frames(player)
        card.touch()
        player.wait_for(lambda: loudness(card) > 1000)
        wait_for_more_frames(player, 5)
        player.stop()
    assert started(player.output) == ["a.mkv"]


@pytest.mark.parametrize(
    "name, sound",
    [("a.mp4", True), ("a.mkv", True)]
    + [pytest.param(f"a.{kind}", False, marks=pytest.mark.slow) for kind in ("mpg", "ts", "webm")],
)
def test_a_looped_clip_keeps_its_pace_from_round_to_round(tmp_path, name, sound):
    tone = ["-f", "lavfi", "-i", "sine=d=0.6"] if sound else []
    ffmpeg(tmp_path / name, "testsrc=s=160x120:r=25:d=0.6", *tone, "-pix_fmt", "yuv420p")
    env = {**FRAME_LOG, "GST_DEBUG": "basesink:5"}
    every_frame = "--sink=hub75sink qos=false"  # A busy machine would make the decoder skip some.
    with playing(tmp_path, "--loop", "--mute", every_frame, name, env=env) as player:
        player.wait_for(lambda: len(started(player.output)) >= 5)
        player.stop()
    due = re.findall(r"<hub75sink0> possibly waiting for clock to reach 0:00:(\S+),", player.output)
    steps = np.diff([float(time) for time in due])
    steps = steps[2:]  # A decoder may give its first frames the times of decoding.
    assert len(steps) > 40 and steps.mean() == pytest.approx(0.04, abs=0.002)
    assert 0 <= steps.min() and steps.max() < 0.042


def test_reports_about_one_round_cost_the_next_round_no_frame(tmp_path):
    """With throttle-time, the sink asks after each frame that the next 0.3 s be skipped. The
    decoder is further ahead than that, unless it takes the report for one about the new round."""
    ffmpeg(tmp_path / "a.mp4", "testsrc=s=32x24:r=10:d=1.4", "-pix_fmt", "yuv420p", "-bf", "0")
    sink = "--sink=hub75sink throttle-time=90000000"
    with playing(tmp_path, "--loop", "--mute", sink, "a.mp4", env=FRAME_LOG) as player:
        player.wait_for(lambda: len(frame_times(player.output)) >= 20)
        player.stop()
    starts = [start for start, _ in frame_times(player.output)]
    assert starts[starts.index(1300):][:6] == [1300, 0, 100, 200, 300, 400]


def test_a_looped_folder_still_finds_a_new_clip(tmp_path):
    (tmp_path / "f").mkdir()
    clip(tmp_path / "f/a.mp4", "red")
    blue = clip(tmp_path / "b.mp4", "blue")
    command = ["hub75-play", "--loop", "f", *words(WALL), "capture=a.vcd"]
    with Running(tmp_path, *command) as player:
        player.wait_for(lambda: len(started(player.output)) > 2)
        blue.rename(tmp_path / "f/b.mp4")
        player.wait_for(lambda: "f/b.mp4" in started(player.output))
        player.stop()
    assert runs_of(scope(tmp_path / "a.vcd", **WALL).periods)[:2] == ["red", "blue"]


@pytest.mark.parametrize("name", ["a.mp4", "a.mov"])
def test_full_range_video_lights_as_it_does_from_matroska(tmp_path, name):
    tags = "-color_range pc -colorspace bt709 -color_primaries bt709 -color_trc bt709".split()
    (tmp_path / "a.yuv").write_bytes(bytes([131] * 1024 + [79] * 256 + [172] * 256))  # 200, 120, 40
    raw = "-f rawvideo -s 32x32 -pix_fmt yuv420p".split()
    run("ffmpeg", "-v", "error", *raw, *tags, "-i", "a.yuv", *tags, "a.mkv", cwd=tmp_path)
    run("ffmpeg", "-v", "error", "-i", "a.mkv", "-c", "copy", name, cwd=tmp_path)
    wall = {**WALL, "bit_depth": 8, "gamma": 1}
    seen = [play(tmp_path, file, wall=wall).periods[0][8, 8] for file in (name, "a.mkv")]
    assert np.array_equal(*seen)
    assert seen[0] / seen[0][0] * 200 == pytest.approx((200, 120, 40), abs=3)


def test_full_range_without_a_matrix_is_honoured_in_every_codec(tmp_path):
    (tmp_path / "a.yuv").write_bytes(bytes([60] * 4096 + [128] * 2048))
    codecs = {"vp9.mp4": "-c:v libvpx-vp9", "av1.mp4": "-c:v libaom-av1 -cpu-used 8", "a.y4m": ""}
    names = [still(tmp_path / "white.png", "white")]
    for name, flags in codecs.items():
        for levels in "pc", "tv":
            names.append(levels + name)
            raw = f"-f rawvideo -s 64x64 -pix_fmt yuv420p -color_range {levels} -i a.yuv"
            run("ffmpeg", "-v", "error", *raw.split(), *flags.split(), names[-1], cwd=tmp_path)
    light = play(tmp_path, *names, wall={**WALL, "bit_depth": 8, "gamma": 1}).periods[:, 8, 8, 1]
    assert light[1:] / light[0] * 255 == pytest.approx([60, 51] * len(codecs), abs=2)
