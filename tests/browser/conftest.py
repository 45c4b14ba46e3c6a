import os
import re

import pytest
from browsing import PLAIN_DRAWING, PROJECTOR, Visitor, new_tab
from server import CHROMIUM, chromium, dashboard


@pytest.fixture(scope="session")
def browser():
    # In CI a missing browser is a failure, not a skip.
    if not CHROMIUM and not os.environ.get("CI"):
        pytest.skip("there is no Chromium on PATH")
    with chromium(*PLAIN_DRAWING) as opened:
        yield opened


@pytest.fixture(scope="session")
def url(browser):
    with dashboard() as server:
        yield server.url


@pytest.fixture(scope="session")
def tab(browser):
    """One for all tests, since a new one compiles Streamlit and Plotly again. Each page load is a new session."""
    return new_tab(browser)


@pytest.fixture
def page(tab):
    """Also holds the product to making no request beyond its own server, and to running no visitor's script."""
    strays = []

    def requested(request):
        if not re.match(r"(blob:)?http://127\.0\.0\.1|data:|file:", request.url):
            strays.append(request.url)

    def asked(dialog):
        strays.append(dialog.message)
        dialog.dismiss()

    tab.set_viewport_size(PROJECTOR)
    tab.context.grant_permissions(["clipboard-read"])
    tab.on("request", requested)
    tab.on("dialog", asked)
    yield tab
    tab.remove_listener("request", requested)
    tab.remove_listener("dialog", asked)
    if tab.url.startswith("http"):
        tab.evaluate("localStorage.clear(), sessionStorage.clear()")
    tab.goto("about:blank")
    tab.context.clear_cookies()
    tab.context.clear_permissions()
    assert not strays


@pytest.fixture
def visitor(page, url):
    return Visitor(page, url)
