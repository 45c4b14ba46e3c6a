"""Each paper's printed figures beside the engine's."""

from collections import Counter
from functools import partial

import streamlit as st

from ...engine.papers.check import PAPERS, Paper
from ...engine.papers.printed import Printed
from ...reports.paper_tables import figure_rows, numbered_notes
from ..components.markdown import escape
from ..components.page import Headline, Page
from ..components.site import PAGES, address_of

METHOD = """
Each figure is recomputed by the same engine and presets as its page, to which its name links. A tolerance covers the
paper's rounding and, for a simulated figure, the sampling error of the paper's run and of ours. No model, seed or
tolerance has been tuned to reach a printed number.

- **Matches**: within the tolerance of the printed value.
- **Differs**: a known discrepancy, which an independent recomputation found too. The engine must then agree with that
  recomputation, which is in the column *Independent*. The note gives the reason, or says that it is not known.
- **Fails**: anything else. It would mean a fault in Hedge Lab.

`hedgelab papers` prints the same check. The pages themselves use fewer paths by default, to answer quickly.
"""
EXERCISES = (
    "Pick a simulated figure that matches, open its page and change the seed. Does it stay within the tolerance?",
    "Wacek prints two different standard deviations for buy and hold. Which is right, and how can you tell?",
    "Which of Esipov and Guo's four prices cannot be checked without knowing how many paths they used? Why?",
)
VERDICTS = {"matches": ":green-badge[Matches]", "differs": ":orange-badge[Differs]", "fails": ":red-badge[Fails]"}


def _paper(paper: Paper, figures: tuple[Printed, ...], verdict: str) -> None:
    found = Counter(figure.status for figure in figures)
    st.markdown(
        f"{found['matches']} matching, {found['differs']} differing and {found['fails']} failing. "
        f"Each name opens [{PAGES[paper.page].title}]({paper.page}) at that figure."
    )
    shown = tuple(figure for figure in figures if verdict in ("all", figure.status))
    if not shown:
        st.info("None of this paper's figures has that verdict.")
        return
    table, notes = figure_rows(shown), numbered_notes(shown)
    table["Figure"] = [f"[{escape(each.label)}]({address_of(paper.page, each.link)})" for each in shown]
    table["Verdict"] = [VERDICTS[each.status] for each in shown]
    table["Note"] = [str(notes.get(note, "")) for note in table["Note"]]
    if notes:
        with st.expander("Notes on the differences and the tolerances", expanded=verdict == "differs"):
            st.markdown("\n".join(f"{number}. {escape(note)}" for note, number in notes.items()))
    st.table(table.loc[:, (table != "").any()], border="horizontal", hide_index=True)


def show(page: Page) -> None:
    with page.sidebar:
        options = {
            "all": "All figures",
            "differs": "Those that differ",
            "fails": "Those that fail",
            "matches": "Those that match",
        }
        verdict = page.controls.choice("verdict", "Show", options, help="Which rows the tables list.")

    with st.spinner("Recomputing the papers. The first time takes up to a minute."):
        checked = {name: page.compute(paper.figures) for name, paper in PAPERS.items()}
    counts = Counter(figure.status for figures in checked.values() for figure in figures)
    differing = Counter(
        PAPERS[name].name for name, figures in checked.items() for f in figures if f.status == "differs"
    )
    where = "".join(f"{count} in {name}" for name, count in differing.most_common(1))
    failing = f"{counts['fails']} fail" if counts["fails"] else "none fails"
    page.finding(
        f"Of {counts.total()} printed figures, {counts['matches']} come out again, {counts['differs']} differ "
        f"just as an independent recomputation found, and {failing}."
    )
    page.headlines(
        [
            Headline("Printed figures", str(counts.total()), f"in {len(PAPERS)} papers"),
            Headline("Match", str(counts["matches"]), help="Within the tolerance of the printed value."),
            Headline("Differ", str(counts["differs"]), where, "Known discrepancies, each with its note."),
            Headline("Fail", str(counts["fails"]), help="Off without a known reason."),
        ]
    )
    page.views({name: (paper.name, partial(_paper, paper, checked[name], verdict)) for name, paper in PAPERS.items()})
    page.report.tables |= {PAPERS[name].name: figure_rows(figures) for name, figures in checked.items()}
    page.finish(METHOD, EXERCISES)
