"""The paper check as a table, for the page, its exports and the command line."""

from collections.abc import Sequence

import pandas as pd

from ..engine.papers.printed import Printed
from . import text


def _note(figure: Printed) -> str:
    """Without the recomputed value, which has its own column, so that rows can share a note."""
    return f"{figure.remark} {figure.discrepancy.reason if figure.discrepancy else ''}".strip()


def _given(value: float) -> str:
    return f"{value:.8g}".replace("-", "−")


def figure_rows(figures: Sequence[Printed]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Figure": figure.label,
            "Verdict": figure.status,
            "Printed": ("under " if figure.at_most else "") + _given(figure.printed),
            "Computed": text.rounded(figure.computed, figure.tolerance / 10),
            "Tolerance": text.number(figure.tolerance, 2).removesuffix("0" if figure.tolerance < 0.1 else ""),
            "Independent": _given(figure.discrepancy.recomputed) if figure.discrepancy else "",
            "Note": _note(figure),
        }
        for figure in figures
    )


def numbered_notes(figures: Sequence[Printed]) -> dict[str, int]:
    """Each distinct note with its footnote number."""
    notes = dict.fromkeys(filter(None, map(_note, figures)))
    return {note: number for number, note in enumerate(notes, 1)}
