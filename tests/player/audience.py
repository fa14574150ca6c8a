# SPDX-License-Identifier: LGPL-2.1-or-later
"""Makes media, runs hub75-play and the recipes on a small wall, and says what it showed."""
import functools
import itertools
import os
import re
import signal
import subprocess
from pathlib import Path

from PIL import Image

from support import BUILD, run, words
from support.pins import scope
from support.playing import Gst, eventually

WALL = dict(rows=16, cols=16, bit_depth=4, row_visits=1, dither="none", fit="stretch")
FRAME_LOG = {"GST_DEBUG": "GST_SCHEDULING:5", "GST_DEBUG_NO_COLOR": "1"}
COLOURS = ["black", "red", "lime", "yellow", "blue", "magenta", "cyan", "white"]


@functools.cache
def deaf():
    """An environment in which nothing looks for this machine's sound devices."""
    factories = Gst.Registry.get().get_feature_list(Gst.ElementFactory)
    devices = [
        f"{factory.get_name()}:0"
        for factory in factories
        if {"Audio", "Sink"} <= (kinds := set(factory.get_metadata("klass").split("/")))
        or {"Audio", "Source"} <= kinds
    ]
    return {"GST_PLUGIN_FEATURE_RANK": ",".join(devices), "no_proxy": "127.0.0.1"}


def with_plugins(folder, ours, system):
    """An environment with only these plugins of the build and of the system."""
    plugins = folder / "plugins"
    plugins.mkdir()
    files = [BUILD / name for name in ours]
    files += [Path(Gst.Registry.get().find_plugin(name).get_filename()) for name in system]
    for file in files:
        (plugins / file.name).symlink_to(file)
    return {
        "GST_PLUGIN_PATH": str(plugins),
        "GST_PLUGIN_SYSTEM_PATH": "",
        "GST_REGISTRY": str(folder / "registry.bin"),
    }


def frame_times(log):
    """(start, duration) in ms of each frame at the sink, from a run with FRAME_LOG."""
    times = re.findall(r"<hub75sink0:sink> calling .* pts 0:00:(\S+),.* dur 0:00:(\S+),", log)
    return [(round(float(start) * 1000), round(float(length) * 1000)) for start, length in times]


def started(output):
    return re.findall("^Playing (?!without sound)(.*)\n", output, re.MULTILINE)


def still(path, colour, size=(20, 10), **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.new("RGB", size, colour).save(path, **options)
    return path


def gif(path, colours, milliseconds, **options):
    first, *rest = (Image.new("RGB", (15, 9), colour) for colour in colours)
    first.save(path, save_all=True, append_images=rest, duration=milliseconds, **options)
    return path


def ffmpeg(path, source, *flags):
    run("ffmpeg", "-v", "error", "-f", "lavfi", "-i", source, *flags, f"file:{path}")
    return path


def clip(path, colour, seconds=0.3, size="32x24", rate=10, sound=False):
    tone = ["-f", "lavfi", "-i", f"sine=1000:d={seconds}"] if sound else []
    return ffmpeg(path, f"color={colour}:s={size}:r={rate}:d={seconds}", *tone)


def shader(path, rgb):
    path.write_text(f"void mainImage(out vec4 c, vec2 p) {{ c = vec4({rgb}, 1); }}\n")
    return path


def colour_of(light):
    """The name of the nearest of the eight full colours."""
    return COLOURS[sum(1 << bit for bit in range(3) if light[..., bit].mean() > 0.2)]


def runs_of(periods):
    return [name for name, _ in itertools.groupby(colour_of(light) for light in periods)]


def captured(folder, *command, wall=WALL, env=None, **options):
    """Runs a command to its end. The result also has `periods`, the light of each frame."""
    capture = folder / "capture.vcd"
    result = run(
        *command,
        *words(wall),
        f"capture={capture}",
        cwd=folder,
        env={**deaf(), **(env or {})},
        **options,
    )
    if result.returncode == 0:
        result.periods = scope(capture, **wall).periods
    return result


def play(folder, *arguments, **options):
    """The result also has `colours`: what the wall showed, one name for each change."""
    result = captured(folder, "hub75-play", "--duration=0.05", *arguments, **options)
    if result.returncode == 0:
        result.colours = runs_of(result.periods)
    return result


class Running:
    """A program that does not end by itself. All that it prints is in `output`."""

    def __init__(self, folder, *command, env=None, stdin=subprocess.DEVNULL):
        self.log = folder / "output"
        with open(self.log, "w") as log:
            self.process = subprocess.Popen(
                ["env", "--default-signal", *map(str, command)],
                cwd=folder,
                stdin=stdin,
                stdout=log,
                stderr=log,
                env={**os.environ, **deaf(), **(env or {})},
            )

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.wait()

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def wait_for(self, condition):
        eventually(lambda: self.process.poll() is not None or condition(), 120)
        assert self.process.poll() is None, self.output

    def stop(self, how=signal.SIGINT):
        self.process.send_signal(how)
        assert self.process.wait(60) == 0, self.output
