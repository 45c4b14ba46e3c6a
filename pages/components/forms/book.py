"""The controls of an annuity book: its policy list, its decrements and its horizon."""

from functools import partial
from typing import Any

import streamlit as st

from ....engine.contracts.book.contract import Book
from ....engine.files.data_file import DataFile
from ....engine.files.mortality import read_mortality
from ....engine.files.policies.reader import Policies, read_policies
from ....engine.files.policies.samples import TEMPLATE, mixed_policies, sample_policies
from ....engine.inputs import AmbiguousError
from ....reports import text
from ..controls import Controls
from ..fields import field
from ..markdown import escape
from ..page import Page
from ..uploads import AwaitingError, asking, upload

_MORTALITY = {"makeham": "Makeham's law, or your table", "none": "None"}
_SAMPLES = {"paid-once": "Point-to-point and variable", "mixed": "Also caps, buffers and triggers"}


def _read(controls: Controls, prefix: str, file: DataFile) -> tuple[Policies, dict[str, Any]]:
    """The valuation date gets a control once it matters: it has been set, or the list has dates to count from it."""
    help = "The day on which the list stands. Issue and maturity dates are counted from it."
    ask = partial(controls.date, f"{prefix}valuation_date", "Valuation date", help=help)
    with controls.hidden():
        day = ask()
    if day:
        ask()
    try:
        policies, options = asking(
            controls, prefix, partial(read_policies, file, valuation_date=day), "sheet", "date_order"
        )
    except AmbiguousError as error:
        if error.option != "valuation_date":
            raise
        ask()
        raise AwaitingError(f"{error.reason} Answer under “Valuation date”.") from None
    return policies, options | {"valuation_date": day}


def book_form(page: Page, prefix: str = "contract.") -> dict[str, Any]:
    controls = page.controls
    help = "A CSV or Excel file with one annuity a row, laid out like the template. Without one, a sample is used."
    file = upload(controls, "policies", "Policy list", help, prefix, also=("valuation_date",))
    help = "The made-up list that is used until you upload one."
    mixed = file is None and controls.choice(f"{prefix}sample", "Sample list", _SAMPLES, help=help) == "mixed"
    sample = mixed_policies() if mixed else sample_policies()
    with st.container(horizontal=True):
        for label, offered in (("Template", TEMPLATE), ("Sample", sample)):
            st.download_button(
                label, offered.content, offered.name, "text/csv", on_click="ignore", icon=":material/download:"
            )
    policies, options = _read(controls, prefix, file or sample)
    source = "Read" if file else "A made-up sample of"
    dated = f", as of {text.day(policies.valuation_date)}" if policies.valuation_date else ""
    st.caption(f"{source} {len(policies):,} policies, with deposits of {text.number(policies.deposit.sum())}{dated}.")

    newest = float(policies.index_at_reset[(policies.term - policies.remaining_term).argmin()])
    # The sample was made for an index at 100, so only a visitor's own list needs this in plain sight.
    with st.container() if file else page.more:
        level = field(controls, Book, "index_level", prefix, example=newest)
    values = {"file": sample if mixed else file, "index_level": level, **options}
    values["lapse_rate"] = field(controls, Book, "lapse_rate", prefix)
    with page.more:
        longest = float(policies.remaining_term.max())
        values["term"] = field(controls, Book, "term", prefix, longest, slider=(0.25, longest, 0.25))
        return values | mortality_form(page, prefix)


def mortality_form(page: Page, prefix: str) -> dict[str, Any]:
    controls, own = page.controls, f"{prefix}mortality_"
    law = field(controls, Book, "mortality", prefix, options=_MORTALITY)
    help = "A CSV download from the Society of Actuaries, or a file of age and q. It replaces Makeham's law."
    file = upload(controls, "mortality", "Mortality table", help, own) if law != "none" else None
    options: dict[str, Any] = dict.fromkeys(("sheet", "column", "unit"))
    if file:
        table, options = asking(controls, own, partial(read_mortality, file), *options)
        st.caption(escape(f"Read “{table.name}”, ages {table.first_age} to {table.first_age + len(table.q) - 1}."))
    return {"mortality": law} | {
        f"mortality_{name}".rstrip("_"): value for name, value in {"file": file, **options}.items()
    }
