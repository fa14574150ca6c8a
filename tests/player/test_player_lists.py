# SPDX-License-Identifier: LGPL-2.1-or-later
"""Folders, playlists, loops, URLs and the command line of hub75-play."""
import contextlib
import functools
import http.server
import re
import signal
import socket
import threading

import pytest

from player.audience import WALL, Running, clip, ffmpeg, gif, play, runs_of, started, still
from support import BUILD, fuzz, run, words
from support.pins import scope

KEPT = "#EXTM3U\n#EXTINF:0.1,First\nmedia/é 1.png\n\n# a remark\n#EXTINF:-1,Second\nmedia/2.png\n"
PLS = "[playlist]\nFile1=media/é 1.png\nTitle1=x\nLength1=-1\nfile2 = media/2.png\nVersion=2\n"


def endless(folder, *arguments):
    return Running(folder, "hub75-play", *arguments, *words(WALL), "capture=capture.vcd")


def test_a_folder_plays_in_natural_order_without_what_is_not_media(tmp_path):
    for name in "10.png", "2.PNG", "a/1.png", "B.png", ".hidden.png":
        still(tmp_path / "f" / name, "red")
    for name in "notes.txt", "a.json", "Thumbs.db":
        (tmp_path / "f" / name).write_text("{}")
    (tmp_path / "f/a/up").symlink_to("..")
    output = play(tmp_path, "f").stdout
    assert started(output) == ["f/2.PNG", "f/10.png", "f/a/1.png", "f/B.png"]
    assert re.findall("Skipped (.*?): It contains itself", output) == ["f/a/up"]
    assert output.count("Skipped") == 1


def test_what_systems_leave_on_drives_is_skipped_in_silence(tmp_path):
    for name in (
        "$RECYCLE.BIN/S-1-5/$R1.png",
        "$Recycle.Bin/a.png",
        "RECYCLER/a.png",
        "System Volume Information/a.png",
        "@eaDir/a.png/THUMB.png",
        "sub/#recycle/a.png",
        "@Recycle/a.png",
        "@sharesnap/a.png",
        "AVCHD/AVCHDTN/a.png",
        "__MACOSX/a.png",
        ".Trash-1000/files/a.png",
        "FOUND.000/FILE0000.CHK",
        "._a.png",
        "clip.THM",
        "recycled art/a.png",
    ):
        still(tmp_path / "f" / name, "red", format="PNG")
    assert play(tmp_path, "f").stdout == "Playing f/recycled art/a.png\n"
    assert started(play(tmp_path, "f/RECYCLER").stdout) == ["f/RECYCLER/a.png"]


def test_no_media_file_is_left_out_without_a_word(tmp_path):
    for name in "no suffix", "odd.suffix", ".hidden.png", "b.png.part", "c.NEF", "d.txt":
        still(tmp_path / "f" / name, "red", format="PNG")
    clip(tmp_path / "a.mkv", "blue", 0.2).rename(tmp_path / "f/clip.1")
    (tmp_path / "f/list.m3u").write_text("odd.suffix")
    (tmp_path / "f/e.jxr").write_bytes(b"II\xbc\x01" + bytes(100))
    (tmp_path / "f/README").write_text("Some words about these pictures.\n")
    output = play(tmp_path, "f").stdout
    assert started(output) == ["f/clip.1", "f/no suffix", "f/odd.suffix"]
    left_out = sorted(re.findall("Left out f/(.*?): ", output))
    assert left_out == [".hidden.png", "b.png.part", "c.NEF", "d.txt", "list.m3u"]
    assert "Skipped f/e.jxr: " in output
    assert "README" not in output


def test_playlist_entries_are_found_however_they_are_spelt(tmp_path):
    composed, decomposed = "Fotos/Caf\u00e9 1.png", "Fotos/u\u0308ber.png"
    for name in composed, decomposed, "a%20b.png", "a b.png", "twin.png", "TWIN.png":
        still(tmp_path / name, "red")
    entries = {
        "Fotos/Caf%C3%A9%201.png": composed,
        "fotos\\CAF\u00c9 1.PNG": composed,
        "Fotos/Cafe\u0301 1.png": composed,
        "./FOTOS/../Fotos/%C3%9Cber.png": decomposed,
        f"{tmp_path}/fotos/\u00fcber.png": decomposed,
        f"file://{tmp_path}/fotos/caf%C3%A9 1.png": composed,
        f"file:{tmp_path}/Fotos/Caf%C3%A9%201.png": composed,
        "a%20b.png": "a%20b.png",
        "TWIN.png": "TWIN.png",
    }
    (tmp_path / "a.m3u").write_text("\n".join([*entries, "Twin.png"]))
    output = play(tmp_path, "a.m3u", env={"LC_ALL": "C.UTF-8"}).stdout
    assert [(tmp_path / name).resolve() for name in started(output)] == [
        tmp_path / name for name in entries.values()
    ]
    assert re.search("Skipped ./Twin.png: It could mean .* or ", output)


def test_folders_may_be_32_deep(tmp_path):
    still(tmp_path / ("f/" * 32) / "a.png", "red")
    still(tmp_path / ("f/" * 33) / "b.png", "blue")
    seen = play(tmp_path, "f")
    assert seen.colours == ["red"] and "32 deep" in seen.stdout


def test_playlists_read_the_same_however_they_are_saved(tmp_path):
    red = still(tmp_path / "lists/media/é 1.png", "red")
    blue = still(tmp_path / "lists/media/2.png", "blue")
    saved = {
        "clean.m3u": KEPT.encode(),
        "bom.m3u8": KEPT.replace("\n", "\r\n").encode("utf-8-sig"),
        "wide.M3U": KEPT.replace("EXTINF", "extinf").encode("utf-16"),
        "windows.m3u": KEPT.replace("/", "\\").encode("cp1252"),
        "mac.m3u": KEPT.replace("\n", " \r").encode(),
        "quoted.txt": f'"{red}"\n\t“{blue}”'.encode(),
        "uris.m3u": f"{red.as_uri()}\n{blue.as_uri()}\n".encode(),
        "list.pls": PLS.encode(),
        "nested.m3u": b"clean.m3u\n",
    }
    for name, data in saved.items():
        (tmp_path / "lists" / name).write_bytes(data)
    seen = play(tmp_path, *(f"lists/{name}" for name in saved))
    assert seen.colours == ["red", "blue"] * len(saved)
    assert "Skipped" not in seen.stdout


def test_a_playlist_gives_times_and_names_shaders(tmp_path):
    still(tmp_path / "a.png", "red")
    (tmp_path / "a.m3u").write_text("#EXTINF:0.1,\na.png\n#EXTINF:0.1\nplasma\n")
    (tmp_path / "b.pls").write_text("[Playlist]\nFile1=a.png\nLength1=0.1\n")
    output = play(tmp_path, "--duration=1000", "a.m3u", "b.pls").stdout
    assert started(output) == ["./a.png", "plasma", "./a.png"]


@pytest.mark.parametrize(
    "text, reason",
    [
        (b"#EXTM3U\n#EXTINF:soon,x\na.png\n", 'Line 2: .*"soon"'),
        (b"a.m3u\n", "contains itself"),
        (b"a.png\n#N/A\n", "Line 2: #N/A is a spreadsheet"),
        (b"# nothing\n", "holds no video"),
        (b"\x89PNG\0\0\0\1", "not a text file"),
        (b"#" * ((4 << 20) + 1), "limit of 4.0.MiB"),
        (b"b.m3u\n" * 400, "100000 names"),
    ],
    ids=range(7),
)
def test_a_bad_playlist_says_why(tmp_path, text, reason):
    (tmp_path / "a.m3u").write_bytes(text)
    (tmp_path / "b.m3u").write_text("absent.png\n" * 400)
    result = play(tmp_path, "a.m3u", check=False)
    assert result.returncode == 1 and re.search(reason, result.stdout), result.stdout


@pytest.mark.slow
def test_fuzz_playlists(tmp_path):
    assert "Done" in fuzz("tests/player/fuzz-playlist", [KEPT, PLS, '“a”\n"b"'], tmp_path)


@pytest.mark.parametrize("flags", [[], ["--loop"], ["--loop", "--shuffle"]])
def test_it_fails_if_nothing_can_be_played(tmp_path, flags):
    (tmp_path / "a.mp4").write_text("no video\n")
    result = play(tmp_path, *flags, "a.mp4", "absent.gif", check=False)
    assert result.returncode == 1
    assert result.stdout.count("Skipped") == 2 and "Nothing could be played" in result.stdout


def test_a_loop_sees_files_come_and_go(tmp_path):
    red = still(tmp_path / "f/a.png", "red")
    with endless(tmp_path, "--loop", "--duration=0.05", "f", "absent.png") as player:
        player.wait_for(lambda: len(started(player.output)) > 2)
        blue = still(tmp_path / "b.png", "blue").rename(tmp_path / "f/b.png")
        player.wait_for(lambda: "f/b.png" in started(player.output))
        red.unlink()
        blue.unlink()
        assert player.process.wait(60) == 1
    assert player.output.count("absent.png") == 1
    assert runs_of(scope(tmp_path / "capture.vcd", **WALL).periods)[:2] == ["red", "blue"]


def test_shuffle_plays_each_item_once_a_round_and_none_twice_running(tmp_path):
    names = [still(tmp_path / f"{number}.png", "red").name for number in range(4)]
    with endless(tmp_path, "--loop", "--shuffle", "--duration=0.05", *names) as player:
        player.wait_for(lambda: len(started(player.output)) >= 32)
        player.stop()
    order = started(player.output)
    rounds = list(zip(*[iter(order[:32])] * 4))
    assert all(sorted(turn) == names for turn in rounds) and len(set(rounds)) > 1
    assert all(a != b for a, b in zip(order, order[1:]))


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_it_cleanly(tmp_path, how):
    gif(tmp_path / "a.gif", ["red", "blue"], 50)
    with endless(tmp_path, "a.gif") as player:
        player.wait_for(lambda: started(player.output))
        player.stop(how)
    seen = scope(tmp_path / "capture.vcd", **WALL)
    assert runs_of(seen.periods)[0] == "red" and not any(seen.faults.values())


@contextlib.contextmanager
def serving(folder):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            yield f"127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def test_urls(tmp_path):
    clip(tmp_path / "a.webm", "red", sound=True)
    gif(tmp_path / "b.gif", ["lime", "lime"], 50)
    still(tmp_path / "c.png", "blue")
    with serving(tmp_path) as host:
        seen = play(
            tmp_path,
            f"http://{host}/a.webm?x=1",
            f"http://{host}/absent.mp4",
            f"http://me:secret@{host}/b.gif",
            f"http://{host}/c.png",
        )
    assert seen.colours == ["red", "lime", "blue"]
    assert re.search("Skipped http://.*/absent.mp4: .*not found", seen.stdout, re.IGNORECASE)
    assert "secret" not in seen.stdout


def test_an_hls_playlist_is_one_stream(tmp_path):
    ffmpeg(tmp_path / "a.m3u8", "color=red:s=32x32:r=10:d=1", "-g", "5", "-hls_time", "0.5")
    with serving(tmp_path) as host:
        seen = play(tmp_path, f"http://{host}/a.m3u8", still(tmp_path / "b.png", "blue"), "a.m3u8")
    assert seen.colours == ["red", "blue", "red"] and len(started(seen.stdout)) == 3


def test_a_stream_on_standard_input(tmp_path):
    with open(clip(tmp_path / "a.ts", "red", seconds=1, rate=25)) as stream:
        assert play(tmp_path, "fd://0", stdin=stream).colours == ["red"]


def test_a_server_that_never_answers_is_given_up(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"http://127.0.0.1:{silent.getsockname()[1]}/a.mp4"
        result = play(tmp_path, "--timeout=1", url, check=False, timeout=15)
    assert result.returncode == 1 and f"Skipped {url}" in result.stdout


def test_properties_and_led_flags_reach_the_sink(tmp_path):
    still(tmp_path / "a.png", "lime")
    full = play(tmp_path, "a.png").periods[0]
    seen = play(
        tmp_path,
        "--led-brightness=50",
        "a.png",
        "--led-swap-green-blue",
        "--led-slowdown-gpio=2",
        "gpio-mapping=regular",
    )
    assert seen.periods[0][..., 2].mean() == pytest.approx(full[..., 1].mean() / 2, rel=0.15)
    assert "slowdown-gpio has no effect" in seen.stdout


@pytest.mark.parametrize(
    "arguments, status, text",
    [
        ([], 2, "Name a file"),
        (["plasma", "rws=32"], 2, "Did you mean rows?"),
        (["plasma", "fit=covr"], 2, "Did you mean cover?"),
        (["plasma", "--lop"], 2, "no option --lop"),
        (["plasma", "-f"], 2, "use --loop"),
        (["plasma", "-w5"], 2, "use --duration"),
        (["plasma", "-s"], 2, "use --shuffle"),
        (["plasma", "-F"], 2, "use fit=stretch"),
        (["plasma", "--sink=nosuchsink"], 2, "--sink needs an element"),
        (["plasma", "--sink=queue"], 2, "does not end in a sink"),
        (["plasma", "--sink=hub75sink", "rws=32"], 2, "Did you mean rows?"),
        (["plasma", "--duration=0"], 2, "from 0.05"),
        (["plasma", "--duration=nan"], 2, "from 0.05"),
        (["plasma", "--audio-sink=nosuchsink"], 2, "nosuchsink"),
        (["plasma", "--loop", "pixel-mapper=Nonsense"], 1, "Nonsense"),
        (["plasma", "--loop", "capture=/dev/full"], 1, "/dev/full"),
        (["--version"], 0, "hub75-play 1."),
    ],
)
def test_the_command_line(arguments, status, text):
    result = run("hub75-play", *arguments, check=False)
    assert result.returncode == status and text in result.stdout, result.stdout


def test_it_says_so_when_the_plugin_is_not_found(tmp_path):
    env = {"GST_PLUGIN_PATH": "", "GST_PLUGIN_SYSTEM_PATH": "", "GST_REGISTRY": str(tmp_path / "r")}
    result = run(BUILD / "tools/hub75-play", "plasma", env=env, check=False)
    assert result.returncode == 1 and "no element hub75sink" in result.stdout
