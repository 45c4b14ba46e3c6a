"""Controls for any hedge in the engine's union, offering only what can run and only what has an effect."""

from collections.abc import Mapping, Sequence
from typing import Any

from ....engine.contracts.base import Contract
from ....engine.contracts.european import EuropeanContract
from ....engine.hedging.hedge import Hedge
from ....engine.inputs import InputError
from ....engine.markets.base import Market
from ....engine.pricing.heston import Heston
from ....reports import text
from ..controls import Controls
from ..fields import field
from .scenario import STRATEGIES, labels_of

MODELS = {"black-scholes": "Black-Scholes", "heston": "Heston"}
PASSIVE = ("none", "buy-and-hold", "spanning")
"""The strategies that never rebalance."""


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
        labels_of({tag: STRATEGIES[tag] for tag in offered}),
        "delta",
        help=help,
        resets=prefix,
    )
    strategy = STRATEGIES[tag]
    most = market.regular_steps(contract.term) or float("inf")
    values: dict[str, Any] = {"strategy": tag}
    if tag not in PASSIVE:
        values["rebalances"] = field(controls, Hedge, "rebalances", prefix, most=most)
    elif tag != "spanning":
        help = "This hedge does not rebalance. These are the dates on which its P&L is shown."
        values["rebalances"] = field(controls, Hedge, "rebalances", prefix, most=most, label="Dates marked", help=help)
    values |= _belief_form(controls, prefix, market, offered[tag], sources=tag != "spanning")
    for name in strategy.model_fields:
        if name not in Hedge.model_fields and _applies(name, values, market):
            life = values.get("option_term") or contract.term
            limit: dict[str, Any] = {"most": life} if name == "option_roll" and life < contract.term else {}
            values[name] = field(controls, strategy, name, prefix, **limit)
    if tag != "none":
        values["cost"] = field(controls, Hedge, "cost", prefix)
    if isinstance(contract, EuropeanContract) and (tag != "spanning"):
        values["static_years"] = field(controls, Hedge, "static_years", prefix, most=contract.term)
    if values.get("static_years") or "instrument" in values or tag == "spanning":
        values["option_cost"] = field(controls, Hedge, "option_cost", prefix)
    values["name"] = controls.text(
        f"{prefix}name", "Name", help="Leave it empty to have the hedge named after what it does."
    )
    return values


def hedge_names(hedges: Sequence[Mapping[str, Any]], term: float) -> list[str]:
    """An unnamed hedge is called after what sets it apart."""
    trading = [hedge for hedge in hedges if hedge["strategy"] not in PASSIVE]

    def varies(key: str) -> bool:
        return len({hedge.get(key) for hedge in trading}) > 1

    names: list[str] = []
    for number, hedge in enumerate(hedges, 1):
        parts = [STRATEGIES[hedge["strategy"]].label + (" + static" if hedge.get("static_years") else "")]
        if any(hedge is each for each in trading):
            if varies("rebalances") or len(trading) == 1:
                parts.append(text.timetable(hedge["rebalances"], term))
            if varies("model"):
                parts.append(MODELS[hedge["model"]])
            elif varies("volatility_source") or varies("volatility"):
                source = hedge.get("volatility_source", "fixed")
                parts.append(f"at {100 * hedge['volatility']:.4g}%" if source == "fixed" else source)
            if varies("cost"):
                parts.append(f"cost {text.percent(hedge['cost'])}")
        name = hedge["name"] or ", ".join(parts)[:80]
        names.append(f"{name[:74]} ({number})" if name in names else name)
    return names
