"""A link leaves defaults out, so a page's parameters and their defaults are promised for good. They may only grow."""

import tomllib
from pathlib import Path

import pytest

from hedgelab.pages.components.address import as_text
from hedgelab.pages.components.page import Page

PINNED = tomllib.loads(Path(__file__).with_name("addresses.toml").read_text())


@pytest.mark.parametrize("name", PINNED)
def test_a_page_keeps_its_parameters_and_their_defaults(open_page, monkeypatch, name):
    seen = {}
    monkeypatch.setattr(Page, "close", lambda page: seen.update({page.name: page.controls.values}))
    open_page(name)
    assert {key: as_text(seen[name].get(key, "gone")) for key in PINNED[name]} == PINNED[name]
