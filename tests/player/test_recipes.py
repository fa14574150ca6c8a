# SPDX-License-Identifier: LGPL-2.1-or-later
"""The recipes and the embedding examples of pipelines/, seen at the pins."""
import re
import shutil

import numpy as np
import pytest

from player.audience import (
    WALL,
    Running,
    captured,
    clip,
    colour_of,
    ffmpeg,
    runs_of,
    shader,
    with_plugins,
)
from support import BUILD, ROOT, run, words
from support.pins import scope

RECIPES = ROOT / "pipelines"
EXAMPLES = BUILD / "pipelines/embedding"
WIDE = dict(rows=32, cols=64, bit_depth=6, row_visits=1, dither="none")
EVERY_FRAME = {"sync": "false"}
AWKWARD = "a \"b' ! c"
NO_CACHE = {"PYTHONDONTWRITEBYTECODE": "1"}


def watch(folder, recipe, *arguments, frames, wall=WIDE, env=None):
    """The light of at least so many frames of a recipe that runs until it is interrupted."""
    log = {"GST_DEBUG": "videosink:6", **(env or {})}
    command = [RECIPES / recipe, *arguments, *words({**wall, **EVERY_FRAME}), "capture=a.vcd"]
    with Running(folder, *command, env=log) as program:
        program.wait_for(lambda: program.output.count("rendering frame") > frames + 1)
        program.stop()
    return scope(folder / "a.vcd", **wall).periods


def standins(folder, *plugins):
    return with_plugins(
        folder, ["gst/libgsthub75.so", "tests/player/libgststandin.so"], ["coreelements", *plugins]
    )


@pytest.mark.parametrize(
    "arguments, name, gives",
    [
        ([], "libcamerasrc", "video/x-raw,format=NV12"),
        (["/dev/video7"], "v4l2src", "video/x-raw,format=YUY2,width=640,height=480"),
        (["/dev/video7"], "v4l2src", "video/x-raw,width=1280,height=720 ! jpegenc"),
    ],
)
def test_camera_fills_the_wall(tmp_path, arguments, name, gives):
    env = standins(tmp_path, "videotestsrc", "playback", "typefindfunctions", "jpeg")
    env[
        f"STANDIN_{name}"
    ] = f"videotestsrc is-live=true num-buffers=5 pattern=red ! {gives} ! identity"
    result = captured(tmp_path, RECIPES / "camera", *arguments, wall=WIDE, env=env)
    assert runs_of(result.periods) == ["red"] and result.periods[..., 0].min() > 0.3
    assert all(f"device is given {device}" in result.stdout for device in arguments)


def test_camera_names_the_missing_package(tmp_path):
    result = run(RECIPES / "camera", env=with_plugins(tmp_path, [], []), check=False)
    assert result.returncode == 1 and "gstreamer1.0-libcamera" in result.stdout


def test_raw_frames_need_no_padding(tmp_path):
    frames = np.random.default_rng(1).integers(0, 2, (4, 16, 15, 3), np.uint8)
    (frames * 255).tofile(tmp_path / "frames")
    with open(tmp_path / "frames") as file:
        result = captured(
            tmp_path, RECIPES / "raw-frames", 15, 16, 30, stdin=file, wall={**WALL, "fit": "none"}
        )
    assert np.array_equal(result.periods[:, :, :15] > 0, frames)


@pytest.mark.parametrize(
    "command",
    [["raw-frames"], ["raw-frames", "64x64"], ["mosaic"], ["ticker"], ["ticker", "x" * 501]],
)
def test_a_recipe_says_how_it_is_used(command):
    result = run(RECIPES / command[0], *command[1:], check=False)
    assert result.returncode and "Usage:" in result.stdout


def assert_white_text_on_blue(light):
    red, green, blue = np.moveaxis(light, -1, 0)
    assert np.median(blue) > 0.2 and np.median(red) == 0
    assert np.array_equal(red, green)
    assert len(np.unique(red)) > 10, "the edges are not anti-aliased"


def test_ticker_moves_one_led_a_frame(tmp_path):
    env = {"SHADER": str(shader(tmp_path / f"{AWKWARD}.glsl", "0, 0, 1"))}
    periods = watch(
        tmp_path, "ticker", '<b> & "so" ! on, far wider than the wall', frames=100, env=env
    )
    text = periods[:100, ..., 0]
    assert not text[0].any() and text[99].any()
    assert np.array_equal(text[2:, :, :-1], text[1:-1, :, 1:])
    assert_white_text_on_blue(periods[60])


def test_ticker_comes_round_again(tmp_path):
    env = {"SHADER": str(shader(tmp_path / "a.glsl", "0, 0, 1"))}
    text = watch(tmp_path, "ticker", "i", frames=70, wall={**WIDE, "cols": 16}, env=env)[..., 0]
    assert np.count_nonzero(np.diff(text[:70].any(axis=(1, 2)))) >= 4


def test_clock_is_drawn_over_a_shader(tmp_path):
    env = {"SHADER": str(shader(tmp_path / f"{AWKWARD}.glsl", "0, 0, 1"))}
    light = watch(tmp_path, "clock", frames=2, env=env)[0]
    assert_white_text_on_blue(light)
    columns = np.flatnonzero(light[..., 0].any(axis=0))
    rows = np.flatnonzero(light[..., 0].any(axis=1))
    assert abs(rows.mean() - 15.5) < 2
    assert 0 < columns[0] < 12 and 52 < columns[-1] < 63


def test_mosaic_shows_three_sources(tmp_path):
    file = clip(tmp_path / f"{AWKWARD}.mp4", "red", seconds=0.2, size="64x32", sound=True)
    wall = {**WIDE, "rows": 64, "chain": 2, "bit_depth": 3}
    periods = watch(tmp_path, "mosaic", file, frames=12, wall=wall)
    for light in periods[0], periods[11]:  # the second is after the clip's end
        assert colour_of(light[18:46, :64]) == "red" and not light[:14, :64].any()
        assert light[52:, 44:64].min(axis=2).max() > 0.2, "no white digits"
    assert not np.array_equal(periods[0][:48, 64:], periods[11][:48, 64:])


def bar_position(light):
    return light[:16].sum(axis=(0, 2)).argmax()


def test_visualiser_follows_the_pitch_of_a_file(tmp_path):
    tones = "aevalsrc='0.5*sin(2*PI*t*if(lt(t,0.5),300,4000))':d=1"
    file = ffmpeg(tmp_path / f"{AWKWARD}=.wav", tones)
    periods = captured(tmp_path, RECIPES / "visualiser", file, wall={**WIDE, **EVERY_FRAME}).periods
    assert bar_position(periods[-3]) > bar_position(periods[25]) + 10


def test_visualiser_hears_the_microphone(tmp_path):
    env = {
        "GST_PLUGIN_PATH": f"{BUILD}/gst:{BUILD}/tests/player",
        "GST_REGISTRY": str(BUILD / "tests/player/registry.bin"),
        "STANDIN_microphone": "audiotestsrc is-live=true freq=4000 num-buffers=20",
    }
    result = captured(tmp_path, RECIPES / "visualiser", wall={**WIDE, **EVERY_FRAME}, env=env)
    assert bar_position(result.periods[-1]) > 32


def test_shapes_has_sharp_lines_and_smooth_triangles(tmp_path):
    wall = {**WIDE, "rows": 16, "cols": 32}
    periods = captured(tmp_path, EXAMPLES / "shapes", wall={**wall, **EVERY_FRAME}).periods
    red, green, blue = np.moveaxis(periods[20], -1, 0)
    assert len(periods) == 240
    assert np.array_equal(blue > 0, np.pad(np.zeros((14, 30)), 1, constant_values=1))
    assert len(np.unique(blue)) == 2 and len(np.unique(green)) > 10
    assert np.allclose(red, green[::-1], atol=0.1) and not np.allclose(red, green, atol=0.1)


def test_fade_is_linear_in_light(tmp_path):
    wall = {**WALL, "bit_depth": 8, **EVERY_FRAME}
    light = captured(tmp_path, EXAMPLES / "fade", wall=wall).periods[:, 0, 0, 0]
    expected = np.interp(np.arange(91), [0, 30, 60, 90], [0, 1, 1, 0])
    assert len(light) == 91 and np.allclose(light / light.max(), expected, atol=0.03)


def test_stats_builds_by_the_line_in_its_comment_and_prints(tmp_path):
    for name in "stats.c", "example.h":
        shutil.copy(RECIPES / "embedding" / name, tmp_path)
    run("sh", "-c", re.search(r"cc stats.*", (tmp_path / "stats.c").read_text())[0], cwd=tmp_path)
    output = run(tmp_path / "stats", "backend=null", "chain=2", "bit-depth=7").stdout
    frames = re.findall(r"null: 128x64, 7 bits at \d+ Hz, load \d+%, (\d+) frames", output)
    assert len(frames) == 5 and int(frames[-1]) > int(frames[0])


def test_ripples_from_numpy(tmp_path):
    wall = {**WALL, "bit_depth": 6, **EVERY_FRAME}
    periods = captured(tmp_path, RECIPES / "embedding/ripples.py", wall=wall, env=NO_CACHE).periods
    assert len(periods) == 180 and not periods[..., 0].any()
    assert np.array_equal(periods[9], periods[9].transpose(1, 0, 2))
    assert not np.array_equal(periods[0], periods[9])


def test_countdown_from_pil(tmp_path):
    wall = {**WIDE, **EVERY_FRAME}
    periods = captured(
        tmp_path, RECIPES / "embedding/countdown.py", wall=wall, env=NO_CACHE
    ).periods
    assert [colour_of(light.max(axis=(0, 1))) for light in periods] == ["red", "yellow", "lime"]


@pytest.mark.parametrize(
    "command",
    [
        [EXAMPLES / "shapes"],
        [EXAMPLES / "fade"],
        [EXAMPLES / "stats"],
        [RECIPES / "ticker", "x"],
        [RECIPES / "embedding/ripples.py"],
    ],
    ids=lambda command: command[0].name,
)
def test_examples_pass_on_the_sinks_error(command):
    result = run(*command, "pixel-mapper=Nonsense", env=NO_CACHE, check=False)
    assert result.returncode == 1 and "Nonsense" in result.stdout
