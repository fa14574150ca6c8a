# SPDX-License-Identifier: LGPL-2.1-or-later
"""What an application may do, though it should not: stop a pipeline from the thread that posts."""
import threading

from support.playing import Gst


def stop_at(kind, pipeline):
    """Returns an event that is set once a message of `kind` has stopped the pipeline."""
    stopped = threading.Event()

    def stop(bus, message):
        pipeline.set_state(Gst.State.NULL)
        stopped.set()

    pipeline.get_bus().enable_sync_message_emission()
    pipeline.get_bus().connect(f"sync-message::{kind}", stop)
    return stopped
