"""The controls of the smile page."""

from typing import Any, NamedTuple

import streamlit as st

from ...engine.markets.garch_jump import GarchJumpMarket
from ...engine.papers.esipov_guo.calibration import QuotedSmile
from ...engine.papers.esipov_guo.figures import CASES
from ...engine.papers.esipov_guo.prices import RULES, Loading
from ...engine.papers.esipov_guo.study import SPX, Strip, strikes_around_forward
from ..components.controls import Preset
from ..components.fields import field, fields
from ..components.page import Page
from ..components.typed import Range
from .data import chain_smiles

SWITCHES = {
    "clustering": ("Clustering", "Large moves, and falls above all, raise volatility. Off, it is constant."),
    "jumps": ("Jumps", "Sudden rises and falls that no hedge can follow."),
    "costs": ("Trading costs", "A charge on every share traded."),
    "load": ("Risk load", "Charge for the risk that is left. Off, every rule gives the mean cost."),
}
_ALL_OFF = dict.fromkeys(SWITCHES, False)
PRESETS = {
    "paper": Preset("The paper: one year", {}),
    "five-years": Preset(
        "The paper: five years",
        {"contract.term": CASES[5].term, "market.volatility": CASES[5].market.volatility, "paths": 2000},
    ),
    "flat": Preset("Everything off", _ALL_OFF),
    "crashes": Preset(
        "Rare, large jumps", {"clustering": False, "market.jump_probability": 0.001, "market.jump_mean": 0.09}
    ),
}
_CLUSTERING = ("alpha", "beta", "gamma")
_JUMP_SIZES = ("jump_min", "jump_mean", "jump_max", "jump_shape")


class Setting(NamedTuple):
    strip: Strip
    loading: Loading | None
    rule: str
    quoted: list[QuotedSmile]
    """The smiles of an uploaded chain."""

    @property
    def rule_name(self) -> str:
        return self.rule.capitalize() if self.loading else "Mean cost"


def smile_setting(page: Page) -> Setting:
    controls = page.controls

    def of_market(name: str, **overrides: Any) -> dict[str, float]:
        return {name: field(controls, GarchJumpMarket, name, "market.", getattr(SPX, name), **overrides)}

    with page.sidebar:
        controls.preset(PRESETS)
        on = {name: controls.switch(name, label, True, help=help) for name, (label, help) in SWITCHES.items()}
        names = {rule: rule.capitalize() for rule in RULES}
        help = f"The rule behind the headline figures: {'; '.join(RULES.values())}."
        rule = controls.choice("rule", "Pricing rule", names, help=help, buttons=True) if on["load"] else "pr1"
        loading = fields(controls, Loading, Loading.model_fields) if on["load"] else None
        market = of_market("volatility", slider=(0.05, 0.4, 0.0005), help="The index's long-run level, before jumps.")
        market |= of_market("jump_probability") if on["jumps"] else {"jump_probability": 0}
        term = field(controls, Strip, "term", "contract.")
    with page.more:
        strip = fields(controls, Strip, ["cost"], "hedge.") if on["costs"] else {"cost": 0}
        strip["rebalances_a_year"] = field(controls, Strip, "rebalances_a_year", key="hedge.frequency")
        strip |= fields(controls, Strip, ("paths", "seed"))
        help = "The volatility behind the dealer's delta. By default it is the index's, before jumps."
        strip["hedge_volatility"] = field(
            controls,
            Strip,
            "hedge_volatility",
            key="hedge.volatility",
            label="Hedge volatility",
            help=help,
            example=0.15,
        )
        help = "How far the strikes reach to either side of the forward."
        width = controls.number(
            "width", "Range of strikes", 0.25, slider=(0.05, 0.5, 0.05), within=Range(0.01, 0.9), unit="%", help=help
        )
        for name in _CLUSTERING:
            market |= of_market(name) if on["clustering"] else {name: 0}
        for name in (*(_JUMP_SIZES if on["jumps"] else ()), "drift", "rate", "dividend"):
            market |= of_market(name)
    with st.sidebar:
        quoted = chain_smiles(page) if controls.drawn else []

    return Setting(
        Strip(market=SPX.replace(**market), term=term, moneyness=strikes_around_forward(width), **strip),
        Loading(**loading) if loading else None,
        rule,
        quoted,
    )
