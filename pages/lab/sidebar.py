"""The lab's controls: presets, any market, contract and hedges, and opening a scenario file."""

from functools import partial
from typing import Any

import streamlit as st

from ...engine import InputError
from ...engine.contracts.base import Contract
from ...engine.contracts.european import Call, Put
from ...engine.files.data_file import DataFile
from ...engine.hedging.scenario import Scenario
from ...engine.hedging.scenario_file import flatten, parse_scenario
from ...engine.hedging.strategies.with_options import OptionHedge
from ...engine.markets.base import Market
from ..components import limits
from ..components.controls import Controls, Preset
from ..components.fields import field
from ..components.forms.hedge import hedge_form, hedge_names, offered_strategies
from ..components.forms.scenario import contract_form, market_form, sampling_form
from ..components.markdown import escape
from ..components.page import Page
from ..components.uploads import TABLES, data_file, keep_file, kept_files

_USUAL_HEDGES = 4


def _preset(label: str, market: dict[str, Any], contract: dict[str, Any], *hedges: dict[str, Any]) -> Preset:
    tables = {"market": market, "contract": contract} | {f"hedge{n}": hedge for n, hedge in enumerate(hedges, 1)}
    values = {f"{prefix}.{key}": value for prefix, table in tables.items() for key, value in table.items()}
    return Preset(label, {"hedges": len(hedges), **values})


def _hedge(strategy: str, rebalances: int, **keys: Any) -> dict[str, Any]:
    return {"strategy": strategy, "rebalances": rebalances, **keys}


_BLACK_SCHOLES = {"model": "black-scholes"}
_CALL = {"kind": "call", "term": 1.0}
_PUT = {"kind": "put", "term": 1.0}
PRESETS = {
    "frequency": _preset(
        "Hedging more often", _BLACK_SCHOLES, _CALL, _hedge("none", 12), _hedge("delta", 12), _hedge("delta", 52)
    ),
    "costs": _preset(
        "Trading costs",
        _BLACK_SCHOLES,
        _PUT,
        *(_hedge(strategy, 252, cost=0.002) for strategy in ("delta", "leland", "whalley-wilmott")),
    ),
    "wrong-volatility": _preset(
        "The wrong volatility",
        _BLACK_SCHOLES | {"volatility": 0.25},
        _CALL,
        *(_hedge("delta", 252, volatility=volatility) for volatility in (0.25, 0.18, 0.32)),
    ),
    "heston": _preset(
        "Stochastic volatility",
        {"model": "heston"},
        _PUT,
        _hedge("delta", 52),
        _hedge("minimum-variance", 52),
        _hedge("delta-vega", 52, option_term=2.0, option_roll=1.0),
    ),
    "jumps": _preset(
        "Jumps",
        {"model": "garch-jump", "volatility": 0.12},
        _PUT,
        _hedge("none", 12),
        _hedge("delta", 12),
        _hedge("delta", 252),
    ),
    "history": _preset(
        "The real S&P 500", {"model": "history"}, _CALL, _hedge("none", 12), _hedge("delta", 12), _hedge("delta", 252)
    ),
    "basis-risk": _preset(
        "Hedging with a proxy",
        _BLACK_SCHOLES | {"proxy": True},
        _PUT,
        _hedge("none", 12),
        _hedge("proxy", 52),
        _hedge("delta", 52),
    ),
    "custom": Preset("From scratch", {}),
}

# The upload slot of each key that names a file.
_SLOTS = {
    ("history", "file"): "history",
    ("history", "implied_file"): "implied",
    ("scenarios", "file"): "scenarios",
    ("book", "file"): "policies",
    ("book", "mortality_file"): "mortality",
}


def scenario_parameters(scenario: Scenario) -> dict[str, Any]:
    """The lab's URL parameters for a scenario. Its files, which no address can hold, are left out."""
    values = {"preset": "custom", "hedges": len(scenario.hedges)}
    for name, value in flatten(scenario).items():
        if isinstance(value, list) and not name.endswith("strikes"):
            values |= {f"{name}{n}": each for n, each in enumerate(value, 1)}
        elif not name.endswith("file"):
            values[name] = value
    for number, hedge in enumerate(scenario.hedges, 1):
        values[f"hedge{number}.model"] = hedge.model_name(scenario.market)
    if getattr(scenario.market, "implied_file", None):
        values["market.implied"] = "file"
    return values | {"market.proxy": scenario.market.proxy is not None}


def _open(controls: Controls, key: str) -> None:
    """Turn the uploaded scenario into the page's choices, and keep the data files that came with it."""
    try:
        files = {each.name: data_file(each) for each in st.session_state[key]}
        scenarios = [file for name, file in files.items() if name.lower().endswith(".toml")]
        if not scenarios:
            return
        earlier = {file.name: file for file in kept_files().values()}
        scenario = parse_scenario(scenarios[-1], earlier | files)
        if len(scenario.hedges) > limits.MOST_HEDGES:
            raise InputError(
                f"the dashboard compares at most {limits.MOST_HEDGES}, not {len(scenario.hedges)}. "
                "Remove some, or use hedgelab run on the command line.",
                "hedges",
            )
        limits.admit(scenario.plan())
    except InputError as error:
        st.session_state["refused scenario"] = error
        return
    for (tag, name), slot in _SLOTS.items():
        for part in (scenario.market, scenario.contract):
            if tag in (getattr(part, "model", None), getattr(part, "kind", None)):
                file: DataFile | None = getattr(part, name)
                keep_file(slot, file)
    controls.apply(scenario_parameters(scenario), forget="")
    st.session_state["scenarios opened"] = st.session_state.get("scenarios opened", 0) + 1


def lab_scenario(page: Page) -> Scenario:
    controls = page.controls
    with page.sidebar:
        controls.preset(PRESETS)
        main = st.container()
    with page.more:
        settings = st.container()
    with st.sidebar.expander("Open a scenario file"):
        key = f"scenario upload/{st.session_state.get('scenarios opened', 0)}"
        help = "A .toml file saved from here or written by hand, together with any data files that it names."
        st.file_uploader("Scenario and its data", ["toml", *TABLES], True, key, help, _open, (controls, key))

    with main:
        market_kind, market_values = market_form(page)
        contract_kind, contract_values = contract_form(page)
        with settings:
            values = {"level": field(controls, Scenario, "level")}
            values |= sampling_form(controls, market_kind, market_values, paths=10_000)
        market, contract = market_kind(**market_values), contract_kind(**contract_values)
        help = "How many hedges to compare on the same paths."
        count = controls.number("hedges", "Hedges", 1, slider=(1, _USUAL_HEDGES, 1), help=help, accept=_hedge_count)
        hedges = _hedges(controls, count, market, contract)
    if refusal := st.session_state.pop("refused scenario", None):
        raise InputError(f"The scenario was not opened. {refusal}")
    return Scenario(**{"market": market, "contract": contract, "hedges": hedges, **values})


def hints(scenario: Scenario) -> list[str]:
    """An option hedge starts out holding the very option that was sold, which makes its success puzzling."""
    contract = scenario.contract
    return [
        f"“{hedge.name}” buys the very option that was sold. Set its option term or strike to hedge with another."
        for hedge in scenario.hedges
        if isinstance(hedge, OptionHedge)
        and isinstance(contract, Call | Put)
        and hedge.instrument == contract.kind
        and not (hedge.option_term or hedge.option_strike)
    ]


def _hedges(controls: Controls, count: int, market: Market, contract: Contract) -> list[dict[str, Any]]:
    """A fold each, under the hedge's name, which depends on all of them."""
    form = partial(hedge_form, market=market, contract=contract, offered=offered_strategies(market, contract))
    prefixes, unseen = [f"hedge{number}." for number in range(1, count + 1)], controls.unseen()
    names, hedges = hedge_names([form(unseen, prefix) for prefix in prefixes], contract.term), []
    for prefix, name in zip(prefixes, names, strict=True):
        with st.expander(escape(name), expanded=prefix == prefixes[-1], key=f"fold/{prefix}"):
            hedges.append(form(controls, prefix) | {"name": name})
    return hedges


def _hedge_count(count: float) -> float:
    if not 1 <= count <= limits.MOST_HEDGES:
        raise ValueError(f"must be from 1 to {limits.MOST_HEDGES}. For more, use hedgelab run on the command line.")
    return count
