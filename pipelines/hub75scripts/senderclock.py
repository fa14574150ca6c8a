# SPDX-License-Identifier: LGPL-2.1-or-later
"""How far a sender's clock is ahead of ours, as GStreamer's network clock measures it."""
import functools
from collections import deque
from typing import NamedTuple

from gi.repository import Gst, GstNet

POLL_INTERVAL = 100 * Gst.MSECOND
FEWEST_READINGS = 3
MOST_READINGS = 50
WORST_DRIFT = 100e-6  # between two crystals


class Reading(NamedTuple):
    time: int  # on our clock
    lead: int
    round_trip: int


@functools.cache
def readings_bus() -> Gst.Bus:
    """One for all clocks, since a client never lets go of its bus."""
    return Gst.Bus()


class SenderClock:
    """GstNetClientClock fits a line to its readings. While they are few, one slow reply tilts that
    line by tens of milliseconds a second. So we take its readings, and trust the quickest."""

    def __init__(self, host: str, port: int) -> None:
        self.bus = readings_bus()
        self.bus.set_flushing(False)
        self.client = GstNet.NetClientClock.new(None, host, port, 0)
        self.client.props.bus = self.bus
        self.client.props.internal_clock.set_timeout(POLL_INTERVAL)
        self.readings: deque[Reading] = deque(maxlen=MOST_READINGS)

    def close(self) -> None:
        self.bus.set_flushing(True)
        del self.client  # GStreamer ends its thread a minute later

    def lead(self) -> int | None:
        """None until it is known."""
        while message := self.bus.pop():
            if message.src != self.client.props.internal_clock:
                continue
            figures = message.get_structure()
            local, remote, round_trip = map(figures.get_value, ["local", "remote", "rtt"])
            self.readings.append(Reading(local, remote - local, round_trip))
        if len(self.readings) < FEWEST_READINGS:
            return None
        return min(self.readings,
                   key=lambda reading: reading.round_trip / 2 - reading.time * WORST_DRIFT).lead
