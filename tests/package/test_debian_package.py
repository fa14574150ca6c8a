# SPDX-License-Identifier: LGPL-2.1-or-later
"""The checkout and the package on fresh Debian systems. They take what is committed.

HUB75_INNER_TESTS holds arguments for the tests/run inside a system, which otherwise runs all tests.
"""
import os
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from package.roots import APT, HOUR, Root, bootstrap, need
from support import launch, run
from support.pins import scope
from support.playing import Board

pytestmark = pytest.mark.slow

# The tests of the C examples, which are built only once the packages for tests have come.
EXAMPLE_TESTS = "tests/player/test_recipes.py -k 'shapes or fade or stats or examples'"

ITEMS = ["clip.mp4", "--duration=0.3 plasma"]
# RGB input is scaled and encoded by our code alone, so it must give the same pins everywhere.
RGB_CLIP = "filesrc location={0}/rgb.mov ! qtdemux ! pngdec ! hub75sink sync=false capture={0}/{1}"
CHECK_UNIT = """[Unit]
SuccessAction=poweroff-immediate
FailureAction=poweroff-immediate
[Service]
Type=oneshot
ExecStart=/kiosk-check
StandardOutput=tty
TTYPath=/dev/ttyS0
"""


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """Makes fresh systems, and removes them in the end: each takes a gigabyte or two."""
    folder = tmp_path_factory.mktemp("roots")
    yield lambda name, suite: Root(bootstrap(suite), folder / f"{name}-{suite}")
    shutil.rmtree(folder)


@pytest.fixture(scope="module", params=["bookworm", "trixie"])
def suite(request):
    """Debian 12 and 13."""
    return request.param


@pytest.fixture(scope="module")
def builder(fresh, suite):
    """A system with only what the package says that it needs to be built."""
    root = fresh("builder", suite)
    root.build_package()
    return root


@pytest.fixture(scope="module")
def player(fresh, suite, builder):
    """A system with the package and what it depends on, and no checkout."""
    root = fresh("player", suite)
    root.install(builder.package)
    return root


def make_clip(path, *codec):
    run("ffmpeg", "-y", "-f", "lavfi", "-i", "testsrc2=size=160x90:rate=30", "-frames:v", "6",
        *codec, path)


def assert_shows_a_picture(capture):
    seen = scope(capture)
    assert not any(seen.faults.values())
    assert len(np.unique(seen.periods[len(seen.periods) // 2])) > 50


def assert_plays(root, item):
    root.as_user(f"rm -f played.vcd; hub75-play {item} capture=played.vcd")
    assert_shows_a_picture(root.home / "played.vcd")


def run_tests(root, arguments):
    output = root.as_user(f"cd gst-hub75; tests/run {shlex.join(shlex.split(arguments))}")
    print(output)
    assert re.search(r"\d+ passed", output)


def test_a_clone_passes_the_readme_and_then_builds_a_package_that_plays(fresh, suite):
    root = fresh("readme", suite)
    root.clone()
    assert "will be installed with sudo" in root.as_user("cd gst-hub75; pipelines/demo")
    run_tests(root, os.environ.get("HUB75_INNER_TESTS", ""))
    root.build_package()
    root.install(root.package)
    make_clip(root.home / "clip.mp4", "-c:v", "libx264", "-pix_fmt", "yuv420p")
    for item in ITEMS:
        assert_plays(root, item)


def test_the_commands_of_the_readme_also_pass_in_the_other_order(fresh, suite):
    root = fresh("reversed", suite)
    root.clone()
    run_tests(root, EXAMPLE_TESTS)
    assert "will be installed" not in root.as_user("cd gst-hub75; pipelines/demo")


def test_lintian_has_no_complaint(builder):
    builder.as_root(f"{APT} install lintian")
    builder.as_user("lintian --pedantic --fail-on error,warning,pedantic gst-hub75_*.changes")


@pytest.mark.parametrize("item", ITEMS)
def test_the_package_alone_plays(player, item):
    make_clip(player.home / "clip.mp4", "-c:v", "libx264", "-pix_fmt", "yuv420p")
    assert_plays(player, item)


def test_only_the_group_colorlight_gets_raw_ethernet(player):
    helper = "/usr/libexec/gst-hub75/hub75-rawsocket"
    assert player.as_root(f"stat -c '%a %U %G' {helper}; getcap {helper}").split() == [
        "750", "root", "colorlight", helper, "cap_net_raw=ep"]


def test_the_kiosk_is_unprivileged_and_always_ends_dark(player, tmp_path):
    need("qemu-system-x86_64", "mke2fs")
    disks = sorted(Path("/boot").glob("initrd.img-*-amd64"))
    if not disks:
        pytest.skip("it needs linux-image-amd64")
    player.as_root(f"{APT} install systemd")
    Board(player.path)
    Image.new("RGB", (64, 64), "white").save(player.path / "srv/all white.png")
    (player.path / "etc/gst-hub75/kiosk.conf").write_text(
        'PLAY=--timeout=300 "/srv/all white.png" brightness=60\n')
    shutil.copy(Path(__file__).with_name("kiosk-check"), player.path)
    (player.path / "etc/systemd/system/check.service").write_text(CHECK_UNIT)
    run("mke2fs", "-t", "ext4", "-d", player.path, tmp_path / "disk", "2G", timeout=HOUR)
    console = run(
        "qemu-system-x86_64", "-nodefaults", "-display", "none", "-no-reboot", "-m", "1024",
        "-smp", "2", "-serial", "stdio", "-drive", f"file={tmp_path}/disk,format=raw,if=virtio",
        "-kernel", str(disks[-1]).replace("initrd.img", "vmlinuz"), "-initrd", disks[-1],
        "-append", "root=/dev/vda rw console=ttyS0 quiet panic=-1 init=/lib/systemd/systemd "
        "systemd.unit=check.service", timeout=HOUR).stdout
    (tmp_path / "disk").unlink()
    print(console)
    assert "home directory" not in console
    facts = dict(re.findall(r"fact: (\S+) = (.*)", console))
    assert int(facts.pop("user")) > 0
    assert facts == {
        "installed": "disabled inactive", "limit": "0", "limit-in-gpio": "90", "priority": "90",
        "stopped": "success dark", "killed": "signal dark", "hung": "timeout dark",
        "killed-with-guard": "signal dark"}


def test_arm64_gives_the_same_pins(fresh):
    root = fresh("arm64", "bookworm")
    root.build_package("arm64")
    root.install(root.package, "qemu-user")
    make_clip(root.home / "rgb.mov", "-c:v", "png", "-pix_fmt", "rgb24")
    make_clip(root.home / "clip.mp4", "-c:v", "libx264", "-pix_fmt", "yuv420p")
    emulated = "GST_REGISTRY_FORK=no qemu-aarch64 /usr/bin/"
    for number, properties in enumerate(["", "chain=2 parallel=3 dither=temporal", "backend=pio"]):
        theirs, ours = f"arm64-{number}.vcd", f"here-{number}.vcd"
        root.as_user(f"{emulated}gst-launch-1.0 {RGB_CLIP.format('.', theirs)} {properties}")
        launch(f"{RGB_CLIP.format(root.home, ours)} {properties}")
        run("cmp", root.home / theirs, root.home / ours)
    assert_shows_a_picture(root.home / "arm64-0.vcd")
    root.as_user(f"{emulated}hub75-play --timeout=300 clip.mp4 capture=played.vcd")
    assert_shows_a_picture(root.home / "played.vcd")
