# SPDX-License-Identifier: LGPL-2.1-or-later
"""A wall that shows numpy arrays and PIL images. Copy this file into your own program."""
from types import TracebackType

import gi
import numpy as np
from numpy.typing import ArrayLike

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402


class WallError(Exception):
    pass


class Wall:
    """`properties` are hub75sink's, as in Wall("rows=32", "chain=2"). Use it in a `with`."""

    def __init__(self, *properties: str, fps: int = 60) -> None:
        Gst.init(None)
        self._fps = fps
        self._next_time = 0
        self._pipeline = Gst.parse_launchv(
            "appsrc name=source format=time max-buffers=1 "
            "! hub75sink name=wall max-lateness=-1 qos=false".split() + list(properties)
        )
        self._source = self._pipeline.get_by_name("source")
        self.sink = self._pipeline.get_by_name("wall")
        if self._pipeline.set_state(Gst.State.PLAYING) == Gst.StateChangeReturn.FAILURE:
            self._wait(Gst.CLOCK_TIME_NONE)
        stats = self.sink.props.panel_stats
        self.width: int = stats.get_value("width")
        self.height: int = stats.get_value("height")

    def show(self, picture: ArrayLike) -> None:
        """Takes RGB or RGBA of any size, [y, x, colour] from 0 to 255. It waits to keep to `fps`,
        and the picture stays up until the next."""
        pixels = np.asarray(picture, np.uint8)
        if pixels.ndim != 3 or pixels.shape[2] not in (3, 4):
            raise WallError(f"A picture has the shape (y, x, 3) or (y, x, 4), not {pixels.shape}.")
        if pixels.shape[2] == 3:  # GStreamer would want its rows padded to four bytes
            pixels = np.dstack([pixels, np.full_like(pixels[..., 0], 255)])
        self._wait(0)
        while self._source.props.current_level_buffers:
            self._wait(Gst.MSECOND)
        self._source.props.caps = Gst.Caps.from_string(
            f"video/x-raw,format=RGBA,width={pixels.shape[1]},height={pixels.shape[0]},"
            f"framerate={self._fps}/1"
        )
        buffer = Gst.Buffer.new_wrapped(pixels.tobytes())
        buffer.duration = Gst.SECOND // self._fps
        now = self._pipeline.get_current_running_time()
        buffer.pts = max(self._next_time, 0 if now == Gst.CLOCK_TIME_NONE else now)
        self._next_time = buffer.pts + buffer.duration
        self._source.emit("push-buffer", buffer)

    def _wait(self, nanoseconds: int) -> None:
        """Until the stream's end, at the most. Raises the pipeline's error."""
        message = self._pipeline.get_bus().timed_pop_filtered(
            nanoseconds, Gst.MessageType.EOS | Gst.MessageType.ERROR
        )
        if message and message.type == Gst.MessageType.ERROR:
            self._pipeline.set_state(Gst.State.NULL)
            raise WallError(message.parse_error().gerror.message)

    def __enter__(self) -> "Wall":
        return self

    def __exit__(self, kind: type | None, error: object, trace: TracebackType | None) -> None:
        if not kind and self._source.emit("end-of-stream") == Gst.FlowReturn.OK:
            self._wait(Gst.CLOCK_TIME_NONE)
        self._pipeline.set_state(Gst.State.NULL)
