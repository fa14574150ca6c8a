# SPDX-License-Identifier: LGPL-2.1-or-later
"""Both sinks on a real kernel's display driver (bochs) in QEMU, judged by its screen dumps."""
import json
import re
import shutil
import socket
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from dpi.standin import Mode, Pi, mask, needs_dpi, received, scan_out
from support import BUILD, SANITIZED, run
from support.pins import grey_codes, scope, show

pytestmark = [needs_dpi, pytest.mark.slow]

INIT = """#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t proc proc /proc
mount -t devtmpfs dev /dev
for module in /modules/*; do insmod "$module"; done
export GST_PLUGIN_SYSTEM_PATH=/build/gst GST_REGISTRY=/registry GST_REGISTRY_FORK=no
stty -echo
echo booted
while read -r line; do eval "$line"; done
"""


def pack_guest(folder, kernel):
    """An initial RAM disk with the driver, gst-launch-1.0, our plugin and two stand-in Pis."""
    root = folder / "root"

    def add(source, target):
        (root / target).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, root / target)

    system = Path(run("pkg-config", "--variable=pluginsdir", "gstreamer-1.0").stdout.strip())
    programs = {shutil.which("busybox"): "bin", shutil.which("gst-launch-1.0"): "bin",
                BUILD / "tools/hub75-guard": "build/tools",
                BUILD / "gst/libgsthub75.so": "build/gst",
                **{system / f"libgst{name}.so": "build/gst"
                   for name in ("coreelements", "rawparse", "imagefreeze")}}
    for program, place in programs.items():
        add(program, f"{place}/{Path(program).name}")
        for library in re.findall(r"(/\S+) \(0x", run("ldd", program, check=False).stdout):
            add(library, library[1:])
    needed = run("modprobe", "--show-depends", "-S", kernel.name[len("vmlinuz-"):], "bochs").stdout
    for number, module in enumerate(dict.fromkeys(re.findall(r"^insmod (\S+)", needed, re.M))):
        add(module, f"modules/{number:02}-{Path(module).name}")
    for name in ("proc", "dev"):
        (root / name).mkdir()
    Pi(root / "first"), Pi(root / "second")
    grey_codes(64, 64).tofile(root / "greys.rgb")
    (root / "init").write_text(INIT)
    (root / "init").chmod(0o755)
    names = "\n".join(str(path.relative_to(root)) for path in sorted(root.rglob("*")))
    run("cpio", "-o", "-H", "newc", "-O", folder / "initrd", input=names, cwd=root)
    return folder / "initrd"


class Guest:
    def __init__(self, process, folder):
        self.process, self.folder = process, folder
        self.expect("booted")
        connection = socket.socket(socket.AF_UNIX)
        connection.connect(str(folder / "qmp"))
        self.monitor = connection.makefile("rw")
        self.ask("qmp_capabilities")

    def expect(self, pattern):
        """What the console prints, up to the line that matches."""
        text = ""
        for line in self.process.stdout:
            text += line
            if re.search(pattern, line):
                return text
        pytest.fail(f"The guest ended before printing {pattern}:\n{text}")

    def type(self, command, until):
        print(command, file=self.process.stdin, flush=True)
        return self.expect(until)

    def ask(self, command, **arguments):
        print(json.dumps({"execute": command, "arguments": arguments}), file=self.monitor,
              flush=True)
        replies = map(json.loads, self.monitor)
        reply = next(reply for reply in replies if "return" in reply or "error" in reply)
        assert "return" in reply, reply

    def play(self, sink, width=64, height=64, pi="first"):
        return self.type(
            f"HUB75_SYSROOT=/{pi}/pi gst-launch-1.0 filesrc location=/greys.rgb ! rawvideoparse "
            f"format=rgb width={width} height={height} ! imagefreeze num-buffers=100000 ! "
            f"video/x-raw,framerate=5/1 ! {sink} device=/dev/dri/card0 dither=none & {pi}=$!",
            "New clock|Freeing pipeline")

    def stop(self, signal):
        return self.type(f"kill -{signal} $first; wait $first; status=$?; "
                         "while grep -qs 'hub75-guard) [RSD]' /proc/*/stat; do sleep 1; done; "
                         "echo status $status", r"status \d")

    def screen(self):
        self.ask("screendump", filename=str(self.folder / "screen.ppm"))
        return np.asarray(Image.open(self.folder / "screen.ppm"), np.uint32) @ [1 << 16, 1 << 8, 1]


@pytest.fixture(scope="module")
def guest(tmp_path_factory):
    kernels = sorted(Path("/boot").glob("vmlinuz-*-amd64"))
    if SANITIZED:
        pytest.skip("the guest has no sanitizers")
    if not kernels or not all(map(shutil.which, ["qemu-system-x86_64", "busybox", "cpio"])):
        pytest.skip("needs qemu-system-x86, linux-image-amd64, busybox-static and cpio")
    folder = tmp_path_factory.mktemp("qemu")
    command = ["qemu-system-x86_64", "-nodefaults", "-display", "none", "-no-reboot", "-m", "512",
               "-device", "bochs-display,vgamem=64M", "-serial", "stdio", "-kernel", kernels[-1],
               "-initrd", pack_guest(folder, kernels[-1]),
               "-append", "console=ttyS0 quiet panic=-1",
               "-qmp", f"unix:{folder}/qmp,server=on,wait=off"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, errors="replace") as process:
        watchdog = threading.Timer(420, process.kill)
        watchdog.start()
        try:
            yield Guest(process, folder)
        finally:
            watchdog.cancel()
            process.kill()


def test_the_screen_holds_the_walls_waveform(guest, tmp_path):
    assert "New clock" in guest.play("hub75sink backend=dpi")
    screen = guest.screen()
    output = guest.stop("INT")
    assert "status 0" in output and "ERROR" not in output

    height, width = screen.shape
    pins = mask(18, 17, 4, 22, 23, 24, 25, 15, 11, 27, 7, 8, 9, 10)
    mode = Mode(40_000, width, height, width + 1, height + 3)
    seen = scope(scan_out(tmp_path / "screen.vcd", mode, [screen], pins, mask(18)))
    wanted = show(tmp_path, grey_codes(64, 64), backend="dpi", dither="none")
    assert not any(seen.faults.values()) and seen.figures["greys"] >= 250
    assert np.allclose(seen.light, wanted.light, rtol=1e-5)


STRINGS = "ws281xsink pins=4,27 leds-per-string=2048 gamma=1"


def test_the_screen_holds_the_strings_signal(guest, tmp_path):
    assert "New clock" in guest.play(STRINGS, 2048, 2)
    assert "ERROR" not in guest.type("sleep 3; echo slept", "slept")
    screen = guest.screen()
    assert "status 0" in guest.stop("INT")
    strings = received(scan_out(tmp_path / "screen.vcd", Mode(27_000, 808, 2048, 816, 2058),
                                [screen], mask(4, 27)))
    assert (np.stack([strings[4][0], strings[27][0]]) == grey_codes(2048, 2)).all()


def test_the_card_is_busy_until_its_user_has_been_killed(guest):
    assert "New clock" in guest.play("hub75sink backend=dpi")
    assert "another program is in charge" in guest.play(STRINGS, pi="second")
    assert "status 137" in guest.stop("KILL")
    assert "New clock" in guest.play(STRINGS)
    assert "status 0" in guest.stop("INT")
