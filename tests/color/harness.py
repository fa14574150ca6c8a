# SPDX-License-Identifier: LGPL-2.1-or-later
"""Pushes arrays through a piece of a pipeline, in the caller's thread."""
import gi
import numpy as np

import support

Gst = support.gst()
gi.require_version("GstVideo", "1.0")

METHODS = ["blue-noise", "bayer", "floyd-steinberg", "temporal"]
FRAME_NS = 10 ** 9 // 25


def flat(code, height=64, width=64):
    return np.full((height, width, 3), code, np.uint8)


def noise(height=24, width=70, seed=1):
    return np.random.default_rng(seed).integers(0, 256, (height, width, 3), np.uint8)


def rgba_bytes(picture):
    opaque = np.full_like(picture[..., :1], np.iinfo(picture.dtype).max)
    return (picture if picture.shape[2] == 4 else np.concatenate([picture, opaque], 2)).tobytes()


class Chain:
    """Elements between two pads of ours. `end` is a pipeline's own sink, if it is to have one."""

    def __init__(self, elements, end=None):
        self.pipeline = Gst.parse_launch(
            f"identity name=first ! {elements} ! identity name=last ! "
            + (end or "fakesink async=false enable-last-sample=false"))
        self.source = Gst.Pad.new("src", Gst.PadDirection.SRC)
        self.source.link_full(self["first"].sinkpads[0], Gst.PadLinkCheck.NOTHING)
        self.source.set_active(True)
        self.last = self["last"].srcpads[0]
        self.probe = self.last.add_probe(Gst.PadProbeType.BUFFER, self._keep)
        self.in_caps = self.out = None
        self.frames = 0

    def __enter__(self):
        started = self.pipeline.set_state(Gst.State.PLAYING)
        assert started != Gst.StateChangeReturn.FAILURE, self.messages(Gst.MessageType.ERROR)
        self.source.push_event(Gst.Event.new_stream_start("test"))
        return self

    def __exit__(self, *failure):
        self.pipeline.set_state(Gst.State.NULL)
        self.last.remove_probe(self.probe)  # or the pipeline and its bus's descriptors stay

    def __getitem__(self, name):
        return self.pipeline.get_by_name(name)

    def _keep(self, pad, info):
        buffer = info.get_buffer()
        self.out = buffer.extract_dup(0, buffer.get_size())
        self.passed_through = hash(buffer.peek_memory(0)) == self.pushed
        return Gst.PadProbeReturn.OK

    def _segment(self):
        segment = Gst.Segment()
        segment.init(Gst.Format.TIME)
        self.source.push_event(Gst.Event.new_segment(segment))

    def flush(self):
        self.source.push_event(Gst.Event.new_flush_start())
        self.source.push_event(Gst.Event.new_flush_stop(True))
        self._segment()

    def finish(self):
        self.source.push_event(Gst.Event.new_eos())

    def messages(self, kind):
        found = iter(lambda: self.pipeline.get_bus().pop_filtered(kind), None)
        return [message.get_structure().get_value("gerror").message for message in found]

    def field(self, name):
        """Of the caps that come out."""
        return self.last.get_current_caps().get_structure(0).get_value(name)

    def push_bytes(self, data, caps):
        if caps != self.in_caps:
            self.source.push_event(
                Gst.Event.new_caps(Gst.Caps.from_string(f"video/x-raw,framerate=25/1,{caps}")))
            self._segment()
            self.in_caps = caps
        buffer = data if isinstance(data, Gst.Buffer) else Gst.Buffer.new_wrapped(data)
        buffer.pts, buffer.duration = self.frames * FRAME_NS, FRAME_NS
        self.frames += 1
        self.pushed = hash(buffer.peek_memory(0))
        return self.source.push(buffer)

    def result(self):
        """The last frame, as [y, x, RGBA] from 0 to 1."""
        kind = {"RGBA": np.uint8, "RGBA64_LE": np.dtype("<u2")}[self.field("format")]
        shape = self.field("height"), self.field("width"), 4
        return np.frombuffer(self.out, kind).reshape(shape) / np.iinfo(kind).max

    def push(self, picture, caps=""):
        """Takes RGB or RGBA of 8 or 16 bits, and gives RGB from 0 to 1."""
        flow = self.push_bytes(
            rgba_bytes(picture),
            f"format={'RGBA' if picture.dtype == np.uint8 else 'RGBA64_LE'},"
            f"width={picture.shape[1]},height={picture.shape[0]}{caps and ','}{caps}")
        assert flow == Gst.FlowReturn.OK, self.messages(Gst.MessageType.ERROR)
        return self.result()[..., :3]


def through(elements, picture, caps=""):
    with Chain(elements) as chain:
        return chain.push(picture, caps)


def ffmpeg(data, size, pix_fmt, filters, folder):
    """One raw frame through ffmpeg's filters, as [y, x, RGB] from 0 to 1."""
    width, height = size
    (folder / "in.raw").write_bytes(data)
    support.run("ffmpeg", "-y", "-v", "error", "-f", "rawvideo", "-pix_fmt", pix_fmt, "-s",
                f"{width}x{height}", "-i", "in.raw", "-vf", filters, "-f", "rawvideo", "-pix_fmt",
                "gbrp16le", "out.raw", cwd=folder)
    green, blue, red = np.fromfile(folder / "out.raw", "<u2").reshape(3, height, width)
    return np.dstack([red, green, blue]) / 65535
