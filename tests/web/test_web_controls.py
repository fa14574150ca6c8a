# SPDX-License-Identifier: LGPL-2.1-or-later
"""The API's controls, live picture, list, text and shader editor."""
import json
import time

import numpy as np
import pytest
from PIL import Image

from player import audience
from player.audience import clip, colour_of, ffmpeg, gif, runs_of, shader, still
from support.pins import scope
from web.remote import (Remote, answer_on, file_path, needs_shaders, needs_web, plain_shader, png,
                        server_wakeups, slowly)

pytestmark = needs_web


def test_a_remote_steers_what_reaches_the_pins(tmp_path):
    for name, colour in [("1.png", "red"), ("2.png", "lime"), ("3.png", "blue")]:
        still(tmp_path / "media" / name, colour)
    capture = tmp_path / "capture.vcd"
    with Remote(tmp_path, wall={**audience.WALL, "capture": capture}) as wall:
        wall.wait_for_colour("red")
        for path, body, colour in [
            ("next", None, "lime"),
            ("play", {"name": "3.png"}, "blue"),
            ("previous", None, "lime"),
            ("play", {"name": "3.png"}, "blue"),
            ("next", None, "red"),
        ]:
            wall.do("POST", f"api/{path}", body)
            wall.wait_for_colour(colour)
        assert wall.status()["name"] == "1.png"
        assert wall.do("POST", "api/status", {"off": True})["off"]
        wall.do("POST", "api/next")
        slowly(lambda: not (now := wall.status())["loading"] and now["name"] == "2.png")
        assert wall.colour() == "black"
    colours = runs_of(scope(capture, **audience.WALL).periods)
    assert colours == ["red", "lime", "blue", "lime", "blue", "red", "black"]


def test_pause_brightness_and_off_keep_their_state(tmp_path):
    clip(tmp_path / "long.mp4", "red", seconds=100, rate=20)
    with Remote(tmp_path, "long.mp4", "brightness=40") as wall:
        slowly(lambda: wall.status()["stats"]["frames"] > 2)
        before = wall.do("POST", "api/status", {"paused": True})
        assert (before["brightness"], before["length"], before["source"]) == (40, 100, "list")
        time.sleep(0.3)
        assert wall.status()["stats"]["frames"] <= before["stats"]["frames"] + 2
        assert wall.do("POST", "api/status", {"off": True, "brightness": 80})["brightness"] == 80
        slowly(lambda: wall.status()["stats"]["duty"] == 0)
        wall.do("POST", "api/status", {"off": False, "paused": False})
        slowly(lambda: wall.status()["stats"]["frames"] > before["stats"]["frames"] + 3)
        assert wall.status()["stats"]["duty"] > 1.5 * before["stats"]["duty"]


@pytest.mark.parametrize("size", [(32, 16), (16, 8)], ids=["codes", "light"])
def test_the_picture_is_the_walls_even_after_the_list_has_ended(tmp_path, size):
    pixels = np.random.default_rng(1).integers(0, 256, (size[1], size[0], 3), np.uint8)
    Image.fromarray(pixels).save(tmp_path / "noise.png")
    with Remote(tmp_path, "--duration=0.05", "noise.png") as wall:
        slowly(lambda: (now := wall.status())["stats"]["frames"] and not now["name"])
        scale = 32 // size[0]
        assert np.array_equal(wall.picture(), pixels.repeat(scale, 0).repeat(scale, 1))


def test_a_mistaken_request_is_told_what_to_send(tmp_path):
    with Remote(tmp_path) as wall:
        for path, body, text in [
            ("status", "", '"brightness"'),
            ("status", "[" * 8000, "JSON object"),
            ("status", b"\xff\xfe", "JSON object"),
            ("status", {"brightnes": 5}, '"brightness"'),
            ("status", {"paused": True, "brightness": 101}, "0 to 100"),
            ("status", {"brightness": "5"}, "0 to 100"),
            ("status", {"off": None}, "true or false"),
            ("play", {}, '"name"'),
            ("text", {"text": "x" * 501}, "500 characters"),
            ("text", {"text": "x", "color": "red"}, "#ff8000"),
            ("shader", "", "code as text"),
        ]:
            assert wall.ask("POST", f"api/{path}", body).is_refusal(400, text)
        assert not wall.status()["paused"]
        assert wall.ask("POST", "api/play", {"name": "a\x1f.png"}).is_refusal(404, "a\x1f.png")
        assert wall.ask("GET", "api/next").is_refusal(405, "POST")
        assert wall.ask("POST", "api/nothing").is_refusal(404, "no such path")


def test_files_are_uploaded_played_replaced_and_deleted(tmp_path):
    name = 'été "1" ! <b>&#%20.PNG'
    with Remote(tmp_path) as wall:
        assert wall.names() == []
        assert wall.put(name, png("red")).status == 200
        wall.wait_for_colour("red")
        assert wall.names() == wall.files() == [name]
        assert wall.put(name, png("blue")).is_refusal(409, "Replace")
        assert wall.put(name, png("lime"), "?replace").status == 200
        wall.wait_for_colour("lime")
        version = wall.status()["list-version"]

        still(wall.media / "copied by hand.png", "blue")
        wall.do("POST", "api/play", {"name": "copied by hand.png"})
        wall.wait_for_colour("blue")
        assert wall.status()["list-version"] != version
        wall.do("DELETE", file_path("copied by hand.png"))
        wall.wait_for_colour("lime")
        wall.do("DELETE", file_path(name))
        wall.wait_for_colour("black")
        assert wall.names() == wall.files() == []


def test_an_upload_with_the_name_of_another_item_can_be_deleted(tmp_path):
    other = still(tmp_path / "a.png", "red")
    with Remote(tmp_path, "a.png", "media") as wall:
        assert wall.put("a.png", png("blue")).status == 200
        wall.do("DELETE", file_path("a.png"))
    assert other.exists() and wall.files() == []


def test_the_list_tells_of_its_limit(tmp_path):
    (tmp_path / "many.m3u").write_text("a.png\n" * 2001)
    still(tmp_path / "a.png", "red")
    with Remote(tmp_path, "many.m3u") as wall:
        listed = wall.do("GET", "api/items")
    assert (len(listed["items"]), listed["truncated"]) == (2000, True)


def test_the_server_sleeps_while_nobody_looks(tmp_path):
    clip(tmp_path / "long.mp4", "red", seconds=100, rate=20)
    with Remote(tmp_path, "long.mp4") as wall:
        wall.wait_for_colour("red")

        def sleeps():
            before = server_wakeups(wall)
            time.sleep(1.2)
            return before == server_wakeups(wall) > 0

        slowly(sleeps)


def test_every_kind_of_item_has_a_thumbnail(tmp_path):
    media = still(tmp_path / "media/more/still.jpg", "red").parents[1]
    gif(media / "moving.gif", ["lime", "blue"], 100)
    ffmpeg(media / "fade.mp4", "color=blue:s=32x24:r=5:d=8", "-vf", "fade=in:d=1", "-g", "5")
    (media / "broken.mp4").write_bytes(bytes(range(256)))
    with Remote(tmp_path) as wall:
        for name, colour in {"more/still.jpg": "red", "moving.gif": "lime",
                             "fade.mp4": "blue"}.items():
            assert colour_of(wall.ask("GET", f"api/thumbnails/{name}").pixels / 255) == colour
        assert wall.ask("GET", "api/thumbnails/broken.mp4").status == 422


def test_text_scrolls_as_it_was_typed_and_the_list_resumes(tmp_path):
    still(tmp_path / "media/a.png", "blue")
    # As markup this would be invisible, and in a pipeline it would be a syntax error.
    text = '<span alpha="1">" ! \\</span>'
    with Remote(tmp_path) as wall:
        wall.do("POST", "api/text", {"text": text, "color": "#ff0000", "times": 0})
        assert (wall.status()["name"], wall.status()["source"]) == (text, "text")
        slowly(lambda: (wall.picture() == (255, 0, 0)).all(axis=2).sum() > 40)
        first = wall.picture()
        assert not first[..., 1:].any()
        slowly(lambda: not np.array_equal(wall.picture(), first))
        wall.do("POST", "api/text", {"text": "."})
        wall.wait_for_colour("blue")


@needs_shaders
def test_the_editor_keeps_the_last_good_shader_and_saves(tmp_path):
    still(tmp_path / "media/a.png", "blue")
    with Remote(tmp_path) as wall:
        wall.do("POST", "api/shader", plain_shader("1, 0, 0"))
        wall.wait_for_colour("red")
        for wrong in (wall.ask("POST", "api/shader", plain_shader("oops, 0, 0")),
                      wall.put("wrong.glsl", plain_shader("oops, 0, 0"))):
            assert wrong.is_refusal(422, "oops") and str(tmp_path) not in wrong.json["error"]
            assert [problem["line"] for problem in wrong.json["problems"]] == [3]
        assert (wall.colour(), wall.status()["source"]) == ("red", "editor")

        code = "#pragma channel0 a.png\n" + plain_shader("texture(iChannel0, p).rgb + vec3(1,0,0)")
        wall.do("POST", "api/shader", code.replace("\n", "\r\n").encode("utf-16"))
        wall.wait_for_colour("magenta")
        assert wall.put("mine.glsl", code).status == 200
        assert wall.ask("GET", file_path("mine.glsl")).body.decode() == code
        assert colour_of(wall.ask("GET", "api/thumbnails/mine.glsl").pixels / 255) == "magenta"
        wall.do("POST", "api/next")
        wall.wait_for_colour("blue")
        assert wall.files() == ["a.png", "mine.glsl"]

        export = {"renderpass": [{"type": "image", "code": plain_shader("1, 1, 0")}]}
        wall.do("POST", "api/shader", json.dumps(export))
        wall.wait_for_colour("yellow")
    assert not list((tmp_path / "tmp").iterdir())


# Each turn samples a texture, so this takes minutes even where the driver cuts long loops short.
ENDLESS = """#pragma channel0 noise
void mainImage(out vec4 c, vec2 p) { while (c.x >= 0.) { %s } }
""" % ("c += textureLod(iChannel0, p + c.xy, c.z);" * 100)


@needs_shaders
def test_a_newer_draft_or_the_players_end_stops_an_endless_shader(tmp_path):
    with Remote(tmp_path, "--timeout=600", "media") as wall:
        with wall.begin_accepted("POST", "api/shader", len(ENDLESS)) as first:
            first.sendall(ENDLESS.encode())
            slowly(lambda: list((tmp_path / "tmp").iterdir()))
            wall.do("POST", "api/shader", plain_shader("0, 1, 0"))
            assert answer_on(first).is_refusal(409, "newer")
        wall.wait_for_colour("lime")
        with wall.begin_accepted("POST", "api/shader", len(ENDLESS)) as last:
            last.sendall(ENDLESS.encode())
            slowly(lambda: len(list((tmp_path / "tmp").iterdir())) == 2)
            wall.stop()


@needs_shaders
@pytest.mark.slow
def test_an_endless_shader_never_reaches_the_wall(tmp_path):
    shader(tmp_path / "red.glsl", "1, 0, 0")
    with Remote(tmp_path, "--timeout=5", "red.glsl") as wall:
        assert wall.ask("POST", "api/shader", ENDLESS).is_refusal(422, "loop that never ends")
        assert (wall.status()["name"], wall.colour()) == ("red.glsl", "red")
