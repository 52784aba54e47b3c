"""A running workbench and a real browser, for the tests and the guide's screenshots."""

import shutil
import threading
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from fscreen.web.server import Workbench

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def browser_path():
    return next(filter(None, map(shutil.which, _BROWSERS)), None)


@contextmanager
def launched():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path(), args=_OFFLINE)
        yield browser
        browser.close()


@contextmanager
def serving(lab, lang="en"):
    workbench = Workbench(lab, lang)
    thread = threading.Thread(target=workbench.run, daemon=True)
    thread.start()
    try:
        yield workbench
    finally:
        workbench.stop()
        thread.join()


@contextmanager
def watched_page(browser, workbench):
    """Opened at the printed address. Fails on a console error, and on any request to another place."""
    context = browser.new_context(base_url=workbench.origin, viewport={"width": 1200, "height": 800})
    context.set_default_timeout(60_000)
    faults = []

    def check_message(message):
        refused_form = "status of 422" in message.text  # the page explains these
        if message.type == "error" and not refused_form:
            faults.append(f"{message.text} {message.location['url']}")

    def check_request(request):
        within = (f"{workbench.origin}/", "chrome-extension://", "chrome://")  # the last two are its PDF viewer
        if not request.url.removeprefix("blob:").startswith(within):
            faults.append(f"left the server: {request.url}")

    context.on("console", check_message)
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.on("request", check_request)
    page = context.new_page()
    page.goto(workbench.address)
    try:
        yield page
    finally:
        context.close()
    assert not faults, faults
