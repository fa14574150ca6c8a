# SPDX-License-Identifier: LGPL-2.1-or-later
"""What hub75-play shows for each kind of item, seen at the pins."""
import os
import random
import re
import time
import wave

import numpy as np
import pytest
from PIL import Image

from player.audience import WALL, clip, colour_of, ffmpeg, gif, play, shader, still, with_plugins
from player.audience import FRAME_LOG, frame_times
from support import run, words
from support.pins import show


def test_no_black_frame_comes_between_items_of_any_kind_size_or_rate(tmp_path):
    (tmp_path / "broken.mp4").write_text("no video\n")
    seen = play(
        tmp_path,
        clip(tmp_path / "a.mp4", "red", size="320x180", rate=25, sound=True),
        clip(tmp_path / "b.webm", "lime", size="18x40", rate=7),
        still(tmp_path / "c.png", "blue", (3, 5)),
        "broken.mp4",
        gif(tmp_path / "d.gif", ["yellow", "yellow"], 50),
        shader(tmp_path / "e.glsl", "0, 1, 1"),
        still(tmp_path / "f.jpg", "magenta", (1001, 701)),
        clip(tmp_path / "g.mkv", "white", rate=60),
    )
    assert seen.colours == ["red", "lime", "blue", "yellow", "cyan", "magenta", "white"]


def test_stills_of_every_format_are_shown_once_and_held(tmp_path):
    colours = dict(
        png="red", jpg="lime", bmp="blue", tiff="yellow", webp="cyan", gif="white", ppm="red"
    )
    files = [still(tmp_path / f"a.{suffix}", name, (21, 9)) for suffix, name in colours.items()]
    start = time.monotonic()
    seen = play(tmp_path, "--duration=0.3", *files)
    assert time.monotonic() - start > 0.3 * len(files)
    assert [colour_of(light) for light in seen.periods] == list(colours.values())


def test_a_photograph_stands_upright(tmp_path):
    picture = Image.new("RGB", (32, 32), "blue")
    picture.paste("red", (0, 0, 16, 32))
    exif = Image.Exif()
    exif[0x0112] = 6  # to be turned clockwise, so that the left side is on top
    picture.save(tmp_path / "photo.jpg", exif=exif)
    light = play(tmp_path, "photo.jpg").periods[0]
    assert (colour_of(light[:6]), colour_of(light[10:])) == ("red", "blue")


def test_jpeg_frames_in_a_container_are_video(tmp_path):
    ffmpeg(tmp_path / "a.avi", "color=red:s=32x32:r=2:d=1.5", "-c:v", "mjpeg")
    seen = play(tmp_path, "a.avi")
    assert seen.colours == ["red"] and len(seen.periods) > 1


@pytest.mark.parametrize("repeats", [{}, {"loop": 0}, {"loop": 1}])
def test_a_gif_keeps_its_own_times_in_whole_rounds(tmp_path, repeats):
    gif(tmp_path / "a.gif", ["red", "lime", "blue"], [30, 200, 70], **repeats)
    seen = play(tmp_path, "--duration=0.7", "a.gif", env=FRAME_LOG)
    assert frame_times(seen.stdout) == [
        (300 * turn + start, length)
        for turn in range(3)
        for start, length in [(0, 30), (30, 200), (230, 70)]
    ]


def test_a_gif_shows_each_of_its_frames(tmp_path):
    gif(tmp_path / "a.gif", ["red", "lime", "blue"], 700)
    assert play(tmp_path, "a.gif").colours == ["red", "lime", "blue"]


def test_video_is_scaled_by_the_sink_alone(tmp_path):
    ffmpeg(tmp_path / "a.mkv", "testsrc=s=200x150:r=5:d=0.4", "-pix_fmt", "yuv420p")
    wall = {**WALL, "bit_depth": 10}
    first = play(tmp_path, "a.mkv", wall=wall).periods[0]
    direct = show(tmp_path, f"filesrc location={tmp_path}/a.mkv ! decodebin", **wall)
    assert np.array_equal(first, direct.periods[0])


def test_hdr_is_tone_mapped(tmp_path):
    flags = "-pix_fmt yuv420p10le -color_primaries bt2020 -color_trc smpte2084 -colorspace bt2020nc"
    source = "testsrc=s=64x64:r=5:d=0.4,setparams=range=tv:color_primaries=bt2020"
    ffmpeg(tmp_path / "a.mkv", source + ":color_trc=smpte2084:colorspace=bt2020nc", *flags.split())
    seen = play(tmp_path, "a.mkv", still(tmp_path / "b.png", "red"))
    decoded = f"filesrc location={tmp_path}/a.mkv ! decodebin"
    as_sdr = decoded + " ! capssetter caps=video/x-raw,colorimetry=bt2020"
    assert np.array_equal(seen.periods[0], show(tmp_path, decoded, **WALL).periods[0])
    assert not np.array_equal(seen.periods[0], show(tmp_path, as_sdr, **WALL).periods[0])
    assert seen.colours[-1] == "red" and "HDR" not in seen.stdout


def test_sound_reaches_the_audio_sink(tmp_path):
    clip(tmp_path / "a.mkv", "red", seconds=0.5, sound=True)
    speaker = "audio/x-raw,format=S16LE,channels=1,rate=8000 ! wavenc ! filesink location=heard.wav"
    assert play(tmp_path, "a.mkv", f"--audio-sink={speaker}").colours == ["red"]
    with wave.open(str(tmp_path / "heard.wav")) as file:
        samples = np.frombuffer(file.readframes(8000), np.int16)
    assert len(samples) == pytest.approx(4000, rel=0.1)
    assert np.abs(np.fft.rfft(samples, 8000)).argmax() == pytest.approx(1000, abs=2)


@pytest.mark.parametrize(
    "flags, notes",
    [
        ([], 1),
        (["--mute"], 0),
        (["--audio-sink=filesink location=absent/heard"], 1),
        (["--audio-sink=identity error-after=3 ! fakesink sync=true"], 1),
    ],
)
def test_video_plays_without_a_sound_device(tmp_path, flags, notes):
    clip(tmp_path / "a.mp4", "red", sound=True)
    seen = play(tmp_path, *flags, "a.mp4", still(tmp_path / "b.png", "blue"), "a.mp4")
    assert seen.colours == ["red", "blue", "red"]
    assert seen.stdout.count("without sound") == notes and "Skipped" not in seen.stdout


def test_sound_alone_is_visualised(tmp_path):
    seen = play(tmp_path, ffmpeg(tmp_path / "a.flac", "anoisesrc=d=1.5:seed=1"))
    assert len(seen.periods) > 1 and seen.periods.max() > 0.1


def test_all_but_shaders_plays_without_the_gl_plugin(tmp_path):
    system = "coreelements playback typefindfunctions png wavparse audioconvert audioresample"
    env = with_plugins(tmp_path, ["gst/libgsthub75.so"], system.split())
    ffmpeg(tmp_path / "b.wav", "sine=d=0.2")
    clip(tmp_path / "c.mkv", "lime")
    red, blue = still(tmp_path / "a.png", "red"), still(tmp_path / "d.png", "blue")
    seen = play(tmp_path, red, "plasma", "b.wav", "c.mkv", blue, env=env)
    assert seen.colours == ["red", "blue"]
    assert re.search("Skipped plasma: .*hub75gl", seen.stdout)
    assert re.search("Skipped c.mkv: .*video/x-matroska.*install", seen.stdout)
    assert "Playing b.wav" in seen.stdout


def test_any_file_name_works(tmp_path):
    names = [
        "a b",
        "it's",
        '"q"',
        "a ! fakesink",
        "100%20#?",
        "rows=8",
        "-x",
        "a:b",
        "é€",
        "\\",
        "new\nline",
        "\033[2J",
        os.fsdecode(b"\xff\xfe"),
        "$(x)",
    ]
    files, expected = [], []
    for name in names:
        files += [
            still(tmp_path / f"{name}.png", "red").name,
            still(tmp_path / name, "blue", format="GIF").name,
        ]
        expected += ["red", "blue"]
    files.append(shader(tmp_path / "a \"b' ! c.glsl", "0, 1, 0").name)
    seen = play(tmp_path, "--", *files)
    assert seen.colours == [*expected, "lime"]
    assert "\033" not in seen.stdout


def test_broken_items_are_reported_and_skipped(tmp_path):
    (tmp_path / "empty.mkv").touch()
    (tmp_path / "bare").mkdir()
    (tmp_path / "noise.avi").write_bytes(random.Random(1).randbytes(5000))
    (tmp_path / "cut.mp4").write_bytes(clip(tmp_path / "whole.mp4", "lime").read_bytes()[:500])
    (tmp_path / "cut.gif").write_bytes(
        gif(tmp_path / "whole.gif", ["lime", "red"], 50).read_bytes()[:40]
    )
    os.mkfifo(tmp_path / "pipe.mp4")
    shader(tmp_path / "bad.glsl", "oops")
    still(tmp_path / "wide.gif", "lime", (16385, 1))
    still(tmp_path / "wide.png", "lime", (16385, 1))
    vast = bytearray(still(tmp_path / "vast.gif", "lime").read_bytes())
    vast[6:10] = (12000).to_bytes(2, "little") * 2
    (tmp_path / "vast.gif").write_bytes(vast)
    reasons = {
        "vast.gif": "128 megapixels",
        "absent.mp4": "No such file",
        "plsma": "No file or folder.*plasma",
        "empty.mkv": "no data",
        "bare": "holds no video",
        "noise.avi": "type",
        "cut.mp4": "no playable|no moov|corrupt",
        "cut.gif": "damaged",
        "pipe.mp4": "pipe",
        "bad.glsl": "line 1.*oops",
        "wide.gif": "16384",
        "wide.png": "16384",
    }
    red, blue = still(tmp_path / "a.png", "red"), still(tmp_path / "b.png", "blue", (16384, 1))
    seen = play(tmp_path, red, *reasons, blue)
    assert seen.colours == ["red", "blue"]
    for name, reason in reasons.items():
        assert re.search(f"Skipped {name}: .*({reason})", seen.stdout), (name, seen.stdout)


def test_a_demuxer_that_fails_at_once_is_not_waited_for(tmp_path):
    (tmp_path / "cut.mp4").write_bytes(clip(tmp_path / "whole.mp4", "lime").read_bytes()[:500])
    seen = play(tmp_path, *["cut.mp4"] * 100, check=False)
    assert seen.returncode == 1 and "Nothing came" not in seen.stdout


def test_damaged_media_never_stops_the_list(tmp_path):
    chance = random.Random(8)
    wholes = [
        clip(tmp_path / "a.mp4", "lime", 0.1, rate=30, sound=True),
        clip(tmp_path / "a.mkv", "lime", 0.1, rate=30),
        gif(tmp_path / "a.gif", ["lime", "red"], 20),
        still(tmp_path / "a.jpg", "lime"),
        still(tmp_path / "a.png", "lime"),
    ]
    (tmp_path / "damaged").mkdir()
    for number, whole in enumerate(wholes * 4):
        data = bytearray(whole.read_bytes())
        if number % 2:
            data[chance.randrange(len(data))] ^= 1 << chance.randrange(8)
        else:
            data = data[: chance.randrange(len(data))]
        (tmp_path / "damaged" / f"{number}{whole.suffix}").write_bytes(data)
    last = still(tmp_path / "last.png", "white")
    result = run(
        "hub75-play",
        "--mute",
        "--duration=0.05",
        "--timeout=5",
        tmp_path / "damaged",
        last,
        "backend=null",
        *words(WALL),
    )
    assert result.stdout.endswith(f"Playing {last}\n")
    assert len(set(re.findall(r"damaged/(\d+)", result.stdout))) == 20
