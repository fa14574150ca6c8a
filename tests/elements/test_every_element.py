# SPDX-License-Identifier: LGPL-2.1-or-later
"""What every element must do, whatever its kind."""
import re

from elements.catalogue import ELEMENTS, each
from support import ROOT, launch, refusal
from support.playing import Gst, Playing

SOURCES = {"source": "", "visualiser": "audiotestsrc num-buffers=6 !"}


def short_run(element, folder):
    source = SOURCES.get(element.kind, "videotestsrc num-buffers=2 !")
    return f"{source} {element.to_the_end(folder, '' if source else 'num-buffers=2')}"


def test_every_element_is_in_the_catalogue():
    built = {feature.get_name() for plugin in ("hub75", "hub75gl")
             for feature in Gst.Registry.get().get_feature_list_by_plugin(plugin)
             if isinstance(feature, Gst.ElementFactory)}
    assert "hub75sink" in built and built <= {element.name for element in ELEMENTS}


@each()
def test_it_has_a_doc_block_with_a_launch_line(element):
    sources = "".join(path.read_text() for path in (ROOT / "gst").rglob("*.c"))
    block = re.search(rf"SECTION:element-{element.name}\n.*?\*/", sources, re.DOTALL)
    assert block and re.search(rf"gst-launch-1.0 .*\b{element.name}\b", block[0], re.DOTALL)


@each()
def test_it_plays_again_from_ready_and_from_null(element, tmp_path):
    with Playing(short_run(element, tmp_path), Gst.State.NULL) as playing:
        for rest in Gst.State.READY, Gst.State.NULL, Gst.State.NULL:
            playing.pipeline.set_state(Gst.State.PLAYING)
            playing.finish()
            playing.settle(rest)


@each()
def test_it_logs_its_start_and_each_frame(element, tmp_path):
    log = launch(short_run(element, tmp_path),
                 env={"GST_DEBUG": f"{element.name}:LOG,hub75*:LOG", "GST_DEBUG_NO_COLOR": "1"})
    levels = re.findall(r" (INFO|LOG) .*<tested>", log.stdout)
    assert "INFO" in levels and levels.count("LOG") >= 2, log.stdout


@each(having="bad")
def test_a_bad_property_gives_one_error_with_debug_text(element, tmp_path):
    output = refusal(f"videotestsrc ! {element.to_the_end(tmp_path, element.bad)}")
    assert "proper error" not in output
    assert re.search(r"Additional debug info:\n.*\.c\(\d+\): .*:\n\w", output), output
    assert element.kind == "encoder" or output.count("ERROR: from element") == 1, output
