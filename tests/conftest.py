# SPDX-License-Identifier: LGPL-2.1-or-later
"""Gives every test the built plugins, and nothing of the user's own set-up."""
import pytest

import support  # noqa: F401


def pytest_addoption(parser):
    parser.addoption("--one-case", action="store_true",
                     help="run only the last case of each parametrised test")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if config.getoption("one_case"):
        items[:] = {item.nodeid.split("[")[0]: item for item in items}.values()
