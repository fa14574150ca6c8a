# SPDX-License-Identifier: LGPL-2.1-or-later
"""Headless Chromium at the size of a phone or of a desktop."""
import contextlib
import os
import shutil

import numpy as np
import pytest

from player.audience import colour_of
from web.remote import slowly

SIZES = {"phone": (390, 844), "desktop": (1280, 800)}
QUIET_FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--no-proxy-server",
    "--disable-background-networking", "--disable-component-update", "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextlib.contextmanager
def open_browser(folder, size, scale=1):
    webdriver = pytest.importorskip("selenium.webdriver", reason="it needs python3-selenium")
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("it needs chromium and chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in [*QUIET_FLAGS, f"--user-data-dir={folder / 'profile'}"]:
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    options.ignore_local_proxy_environment_variables()
    service = webdriver.chrome.service.Service(shutil.which("chromedriver"))
    with webdriver.Chrome(service=service, options=options) as browser:
        width, height = SIZES[size]
        is_phone = size == "phone"
        browser.execute_cdp_cmd(
            "Emulation.setDeviceMetricsOverride",
            dict(width=width, height=height, deviceScaleFactor=scale, mobile=is_phone),
        )
        browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", dict(enabled=is_phone))
        yield browser


class Page:
    def __init__(self, browser):
        self.browser = browser

    def __getitem__(self, selector):
        return slowly(lambda: self.browser.find_elements("css selector", selector))[0]

    def texts(self, selector):
        return self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)",
            selector,
        )

    def wait_for_text(self, selector, text):
        slowly(lambda: any(text in found for found in self.texts(selector)))

    def tap(self, selector):
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'end'})", self[selector])
        self[selector].click()

    def answer_question(self, accept):
        from selenium.webdriver.support.expected_conditions import alert_is_present
        question = slowly(lambda: alert_is_present()(self.browser))
        question.accept() if accept else question.dismiss()

    def wait_for_colour(self, colour):
        script = """const copy = new OffscreenCanvas(24, 24).getContext("2d");
                    copy.drawImage(document.getElementById("wall"), 0, 0);
                    return [...copy.getImageData(0, 0, 24, 24).data]"""
        slowly(lambda: colour_of(np.reshape(self.browser.execute_script(script), (-1, 4)) / 255)
               == colour)

    def requests(self):
        """The addresses that the page has asked for since the last call."""
        return self.browser.execute_script(
            """const names = performance.getEntriesByType("resource").map((e) => e.name);
               performance.clearResourceTimings();
               return names"""
        )
