# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the shader elements inside the test's process, and gives their pictures as arrays."""
import itertools
import json
import tempfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import support

Gst = support.gst()
if not Gst.ElementFactory.find("hub75shadersrc"):
    pytest.skip("the hub75gl plugin is not built", allow_module_level=True)

TIMEOUT = 60 * Gst.SECOND
_scratch = tempfile.TemporaryDirectory(prefix="toys")
_numbers = itertools.count()


class Refused(Exception):
    """The pipeline posted an error."""


def image(body, above=""):
    """A pass whose mainImage has this body, with the colour `c` and the position `p`."""
    return f"{above}\nvoid mainImage(out vec4 c, in vec2 p) {{ {body} }}\n"


def numbers(*expressions, setup="", above=""):
    """A pass that shows each expression exactly, in a pair of pixels; Show.numbers reads them."""
    values = ", ".join(f"float({expression})" for expression in expressions)
    return image(f"""{setup}
        float shown[] = float[]({values});
        int column = int(gl_FragCoord.x), last = shown.length() - 1;
        uint bits = floatBitsToUint(shown[min(column / 2, last)]) >> (column % 2 * 16);
        c = vec4(bits & 255u, bits >> 8 & 255u, 0, 0) / 255.0;""", above)


def save(shader):
    """The path of a shader given as a path, as GLSL, or as what its JSON holds."""
    if isinstance(shader, Path):
        return shader
    path = Path(_scratch.name) / f"{next(_numbers)}.toy"
    path.write_text(shader if isinstance(shader, str) else json.dumps(shader))
    return path


def picture(path, pixels):
    """Saves rows of pixels, top first, as a PNG whatever the name."""
    Image.fromarray(np.array(pixels, np.uint8)).save(path, "PNG")
    return path


class Show:
    """A playing pipeline that ends with a shader element, which stays at most two frames ahead."""

    def __init__(self, shader, size=(32, 2), caps="", element="hub75shadersrc", sink="",
                 **properties):
        size = f",width={size[0]},height={size[1]}" if size else ""
        self.pipeline = Gst.parse_launch(
            f"{element} name=toy ! capsfilter name=caps caps=video/x-raw{size}{caps} ! "
            f"appsink name=sink sync=false max-buffers=1 {sink}")
        self.toy, self.sink = map(self.pipeline.get_by_name, ("toy", "sink"))
        self.bus = self.pipeline.get_bus()
        self.messages = []
        self.set(location=save(shader) if shader else None, **properties)
        self.pipeline.set_state(Gst.State.PLAYING)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.pipeline.set_state(Gst.State.NULL)

    def set(self, **properties):
        for name, value in properties.items():
            if name == "uniforms":
                value = Gst.Structure.new_from_string(value)
            if isinstance(value, Path):
                value = str(value)
            self.toy.set_property(name, value)

    def posted(self, kind):
        self.messages += iter(self.bus.pop, None)
        return [message for message in self.messages if message.type == kind]

    def warnings(self):
        return [each.parse_warning()[0].message for each in self.posted(Gst.MessageType.WARNING)]

    def frame(self):
        """The next picture as rows of RGB, top first; None at the end."""
        for _ in range(TIMEOUT // (20 * Gst.MSECOND)):
            for error in self.posted(Gst.MessageType.ERROR):
                raise Refused(error.parse_error()[0].message)
            sample = self.sink.emit("try-pull-sample", 20 * Gst.MSECOND)
            if sample:
                self.buffer, self.caps = sample.get_buffer(), sample.get_caps().get_structure(0)
                data = np.frombuffer(self.buffer.extract_dup(0, self.buffer.get_size()), np.uint8)
                self.raw = data.reshape(self.caps.get_value("height"), -1, 4)
                order = [self.caps.get_value("format").index(letter) for letter in "RGB"]
                return self.raw[..., order].astype(int)
            if self.posted(Gst.MessageType.EOS):
                return None
        raise TimeoutError

    def numbers(self, count):
        pairs = self.frame()[0, :2 * count, :2].astype(np.uint8)
        return np.frombuffer(pairs.tobytes(), "<f4").tolist()

    def until(self, condition, read):
        """Reads on until a change has come through."""
        for _ in range(200000):
            value = read()
            if condition(value):
                return value
        raise TimeoutError

    def seek(self, start, stop=None):
        assert self.pipeline.seek(
            1.0, Gst.Format.TIME, Gst.SeekFlags.FLUSH, Gst.SeekType.SET, int(start * Gst.SECOND),
            Gst.SeekType.SET, -1 if stop is None else int(stop * Gst.SECOND))

    def send_upstream(self, event):
        self.sink.get_static_pad("sink").push_event(event)

    def report_late(self, seconds):
        """Says what a sink says when its clock is `seconds` past the last frame."""
        self.send_upstream(Gst.Event.new_qos(
            Gst.QOSType.UNDERFLOW, 2.0, int(seconds * Gst.SECOND), self.buffer.pts))


def draw(shader, **options):
    with Show(shader, **options) as show:
        return show.frame()


def evaluate(*expressions, setup="", above="", frame=0, **options):
    """The values of GLSL expressions in the Image pass of a frame."""
    with Show(numbers(*expressions, setup=setup, above=above), **options) as show:
        return [show.numbers(len(expressions)) for _ in range(frame + 1)][-1]


def refusal(shader, **options):
    with pytest.raises(Refused) as caught:
        draw(shader, **options)
    return str(caught.value)


def warnings(shader, **options):
    with Show(shader, **options) as show:
        show.frame()
        return show.warnings()


# Buffer A counts the times that it has been drawn.
COUNTER = ("#pragma pass buffer-a\n#pragma channel1 buffer-a\n"
           + image("c = texture(iChannel1, p / iResolution.xy) + 1.0;")
           + "#pragma pass image\n#pragma channel1 buffer-a\n")
COUNT = "texelFetch(iChannel1, ivec2(0), 0).x"
