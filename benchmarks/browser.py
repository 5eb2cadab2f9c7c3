"""Headless Chromium, for measuring and testing the pages."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--no-first-run",
    # These keep it off the network.
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
)


def find_chromium() -> tuple[str, str] | None:
    """The browser and its driver on PATH. Selenium would download them if it were not told where they are."""
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    driver = shutil.which("chromedriver")
    return (browser, driver) if browser and driver else None


@contextmanager
def chromium(width: int = 1400, height: int = 860) -> Iterator[Any]:
    from selenium import webdriver

    if not (found := find_chromium()):
        raise SystemExit("chromium and chromedriver must be on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = found[0]
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in (*FLAGS, *(["--no-sandbox"] if os.geteuid() == 0 else [])):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(found[1])) as browser:
        screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        yield browser


def wait_until_drawn(browser: Any) -> float:
    """Seconds from the start of loading a report until its first full picture."""
    from selenium.webdriver.support.wait import WebDriverWait

    script = "return performance.getEntriesByName('drawn')[0]?.startTime"
    return float(WebDriverWait(browser, 60, 0.05).until(lambda _: browser.execute_script(script))) / 1000
