"""The controls of an annuity book: its policy list, its decrements and its horizon."""

from functools import partial
from typing import Any

import streamlit as st

from ....engine.contracts.book.contract import Book
from ....engine.files.mortality import read_mortality
from ....engine.files.policies.reader import read_policies
from ....engine.files.policies.samples import TEMPLATE, sample_policies
from ....reports import text
from ..fields import field
from ..markdown import escape
from ..page import Page
from ..uploads import asking, upload

_MORTALITY = {"makeham": "Makeham's law, or your table", "none": "None"}


def book_form(page: Page, prefix: str = "contract.") -> dict[str, Any]:
    controls = page.controls
    help = "A CSV or Excel file with one annuity a row, laid out like the template. Without one, a sample is used."
    file = upload(controls, "policies", "Policy list", help, prefix)
    with st.container(horizontal=True):
        for label, offered in (("Template", TEMPLATE), ("Sample", sample_policies())):
            st.download_button(
                label, offered.content, offered.name, "text/csv", on_click="ignore", icon=":material/download:"
            )
    policies, options = asking(controls, prefix, partial(read_policies, file or sample_policies()), "sheet")
    source = "Read" if file else "A made-up sample of"
    st.caption(f"{source} {len(policies):,} policies, with deposits of {text.number(policies.deposit.sum())}.")

    newest = float(policies.index_at_issue[(policies.term - policies.remaining_term).argmin()])
    # The sample was made for an index at 100, so only a visitor's own list needs this in plain sight.
    with st.container() if file else page.more:
        level = field(controls, Book, "index_level", prefix, example=newest)
    values = {"file": file, "index_level": level, "lapse_rate": field(controls, Book, "lapse_rate", prefix), **options}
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
