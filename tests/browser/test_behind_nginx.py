"""deploy/nginx.conf before two processes, under a sub-path whose name ends like a page's."""

import os
import re
import subprocess
import sys
from collections import Counter
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
import yaml
from playwright.sync_api import expect
from server import NGINX, behind_nginx

DEPLOY = Path(__file__).parents[2] / "deploy"
BASE = {"STREAMLIT_SERVER_BASE_URL_PATH": "notebook"}


@pytest.fixture(scope="module")
def site(browser):
    # In CI a missing nginx is a failure, not a skip.
    if not NGINX and not os.environ.get("CI"):
        pytest.skip("nginx is not installed")
    with behind_nginx(2, **BASE) as started:
        yield started


@pytest.fixture
def url(site):
    return site.url


def process_of(page):
    return next(int(each["value"]) for each in page.context.cookies() if each["name"] == "hedgelab")


def sent_to(site, cookie=""):
    """The process that nginx names in a new cookie, or None if it leaves the visitor where they are."""
    connection = HTTPConnection(urlsplit(site.url).netloc, timeout=60)
    connection.request("GET", "/notebook/", headers={"Cookie": f"hedgelab={cookie}"} if cookie else {})
    with connection.getresponse() as response:
        assert response.status == 200
        named = re.search(r"hedgelab=(\d+)", response.getheader("Set-Cookie", ""))
    connection.close()
    return named and int(named[1])


def shared_link(visitor):
    visitor.click("Share link", "button")
    link = visitor.page.get_by_test_id("stPopoverBody").locator("code").inner_text()
    visitor.page.keyboard.press("Escape")
    return link


def test_a_class_from_one_address_is_spread_evenly_and_each_stays_put(site):
    assert Counter(sent_to(site) for _ in range(30)) == dict.fromkeys(site.ports, 15)
    assert {sent_to(site, port) for port in site.ports for _ in range(3)} == {None}
    assert sent_to(site, "nonsense") in site.ports


def test_the_containers_health_check_follows_the_sub_path(site):
    def check(**settings):
        settings = os.environ | settings | {"STREAMLIT_SERVER_PORT": str(site.ports[0])}
        return subprocess.run([sys.executable, DEPLOY / "health.py"], env=settings, capture_output=True).returncode

    assert (check(**BASE), check(STREAMLIT_SERVER_BASE_URL_PATH="/notebook/"), check()) == (0, 0, 1)


def test_a_deep_link_its_share_link_a_download_and_an_upload_that_is_lost_and_made_again(visitor, page, site, tmp_path):
    # Wide enough to pass the 1 MB that nginx allows by default.
    closes = 100 * np.exp(np.random.default_rng(1).normal(0, 0.01, 700).cumsum())
    history = pd.DataFrame({"Date": pd.bdate_range("2020-01-01", periods=700), "Close": closes, "Remark": "x" * 2000})
    history.to_csv(file := tmp_path / "prices.csv", index=False)

    visitor.open("backtest?source=fixed&hedge.volatility=0.3")
    assert shared_link(visitor) == f"{site.url}/backtest?source=fixed&hedge.volatility=0.3"
    visitor.upload("Price history", file)
    expect(page.get_by_text("700 daily rows")).to_be_attached()
    errors = pd.read_csv(visitor.download("Errors as CSV", tmp_path))
    assert 0 < len(errors) < 700

    # A file goes with its process, and the page must not fall back to other data without a word.
    site.kill(lost := process_of(page))
    expect(visitor.main).to_contain_text("This page was using the file “prices.csv”")
    site.start(lost)
    visitor.settle().upload("Price history", file)
    expect(page.get_by_text("700 daily rows")).to_be_attached()


def test_a_visitor_whose_process_is_killed_carries_on_in_another(visitor, page, site, tmp_path):
    visitor.open("?hedges=1&paths=2000").type("Strike", "110")
    assert shared_link(visitor).partition("?")[0] == f"{site.url}/"
    before, lost = visitor.figure("CTE 95%").inner_text(), process_of(page)

    with page.expect_websocket():
        site.kill(lost)
    visitor.settle()
    assert process_of(page) != lost
    expect(visitor.figure("CTE 95%")).to_have_text(before)
    assert "strike = 110" in visitor.download("Scenario file", tmp_path).read_text()

    # Their files must not follow the first process when it is back.
    site.start(lost)
    visitor.type("Strike", "120")
    expect(visitor.figure("CTE 95%")).not_to_have_text(before)
    scenario = visitor.download("Scenario file", tmp_path).read_text()
    assert "strike = 120" in scenario
    assert "paths = 2000" in scenario
    assert {sent_to(site) for _ in site.ports} == set(site.ports)


def test_the_compose_file_starts_the_processes_that_nginx_names():
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    awaited = services.pop("nginx")["depends_on"]
    started = {(name, each["environment"]["STREAMLIT_SERVER_PORT"]) for name, each in services.items()}
    assert set(re.findall(r"server ([\w-]+):(\d+)", (DEPLOY / "nginx.conf").read_text())) == started
    assert set(awaited) == set(services)
    assert {tuple(each["volumes"]) for each in services.values()} == {("results:/cache",)}
