"""Controls for any market, contract and hedge in the engine's unions, offering only what can run together."""

from collections.abc import Mapping
from typing import Any, get_args

import streamlit as st

from hedgelab.engine.contracts import AnyContract
from hedgelab.engine.contracts.base import Contract
from hedgelab.engine.contracts.european import EuropeanContract
from hedgelab.engine.hedging.hedge import Hedge
from hedgelab.engine.hedging.strategies import AnyHedge
from hedgelab.engine.inputs import InputError, Inputs
from hedgelab.engine.markets import AnyMarket
from hedgelab.engine.markets.base import Market, Proxy
from hedgelab.engine.pricing.heston import Heston

from .controls import Controls
from .data_forms import DATA_FORMS
from .fields import field, fields
from .page import Page

MODELS = {"black-scholes": "Black-Scholes", "heston": "Heston"}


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


def _labels(members: Mapping[str, Any]) -> dict[str, str]:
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


def market_form(page: Page, offered: Mapping[str, Any] = MARKETS) -> tuple[type[Market], dict[str, Any]]:
    """The class and its arguments. Build it once the other controls are drawn."""
    controls, model = page.controls, next(iter(offered.values()))
    if len(offered) > 1:
        help = "What prices really do, whatever the hedger believes."
        model = offered[controls.choice("market.model", "Market", _labels(offered), help=help, resets="market.")]
    values = _values(page, model, "market.", ("model", "proxy"))
    with page.more:
        if controls.switch("market.proxy", "Add a proxy asset", help="A correlated asset to hedge with instead."):
            values["proxy"] = fields(controls, Proxy, Proxy.model_fields, "market.proxy.")
    return model, values


def contract_form(page: Page, offered: Mapping[str, Any] = CONTRACTS) -> tuple[type[Contract], dict[str, Any]]:
    help = "What is sold. An annuity's unit is 1 of deposit."
    kind = offered[page.controls.choice("contract.kind", "Contract", _labels(offered), help=help, resets="contract.")]
    return kind, _values(page, kind, "contract.", ("kind",))


def _models_for(strategy: type[Hedge], market: Market, contract: Contract) -> list[str]:
    """The hedger's models with which a strategy can run here, found by asking it."""
    examples: dict[str, Any] = {
        name: info.json_schema_extra["example"]  # type: ignore[index]
        for name, info in strategy.model_fields.items()
        if info.is_required()
    }
    beliefs: dict[str, Any] = {"black-scholes": {"volatility": 0.2}, "heston": dict.fromkeys(Heston.model_fields, 0.1)}
    possible = []
    for model, belief in beliefs.items():
        try:
            strategy(**examples | belief | {"name": "trial", "rebalances": 1, "model": model}).check(market, contract)
        except InputError:
            continue
        possible.append(model)
    return possible


def offered_strategies(market: Market, contract: Contract) -> dict[str, list[str]]:
    """Each strategy that can run, with the models that it can use."""
    return {tag: models for tag, each in STRATEGIES.items() if (models := _models_for(each, market, contract))}


def _belief_form(controls: Controls, prefix: str, market: Market, models: list[str], sources: bool) -> dict[str, Any]:
    own = market.pricing_model
    options = {model: MODELS[model] for model in models}
    usual = "heston" if isinstance(own, Heston) else "black-scholes"
    model = (
        field(controls, Hedge, "model", prefix, usual, options=options, buttons=True) if len(models) > 1 else models[0]
    )
    values: dict[str, Any] = {"model": model}
    if model == "heston":
        for name in Heston.model_fields:
            wrong = {"example": getattr(own, name)} if isinstance(own, Heston) else {"required": True}
            values[name] = field(controls, Hedge, name, prefix, **wrong)
        return values
    if sources and market.volatility_sources:
        options = {source: source.capitalize() for source in ("fixed", *market.volatility_sources)}
        values["volatility_source"] = field(controls, Hedge, "volatility_source", prefix, options=options)
    if values.get("volatility_source", "fixed") == "fixed":
        start = 0.2 if market.usual_volatility is None else market.usual_volatility
        values["volatility"] = field(controls, Hedge, "volatility", prefix, start, required=True)
    return values


def _applies(name: str, values: Mapping[str, Any], market: Market) -> bool:
    """Whether a strategy's key has any effect, given those before it."""
    if name == "asset":
        return market.proxy is not None
    if name == "strikes":
        return bool(values["method"] == "least-squares")
    return name not in ("option_strike", "option_limit") or values["instrument"] != "variance-swap"


def hedge_form(
    controls: Controls, prefix: str, market: Market, contract: Contract, offered: Mapping[str, list[str]]
) -> dict[str, Any]:
    """The keys of one hedge. Its name is empty unless the visitor typed one."""
    help = "What is held against the contract. Only strategies that can run here are offered."
    tag = controls.choice(
        f"{prefix}strategy",
        "Strategy",
        _labels({tag: STRATEGIES[tag] for tag in offered}),
        "delta",
        help=help,
        resets=prefix,
    )
    strategy = STRATEGIES[tag]
    most = max(round(contract.term * market.dates_a_year), 1) if market.dates_a_year else float("inf")
    values: dict[str, Any] = {"strategy": tag}
    if tag != "spanning":
        values["rebalances"] = field(controls, Hedge, "rebalances", prefix, most=most)
    values |= _belief_form(controls, prefix, market, offered[tag], sources=tag != "spanning")
    for name in strategy.model_fields:
        if name not in Hedge.model_fields and _applies(name, values, market):
            life = values.get("option_term") or contract.term
            limit: dict[str, Any] = {"most": life} if name == "option_roll" and life < contract.term else {}
            values[name] = field(controls, strategy, name, prefix, **limit)
    values["cost"] = field(controls, Hedge, "cost", prefix)
    if isinstance(contract, EuropeanContract):
        values["static_years"] = field(controls, Hedge, "static_years", prefix, most=contract.term)
    if values.get("static_years") or "instrument" in values or tag == "spanning":
        values["option_cost"] = field(controls, Hedge, "option_cost", prefix)
    values["name"] = controls.text(
        f"{prefix}name", "Name", help="Leave it empty to have the hedge named after what it does."
    )
    return values


def name_hedges(hedges: list[dict[str, Any]]) -> None:
    """Give each unnamed hedge a name that says what sets it apart."""
    trading = [hedge for hedge in hedges if hedge["strategy"] not in ("none", "buy-and-hold", "spanning")]

    def varies(key: str) -> bool:
        return len({hedge.get(key) for hedge in trading}) > 1

    for number, hedge in enumerate(hedges, 1):
        parts = [STRATEGIES[hedge["strategy"]].label + " + static" * bool(hedge.get("static_years"))]
        if any(hedge is each for each in trading):
            if varies("rebalances") or len(trading) == 1:
                parts.append(f"{hedge['rebalances']:,} times" if hedge["rebalances"] > 1 else "once")
            if varies("model"):
                parts.append(MODELS[hedge["model"]])
            elif varies("volatility_source") or varies("volatility"):
                source = hedge.get("volatility_source", "fixed")
                parts.append(f"at {100 * hedge['volatility']:.4g}%" if source == "fixed" else source)
        name = hedge["name"] or ", ".join(parts)
        taken = name in (other["name"] for other in hedges[: number - 1])
        hedge["name"] = f"{name[:74]} ({number})" if taken else name
