# SPDX-License-Identifier: LGPL-2.1-or-later
"""Finds the plugins, runs pipelines, reports errors and shuts down cleanly."""
import argparse
import os
import signal
import sys
from pathlib import Path
from types import TracebackType
from typing import Callable, NoReturn

from gi.repository import GLib, Gst

CHECKOUT = Path(__file__).resolve().parents[3]

PACKAGES = {
    "x264enc": "gstreamer1.0-plugins-ugly",
    "avdec_h264": "gstreamer1.0-libav",
    "libcamerasrc": "gstreamer1.0-libcamera",
    "hub75sink": "gstreamer1.0-hub75, or build the checkout",
    "hub75shadersrc": "gstreamer1.0-hub75, or build the checkout with its GL plugin",
}


class Refusal(Exception):
    """An error that is shown to the user without a traceback. It names the cause and the remedy."""


def say(text: str) -> None:
    try:
        print(f"{Path(sys.argv[0]).name}: {text}", file=sys.stderr, flush=True)
    except OSError:
        pass  # Playback continues if the terminal has been closed.


def number_between(low: float, high: float, kind: type = int) -> Callable[[str], float]:
    """Returns an argparse type that accepts numbers from low to high."""
    def read(text: str) -> float:
        try:
            if low <= kind(text) <= high:
                return kind(text)
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(
            f"'{text}' will not do. Give a number from {low} to {high}.")
    return read


def require(factory: str) -> str:
    """Returns the element's name, or tells the user which package to install."""
    if not Gst.ElementFactory.find(factory):
        raise Refusal(f"There is no element {factory}. Install {PACKAGES[factory]}.")
    return factory


def build(description: str | list[str], as_bin: bool = False) -> Gst.Element:
    """Parses gst-launch-1.0's syntax into a pipeline, or into a bin with ghost pads."""
    strict = Gst.ParseFlags.FATAL_ERRORS
    try:
        if as_bin:
            return Gst.parse_bin_from_description_full(description, True, None, strict)
        parse = Gst.parse_launch_full if isinstance(description, str) else Gst.parse_launchv_full
        built = parse(description, None, strict)
    except GLib.Error as error:
        raise Refusal(f"The pipeline cannot be built: {error.message}. Check its spelling, and "
                      "that gst-inspect-1.0 knows its elements.") from None
    if isinstance(built, Gst.Pipeline):
        return built
    pipeline = Gst.Pipeline()
    pipeline.add(built)
    return pipeline


class Program:
    """A main loop that ends at a signal or an error, and stops its pipelines whatever happens."""

    def __init__(self) -> None:
        self.loop = GLib.MainLoop()
        self.at_exit: list[Callable[[], object]] = []  # These are called in reverse order.
        self.failed = False

    def play(self, pipeline: Gst.Pipeline, at_end: Callable[[], None] | None = None) -> None:
        self.at_exit.append(lambda: pipeline.set_state(Gst.State.NULL))
        bus = pipeline.get_bus()
        bus.add_signal_watch()
        bus.connect("message::error", lambda _, message: self.fail(describe(message)))
        bus.connect("message::warning", lambda _, message: say(describe(message)))
        bus.connect("message::latency", lambda *_: pipeline.recalculate_latency())
        bus.connect("message::eos", lambda *_: (at_end or self.loop.quit)())
        if pipeline.set_state(Gst.State.PLAYING) == Gst.StateChangeReturn.FAILURE:
            message = bus.pop_filtered(Gst.MessageType.ERROR)
            raise Refusal(describe(message) if message else
                          "The pipeline does not start. Run with GST_DEBUG=2 to see why.")

    def on_signal(self) -> bool:
        self.loop.quit()
        return GLib.SOURCE_CONTINUE  # A second signal must not interrupt the shutdown.

    def fail(self, text: str) -> None:
        if not self.failed:  # Later errors are only consequences of the first.
            say(text)
        self.failed = True
        GLib.idle_add(self.loop.quit)

    def run(self, set_up: Callable[["Program"], object]) -> NoReturn:
        Gst.init(None)
        if not Gst.ElementFactory.find("hub75sink"):
            build_folder = Path(os.environ.get("HUB75_BUILD", CHECKOUT / "build"))
            Gst.Registry.get().scan_path(str(build_folder / "gst"))
        for ending in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
            if ending != signal.SIGHUP or signal.getsignal(ending) != signal.SIG_IGN:  # nohup
                signal.signal(ending, signal.SIG_DFL)
                GLib.unix_signal_add(GLib.PRIORITY_HIGH, ending, self.on_signal)
        sys.excepthook = self.on_exception
        try:
            set_up(self)
            self.loop.run()
        except Refusal as refusal:
            self.fail(str(refusal))
        finally:
            for stop in reversed(self.at_exit):
                stop()
        sys.exit(int(self.failed))

    def on_exception(self, kind: type[BaseException], error: BaseException,
                     trace: TracebackType | None) -> None:
        """Exceptions in callbacks come here, since they cannot pass through C."""
        if not isinstance(error, Refusal):
            sys.__excepthook__(kind, error, trace)
        self.fail(str(error))


def describe(message: Gst.Message) -> str:
    """Turns an error or warning from the bus into one line for the user."""
    is_error = message.type == Gst.MessageType.ERROR
    error, details = message.parse_error() if is_error else message.parse_warning()
    if "not-negotiated" in (details or "") or "not-linked" in (details or ""):
        return (f"{message.src.get_name()} gives no video that the next element can take. Check "
                "the source and the caps.")
    return f"{message.src.get_name()}: {error.message}"
