"""The paper check as a table, for the page, its exports and the command line."""

from collections.abc import Sequence

import pandas as pd

from hedgelab.engine.papers.printed import Printed

from . import text


def figure_rows(figures: Sequence[Printed]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Figure": figure.label,
            "Printed": "under " * figure.at_most + f"{figure.printed:.8g}".replace("-", "−"),
            "Computed": text.rounded(figure.computed, figure.tolerance / 10),
            "Tolerance": text.number(figure.tolerance, 2),
            "Verdict": figure.status,
            "Note": figure.note,
        }
        for figure in figures
    )


def numbered_notes(figures: Sequence[Printed]) -> dict[str, int]:
    """Each distinct note with its footnote number."""
    notes = dict.fromkeys(figure.note for figure in figures if figure.note)
    return {note: number for number, note in enumerate(notes, 1)}
