# SPDX-License-Identifier: LGPL-2.1-or-later
"""backend=pio through hub75sink and the real guard, against the stand-in for /dev/pio0."""
import os
import signal
import subprocess
import time

import numpy as np
import pytest

import support
from support import pins

OE = 18
SHIFTING = [17, 4, 11, 27, 7, 8, 9, 10]  # CLK, LAT and the colours
FUNCTION_RIO, FUNCTION_PIO = 5, 7
OUT_SET, OUT_CLEAR = 0x12000, 0x13000
WALL = dict(rows=16, cols=32)
SINK = "hub75sink backend=pio priority=0 bit-depth=6 " + " ".join(support.words(WALL))
ENDLESS = f"videotestsrc pattern=white is-live=true ! {SINK}"


@pytest.fixture
def board(tmp_path):
    """The environment of a program on a Pi 5."""
    tree = tmp_path / "proc/device-tree"
    tree.mkdir(parents=True)
    (tree / "compatible").write_bytes(b"raspberrypi,5-model-b\0brcm,bcm2712\0")
    (tree / "model").write_bytes(b"Raspberry Pi 5 Model B\0")
    (tmp_path / "dev").mkdir()
    (tmp_path / "dev/pio0").touch()
    (tmp_path / "dev/gpiomem0").write_bytes(bytes(0x30000))
    preload = f"{os.environ.get('LD_PRELOAD', '')} {support.BUILD / 'tests/pio/libpio-standin.so'}"
    return {"HUB75_SYSROOT": str(tmp_path), "LD_PRELOAD": preload.strip()}


def register(folder, offset):
    return int(np.fromfile(folder / "dev/gpiomem0", "<u4", 1, offset=offset)[0])


def function(folder, pin):
    return register(folder, 4 + 8 * pin) & 31


def oe_function(folder):
    return function(folder, OE)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture
def playing(tmp_path, board):
    """A pipeline whose state machines have OE."""
    with subprocess.Popen(["gst-launch-1.0", "--no-fault", *ENDLESS.split()], text=True,
                          env={**os.environ, **board},
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        try:
            wait_until(lambda: oe_function(tmp_path) == FUNCTION_PIO)
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("driver", ["blocking", "queueing"])
def test_picture(tmp_path, board, driver):
    lit = np.random.default_rng(1).integers(0, 2, (16, 32, 3)).astype(bool)
    source = pins.raw_source(tmp_path, [lit.astype(np.uint8) * 255] * 5, "10/1")
    capture = tmp_path / "device.vcd"
    # The scan may stop after any pass, and with one visit a period that is always a whole period.
    support.launch(f"{source} ! {SINK} row-visits=1",
                   env={**board, "PIO_DRIVER": driver, "PIO_CAPTURE": str(capture)})
    seen = pins.scope(capture, "--period", "whole", **WALL)
    assert not any(seen.faults.values()), seen.faults
    assert np.array_equal(seen.light > 0, lit)
    # Neither driver's gaps favour a row.
    assert seen.light[lit].min() == pytest.approx(seen.light[lit].max(), rel=1e-6)
    assert oe_function(tmp_path) == FUNCTION_RIO


def test_picture_returns_after_black(tmp_path, board):
    frames = np.zeros((9, 16, 32, 3), np.uint8)
    frames[:2, ..., 0] = frames[5:, ..., 2] = 255
    capture = tmp_path / "device.vcd"
    support.launch(f"{pins.raw_source(tmp_path, frames, '8/1')} ! {SINK} qos=false max-lateness=-1 "
                   "row-addr-type=5", env={**board, "PIO_CAPTURE": str(capture)})
    seen = pins.scope(capture, "--period", "whole", row_addr_type=5, **WALL)
    assert not any(seen.faults.values()), seen.faults
    assert seen.light[..., 2].min() > 0 and not seen.light[..., 1].any()


def test_guard_takes_oe_back_after_a_kill(tmp_path, playing):
    with open(tmp_path / "dev/gpiomem0", "r+b") as registers:
        registers.seek(OUT_SET)
        registers.write(bytes(4))
    playing.send_signal(signal.SIGKILL)
    wait_until(lambda: oe_function(tmp_path) == FUNCTION_RIO)
    wait_until(lambda: register(tmp_path, OUT_SET) == 1 << OE)


def test_guard_takes_the_other_pins_too_to_latch_black(tmp_path, playing):
    assert {function(tmp_path, pin) for pin in SHIFTING} == {FUNCTION_PIO}
    playing.send_signal(signal.SIGKILL)
    wait_until(lambda: {function(tmp_path, pin) for pin in SHIFTING} == {FUNCTION_RIO})
    # The last step of latching black lowers the colour pins.
    wait_until(lambda: register(tmp_path, OUT_CLEAR) == sum(1 << pin for pin in SHIFTING[2:]))


def test_survives_being_stopped(tmp_path, playing):
    playing.send_signal(signal.SIGSTOP)
    time.sleep(2.5)
    playing.send_signal(signal.SIGCONT)
    time.sleep(0.5)
    assert playing.poll() is None and oe_function(tmp_path) == FUNCTION_PIO


def test_second_sink_is_refused(tmp_path, board, playing):
    assert "Another sink" in support.refusal(ENDLESS, env=board)
    assert oe_function(tmp_path) == FUNCTION_PIO


def test_slow_dma_is_reported(board):
    output = support.launch(f"videotestsrc num-buffers=105 ! video/x-raw,framerate=30/1 ! {SINK}",
                            env={**board, "PIO_BUFFER_MS": "20"}).stdout
    assert output.count("PIO is fed too slowly") == 1


@pytest.mark.parametrize("driver", ["blocking", "queueing"])
def test_stuck_dma(tmp_path, board, driver):
    output = support.refusal(ENDLESS, env={**board, "PIO_DRIVER": driver, "PIO_STUCK_AFTER": "29"})
    assert "DMA timed out" in output
    assert oe_function(tmp_path) == FUNCTION_RIO


def test_doctor(tmp_path, board):
    def examine(*settings, **env):
        return support.run("hub75-doctor", "backend=pio", *settings, check=False,
                           env={**board, **env})

    assert "8 bits, and the pixel clock is 20.0 MHz" in " ".join(examine().stdout.split())
    assert "16 bits" in examine("parallel=2").stdout
    assert "24 bits" in examine("parallel=3").stdout
    busy = examine(PIO_TAKEN_MACHINES="7")
    assert busy.returncode and "fewer than two state machines" in " ".join(busy.stdout.split())
    assert not (tmp_path / "dev/gpiomem0").read_bytes().strip(b"\0")
    (tmp_path / "dev/pio0").unlink()
    missing = examine()
    assert missing.returncode and "rpi-eeprom-update" in missing.stdout
