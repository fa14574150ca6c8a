# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the tests and benchmarks share. Importing it points GStreamer at the build."""
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("HUB75_BUILD", ROOT / "build")).resolve()
SANITIZED = "libasan" in os.environ.get("LD_PRELOAD", "")

os.environ.update(
    GST_PLUGIN_PATH=str(BUILD / "gst"),
    GST_REGISTRY=str(BUILD / "registry.bin"),
    XDG_CONFIG_HOME=str(BUILD / "no-config"),
    XDG_CONFIG_DIRS=str(BUILD / "no-config"),
    HUB75_SYSROOT=str(BUILD / "no-board"),
    PATH=f"{BUILD / 'tools'}:{os.environ['PATH']}",
    G_DEBUG="fatal-criticals",
    LC_ALL="C.UTF-8",
)


def reference(name):
    """A file of the outside reference material; skips the test if there is none."""
    folder = os.environ.get("HUB75_REFERENCE")
    if not folder:
        pytest.skip("HUB75_REFERENCE is not set")
    return ROOT / folder / name


def output_of(process, sent, timeout):
    """gst-launch-1.0 1.22 may quit its main loop before running it when an error comes during
    preroll, and then waits for ever. That is ended here as the failure that it has reported."""
    reported = False
    for _ in range(int(timeout)):
        try:
            return process.communicate(sent, timeout=1)[0]
        except subprocess.TimeoutExpired as waiting:
            sent = None
            if reported:
                process.kill()
                output = process.communicate()[0]
                process.returncode = 1
                return output
            said = waiting.output or b""
            reported = b"doesn't want to preroll" in said and b"to NULL" not in said
    process.kill()
    raise subprocess.TimeoutExpired(process.args, timeout)


def run(*command, check=True, timeout=120, env=None, input=None, **options):
    """Runs a command with `env` added. The result's stdout holds stderr too."""
    options.setdefault("stdin", subprocess.DEVNULL if input is None else subprocess.PIPE)
    with subprocess.Popen(
            [str(word) for word in command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            text=True, errors="replace", env={**os.environ, **(env or {})}, **options) as process:
        output = output_of(process, input, timeout)
    assert not check or process.returncode == 0, output
    return subprocess.CompletedProcess(process.args, process.returncode, output)


def launch(pipeline, *flags, **options):
    """Runs a gst-launch-1.0 line to its end."""
    return run("gst-launch-1.0", "--no-fault", *flags, *pipeline.split(), **options)


def refusal(pipeline, **options):
    """The output of a gst-launch-1.0 line that must end with an error, and not with a crash."""
    result = launch(pipeline, check=False, **options)
    assert result.returncode in (1, 255), result.stdout
    return result.stdout


def words(properties):
    """{"bit_depth": 8} as ["bit-depth=8"]."""
    return [f"{name.replace('_', '-')}={value}" for name, value in properties.items()]


def to_light(coded):
    """The sRGB curve, for values from 0 to 1."""
    coded = np.asarray(coded, float)
    return np.where(coded <= 0.04045, coded / 12.92, ((coded + 0.055) / 1.055) ** 2.4)


def gst():
    """GStreamer's Python bindings, ready for use."""
    import gi
    gi.require_version("Gst", "1.0")
    from gi.repository import Gst
    Gst.init(None)
    return Gst


def fuzz(target, seeds, folder, seconds=60):
    """Builds the libFuzzer program `target`, such as tests/sink/fuzz-config, and runs it."""
    build = ROOT / "build-fuzz"
    if not (build / "build.ninja").exists():
        run("meson", "setup", build, ROOT, "-Dfuzz=true", "-Db_sanitize=address,undefined",
            "-Db_lundef=false", "-Doptimization=1",
            "-Dc_args=-fsanitize=fuzzer-no-link -fno-sanitize-recover=all", env={"CC": "clang"})
    run("ninja", "-C", build, target, timeout=900)
    corpus = folder / "corpus"
    corpus.mkdir()
    for number, seed in enumerate(seeds):
        (corpus / str(number)).write_bytes(seed if isinstance(seed, bytes) else seed.encode())
    return run(build / target, corpus, "-seed=1", f"-max_total_time={seconds}", "-timeout=10",
               "-rss_limit_mb=2048", cwd=folder, timeout=seconds + 120).stdout
