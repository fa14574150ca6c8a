# SPDX-License-Identifier: LGPL-2.1-or-later
"""Fuzzing of the GLSL rewriter and the JSON loader."""
import json

import pytest

import support
from gl.cases import RETURNS, SCOPES
from gl.test_gl_channels import IDS, as_from_api, export, render_pass, source
from gl.test_gl_language import MISTAKES, ZEROED
from gl.toys import COUNTER, image

pytestmark = pytest.mark.slow


def test_the_rewriter(tmp_path):
    seeds = [image(statements, above) for above, statements in ZEROED.values()]
    seeds += [image(code, above) for above, code in [*RETURNS.values(), *SCOPES.values()]]
    seeds += [shader for shader, _ in MISTAKES if isinstance(shader, str)]
    seeds += [COUNTER + image("c = texture2D(iCh1.sampler, p);"),
              "#if defined(A) || (1 << 2) % ~3 >= -__LINE__\n#undef A\n#elif 1\n#else\n#endif"]
    assert "Done" in support.fuzz("tests/gl/fuzz-toy", seeds, tmp_path)


def test_the_json_loader(tmp_path):
    inputs = [source(0, "buffer", IDS[0], filter="mipmap"), source(1, "cubemap", "4dX3Rr"),
              source(2, "texture", path="/a.png", wrap="repeat", vflip="false"), source(3, "mic")]
    shader = export(render_pass("image", image(""), *inputs), render_pass("common", "int a;"),
                    render_pass("buffer", image(""), output=IDS[0]), render_pass("cubemap", ""))
    seeds = [json.dumps(each) for each in (shader, [shader], as_from_api(shader))]
    assert "Done" in support.fuzz("tests/gl/fuzz-toy", seeds, tmp_path)
