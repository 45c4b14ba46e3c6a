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
_DOWNSIDES = {"floor": "A floor", "buffer": "A buffer"}


def legs_form(page: Page, prefix: str) -> dict[str, Any]:
    """A straddle to start with."""
    controls, help = page.controls, "How many options the contract is made of. All expire together."
    count = controls.number(f"{prefix}legs", "Legs", 2, slider=(1, 4, 1), within=Range(1, _MOST_LEGS), help=help)
    legs = []
    for number in range(1, count + 1):
        own, help = f"{prefix}leg{number}.", "A negative number is a leg that you buy."
        with st.container(border=True):
            kind = field(controls, OptionLeg, "type", own, "put" if number == 2 else "call", label=f"Leg {number}")
            strike = field(controls, OptionLeg, "strike", own, label=f"Strike {number}")
            units = field(controls, OptionLeg, "units", own, label=f"Units {number}", help=help, slider=None)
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
    main = ("term", "fee", "withdrawal", "age", "maturity_benefit", "death_benefit", "ratchet")
    values = fields(controls, Guarantee, main, prefix)
    with page.more:
        values |= fields(
            controls,
            Guarantee,
            ("roll_up", "lapse_rate", "account", "dates_a_year", "actual_mortality", "actual_lapses"),
            prefix,
        )
        return values | mortality_form(page, prefix)
