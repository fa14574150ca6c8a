# SPDX-License-Identifier: LGPL-2.1-or-later
"""hub75motionblur."""
import numpy as np
import pytest

from color.harness import Chain, Gst, flat, noise
from support import refusal, to_light


@pytest.mark.parametrize("counts", [[2] * 5, [32] * 70, [4] * 6 + [2] * 3 + [9] * 12 + [0, 3, 3]],
                         ids=["2", "32", "changing"])
def test_a_frame_is_the_mean_light_of_the_last_few(counts):
    held = []
    with Chain("hub75motionblur name=it") as chain:
        for seed, count in enumerate(counts):
            chain["it"].props.frames = count
            picture = noise(seed=seed)
            held = (held + [to_light(picture / 255)])[-count:] if count else []
            wanted = np.mean(held, 0) if held else to_light(picture / 255)
            assert np.abs(to_light(chain.push(picture)) - wanted).max() < 1e-4, seed


def test_a_trail_ends_in_true_black_and_a_still_picture_keeps_its_codes():
    with Chain("hub75motionblur frames=7") as chain:
        still = [chain.push(noise()) for _ in range(9)][-1]
        trail = [chain.push(flat(0, 24, 70)).max() for _ in range(7)]
    assert np.abs(still * 255 - noise()).max() < 0.03
    assert trail[5] > 0 and trail[6] == 0


def test_a_sprite_leaves_a_see_through_trail_and_hidden_colours_stay_hidden():
    red, hidden_green = np.array([[[[255, 0, 0, 255]]], [[[0, 255, 0, 0]]]], np.uint8)
    with Chain("hub75motionblur frames=4") as chain:
        for picture in [red] + [hidden_green] * 3:
            chain.push(picture)
        assert chain.result()[0, 0] == pytest.approx([1, 0, 0, 0.25], abs=1e-4)
        chain.push(hidden_green)
        assert not chain.result().any()


def test_a_flush_or_a_new_size_forgets_earlier_frames():
    with Chain("hub75motionblur frames=8") as chain:
        chain.push(flat(255))
        chain.flush()
        assert chain.push(flat(0)).max() == 0
        assert chain.push(flat(255, 5, 200)).min() == 1


def test_too_much_history_is_refused_at_the_first_frame():
    output = refusal("videotestsrc pattern=black num-buffers=1 ! "
                     "video/x-raw,format=GRAY8,width=3840,height=2160 ! "
                     "hub75motionblur frames=32 ! fakesink")
    assert "limit is 512 MiB" in output and "videoscale" in output


def test_too_much_history_while_playing_is_limited_with_one_warning():
    caps = "format=GRAY8,width=1920,height=1080"
    with Chain("hub75motionblur name=it frames=2") as chain:
        for frames, code in (2, 255), (32, 0), (32, 0), (31, 0):
            chain["it"].props.frames = frames
            assert chain.push_bytes(bytes([code]) * 1920 * 1080, caps) == Gst.FlowReturn.OK
        assert to_light(chain.result()[0, 0, 0]) == pytest.approx(1 / 4, abs=1e-4)
        [warning] = chain.messages(Gst.MessageType.WARNING)
    assert "512 MiB, so 30 are used" in warning
