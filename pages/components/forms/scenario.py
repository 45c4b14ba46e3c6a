"""Controls for any market and contract in the engine's unions."""

from collections.abc import Mapping
from typing import Any, get_args

import streamlit as st

from ....engine.contracts import AnyContract
from ....engine.contracts.base import Contract
from ....engine.hedging.scenario import Scenario
from ....engine.hedging.strategies import AnyHedge
from ....engine.inputs import Inputs
from ....engine.markets import AnyMarket
from ....engine.markets.base import Market, Proxy
from ....engine.markets.recorded import RecordedMarket
from ..controls import Controls
from ..fields import field, fields
from ..page import Page
from .data import DATA_FORMS


def _by_tag(union: Any, tag: str) -> dict[str, Any]:
    return {member.model_fields[tag].default: member for member in get_args(union)}


MARKETS = _by_tag(AnyMarket, "model")
CONTRACTS = _by_tag(AnyContract, "kind")
STRATEGIES = _by_tag(AnyHedge, "strategy")

# These get a place in the sidebar itself; the rest go under "More".
_PROMINENT = {
    "volatility",
    "drift",
    "xi",
    "rho",
    "jump_probability",
    "volatilities",
    "strike",
    "term",
    "participation",
    "guarantee",
    "fraction",
}


def labels_of(members: Mapping[str, Any]) -> dict[str, str]:
    return {tag: member.label for tag, member in members.items()}


def _values(page: Page, model: type[Inputs], prefix: str, skip: tuple[str, ...]) -> dict[str, Any]:
    """Every field of `model`: by its own form if it reads files, and otherwise by a control each."""
    values: dict[str, Any] = {}
    if data_form := DATA_FORMS.get(model):
        values = data_form(page, prefix)
    names = [name for name in model.model_fields if name not in (*skip, *values)]
    values |= fields(page.controls, model, [name for name in names if name in _PROMINENT], prefix)
    with page.more:
        st.subheader(prefix.rstrip(".").capitalize(), anchor=False)
        return values | fields(page.controls, model, [name for name in names if name not in _PROMINENT], prefix)


def market_form(page: Page, proxy: bool = True) -> tuple[type[Market], dict[str, Any]]:
    """The class and its arguments. Build it once the other controls are drawn."""
    controls, help = page.controls, "What prices really do, whatever the hedger believes."
    model = MARKETS[controls.choice("market.model", "Market", labels_of(MARKETS), help=help, resets="market.")]
    values = _values(page, model, "market.", ("model", "proxy"))
    with page.more:
        help = "A correlated asset to hedge with instead."
        if proxy and controls.switch("market.proxy", "Add a proxy asset", help=help):
            values["proxy"] = fields(controls, Proxy, Proxy.model_fields, "market.proxy.")
    return model, values


def sampling_form(controls: Controls, kind: type[Market], values: Mapping[str, Any], paths: int) -> dict[str, Any]:
    """Recorded paths are all used, and nothing about them is random unless a proxy follows them."""
    simulated = not issubclass(kind, RecordedMarket)
    chosen = {"paths": field(controls, Scenario, "paths", default=paths)} if simulated else {}
    return chosen | fields(controls, Scenario, (["seed"] if simulated or "proxy" in values else []))


def contract_form(page: Page, offered: Mapping[str, Any] = CONTRACTS) -> tuple[type[Contract], dict[str, Any]]:
    help = "What is sold. An annuity's unit is 1 of deposit."
    kind = offered[page.controls.choice("contract.kind", "Contract", labels_of(offered), help=help, resets="contract.")]
    return kind, _values(page, kind, "contract.", ("kind",))
