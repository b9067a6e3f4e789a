"""A headless Chromium that stays off the network, and remembers what a page did."""

import json
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

# Leads to loopback, but a browser does not know that, and so treats it as any host in the field.
FIELD_HOST = "aircraft.test"

_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--disable-dev-shm-usage",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    f"--host-resolver-rules=MAP {FIELD_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)


def start_browser(profile):
    """Both programs are named outright, so that Selenium never goes to download its own."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    chromedriver = shutil.which("chromedriver")
    if not (chromium and chromedriver):
        pytest.skip("chromium and chromedriver are not both on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in (*_FLAGS, f"--user-data-dir={profile}"):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # it will not start as root otherwise
    options.accept_insecure_certs = True  # as a driver who has accepted our own certificate
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(chromedriver))


def set_width(browser, width, height=1200):
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def complaints(browser):
    """The console's lines since the last call."""
    return [entry["message"] for entry in browser.get_log("browser")]


def requests(browser, of_pages="file:"):
    """The addresses that pages have asked for since the last call."""
    events = (json.loads(entry["message"])["message"] for entry in browser.get_log("performance"))
    sent = (each["params"] for each in events if each["method"] == "Network.requestWillBeSent")
    return [each["request"]["url"] for each in sent if each["documentURL"].startswith(of_pages)]


def wait_for(browser, selector, words=""):
    """The text of the first such element that is shown and holds the words, once there is one."""
    script = """return [...document.querySelectorAll(arguments[0])]
        .filter((each) => each.checkVisibility() && each.textContent.includes(arguments[1]))
        .map((each) => each.textContent)"""
    patience = WebDriverWait(browser, 120, poll_frequency=0.05)
    found = patience.until(lambda _: browser.execute_script(script, selector, words), selector)
    return found[0]


def press(browser, name):
    wait_for(browser, f"#{name}:enabled")
    browser.find_element("id", name).click()
