# SPDX-License-Identifier: LGPL-2.1-or-later
"""From hub75sink over a link to a board's pins. The slow cases run the real UF2 in the emulator."""
import signal
from contextlib import ExitStack

import numpy as np
import pytest

from rp2040.boards import (DARKEN, LAYOUT, PIXELS, QUERY, SHOW, STATUS, Board, Cable, Watcher,
                           frame_of, kind_of, message, playing, random_pictures, spidev_environment)
from support import refusal, run

SMALL = dict(rows=8, cols=32, bit_depth=5)
USB, SPI = "ttyACM0", "spidev0.0"
both_links = pytest.mark.parametrize("link", [USB, SPI])
both_boards = pytest.mark.parametrize(
    "emulated", [pytest.param(True, marks=pytest.mark.slow, id="uf2"), pytest.param(False, id="c")])


@both_boards
@both_links
@pytest.mark.parametrize("link_format", ["full", "palette"])
def test_a_video_of_random_pictures_comes_back_exactly(tmp_path, emulated, link, link_format):
    wall = dict(rows=16, cols=64, bit_depth=9, row_visits=12)
    pictures = random_pictures(7, 64, 16, 250 if link_format == "palette" else None)
    with Board(emulated) as board, Cable(board, tmp_path / link) as cable:
        watcher = Watcher(cable, pictures, **wall)
        with playing(tmp_path, pictures, cable, link_format=link_format, spi_clock=20000000,
                     **wall):
            watcher.wait_for_pictures(3)
    assert None not in watcher.seen and not watcher.faults
    assert max(len(data) for data, _, _ in cable.log) <= 4096


@both_boards
@pytest.mark.parametrize("name, link, settings", [
    ("interstate75", USB, dict(panel_type="FM6126A", row_addr_type="ac-step", multiplexing=1,
                               rows=16)),
    ("feather-rp2040", SPI, dict(panel_type="DP3246", row_addr_type="ac-shift", inverse=True,
                                 pixel_clock=5000000, rgb_sequence="BRG", rows=16)),
    ("feather-rp2040", USB, dict(rows=32, pixel_mapper="Rotate:180")),
])
def test_boards_row_drivers_and_chips(tmp_path, emulated, name, link, settings):
    wall = {**SMALL, "row_visits": 3, **settings}
    pictures = random_pictures(7, 32, wall["rows"])
    with Board(emulated, name) as board, Cable(board, tmp_path / link) as cable:
        watcher = Watcher(cable, pictures, gpio_mapping=board.wiring, **wall)
        with playing(tmp_path, pictures, cable, gpio_mapping=board.wiring, **wall):
            watcher.wait_for_pictures(2)
    assert not watcher.faults - {"not-set-up"}, "a look may start after a period's set-up"


def damage(random, data):
    at = int(random.integers(len(data)))
    flipped = data[:at] + bytes([data[at] ^ 1 << int(random.integers(8))]) + data[at + 1:]
    return [b"", data[:at], flipped, data[:at] + data[at + 1:], random.bytes(9) + data][
        random.integers(5)]


@both_boards
@both_links
def test_damage_never_shows_a_wrong_frame_and_the_link_recovers(tmp_path, emulated, link):
    pictures = random_pictures(7, 32, 8)
    random, damaged = np.random.default_rng(1), []

    def tamper(data):
        if kind_of(data) == QUERY or len(damaged) == 10 or random.random() > 0.3:
            return data
        damaged.append(data)
        return damage(random, data)

    with Board(emulated) as board, Cable(board, tmp_path / link) as cable:
        watcher = Watcher(cable, pictures, **SMALL)
        with playing(tmp_path, pictures, cable, **SMALL):
            watcher.wait_for_pictures(1)
            cable.tamper = tamper
            cable.wait_for(lambda: len(damaged) == 10)
            watcher.wait_for_pictures(3)
    assert None not in watcher.seen and not watcher.faults


@both_boards
@both_links
def test_a_still_picture_returns_after_the_cable_was_pulled(tmp_path, emulated, link):
    pictures = random_pictures(1, 32, 8)
    with Board(emulated) as board, Cable(board, tmp_path / link) as cable:
        watcher = Watcher(cable, pictures, **SMALL)
        with playing(tmp_path, pictures, cable, loop=False, **SMALL):
            watcher.wait_for_pictures(1)
            cable.pull()
            cable.wait_for(lambda: "stopped answering" in (tmp_path / "log").read_text())
            board("reset")
            board("boot")
            assert watcher.look() is None
            watcher.frame = None
            cable.plug()
            watcher.wait_for_pictures(1)
    assert len({frame_of(data) for data, _, _ in cable.log if kind_of(data) == SHOW}) == 1


@both_boards
@both_links
def test_the_wall_is_dark_when_the_pipeline_ends(tmp_path, emulated, link):
    pictures = random_pictures(1, 32, 8)
    with Board(emulated) as board, Cable(board, tmp_path / link) as cable:
        watcher = Watcher(cable, pictures, **SMALL)
        with playing(tmp_path, pictures, cable, **SMALL) as process:
            watcher.wait_for_pictures(1)
            cable.after = lambda data: None
            process.send_signal(signal.SIGINT)
            assert process.wait(600) == 0
            cable.wait_for(lambda: DARKEN in (kind_of(data) for data, _, _ in cable.log))
        cable.pull()
        board("run", 500000)
        assert watcher.look() is None


@both_boards
def test_two_boards_show_each_frame_together(tmp_path, emulated):
    pictures = random_pictures(7, 32, 16)
    events = []
    with ExitStack() as stack:
        cables = [stack.enter_context(Cable(stack.enter_context(Board(emulated)), tmp_path / name))
                  for name in ("spidev0.0", "spidev1.0")]
        watchers = [Watcher(cable, pictures[:, 8 * port:8 * port + 8], **SMALL)
                    for port, cable in enumerate(cables)]
        for cable in cables:
            cable.tamper = lambda data: events.append((kind_of(data), frame_of(data))) or data
        with playing(tmp_path, pictures, *cables, parallel=2, **SMALL):
            for watcher in watchers:
                watcher.wait_for_pictures(3)
    both = list(zip(watchers[0].seen, watchers[1].seen))
    assert len(both) >= 3 and all(upper == lower for upper, lower in both)
    for at, (kind, frame) in enumerate(events):
        assert kind != SHOW or events[:at].count((PIXELS, frame)) == 2


def test_a_board_that_is_gone_does_not_hold_up_the_other(tmp_path):
    pictures = random_pictures(7, 32, 16)
    with (Board(False) as first, Board(False) as second, Cable(first, tmp_path / "ttyACM0") as good,
          Cable(second, tmp_path / "ttyACM1") as bad):
        watcher = Watcher(good, pictures[:, :8], **SMALL)
        with playing(tmp_path, pictures, good, bad, parallel=2, **SMALL):
            watcher.wait_for_pictures(1)
            bad.answer = lambda data: b""
            good.wait_for(lambda: "ttyACM1 has stopped" in (tmp_path / "log").read_text())
            watcher.wait_for_pictures(4)


def test_spi_works_without_miso(tmp_path):
    pictures = random_pictures(1, 32, 8)
    with Board(False) as board, Cable(board, tmp_path / SPI) as cable:
        cable.answer = lambda data: b""
        watcher = Watcher(cable, pictures, **SMALL)
        with playing(tmp_path, pictures, cable, loop=False, **SMALL):
            watcher.wait_for_pictures(1)
            board("reset")
            cable.wait_for(lambda: watcher.look() == 0)
    assert "works without MISO" in (tmp_path / "log").read_text()


def refused(device, more=""):
    return refusal(f"videotestsrc num-buffers=1 ! hub75sink backend=rp2040 device={device} {more}",
                   env=spidev_environment())


@both_links
def test_another_firmware_version_is_named_with_the_remedy(tmp_path, link):
    with Board(False) as board, Cable(board, tmp_path / link) as cable:
        cable.answer = lambda data: message(STATUS, bytes(16), version=7)
        said = refused(cable.path)
    assert "has version 7" in said and "needs version 1" in said and "firmware/build" in said


def test_a_firmware_for_another_board_is_named(tmp_path):
    with Board(False, "feather-rp2040") as board, Cable(board, tmp_path / USB) as cable:
        assert "is for gpio-mapping=feather-rp2040" in refused(cable.path)


def test_a_serial_port_that_does_not_answer_gets_only_a_query(tmp_path):
    with Board(False) as board, Cable(board, tmp_path / USB) as cable:
        cable.answer = lambda data: b"OK\r\n"
        assert "No gst-hub75 firmware answers" in refused(cable.path)
    assert [kind_of(data) for data, _, _ in cable.log] == [QUERY]


def test_a_board_serves_one_program_at_a_time(tmp_path):
    with Board(False) as board, Cable(board, tmp_path / USB) as cable:
        assert "has firmware version 1" in run(
            "hub75-doctor", "backend=rp2040", f"device={cable.path}").stdout
        with playing(tmp_path, random_pictures(1, 32, 8), cable, **SMALL):
            cable.wait_for(lambda: LAYOUT in (kind_of(data) for data, _, _ in cable.log))
            assert "is in use" in refused(cable.path)


def test_a_file_that_is_no_device_is_left_alone(tmp_path):
    (tmp_path / "notes").write_text("mine")
    assert "not usable as a serial port" in refused(tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "mine"
    assert "There is no device" in refused(tmp_path / USB)
    assert "dtparam=spi=on" in refused(tmp_path / SPI)
