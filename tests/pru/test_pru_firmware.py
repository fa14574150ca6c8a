# SPDX-License-Identifier: LGPL-2.1-or-later
"""backend=pru against a stand-in for the firmware."""
import contextlib
import os
import struct
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from pru.octoscroller import Firmware, decode
from support import gst, launch, refusal

BRIEFLY = "videotestsrc num-buffers=1 ! hub75sink backend=pru"


@contextlib.contextmanager
def playing(firmware, monkeypatch, description):
    Gst = gst()
    monkeypatch.setenv("HUB75_SYSROOT", firmware.env["HUB75_SYSROOT"])
    pipeline = Gst.parse_launch(description)
    try:
        assert pipeline.set_state(Gst.State.PLAYING) != Gst.StateChangeReturn.FAILURE
        yield pipeline
    finally:
        pipeline.set_state(Gst.State.NULL)


def await_flips(firmware, count):
    for _ in range(3000):
        if len(firmware.flips) >= count:
            return
        time.sleep(0.01)
    pytest.fail(f"only {len(firmware.flips)} flips")


def error_of(pipeline):
    message = pipeline.get_bus().timed_pop_filtered(40 * gst().SECOND, gst().MessageType.ERROR)
    return message.parse_error()[0].message


def test_it_starts_dark_shows_the_picture_and_ends_dark(tmp_path, monkeypatch):
    with Firmware(tmp_path) as firmware:
        with playing(firmware, monkeypatch, "videotestsrc pattern=red num-buffers=1 "
                     "! video/x-raw,format=RGB,width=128,height=128 ! hub75sink backend=pru"):
            await_flips(firmware, 2)
            assert "Another program is using the PRU" in refusal(BRIEFLY)
        assert not decode(firmware.flips[0]).any()
        assert (decode(firmware.flips[1]).sum(0) == [255, 0, 0]).all()
        assert not decode(firmware.memory[:]).any()
        launch(BRIEFLY, env=firmware.env)  # the firmware serves the next host too


@pytest.mark.parametrize("depth", [8, 6])
def test_moving_pictures_never_touch_the_playing_bank(tmp_path, monkeypatch, depth):
    with Firmware(tmp_path) as firmware, playing(
            firmware, monkeypatch, "videotestsrc pattern=snow is-live=true "
            "! video/x-raw,format=RGB,width=128,height=128 "
            f"! hub75sink backend=pru bit-depth={depth}"):
        await_flips(firmware, 8)
        assert not firmware.torn
        assert len(set(firmware.flips[3:8])) > 2
        assert np.mean([decode(bank).mean() for bank in firmware.flips[6:8]]) > 0.1


def test_an_old_reply_is_not_taken_for_the_answer(tmp_path):
    with Firmware(tmp_path) as firmware:
        os.write(firmware.channel, b"stale")
        launch(BRIEFLY, env=firmware.env)


def test_the_2022_firmware_is_refused_by_name_and_left_dark(tmp_path):
    with Firmware(tmp_path, year=2022) as firmware:
        assert "runs the 2022 firmware" in refusal(BRIEFLY, env=firmware.env)
        assert not decode(firmware.memory[:]).any()


@pytest.mark.parametrize("fault, cause", [
    (dict(reply=b"wakeup"), "6 bytes and not 4"),
    (dict(reply=b"\0\0\0"), "3 bytes and not 4"),
    (dict(reply=struct.pack("<I", 0x44E07000)), "not a block of RAM"),
    (dict(reply=struct.pack("<I", 0xFFFFFFC0)), "not a block of RAM"),
    (dict(reply=struct.pack("<I", Firmware.CONTROL + 1)), "not a block of RAM"),
    (dict(reply=struct.pack("<I", Firmware.CONTROL + 4096)), "offers 0 bytes"),
    (dict(size=0x400000), "offers 4194304 bytes"),
    (dict(frames=0), "not a block of RAM"),
    (dict(frames=0xBFC00000), "not a block of RAM"),
    (dict(frames=Firmware.CONTROL - 4096), "apart from its control block"),
])
def test_a_wrong_reply_is_refused_before_any_memory_is_written(tmp_path, fault, cause):
    with Firmware(tmp_path, **fault) as firmware:
        assert cause in refusal(BRIEFLY, env=firmware.env)
        assert firmware.is_untouched()


def test_every_wait_has_a_time_limit(tmp_path, monkeypatch):
    """The three run side by side, since each takes ten seconds."""
    with Firmware(tmp_path / "a", reply=b"") as silent, \
            Firmware(tmp_path / "b", playing=False) as idle, \
            Firmware(tmp_path / "c") as stalling, ThreadPoolExecutor() as pool:
        with playing(stalling, monkeypatch, BRIEFLY) as pipeline:
            refusals = [pool.submit(refusal, BRIEFLY, env=each.env) for each in (silent, idle)]
            await_flips(stalling, 2)
            stalling.playing = False
            assert "has stopped playing" in error_of(pipeline)
        assert not decode(stalling.memory[:]).any()
        assert "did not answer" in refusals[0].result() and silent.is_untouched()
        assert "has stopped playing" in refusals[1].result() and idle.is_untouched()


def test_the_memory_of_an_unloaded_firmware_is_left_alone(tmp_path, monkeypatch):
    with Firmware(tmp_path) as firmware:
        with playing(firmware, monkeypatch, BRIEFLY) as pipeline:
            await_flips(firmware, 2)
            firmware.unload()
            assert "has stopped playing" in error_of(pipeline)
            firmware.paint()
        assert set(firmware.memory[::64]) == {0x24}


def test_a_missing_or_mistaken_device_is_named(tmp_path):
    assert "needs a BeagleBone" in refusal(BRIEFLY)
    (tmp_path / "notes").write_text("precious")
    assert "not an rpmsg device" in refusal(f"{BRIEFLY} device={tmp_path}/notes")
    assert (tmp_path / "notes").read_text() == "precious"
