# SPDX-License-Identifier: LGPL-2.1-or-later
"""Every element, with what it needs to run. An element that is listed here gets the whole suite."""
from dataclasses import dataclass

import pytest

from net.ends import free_port, udp
from support.playing import Gst

COPY_SHADER = "void mainImage(out vec4 c, vec2 p) { c = texture(iChannel0, p / iResolution.xy); }"
WALL = "hub75sink name=sink backend=null sync=false"
# A sender gets a socket that stays open, and a receiver a port of its own.
LISTENER = udp()
LIGHTS = f"uri=ddp://127.0.0.1:{free_port()} width=16 height=8"


@dataclass
class Element:
    name: str
    # "sink" (on the base sink), "sender" (a sink that writes no file), "filter", "encoder",
    # "source" or "visualiser"
    kind: str
    properties: str = ""  # {out} stands for a file to write, and {shader} for one that copies
    bad: str = ""  # properties with which it must refuse to start
    widen: tuple = ()  # a property that sets the width, and a value that makes that 32
    beside: str = ""  # another chain of the launch line, without which it would wait for ever

    def text(self, folder, more=""):
        """The element, named "tested", as it stands in a launch line."""
        if not Gst.ElementFactory.find(self.name):
            pytest.skip(f"built without {self.name}")
        (folder / "copy.glsl").write_text(COPY_SHADER)
        properties = self.properties.format(out=folder / "out", shader=folder / "copy.glsl")
        return f"{self.name} name=tested {properties} {more}"

    def to_the_end(self, folder, more=""):
        """The element and what must follow it. A sink or an encoder writes to folder/out."""
        text = self.text(folder, more)
        if self.kind in ("sink", "sender"):
            return f"{text} sync=false"
        end = f"filesink location={folder}/out" if self.kind == "encoder" else WALL
        return f"{text} ! {end} {self.beside}"


# A sink or an encoder is 16 wide and 8 high.
ELEMENTS = [
    Element("hub75sink", "sink", "rows=8 cols=16 bit-depth=8 row-visits=1 capture={out}",
            bad="parallel=4", widen=("chain", 2)),
    Element("ws281xsink", "sink", "pins=4,5,6,7,8,9,10,11 leds-per-string=16 capture={out}",
            bad="pins=99", widen=("leds-per-string", 32)),
    Element("colorlightsink", "sink", "width=16 height=8 capture={out}",
            bad="rgb-sequence=RG", widen=("width", 32)),
    Element("udpledsink", "sender", "uri=ddp://%s:%d width=16 height=8" % LISTENER.getsockname(),
            bad="rgb-sequence=RG", widen=("width", 32)),
    Element("udpledsrc", "source", LIGHTS,
            beside=f"videotestsrc is-live=true num-buffers=2 ! udpledsink {LIGHTS} sync=false"),
    Element("hub75pack", "encoder", "width=16 height=8", bad="height=7", widen=("width", 32)),
    Element("hub75preview", "filter", "led-size=1 rows=16 cols=16", bad="parallel=4"),
    Element("hub75tonemap", "filter", "saturation=2"),
    Element("hub75dither", "filter"),
    Element("hub75motionblur", "filter"),
    Element("hub75shader", "filter", "location={shader}"),
    Element("hub75testsrc", "source"),
    Element("hub75shadersrc", "source", "location={shader}"),
    Element("hub75shaderscope", "visualiser", "location={shader}"),
]


def each(*kinds, having="name"):
    """Runs a test with `element` being each one of these kinds."""
    chosen = [element for element in ELEMENTS
              if (not kinds or element.kind in kinds) and getattr(element, having)]
    return pytest.mark.parametrize("element", chosen, ids=lambda element: element.name)
