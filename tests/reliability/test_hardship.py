# SPDX-License-Identifier: LGPL-2.1-or-later
"""Broken media, a full disk, and input at and past each limit."""
import random

import pytest

from support import SANITIZED, refusal, run
from support.playing import Board


@pytest.fixture(scope="module")
def clips(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clips")
    for name, options in (
        ("a.mp4", ["-movflags", "faststart"]),
        ("a.mkv", []),
        ("a.gif", []),
        ("a.jpg", ["-frames:v", "1"]),
    ):
        run(
            "ffmpeg",
            "-f",
            "lavfi",
            "-i",
            "testsrc=size=160x120:duration=1",
            *options,
            folder / name,
        )
    return sorted(folder.iterdir())


@pytest.mark.parametrize("attempts", [8, pytest.param(200, marks=pytest.mark.slow)])
def test_broken_media_ends_by_itself_and_dark(tmp_path, clips, attempts):
    chance = random.Random(attempts)
    board = Board(tmp_path)
    # matroskademux logs a critical of its own for some damage, and then reports it properly.
    env = {**board.env, "G_DEBUG": ""}
    outcomes = []
    runs_that_drove_pins = 0
    for attempt in range(attempts):
        clip = clips[attempt // 2 % len(clips)]
        data = bytearray(clip.read_bytes())
        if attempt % 2:
            del data[chance.randrange(len(data)):]
        else:
            for _ in range(chance.choice([1, 10, 100])):
                data[chance.randrange(len(data))] = chance.randrange(256)
        broken = tmp_path / f"broken{clip.suffix}"
        broken.write_bytes(data)
        board.words[:] = 0
        result = run(
            "hub75-play",
            "--duration",
            "0.05",
            broken,
            "priority=0", env=env,
            check=False,
            timeout=60,
        )
        assert result.returncode == 0 or (
            result.returncode == 1 and broken.name in result.stdout
        ), result.stdout
        # Only a file that is refused outright may leave the registers untouched.
        drove_pins = bool(board.words.any())
        assert board.is_dark() if drove_pins else result.returncode == 1
        runs_that_drove_pins += drove_pins
        outcomes.append(result.returncode)
    print(
        f"of {attempts} broken files, {outcomes.count(0)} played "
        f"and {outcomes.count(1)} were reported; {runs_that_drove_pins} drove the pins"
    )
    assert 0 in outcomes and runs_that_drove_pins >= attempts // 2


@pytest.mark.parametrize(
    "sink",
    [
        "hub75sink backend=rio",
        "hub75sink backend=bcm",
        "hub75sink backend=dpi",
        "hub75sink backend=pio",
        "hub75sink backend=pru",
        "ws281xsink",
    ],
)
def test_a_disk_that_fills_up_under_a_capture(tmp_path, sink):
    script = 'mount -t tmpfs -o size=20m none "$0" && exec "$@"'
    private_disk = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, tmp_path]
    if run(*private_disk, "true", check=False).returncode:
        pytest.skip("a file system cannot be mounted here")
    result = run(
        *private_disk,
        "gst-launch-1.0",
        "videotestsrc",
        "!",
        *sink.split(),
        "sync=false",
        f"capture={tmp_path}/c",
        check=False,
    )
    assert result.returncode == 1 and result.stdout.count("The disk is full") == 1, result.stdout


def capped(pipeline, megabytes):
    """Runs with that much memory and a minute of processor time."""
    limits = [] if SANITIZED else ["prlimit", f"--data={megabytes << 20}", "--cpu=60"]
    return run(*limits, "gst-launch-1.0", "--no-fault", *pipeline.split(), check=False)


LIMITS = [
    ("chain=64 parallel=3", "chain=65", "chain"),
    (
        "cols=4096 rows=128 row-addr-type=5 gpio-mapping=compute-module parallel=6 bit-depth=16",
        "cols=2049 chain=2",
        "4096",
    ),
    ("rows=4 cols=8", "rows=2", "rows"),
    ("pixel-mapper=Remap:16384,256|0,0n", "pixel-mapper=Remap:16385,1|0,0n", "16384"),
    ("pixel-mapper=Remap:2048,2048|0,0n", "pixel-mapper=Remap:2048,2049|0,0n", "4194304"),
    (
        "pixel-mapper=" + ";".join(["Rotate:90"] * 16),
        "pixel-mapper=" + ";".join(["Rotate:90"] * 17),
        "16",
    ),
    ("pixel-clock=100000 row-blank=100000 min-pulse=100000", "pixel-clock=99999", "100000"),
    (
        "pixel-clock=100000000 row-blank=0 min-pulse=10 row-visits=512",
        "row-visits=513",
        "row-visits",
    ),
]


@pytest.mark.parametrize("at, past, words", LIMITS, ids=range(len(LIMITS)))
def test_walls_at_and_past_each_limit(tmp_path, at, past, words):
    def start(properties):
        (tmp_path / "wall.conf").write_text(properties.replace(" ", "\n"))
        return capped(
            "videotestsrc num-buffers=2 ! video/x-raw,width=320,height=240 "
            f"! hub75sink config={tmp_path}/wall.conf",
            400,
        )

    assert start(at).returncode == 0
    refused = start(past)
    assert refused.returncode == 255 and words in refused.stdout


def test_files_at_and_past_their_limits(tmp_path):
    for name, line, limit in ("config", "rows=32\n", 1 << 20), (
        "multiplex-table",
        "0,0,0,0\n",
        16 << 20,
    ):
        pipeline = f"hub75testsrc num-buffers=1 ! hub75sink {name}={tmp_path}/file"
        (tmp_path / "file").write_text(line * (limit // len(line)))
        assert capped(pipeline, 400).returncode == 0
        with open(tmp_path / "file", "a") as file:
            file.truncate(1 << 40)
        assert "larger than the limit" in capped(pipeline, 400).stdout


@pytest.mark.slow
def test_video_at_and_past_its_limit():
    source = "videotestsrc num-buffers=1 pattern=white ! video/x-raw,format=I420,height=16384"
    assert capped(f"{source},width=16384 ! hub75sink", 1200).returncode == 0
    assert "could not link" in refusal(f"{source},width=16385 ! hub75sink")
