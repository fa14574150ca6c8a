# SPDX-License-Identifier: LGPL-2.1-or-later
"""The page, used in a browser from an empty folder onwards."""
import time

import pytest

from player.audience import still
from web.browser import SIZES, Page, open_browser
from web.remote import Remote, needs_shaders, needs_web, plain_shader, slowly

pytestmark = [needs_web, needs_shaders, pytest.mark.slow]
MARKUP = "<img src=x onerror=alert(1)><b>"


def upload(page, wall, folder):
    page.wait_for_text("#library-hint", "Nothing is here yet")
    (folder / "notes.mp4").write_text("These are not moving pictures. " * 9)
    files = [still(folder / f"{MARKUP}.png", "red"), still(folder / "b.png", "blue"),
             folder / "notes.mp4"]
    page["#files"].send_keys("\n".join(map(str, files)))
    page.wait_for_text("#uploads .failed", "notes.mp4")
    page.tap("#uploads .failed button")
    page.wait_for_colour("red")
    slowly(lambda: page.texts("#items .name") == wall.files() == [f"{MARKUP}.png", "b.png"])
    slowly(lambda: len(page.texts("#items img[src]")) == 2)
    page.wait_for_text("#playing-name", MARKUP)

    page["#files"].send_keys(str(still(folder / "b.png", "cyan")))
    page.answer_question(True)
    slowly(lambda: not page.texts("#uploads li"))


def use_controls(page, wall):
    page.tap("#next")
    page.wait_for_colour("cyan")
    page.wait_for_text(".current .name", "b.png")
    page.tap("[aria-label=Pause]")
    slowly(lambda: wall.status()["paused"])
    page.tap("#brightness")
    page.wait_for_text("#brightness-value", "25 %")
    slowly(lambda: wall.status()["brightness"] == 25)
    page.tap("[aria-label='Turn off']")
    page.wait_for_colour("black")
    page.tap("#items .play")
    page.wait_for_colour("red")
    page.tap("#tab-stats")
    page.wait_for_text("#stats-list dd", "32 × 16")


def scroll_text(page, wall):
    page.tap("#tab-text")
    page["#text-line"].send_keys(MARKUP + "\n")
    slowly(lambda: (wall.status()["name"], wall.status()["source"]) == (MARKUP, "text"))
    slowly(page["#resume"].is_displayed)
    page.tap("#resume")
    page.wait_for_colour("red")


def write_shader(page, wall):
    page.tap("#tab-shader")
    page["#code"].clear()
    page["#code"].send_keys(plain_shader("0, green, 0"))
    page.wait_for_text("#problems", "Line 3: `green' undeclared")
    assert page.texts("#line-numbers .wrong") == ["3"]
    page.tap("#problems button")
    page.browser.switch_to.active_element.send_keys("c = vec4(0, 1, 0, 1);")
    page.wait_for_colour("lime")
    slowly(lambda: not page.texts("#problems li, .wrong"))
    page["#shader-name"].send_keys("mine\n")
    page.wait_for_text("#toast", "Saved mine.glsl")
    assert "vec4(0, 1, 0, 1)" in (wall.media / "mine.glsl").read_text()
    page["#code"].clear()
    page.tap("#tab-library")
    page.tap("[aria-label='Edit mine.glsl']")
    slowly(lambda: "vec4(0, 1, 0, 1)" in page["#code"].get_property("value"))


def delete(page, wall):
    page.tap("#tab-library")
    for name, is_sure in [("mine.glsl", False), ("b.png", True)]:
        page.tap(f"[aria-label='Delete {name}']")
        page.answer_question(is_sure)
    slowly(lambda: page.texts("#items .name") == wall.files() == [f"{MARKUP}.png", "mine.glsl"])


@pytest.mark.parametrize("size", SIZES)
def test_a_new_user_can_do_everything(tmp_path, size):
    with Remote(tmp_path) as wall, open_browser(tmp_path, size) as browser:
        browser.get(wall.link)
        page = Page(browser)
        upload(page, wall, tmp_path)
        for step in (use_controls, scroll_text, write_shader, delete):
            step(page, wall)
            width = browser.execute_script("return document.documentElement.scrollWidth")
            assert width <= SIZES[size][0]
            assert not page.texts("b, img[onerror]")
        assert all(address.startswith(wall.link) for address in page.requests())
        faults = [entry for entry in browser.get_log("browser") if entry["source"] != "network"]
        assert not faults
        wall.stop()
        page.wait_for_text("#wall-notice", "does not answer")


def test_a_hidden_page_asks_for_nothing(tmp_path):
    still(tmp_path / "media/a.png", "red")
    with Remote(tmp_path) as wall, open_browser(tmp_path, "phone") as browser:
        browser.get(wall.link)
        page = Page(browser)
        page.wait_for_colour("red")
        browser.execute_script(
            """window.changes = [];
               performance.clearResourceTimings();
               document.onvisibilitychange = () => changes.push(performance.now())"""
        )
        tab = browser.current_window_handle
        browser.switch_to.new_window("tab")
        time.sleep(4)
        browser.switch_to.window(tab)
        hidden, shown = slowly(lambda: browser.execute_script("return changes[1] && changes"))
        script = "return performance.getEntriesByType('resource').map((e) => e.startTime)"
        slowly(lambda: max(browser.execute_script(script), default=0) > shown)
        assert shown - hidden > 2000
        assert not [at for at in browser.execute_script(script) if hidden + 500 < at < shown - 500]
