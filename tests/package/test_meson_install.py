# SPDX-License-Identifier: LGPL-2.1-or-later
"""What `meson install` puts into a DESTDIR, used from there."""
import json
import os
import re
import shutil
from pathlib import Path

import pytest

from support import BUILD, ROOT, run
from support.playing import Board


class Installed:
    def __init__(self, destdir):
        run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", destdir)
        options = json.loads((BUILD / "meson-info/intro-buildoptions.json").read_text())
        self.prefix = Path({option["name"]: option["value"] for option in options}["prefix"])
        self.destdir = destdir
        self.files = destdir / self.prefix.relative_to("/")
        self.examples = self.files / "share/gst-hub75/examples"

    def find(self, pattern):
        found, = self.destdir.rglob(pattern)
        return found

    def real(self, path):
        return "/" / path.relative_to(self.destdir)

    def run(self, *command, env=None, **options):
        """Runs a command that sees the files at their real place, and nothing of the build."""
        private = ["unshare", "--mount", "--map-root-user", "sh", "-ec",
                   'mount --bind "$1" "$2"; shift 2; exec "$@"', "sh", self.files, self.prefix]
        if run(*private, "true", check=False).returncode or BUILD.is_relative_to(self.prefix):
            pytest.skip(f"a private mount over {self.prefix} is not possible here")
        env = {"GST_PLUGIN_PATH": str(self.real(self.find("libgsthub75.so").parent)),
               "GST_REGISTRY": str(self.destdir.with_name("installed-registry.bin")),
               "PATH": f"{self.prefix}/bin:/usr/bin:/bin", **(env or {})}
        return run(*private, *command, env=env, cwd=self.destdir, **options)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    return Installed(tmp_path_factory.mktemp("install") / "destdir")


def test_the_installed_sink_starts_the_installed_guard(installed, tmp_path):
    command = "gst-launch-1.0 videotestsrc num-buffers=3 ! hub75sink priority=0".split()
    board = Board(tmp_path)
    installed.run(*command, env=board.env)
    assert board.is_dark()
    guard = installed.find("hub75-guard")
    guard.rename(tmp_path / "away")
    try:
        output = installed.run(*command, env=board.env, check=False).stdout
        assert f"Cannot start {installed.real(guard)}" in output
    finally:
        (tmp_path / "away").rename(guard)


def test_the_installed_plugin_finds_every_shader(installed):
    if not (BUILD / "gst/gl/libgsthub75gl.so").exists():
        pytest.skip("the shader plugin is not built")
    names = ", ".join(sorted(path.stem for path in (ROOT / "shaders").glob("*.glsl")))
    command = "gst-launch-1.0 hub75shadersrc location={} num-buffers=1 ! hub75sink backend=null"
    assert names in installed.run(*command.format("nothing").split(), check=False).stdout
    installed.run(*command.format("plasma").split())


@pytest.mark.parametrize("old, new, option", [
    ("wall-send", "hub75-send", "--codec"),
    ("wall-receive", "hub75-receive", "--tile"),
    ("midi-control", "hub75-midi", "--map"),
])
def test_a_moved_program_runs_under_both_names(installed, old, new, option):
    for path in ROOT / "pipelines" / old, installed.examples / old, installed.files / "bin" / new:
        output = run(path, "--help").stdout
        assert f"usage: {path.name}" in output and option in output
    assert not list(installed.destdir.rglob("*.pyc"))


def test_the_midi_program_finds_its_mapping_at_the_old_and_new_paths(installed, tmp_path):
    (tmp_path / "slider").write_bytes(bytes([0xB0, 84, 64]))
    for command in (
        [installed.files / "bin/hub75-midi"],
        *([folder / "midi-control", "--map", folder / "launch-control-xl.midimap"]
          for folder in (ROOT / "pipelines", installed.examples)),
    ):
        result = run(*command, "-v", "--input", tmp_path / "slider",
                     "videotestsrc num-buffers=1 ! hub75sink backend=null")
        assert "cc 84 = 64 -> hub75sink0.brightness=" in result.stdout


@pytest.mark.parametrize("script", ["wall-send", "wall-receive", "midi-control"])
def test_an_example_finds_its_modules_through_a_link(installed, tmp_path, script):
    (tmp_path / script).symlink_to(installed.examples / script)
    result = run(tmp_path / script, "--help", env={"PYTHONDONTWRITEBYTECODE": "1"})
    assert f"usage: {script}" in result.stdout


def test_no_example_needs_a_checkout(installed):
    files = [path for path in installed.examples.rglob("*") if path.is_file()]
    assert installed.examples / "launch-control-xl.midimap" in files
    for path in files:
        content = path.read_bytes()
        assert path.suffix != ".pyc" and b"build-env.sh" not in content, path
        assert content.startswith(b"#!") == os.access(path, os.X_OK), path


def test_the_files_that_error_messages_name_are_installed(installed):
    messages = "".join(path.read_text() for path in (ROOT / "hub75core").rglob("*.c"))
    rule, = set(re.findall(r"udev rule (\S+\.rules)", messages))
    assert '"*-pio", GROUP="gpio"' in installed.find(f"udev/rules.d/{rule}").read_text()
    line, limits = re.search(r'\\"(@gpio.*?)\\" into /etc/(\S+)', messages).groups()
    assert line in installed.find(limits).read_text().splitlines()
    if (BUILD / "data/overlay/hub75-dpi.dtbo").exists():
        assert (installed.files / "share/gst-hub75/overlays/hub75-dpi.dtbo").exists()


def test_every_program_has_a_manual_with_every_option(installed):
    programs = sorted((installed.files / "bin").iterdir())
    assert programs
    for program in programs:
        manual = installed.find(f"man1/{program.name}.1").read_text().replace("\\-", "-")
        options = set(re.findall(r"^  (?:-\w, )?(--[a-z-]+)", run(program, "--help").stdout, re.M))
        assert options == set(re.findall(r"^\.TP\n.*?(--[a-z-]+)", manual, re.M)), program.name


def test_the_manual_has_a_wall_that_works(installed, tmp_path):
    manual = installed.find("man5/hub75-wall.conf.5").read_text().replace("\\-", "-")
    (tmp_path / "wall.conf").write_text(re.search(r"^\.EX\n(.*?)^\.EE", manual, re.S | re.M)[1])
    assert "64x64: chain=2" in run("hub75-doctor", f"config={tmp_path}/wall.conf").stdout


def test_systemd_accepts_the_unit_and_it_is_not_enabled(installed):
    assert not list(installed.destdir.rglob("*.wants"))
    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd is not installed")
    unit = installed.real(installed.find("hub75-kiosk.service"))
    assert "hub75-kiosk" not in installed.run("systemd-analyze", "verify", "--man=no", unit).stdout


def test_the_kiosk_plays_its_own_choice_without_a_warning(installed):
    if not (BUILD / "gst/gl/libgsthub75gl.so").exists():
        pytest.skip("the shader plugin is not built")
    names = re.search(r'"PLAY=(.*)"', installed.find("hub75-kiosk.service").read_text())[1].split()
    assert run("hub75-play", "--quiet", "--duration=0.05", "backend=null", *names).stdout == ""
