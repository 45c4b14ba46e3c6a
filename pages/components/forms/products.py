"""Controls of the contracts whose terms depend on each other. Each form returns the keys that it answers for."""

from typing import Any

import streamlit as st

from ....engine.contracts.european import OptionLeg
from ....engine.contracts.guarantee.contract import Guarantee
from ....engine.contracts.linked.contract import MONTHLY, IndexLinked
from ..fields import field, fields
from ..page import Page
from ..typed import Range
from .book import mortality_form

_MOST_LEGS = 50
# Each leg's type, strike over spot, and units sold.
_SHAPES = {
    "Straddle": (("call", 1.0, 1.0), ("put", 1.0, 1.0)),
    "Strangle": (("call", 1.1, 1.0), ("put", 0.9, 1.0)),
    "Call spread": (("call", 1.0, 1.0), ("call", 1.1, -1.0)),
    "Put spread": (("put", 1.0, 1.0), ("put", 0.9, -1.0)),
    "Butterfly": (("call", 0.9, 1.0), ("call", 1.0, -2.0), ("call", 1.1, 1.0)),
    "Digital": (("digital-call", 1.0, 1.0),),
}
_DOWNSIDES = {"floor": "A floor", "buffer": "A buffer"}


def legs_of(shape: str, spot: float = 100.0) -> dict[str, Any]:
    """The parameters of `legs_form` for a usual package, without their prefix."""
    values: dict[str, Any] = {"legs": len(_SHAPES[shape])}
    for number, (kind, moneyness, units) in enumerate(_SHAPES[shape], 1):
        strike = float(f"{moneyness * spot:.10g}")
        values |= {f"leg{number}.type": kind, f"leg{number}.strike": strike, f"leg{number}.units": units}
    return values


def legs_form(page: Page, prefix: str) -> dict[str, Any]:
    """A straddle to start with."""
    controls = page.controls

    def reshape(shape: str) -> None:
        legs = legs_of(shape, controls.values.get("market.spot", 100.0))
        controls.apply({prefix + name: value for name, value in legs.items()}, f"{prefix}leg")

    if controls.drawn:
        with st.popover("Start from a shape", width="stretch", key=f"shapes/{controls.address.generation}"):
            for shape in _SHAPES:
                st.button(shape, f"shape/{shape}", on_click=reshape, args=(shape,), type="tertiary")
    help = "How many options the contract is made of. All expire together."
    count = controls.number(f"{prefix}legs", "Legs", 2, slider=(1, 4, 1), within=Range(1, _MOST_LEGS), help=help)
    legs = []
    for number in range(1, count + 1):
        own, name, help = f"{prefix}leg{number}.", f"Leg {number}", "A negative number is a leg that you buy."
        with st.container(border=True):
            kind = field(controls, OptionLeg, "type", own, "put" if number == 2 else "call", label=name)
            strike = field(controls, OptionLeg, "strike", own, label=f"{name} strike")
            units = field(controls, OptionLeg, "units", own, label=f"{name} units sold", help=help, slider=None)
        legs.append({"type": kind, "strike": strike, "units": units})
    return {"legs": legs}


def linked_form(page: Page, prefix: str) -> dict[str, Any]:
    """Only the terms that the method has, so that no two can contradict each other."""
    controls = page.controls
    values = fields(controls, IndexLinked, ("term", "segment", "method"), prefix)
    method = values["method"]
    values |= {"participation": 1.0, "spread": 0.0, **dict.fromkeys(("cap", "trigger_rate", "floor", "buffer"))}
    if method == "trigger":
        values["trigger_rate"] = field(controls, IndexLinked, "trigger_rate", prefix, required=True)
    else:
        monthly: dict[str, Any] = {"label": "Monthly cap", "slider": (0, 0.05, 0.0005), "example": 0.02}
        values["cap"] = field(controls, IndexLinked, "cap", prefix, **(monthly if method == "monthly-sum" else {}))
    downside = "buffer" if method == "dual-direction" else "floor"
    if method not in (*MONTHLY, "dual-direction"):
        help = "A floor limits the policyholder's loss. With a buffer, the insurer bears the first part of a fall."
        usual = "buffer" if controls.is_given(f"{prefix}buffer") else "floor"
        downside = controls.choice(
            f"{prefix}downside", "When the index falls", _DOWNSIDES, usual, help=help, buttons=True, sticky=True
        )
    usually = {"floor": 0.0, "buffer": 0.1}[downside]
    values[downside] = field(controls, IndexLinked, downside, prefix, usually, required=True, sticky=True)
    if method != "trigger":
        values |= fields(controls, IndexLinked, ("participation", "spread"), prefix)
    return values


def guarantee_form(page: Page, prefix: str) -> dict[str, Any]:
    controls = page.controls
    main = ("term", "fee", "withdrawal", "age", "lapse_rate", "maturity_benefit", "death_benefit", "ratchet")
    values = fields(controls, Guarantee, main, prefix)
    with page.more:
        values |= fields(
            controls,
            Guarantee,
            ("roll_up", "account", "dates_a_year", "actual_mortality", "actual_lapses"),
            prefix,
        )
        return values | mortality_form(page, prefix)
