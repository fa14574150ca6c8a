# SPDX-License-Identifier: LGPL-2.1-or-later
"""Gives every test the built plugins, and nothing of the user's own set-up."""
import support  # noqa: F401
