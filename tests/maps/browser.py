"""Real Chromium, for the tests of map.html."""

import json
import os
import shutil
from contextlib import contextmanager

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
DRIVER = shutil.which("chromedriver")
needs_chromium = pytest.mark.skipif(
    not (CHROMIUM and DRIVER), reason="Chromium and its driver are not installed"
)
_FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1400,900"""


@contextmanager
def chromium():
    """A browser that records its console and its requests."""
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in [*_FLAGS.split(), *["--no-sandbox"] * as_root]:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as browser:
        yield browser


def requests(browser):
    """What has been asked for since the last call, apart from data in the page itself."""
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    urls = [
        event["params"]["request"]["url"]
        for event in events
        if event["method"] == "Network.requestWillBeSent"
    ]
    return [url for url in urls if not url.startswith("data:")]


@contextmanager
def phone(browser, width=390, height=720):
    """The browser as a phone's, with a touch screen."""
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": True})
    try:
        yield browser
    finally:
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
        browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": False})


def click_ground(browser, x, y):
    """Click with the mouse at a place given in the working CRS."""
    left, top = screen_place(browser, x, y)
    for kind in ("mousePressed", "mouseReleased"):
        event = {"type": kind, "x": left, "y": top, "button": "left", "clickCount": 1}
        browser.execute_cdp_cmd("Input.dispatchMouseEvent", event)


def tap_ground(browser, x, y):
    """Tap with a finger at a place given in the working CRS."""
    left, top = screen_place(browser, x, y)
    for kind, fingers in (("touchStart", [{"x": left, "y": top}]), ("touchEnd", [])):
        browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})


def wait_until_shown(browser, selector):
    """Wait for an element to appear, as a tap takes effect only after a moment."""
    from selenium.webdriver.support.wait import WebDriverWait

    WebDriverWait(browser, 10, 0.05).until(
        lambda _: browser.find_element("css selector", selector).is_displayed()
    )


def screen_place(browser, x, y):
    """Where in the window a place in the working CRS lies, in pixels from its top left."""
    return browser.execute_script(
        """const [x, y] = settings.origin.map((origin, axis) => arguments[axis] - origin);
        const at = map.latLngToContainerPoint([y, x]);
        const box = map.getContainer().getBoundingClientRect();
        return [box.left + at.x, box.top + at.y];""",
        float(x),
        float(y),
    )
