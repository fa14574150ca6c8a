# SPDX-License-Identifier: LGPL-2.1-or-later
"""The value of each uniform."""
import datetime
import time

import gi
import numpy as np
import pytest

import support
from gl.toys import Show, draw, evaluate, image, numbers, picture, refusal, warnings

gi.require_version("GstVideo", "1.0")
from gi.repository import GstVideo  # noqa: E402

Navigation, NO_KEYS = GstVideo.Navigation, GstVideo.NavigationModifierType.NONE


def test_size_and_time():
    assert evaluate("iResolution.x", "iResolution.y", "iResolution.z", "iTime", "iTimeDelta",
                    "iFrameRate", "iFrame", "iSampleRate", "length(iMouse)",
                    size=(33, 5), caps=",framerate=25/1", frame=7) == pytest.approx(
                        [33, 5, 1, 7 / 25, 1 / 25, 25, 7, 44100, 0])


@pytest.mark.parametrize("form", ["RGBx", "BGRx", "RGBA", "BGRA"])
@pytest.mark.parametrize("ahead", ["off", "on"])
def test_pixel_centres_count_from_the_bottom_left_and_alpha_is_one(form, ahead):
    code = image("c = vec4(p * 2., dFdy(p.y) * 9. + gl_FragCoord.y * 2., 0) / 255.;")
    with Show(code, size=(3, 2), caps=f",format={form}", render_ahead=ahead) as show:
        assert show.frame().tolist() == [[[x, y, 9 + y] for x in (1, 3, 5)] for y in (3, 1)]
        assert (show.raw[..., 3] == 255).all()


def test_date_is_local_and_months_count_from_zero(tmp_path):
    zone = datetime.timezone(datetime.timedelta(hours=9, minutes=30))
    (tmp_path / "date.glsl").write_text(numbers(*(f"iDate[{n}]" for n in range(4))))
    before = time.time()
    support.launch("hub75shadersrc location=date.glsl num-buffers=1 ! video/x-raw,width=8,height=1"
                   " ! filesink location=out", cwd=tmp_path, env={"TZ": "XXX-9:30"})
    pixels = np.fromfile(tmp_path / "out", np.uint8).reshape(8, 4)
    year, month, day, seconds = np.frombuffer(pixels[:, :2].tobytes(), "<f4").tolist()
    midnight = datetime.datetime(int(year), int(month) + 1, int(day), tzinfo=zone).timestamp()
    assert before - 0.01 <= midnight + seconds <= time.time() + 0.01


def test_channel_sizes_and_times(tmp_path):
    sizes = [f"iChannelResolution[{n}].{axis}" for n in range(4) for axis in "xyz"]
    assert evaluate(*sizes, "iChannelTime[0]", "iChannelTime[1]", frame=6,
                    channel0=picture(tmp_path / "a.png", np.zeros((3, 5, 3))), channel1="sound",
                    channel2="noise volume") == pytest.approx(
                        [5, 3, 1, 512, 2, 1, 32, 32, 32, 0, 0, 0, 0, 0.1])


def test_channel_structs(tmp_path):
    assert evaluate("texture(iCh1.sampler, p).g", "iCh1.size.x", "iCh1.loaded", "iCh0.loaded",
                    "iCh2.time", channel1=picture(tmp_path / "a.png", [[[0, 51, 0]] * 3]),
                    channel2="sound", frame=6) == pytest.approx([0.2, 3, 1, 0, 0.1])


@pytest.mark.parametrize("scale", [1, 2])
def test_mouse(scale):
    code = image("c = vec4((p.x < iResolution.x / 2. ? iMouse.xyz : iMouse.www) + 128., 0) / 255.;")
    with Show(code, size=(32, 20), supersample=scale) as show:
        def mouse():
            row = (show.frame()[0] - 128) / scale
            return [*row[0], row[-1, 0]]

        def after(*events):
            last = mouse()
            for event in events:
                show.send_upstream(event)
            return show.until(lambda now: now != last, mouse)

        assert mouse() == [0, 0, 0, 0]
        assert after(Navigation.event_new_mouse_move(1, 1, NO_KEYS),
                     Navigation.event_new_mouse_button_press(3, 2, 2, NO_KEYS),
                     Navigation.event_new_mouse_button_press(1, 5, 4, NO_KEYS)) == [5, 16, 5, 16]
        assert mouse() == [5, 16, 5, -16]
        assert after(Navigation.event_new_mouse_move(9, 12, NO_KEYS)) == [9, 8, 5, -16]
        assert after(Navigation.event_new_mouse_button_release(1, 9, 12, NO_KEYS),
                     Navigation.event_new_mouse_move(1, 1, NO_KEYS)) == [9, 8, -5, -16]


@pytest.mark.parametrize("key, code", [("a", 65), ("Left", 37), ("space", 32), ("F2", 113)])
def test_keyboard(key, code):
    with Show(image("c = texelFetch(iChannel2, ivec2(p), 0);"), size=(256, 3),
              channel2="keyboard") as show:
        def rows():
            keys = show.frame()[::-1, :, 0]
            assert not np.delete(keys, code, axis=1).any()
            return keys[:, code].tolist()

        def after(*events):
            last = rows()
            for event in events:
                show.send_upstream(event(key, NO_KEYS))
            return show.until(lambda now: now != last, rows)

        press, release = Navigation.event_new_key_press, Navigation.event_new_key_release
        assert after(press) == [255, 255, 255]
        assert rows() == [255, 0, 255]
        assert after(press, release) == [0, 0, 255]
        assert after(press) == [255, 255, 0]


def test_own_uniforms_are_declared_or_take_the_shaders_type():
    assert evaluate(
        "iHue * 2.", "whole * .5", "tint.z", "on ? 3 : 4", "table[4]", "steps / 2", "turn[1][0]",
        "mask >> 1u", "unset", "iMouse.y", "iTime",
        above="uniform int steps; uniform mat2 turn; uniform uint mask; uniform float unset;",
        uniforms="u,iHue=0.25,whole=1,tint=<1.0,2.0,3.0>,on=true,table=<1,2,3,4,5>,steps=7,"
        "turn=<1,2,3,4>,mask=6,iMouse=<1,2,3,4>,iTime=9") == [0.5, 0.5, 3, 3, 5, 3, 3, 3, 0, 2, 9]


def test_own_uniforms_change_while_playing():
    with Show(numbers("iHue"), uniforms="u,iHue=0.25") as show:
        assert show.numbers(1) == [0.25]
        show.set(uniforms="u,iHue=0.75")
        assert show.until(lambda now: now != [0.25], lambda: show.numbers(1)) == [0.75]
        assert not show.warnings()


def test_mistakes_in_own_uniforms_are_named():
    assert "uniforms=u,iHue=0.5" in refusal(numbers("iHue"))
    said = warnings(numbers("a.x", "b", above="uniform vec3 a; uniform float b;"),
                    uniforms="u,a=1,b=red,typo=1")
    assert len(said) == 3
    assert "a takes 3 numbers" in said[0] and "b must be a number" in said[1] and "typo" in said[2]


@pytest.mark.parametrize("factor", [1, 2, 3, 4])
def test_supersample_averages_light(factor):
    code = image("c = vec4(int(p.x + 2. * p.y) % 5, int(p.x * p.y) % 3, iResolution.x / 8., 1)"
                 " / vec4(5, 3, 5, 1);")
    fine = draw(code, size=(8 * factor, 4 * factor))
    light = support.to_light(fine / 255).reshape(4, factor, 8, factor, 3).mean(axis=(1, 3))
    nearest = abs(light[..., None] - support.to_light(np.arange(256) / 255)).argmin(axis=-1)
    assert abs(draw(code, size=(8, 4), supersample=factor) - nearest).max() <= 1


def test_supersample_has_a_limit():
    assert "limit of 4096" in refusal(image(""), size=(2000, 1), supersample=3)
