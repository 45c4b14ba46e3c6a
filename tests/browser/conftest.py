import os
import re

import pytest
from playwright.sync_api import expect
from server import CHROMIUM, chromium, dashboard

from hedgelab.pages.components.site import PAGES

IDLE = "[data-testid=stApp][data-test-script-state=notRunning]"

expect.set_options(timeout=120_000)


@pytest.fixture(scope="session")
def browser():
    # In CI a missing browser is a failure, not a skip.
    if not CHROMIUM and not os.environ.get("CI"):
        pytest.skip("there is no Chromium on PATH")
    with chromium() as opened:
        yield opened


@pytest.fixture(scope="session")
def url(browser):
    with dashboard() as server:
        yield server.url


@pytest.fixture
def page(browser):
    """Also holds the product to making no request beyond its own server, and to running no visitor's script."""
    context, strays = browser.new_context(viewport={"width": 1280, "height": 720}, permissions=["clipboard-read"]), []
    context.set_default_timeout(120_000)
    opened = context.new_page()
    opened.on(
        "request",
        lambda request: re.match(r"(blob:)?http://127\.0\.0\.1|data:|file:", request.url) or strays.append(request.url),
    )
    opened.on("dialog", lambda dialog: strays.append(dialog.message))
    yield opened
    context.close()
    assert not strays


class Visitor:
    """Only clicks and types. Each action waits until the page has answered it."""

    def __init__(self, page, url):
        self.page, self.url = page, url
        self.story, self.finding = page.locator(".st-key-story"), page.locator(".st-key-finding")
        self.main = page.get_by_test_id("stMain")

    def open(self, link=""):
        self.page.goto(f"{self.url}/{link}")
        return self.settle()

    def settle(self):
        self.page.wait_for_selector("button.copy", state="attached")
        for _ in range(2):
            self.page.wait_for_timeout(250)
            self.page.wait_for_selector(IDLE)
        return self

    def type(self, label, text):
        box = self.page.get_by_role("textbox", name=label, exact=True).last
        box.fill(text)
        box.press("Enter")
        return self.settle()

    def choose(self, label, option, place=-1):
        self.page.get_by_role("combobox", name=label).nth(place).click()
        self.page.get_by_role("option", name=option, exact=True).click()
        return self.settle()

    def click(self, words, role=None):
        found = self.page.get_by_role(role, name=words) if role else self.page.get_by_text(words, exact=True)
        found.locator("visible=true").last.click()
        return self.settle()

    def go_to(self, title):
        """By the menu."""
        menu, entry = self.page.get_by_test_id("stHeader"), next(each for each in PAGES.values() if each.title == title)
        if entry.section:
            menu.get_by_text(entry.section).locator("visible=true").click()
        self.page.locator("a[data-testid^=stTopNav]").filter(has_text=title).locator("visible=true").first.click()
        expect(self.page.get_by_role("heading", level=1)).to_contain_text(title)
        return self.settle()

    def upload(self, label, file):
        self.page.get_by_test_id("stFileUploader").filter(has_text=label).locator("input").set_input_files(file)
        expect(self.page.get_by_text(f"Using {file.name}")).to_be_attached()
        return self.settle()

    def download(self, label, folder):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=label).click()
        started.value.save_as(file := folder / started.value.suggested_filename)
        return file

    def figure(self, label):
        return self.page.get_by_test_id("stMetric").filter(has_text=label).get_by_test_id("stMetricValue").first

    def numbers(self, label):
        """Those of a headline figure: one, or before and after."""
        written = self.figure(label).inner_text().replace("−", "-").replace(",", "")
        return [float(each) for each in re.findall(r"-?[\d.]+", written)]


@pytest.fixture
def visitor(page, url):
    return Visitor(page, url)
