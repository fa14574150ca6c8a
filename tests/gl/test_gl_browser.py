# SPDX-License-Identifier: LGPL-2.1-or-later
"""The gallery and the awkward corners of GLSL, drawn here and by Chromium's WebGL2."""
import re

import pytest

import support
from gl.browser import draw_in_browser
from gl.cases import BUILT_IN_NAMES, DRIVER_NAMES, RETURNS, SCOPES, USES, using_names
from gl.test_gl_language import ZEROED
from gl.toys import Show, draw, image

pytestmark = pytest.mark.slow

SIZE = (96, 64)
FRAMES = 30
DATE = [2026, 0, 2, 45296.5]
GALLERY = {path.stem: path.read_text()
           for path in sorted((support.ROOT / "shaders").glob("*.glsl"))}
NAMES = DRIVER_NAMES + BUILT_IN_NAMES

CASES = {
    **{f"zero: {name}": image(
        f"float r = 0.; for (float k = 1.; k < 3.5 + iTime; k++) {{ {statements} }}"
        "c = vec4(r / 10.);", above) for name, (above, statements) in ZEROED.items()
       if "##" not in above},  # WebGL2 has no token pasting.
    **{f"return: {name}": image(f"float k = ceil(p.x); c = vec4(({expression}) / 10. + .2);", above)
       for name, (above, expression) in RETURNS.items()},
    **{f"scope: {name}": image(f"float r; {{ {statements} }} c = vec4(r / 25.);", above)
       for name, (above, statements) in SCOPES.items()},
    "reversed smoothstep": image("c = vec4(smoothstep(3., 0., p.x));"),
    "mod of negative numbers": image("c = vec4(mod(-p, 1.3) / 1.3, fract(-p.x * .3), 1);"),
    "integer hash": image("uvec2 u = uvec2(p) * 2654435761u; u ^= u.yx >> 13;"
                          "c = vec4(u * 1597334677u >> 24, 0, 0) / 255.;"),
    "derivatives": image("c = vec4(dFdx(p.x * .2), dFdy(p.y * .4), fwidth(p.x + p.y) * .3, 1);"),
}


# Each GPU rounds differently when it filters an 8-bit texture. So the shaders that read video or
# sound are given waves from a buffer of floats in its place.
WAVES = "#pragma pass buffer-b" + image(
    "c = .5 + .5 * sin(p.x / 4. + iTime + vec4(0, 1, 2, 0)) * cos(p.y / 3. - vec4(0, 1, 2, 0));")


def with_waves(shader):
    if "iChannel0" in shader and "#pragma" not in shader:
        shader = "#pragma pass image\n#pragma channel0 video\n" + shader
    shader, readers = re.subn(r"(#pragma channel\d) (video|sound)", r"\1 buffer-b", shader)
    return shader.replace("#pragma pass", WAVES + "#pragma pass", 1) if readers else shader


@pytest.fixture(scope="module")
def gallery(tmp_path_factory):
    return draw_in_browser(tmp_path_factory.mktemp("gallery"), {
        name: {"shader": with_waves(shader), "size": SIZE, "frames": FRAMES, "date": DATE}
        for name, shader in GALLERY.items()})


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    jobs = {name: {"shader": shader, "size": (4, 2), "frames": 1} for name, shader in CASES.items()}
    jobs |= {f"{use} {name}": {"shader": using_names(use, [name]), "size": (1, 1), "frames": 1}
             for use in USES for name in NAMES}
    return draw_in_browser(tmp_path_factory.mktemp("browser"), jobs)


@pytest.mark.parametrize("name", GALLERY)
def test_the_gallery(gallery, name):
    with Show(with_waves(GALLERY[name]), size=SIZE,
              uniforms=f"u,iDate=<{','.join(str(float(part)) for part in DATE)}>") as show:
        ours = [show.frame() for _ in range(FRAMES)][-1]
    assert not isinstance(gallery[name], str), gallery[name]
    difference = abs(ours - gallery[name])
    # The two compilers approximate sin, exp and pow differently, so a few values differ.
    assert ours.std() > 10 and difference.mean() < 0.15 and (difference > 2).mean() < 0.002


@pytest.mark.parametrize("name", CASES)
def test_a_corner_of_the_language(browser, name):
    assert not isinstance(browser[name], str), browser[name]
    assert browser[name].any()
    assert abs(draw(CASES[name], size=(4, 2)) - browser[name]).max() <= 1


@pytest.mark.parametrize("use", USES)
def test_every_name_that_the_browser_accepts(browser, use):
    accepted = [name for name in NAMES if not isinstance(browser[f"{use} {name}"], str)]
    assert "packed" in accepted and len(accepted) > len(NAMES) / 2
    for name in accepted:
        assert (draw(using_names(use, [name]), size=(1, 1)) == browser[f"{use} {name}"]).all(), name
