# SPDX-License-Identifier: LGPL-2.1-or-later
"""The manual's commands run, its links lead somewhere, and its reference is current."""
import os
import re
import shlex
import shutil
import signal
import subprocess
import textwrap

import pytest

from support import ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
INTERRUPTER = ["/usr/bin/python3", str(ROOT / "tests/docs/interrupter.py")]


def blocks():
    for page in PAGES:
        found = re.findall(r"^ *```sh\n(.*?)^ *```", page.read_text(), re.S | re.M)
        for number, block in enumerate(found):
            yield pytest.param(textwrap.dedent(block), id=f"{page.name}-{number + 1}")


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    run(
        "ffmpeg",
        "-f",
        "lavfi",
        "-i",
        "testsrc=size=320x180:duration=0.5",
        "-pix_fmt",
        "yuv420p",
        folder / "clip.mp4",
    )
    for name in "gst-launch-1.0", "hub75-play":
        command = shlex.join([*INTERRUPTER, "100", shutil.which(name)])
        (folder / name).write_text(f'#!/bin/sh\nexec {command} "$@"\n')
        (folder / name).chmod(0o755)
    return folder


@pytest.mark.parametrize("commands", blocks())
def test_commands_run_as_typed(tmp_path, shared, commands):
    shutil.copy(shared / "clip.mp4", tmp_path)
    for name in "pipelines", "shaders":
        (tmp_path / name).symlink_to(ROOT / name)
    env = {
        **os.environ,
        "PATH": f"{shared}:{os.environ['PATH']}",
        "HOME": str(tmp_path),
        "XDG_CONFIG_HOME": str(tmp_path / ".config"),
    }
    with subprocess.Popen(
        ["bash", "-e", "-c", commands],
        cwd=tmp_path,
        env=env,
        text=True,
        errors="replace",
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    ) as shell:
        try:
            output = shell.communicate(timeout=120)[0]
        except subprocess.TimeoutExpired:
            os.killpg(shell.pid, signal.SIGKILL)
            raise
    assert shell.returncode == 0 and "ERROR" not in output and "erroneous" not in output, output


def test_a_command_that_shows_no_frame_is_caught():
    result = run(*INTERRUPTER, "2.5", "gst-launch-1.0", "appsrc", "!", "hub75sink", check=False)
    assert result.returncode == 1 and "No frame was shown" in result.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.S)
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings
            ], anchor


def test_the_readme_lists_every_page():
    assert [
        page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text()
    ] == []


def test_the_element_reference_is_current():
    made = subprocess.run(
        [ROOT / "docs/make-elements"], check=True, capture_output=True, text=True
    ).stdout
    assert made == (ROOT / "docs/elements.md").read_text()


@pytest.mark.parametrize("words, shown", [([], "tunnel"), (["a clip!.mp4"], "a clip!.mp4")])
def test_the_demo_ends_by_itself_without_a_terminal(tmp_path, shared, words, shown):
    shutil.copy(shared / "clip.mp4", tmp_path / "a clip!.mp4")
    assert (
        shown in run(ROOT / "pipelines/demo", *words, "rows=32", cwd=tmp_path, timeout=600).stdout
    )
