# SPDX-License-Identifier: LGPL-2.1-or-later
"""The modules of hub75-send, hub75-receive and hub75-midi. They are not a public interface."""
import sys

try:
    import gi
    for library in "Gst", "GstBase", "GstNet", "GstRtp", "GstVideo":
        gi.require_version(library, "1.0")
except (ImportError, ValueError) as missing:
    sys.exit(f"{missing}. Install python3-gi and gir1.2-gst-plugins-base-1.0.")
