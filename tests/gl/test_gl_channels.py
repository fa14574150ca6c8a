# SPDX-License-Identifier: LGPL-2.1-or-later
"""Passes, what channels read and how, and the two spellings of Shadertoy's JSON."""
import json
import os
import struct

import numpy as np
import pytest

import support
from gl.cases import OVERLOADED_NAMES, using_names
from gl.toys import (COUNT, COUNTER, Show, draw, evaluate, image, numbers, picture, refusal, save,
                     warnings)

IDS = ["4dXGR8", "XsXGR8", "4sXGR8", "XdfGR8"]
AXES = ["1, 0, 0", "-1, 0, 0", "0, 1, 0", "0, -1, 0", "0, 0, 1", "0, 0, -1"]


def source(channel, kind, identity="x", path="", **sampler):
    return {"channel": channel, "type": kind, "id": identity, "filepath": path, "sampler": sampler}


def render_pass(kind, code, *inputs, output="4dfGRr"):
    return {"type": kind, "name": kind, "code": code, "inputs": list(inputs),
            "outputs": [{"channel": 0, "id": output}]}


def export(*passes):
    return {"ver": "0.1", "info": {"id": "test"}, "renderpass": list(passes)}


def as_from_api(shader):
    text = json.dumps(shader).replace('"filepath"', '"src"').replace('"false"', "false")
    for number, identity in enumerate(IDS):
        text = text.replace(f'"{identity}"', str(257 + number))
    shader = json.loads(text)
    for each in shader["renderpass"]:
        for item in each["inputs"]:
            item["ctype"] = item.pop("type")
    return {"Shader": shader}


def beside(folder, shader):
    (folder / "toy.json").write_text(json.dumps(shader))
    return folder / "toy.json"


@pytest.mark.parametrize("spelling", [lambda toy: toy, as_from_api, lambda toy: [toy]],
                         ids=["export", "api", "list"])
def test_a_pass_sees_this_frame_of_earlier_buffers_and_the_last_of_the_others(spelling):
    inputs = [source(n, "buffer", IDS[n], filter="nearest") for n in range(4)]
    stamp = image("c = vec4(iFrame + 1, AT(iChannel0).x, AT(iChannel1).x, AT(iChannel3).x);")
    shown = [f"AT(iChannel{n})[{part}]" for n in range(4) for part in range(4)]
    shader = export(
        render_pass("image", numbers(*shown), *inputs),
        render_pass("sound", "vec2 mainSound(int s, float t) { return vec2(0); }"),
        *(render_pass("buffer", stamp, *inputs, output=identity) for identity in IDS),
        render_pass("common", "#define AT(s) texelFetch(s, ivec2(0), 0)"))
    with Show(spelling(shader)) as show:
        for new in range(1, 4):
            old = new - 1
            assert show.numbers(16) == [new, old, old, old, new, new, old, old,
                                        new, new, new, old, new, new, new, old]


def test_buffers_are_linked_by_id_and_run_in_the_order_of_the_file():
    shader = export(
        render_pass("buffer", image("c = vec4(5);"), output=IDS[2]),
        render_pass("buffer", image("c = 2. * texture(iChannel0, p);"),
                    source(0, "buffer", IDS[2]), output=IDS[0]),
        render_pass("image", numbers("texture(iChannel3, p).a"), source(3, "buffer", IDS[0])))
    with Show(shader) as show:
        assert show.numbers(1) == [10]


@pytest.mark.parametrize("channel", range(4))
@pytest.mark.parametrize("filtering", ["nearest", "linear", "mipmap"])
def test_each_channel_reads_its_own_input(channel, filtering):
    above = ("#pragma pass buffer-a" + image("c = vec4(-1234.5);") + "#pragma pass image\n"
             + "".join(f"#pragma channel{n} noise\n" for n in range(4)))
    assert evaluate(f"texture(iChannel{channel}, p).a", above=above,
                    **{f"channel{channel}": f"buffer-a {filtering}"}) == [-1234.5]


def test_an_unbound_channel_is_opaque_black():
    assert evaluate(*(f"texture(iChannel3, p)[{n}]" for n in range(4))) == [0, 0, 0, 1]
    assert "no such pass" in warnings(image(""), channel0="buffer-b")[0]


# Red is 0 and 200 in the top row, and 40 and 120 in the bottom one.
SAMPLERS = [
    ("nearest", "clamp", "false", "texture(iChannel0, vec2(.45, .25))", 0),
    ("linear", "clamp", "false", "texture(iChannel0, vec2(.5, .25))", 100),
    ("linear", "clamp", "false", "textureLod(iChannel0, vec2(.25), 1.)", 0),
    ("mipmap", "clamp", "false", "textureLod(iChannel0, vec2(.25), 1.)", 90),
    ("mipmap", "clamp", "false", "textureLod(iChannel0, vec2(.25), .5)", 45),
    ("nearest", "clamp", "false", "texture(iChannel0, vec2(1.25, -.25))", 200),
    ("nearest", "repeat", "false", "texture(iChannel0, vec2(1.25, -.25))", 40),
    ("nearest", "clamp", "true", "texture(iChannel0, vec2(.75, .25))", 120),
]


@pytest.mark.parametrize("filtering, wrap, flip, read, red", SAMPLERS)
def test_sampler_options(tmp_path, filtering, wrap, flip, read, red):
    path = picture(tmp_path / "a b.png", [[[0] * 3, [200] * 3], [[40] * 3, [120] * 3]])
    code = image(f"c = {read};")
    shader = export(render_pass("image", code, source(
        0, "texture", path="/media/a/a b.png", filter=filtering, wrap=wrap, vflip=flip,
        srgb="true")))
    words = f"{filtering} {wrap} {'vflip' if flip == 'true' else 'no-vflip'}"
    (tmp_path / "toy.glsl").write_text(f"#pragma channel0 a b.png {words} // note" + code)
    for drawn in (draw(beside(tmp_path, shader)), draw(beside(tmp_path, as_from_api(shader))),
                  draw(code, channel0=f"{path} {words}"), draw(tmp_path / "toy.glsl")):
        assert abs(drawn - red).max() <= 1


def test_two_readers_of_one_buffer_have_their_own_samplers():
    above = ("#pragma pass buffer-a" + image("c = floor(p.xxxx);") + "#pragma pass image\n")
    assert evaluate(*(f"texture(iChannel{n}, vec2(1. + 2.25 / 32., .5)).x" for n in range(3)),
                    above=above, channel0="buffer-a nearest repeat", channel1="buffer-a repeat",
                    channel2="buffer-a clamp") == [2, 1.75, 31]


def test_a_picture_is_upright_but_a_side_file_is_not_flipped(tmp_path):
    pixels = np.random.default_rng(1).integers(0, 256, (4, 6, 3))
    shader = tmp_path / "toy.glsl"
    shader.write_text(image("c = texture(iChannel3, p / iResolution.xy + 1.);"))
    picture(tmp_path / "toy.channel3", pixels)
    assert (draw(shader, size=(6, 4)) == pixels[::-1]).all()
    odd_name = picture(tmp_path / "it's \"a\" linear", 255 - pixels)
    assert (draw(shader, size=(6, 4), channel3=odd_name) == 255 - pixels).all()


def test_some_stock_textures_are_red_only(tmp_path):
    picture(tmp_path / "a.png", [[[90, 90, 90]] * 3] * 2)
    shader = export(render_pass("image", image("c = texture(iChannel0, p);"),
                                source(0, "texture", "4dXGzn", "a.png")))
    assert (draw(beside(tmp_path, shader)) == [90, 0, 0]).all()


def test_media_is_sought_only_beside_the_file_and_noise_stands_in(tmp_path):
    outside = picture(tmp_path / "outside.png", [[[255, 0, 0]]])
    (tmp_path / "in").mkdir()
    for path in (str(outside), "../outside.png", "..\\outside.png", ".."):
        shader = export(render_pass("image", image("c = texelFetch(iChannel0, ivec2(p), 0);"),
                                    source(0, "texture", path=path, vflip="false")))
        with Show(beside(tmp_path / "in", shader), size=(256, 256)) as show:
            noise = show.frame()[::-1]
            assert "noise stands in" in show.warnings()[0]
        assert abs(noise.mean() - 127.5) < 2 and abs(noise.std() - 73.9) < 2
        assert (np.roll(noise[..., 0], (17, 37), (0, 1)) == noise[..., 1]).all()


@pytest.mark.parametrize("flip, top", [("false", 0), ("true", 1)])
def test_cubemap(tmp_path, flip, top):
    for face in range(6):
        picture(tmp_path / f"sky{f'_{face}' if face else ''}.png",
                [[[face, 0, 0]] * 2, [[face, 1, 0]] * 2])
    code = numbers(*(f"texture(iChannel0, vec3({axis})).r * 255." for axis in AXES),
                   "texture(iChannel0, vec3(1, .5, 0)).g * 255.", "iChannelResolution[0].x")
    shader = export(render_pass("image", code, source(
        0, "cubemap", path="/media/sky.png", filter="nearest", vflip=flip)))
    with Show(beside(tmp_path, shader)) as show:
        assert show.numbers(8) == pytest.approx([0, 1, 2, 3, 4, 5, top, 0], abs=0.01)
    picture(tmp_path / "sky_4.png", [[[0, 0, 0]]])
    assert "sky_4.png is 1x1" in refusal(tmp_path / "toy.json")


def volume(path, size, channels, texels):
    kind = 10 if texels.dtype == np.float32 else 0
    path.write_bytes(struct.pack("<4s3I2BH", b"BIN\0", *size, channels, 0, kind) + texels.tobytes())
    return path


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("kind, unit", [(np.uint8, 255), (np.float32, 1)])
def test_volume(tmp_path, channels, kind, unit):
    texels = np.arange(2 * 3 * 5 * channels).astype(kind).reshape(2, 3, 5, channels)
    path = volume(tmp_path / "a.bin", (5, 3, 2), channels, texels)
    assert evaluate(f"texelFetch(iChannel0, ivec3(4, 0, 1), 0)[{channels - 1}] * {unit}.",
                    f"textureLod(iChannel0, vec3(.1, .5, 2.), 0.).r * {unit}.",
                    channel0=f"{path} volume") == pytest.approx(
                        [texels[1, 0, 4, -1], texels[:, 1, 0, 0].mean()], abs=0.51)


def test_cube_a_comes_after_the_buffers_and_feeds_back():
    cube = """void mainCubemap(out vec4 c, vec2 p, vec3 origin, vec3 ray) {
        c = vec4(ray + origin, texture(iChannel0, ray).a + texelFetch(iChannel1, ivec2(0), 0).x);
    }"""
    rays = [f"normalize(vec3({axis}) + vec3(.3, -.2, .1))" for axis in AXES]
    itself = source(0, "cubemap", "4dX3Rr", filter="linear")
    shader = export(
        render_pass("cubemap", cube, itself, source(1, "buffer", IDS[0]), output="4dX3Rr"),
        render_pass("buffer", image("c = vec4(iFrame + 1);"), output=IDS[0]),
        render_pass("image", numbers(
            *(f"distance(texture(iChannel0, {ray}).xyz, {ray})" for ray in rays),
            "texture(iChannel0, vec3(1)).a", "iChannelResolution[0].x"), itself))
    with Show(shader) as show:
        for total in (1, 1 + 2):
            assert show.numbers(8) == pytest.approx([0] * 6 + [total, 1024], abs=0.004)


def launch_without_float_filtering(folder, shader, size, frames=1):
    output = support.launch(
        f"hub75shadersrc location={save(shader)} num-buffers={frames} ! video/x-raw,format=RGBx,"
        f"width={size[0]},height={size[1]} ! filesink location={folder}/out",
        env={"MESA_EXTENSION_OVERRIDE": "-GL_OES_texture_float_linear", "GST_DEBUG": "hub75gl:4"})
    assert "filtered in the shader" in output.stdout
    return np.fromfile(folder / "out", np.uint8).reshape(frames, size[1], size[0], 4)[-1, ..., :3]


@pytest.mark.parametrize("size", [(32, 32), (45, 20)])
def test_a_gpu_that_cannot_filter_floats_draws_the_same(tmp_path, size):
    reads = ["texture(iChannel0, uv)", "through(iChannel1, uv)", "through(iChannel2, uv)",
             "textureLod(iChannel2, uv, 1.5)", "textureLod(iChannel2, uv, 20.)",
             "textureOffset(iChannel0, uv, ivec2(2, -1))", "textureProj(iChannel0, vec3(uv, 2))",
             "textureGrad(iChannel2, uv, vec2(4, 0) / iResolution.x, vec2(0))",
             "texture(iChannel3, vec3(uv, 1))"]
    shader = ("vec4 through(highp sampler2D s, vec2 uv) { return textureLod(s, uv, 0.); }\n"
              "#pragma pass buffer-a" + image("c = fract(p.xyxy * p.yyxx * .137);")
              + "#pragma pass image\n#pragma channel0 buffer-a repeat\n"
              "#pragma channel1 buffer-a nearest\n#pragma channel2 buffer-a mipmap\n"
              "#pragma channel3 noise cubemap linear\n"
              + image(f"vec2 uv = p / iResolution.xy * 1.371 - .213;"
                      f"c = vec4[]({', '.join(reads)})[int(p.y) % {len(reads)}];"))
    filtered = draw(shader, size=size)
    assert filtered.std() > 40
    assert abs(launch_without_float_filtering(tmp_path, shader, size) - filtered).max() <= 2


@pytest.mark.parametrize("use", ["global", "struct", "function"])
def test_names_of_texture_functions_are_free_on_a_gpu_that_cannot_filter_floats(tmp_path, use):
    shader = COUNTER + using_names(use, OVERLOADED_NAMES + ["hub75_bilinear"])
    assert (launch_without_float_filtering(tmp_path, shader, (2, 2)) == [255, 0, 0]).all()


def test_state_keeps_all_its_bits_on_a_gpu_that_cannot_filter_floats(tmp_path):
    shader = COUNTER.replace("+ 1.0", "+ 100001. * ceil(p.x)") + image(
        "c = vec4(texture(iChannel1, p / iResolution.xy).x == 300003. * ceil(p.x));")
    assert (launch_without_float_filtering(tmp_path, shader, (45, 7), frames=3) == 255).all()


def test_a_resize_keeps_the_buffers():
    with Show(COUNTER + numbers(COUNT, "iFrame", "texelFetch(iChannel1, ivec2(39, 0), 0).x"),
              size=(32, 2)) as show:
        show.frame()
        show.pipeline.get_by_name("caps").set_property(
            "caps", support.gst().Caps.from_string("video/x-raw,width=40,height=4"))
        count, frame, fresh = show.until(lambda _: show.raw.shape[0] == 4, lambda: show.numbers(3))
        assert count == frame + 1 > 1 and fresh == 1


def test_bad_media_is_refused(tmp_path):
    (tmp_path / "text.png").write_text("not a picture")
    os.mkfifo(tmp_path / "pipe")
    few = np.zeros(5, np.uint8)
    for channel, words in [
            (tmp_path / "text.png", "as a picture"),
            (tmp_path / "pipe", "as a picture"),
            (f"{tmp_path}/pipe volume", "ordinary file"),
            (tmp_path / "absent.png", "channel0: there is no file"),
            (picture(tmp_path / "wide.png", np.zeros((1, 4097))), "limit is 4096x4096"),
            (f"{tmp_path}/text.png volume", "not a volume"),
            (f"{volume(tmp_path / 'a.bin', (2, 2, 2), 1, few)} volume", "cut short"),
            (f"{volume(tmp_path / 'b.bin', (1, 1, 1 << 31), 1, few)} volume", "limit is 256"),
            (f"{picture(tmp_path / 'sky.png', np.zeros((3400, 3400)))} cubemap", "256 MiB")]:
        assert words in refusal(image(""), channel0=channel)


BUFFER = [render_pass("buffer", image(""), output=str(n)) for n in range(9)]
BAD_JSON = {
    "not valid JSON": '{"renderpass": [',
    "not a Shadertoy export": {"Error": "Shader not found"},
    "limit is 8": export(*BUFFER),
    "a pass too many": export(*BUFFER[:5]),
    "no Image pass": export(BUFFER[0]),
    'type "vr"': export(render_pass("vr", "")),
    'type ""': export(7),
    "channels are 0 to 3": export(render_pass("image", "", source(4, "texture"))),
    'unknown type "tape"': export(render_pass("image", "", source(0, "tape"))),
    "nest more than": "[" * 200000,
}


@pytest.mark.parametrize("words", BAD_JSON)
def test_bad_json_is_refused(words):
    assert words in refusal(BAD_JSON[words])
