"""Headless Chromium, as installed on the machine."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from tests.e2e.processes import PATIENCE

NO_CHROMIUM = "no Chromium is on the path, and CHROMIUM names none"


def find_chromium():
    names = [os.environ["CHROMIUM"]] if "CHROMIUM" in os.environ else ["chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def open_browser():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=["--disable-gpu", "--disable-quic"])
        try:
            yield browser
        finally:
            browser.close()


class Tab:
    """A fresh profile on one service. It notes every console error, and every request to another host."""

    def __init__(self, browser, url, **context):
        self.url = url
        self.complaints = []
        self.page = browser.new_page(**{"viewport": {"width": 1280, "height": 900}, **context})
        self.page.set_default_timeout(PATIENCE * 1000)
        self.page.on("console", lambda message: message.type == "error" and self.complaints.append(message.text))
        self.page.on("pageerror", lambda error: self.complaints.append(f"{error}\n{error.stack}"))
        self.page.on("request", self._note_request)

    def _note_request(self, request):
        if not request.url.removeprefix("blob:").startswith((f"{self.url}/", "data:")):
            self.complaints.append(f"asked for {request.url}")

    def open(self, path=""):
        self.page.goto(f"{self.url}/{path}")
        return self.page

    def excuse(self, status):
        """Chromium logs every refusal as an error, even one that the page handles."""
        assert any(f"status of {status}" in each for each in self.complaints)
        self.complaints = [each for each in self.complaints if f"status of {status}" not in each]
