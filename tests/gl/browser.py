# SPDX-License-Identifier: LGPL-2.1-or-later
"""Draws shaders with the WebGL2 of headless Chromium, in one visit to a local page."""
import base64
import html
import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import support

FLAGS = ["--headless", "--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-quic",
         "--no-first-run", "--disable-background-networking", "--disable-component-update",
         "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND"]


def split_passes(shader):
    """The passes of a GLSL file as the page takes them, each with Common ahead of its code."""
    common, *rest = re.split(r"(?m)^#pragma pass (\S+)", shader)
    passes = []
    for name, code in zip(rest[::2], rest[1::2]) if rest else [("image", "")]:
        channels = re.findall(r"(?m)^#pragma channel(\d) (.*)", common + code)
        passes.append({"name": name, "code": common + code,
                       "channels": {index: words.split() for index, words in channels}})
    return passes


def draw_in_browser(folder, jobs):
    """For each job, its last frame as rows of RGB from the top, or the compiler's message.

    A job has "shader", "size" and "frames". It may have "date", the value of iDate. Channels can
    read only buffers.
    """
    chromium = shutil.which("chromium")
    if not chromium:
        pytest.skip("it needs chromium")
    work = {name: {**job, "passes": split_passes(job["shader"])} for name, job in jobs.items()}
    shutil.copy(Path(__file__).with_name("webgl.js"), folder)
    (folder / "jobs.js").write_text(f"const jobs = {json.dumps(work)};")
    (folder / "page.html").write_text(
        '<pre id="results"></pre><script src="jobs.js"></script><script src="webgl.js"></script>')
    page = support.run(
        "sh", "-c", '"$@" 2>"$0"', folder / "log", chromium, *FLAGS,
        *["--no-sandbox"] * (os.geteuid() == 0), f"--user-data-dir={folder}/profile", "--dump-dom",
        (folder / "page.html").as_uri(), timeout=900).stdout
    found = re.search(r'(?s)<pre id="results">(.+)</pre>', page)
    assert found, (folder / "log").read_text()
    results = {}
    for name, result in json.loads(html.unescape(found[1])).items():
        width, height = jobs[name]["size"]
        results[name] = result["error"] if "error" in result else np.frombuffer(
            base64.b64decode(result["pixels"]), np.uint8
        ).reshape(height, width, 4)[::-1, :, :3].astype(int)
    return results
