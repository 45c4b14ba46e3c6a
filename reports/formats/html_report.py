"""A report as one HTML file that needs no network."""

import re
from collections import defaultdict
from collections.abc import Iterable
from html import escape
from importlib.metadata import version

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from .. import text
from ..cells import read_figure
from ..charts import CONFIG
from ..inputs import Input
from ..palette import PALETTE
from ..report import CHANGED, HEADLINES, Report

# The column is as wide as a printed page, because charts are not redrawn for printing.
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1d2430; max-width: 44rem; margin: 2rem auto; padding: 0 1rem; }
h2 { font-size: 1.15rem; margin-top: 2rem; }
.finding { font-size: 1.2rem; border-left: 4px solid #2f7fd1; padding: 0.3rem 1rem; }
.small { color: #59616e; font-size: 0.875rem; }
.scroll { overflow-x: auto; }
figure { margin: 0; }
table { border-collapse: collapse; min-width: 60%; font-variant-numeric: tabular-nums; }
th, td { padding: 0.3rem 0.8rem; border-bottom: 1px solid #d9dde3; text-align: left; vertical-align: top; }
td:first-child { min-width: 9rem; }
.figures { text-align: right; }
dl { columns: 2; column-gap: 2rem; margin: 0; }
dl div { display: flex; justify-content: space-between; gap: 1rem; padding: 0.15rem 0.4rem; break-inside: avoid;
  border-bottom: 1px solid #d9dde3; }
dd { margin: 0; text-align: right; overflow-wrap: anywhere; }
@page { margin: 16mm; font: 8pt system-ui, sans-serif; color: #59616e;
  @bottom-right { content: counter(page) " of " counter(pages); } }
@media print {
  body { font-size: 10pt; margin: 0; padding: 0; }
  .scroll { overflow: visible; }
  th, td { padding: 0.15rem 0.4rem; }
  table { font-size: 9pt; }
  dl, .small { font-size: 9pt; }
  .finding { font-size: 12pt; }
  h2 { break-after: avoid; margin: 1.3rem 0 0.5rem; }
  tr, figure, section { break-inside: avoid; }
  .modebar-container { display: none; }
}
"""
_LONGEST_TABLE, _LONGEST_UNSPLIT = 200, 20
_HEDGES_ABREAST = 4
# Controls that choose what is shown, or that say again what a scenario holds.
_NO_ASSUMPTION = re.compile(r"preset|hedges?|amounts|show|separate|priced_at|notional|hedge\d+\..*")


def _table(table: pd.DataFrame) -> str:
    """Columns of figures are set to the right."""
    rows = [list(map(text.cell, row)) for row in table.head(_LONGEST_TABLE).to_numpy(object)]
    figures = [all(read_figure(cell) for cell in column if cell) for column in zip(*rows, strict=True)]

    def line(cells: list[str], tag: str) -> str:
        looks = (' class="figures"' if right else "" for right in figures)
        return "".join(f"<{tag}{look}>{escape(cell)}</{tag}>" for look, cell in zip(looks, cells, strict=True))

    body = "".join(f"<tr>{line(row, 'td')}</tr>" for row in rows).replace(" ± ", "&nbsp;±&nbsp;")
    cut = f'<p class="small">The first {len(rows)} of {len(table):,} rows.</p>' if len(table) > len(rows) else ""
    head = line(list(map(str, table.columns)), "th")
    return f'<div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>{cut}'


def _section(title: str, content: str, whole: bool = True) -> str:
    """One that is `whole` is not split between printed pages."""
    headed = f"<h2>{escape(title)}</h2>{content}"
    return f"<section>{headed}</section>" if whole else headed


def _list(inputs: Iterable[Input]) -> str:
    items = (f"<div><dt>{escape(label)}</dt><dd>{escape(shown)}</dd></div>" for label, shown in inputs)
    return f"<dl>{''.join(items)}</dl>"


def _assumptions(report: Report) -> list[str]:
    """The hedges share their inputs' names, so they make one table."""
    shared, hedges = [], defaultdict[str, dict[str, str]](dict)
    for key, each in report.labels.items():
        if re.match(r"hedge\d+\.", key):
            owner, _, label = each.label.partition(": ")
            hedges[owner][label] = each.shown
        else:
            shared.append(each)
    shared += [
        each
        for key, each in report.settings.items()
        if key not in report.labels and not _NO_ASSUMPTION.fullmatch(key) and not each.shown.startswith("not ")
    ]
    parts = [_section("Assumptions", _list(shared))]
    owners = list(hedges)
    for start in range(0, len(owners), _HEDGES_ABREAST):
        table = pd.DataFrame({owner: hedges[owner] for owner in owners[start : start + _HEDGES_ABREAST]})
        parts.append(_section("More hedges" if start else "The hedges", _table(table.reset_index(names="Input"))))
    return parts


def to_html(report: Report) -> bytes:
    about = f"Hedge Lab {version('hedgelab')}" + (f", seed {report.inputs['seed']}" if "seed" in report.inputs else "")
    parts = [
        f'<h1>{escape(report.title)}</h1><p class="small">{escape(about)}</p>',
        f"<p>{escape(report.story)} {escape(report.assumed)}</p>",
        f'<p class="finding">{escape(report.finding)}</p>',
    ]
    parts += [f"<p>{escape(note)}</p>" for note in report.notes]
    for title in sorted(report.tables, key=lambda title: (title != HEADLINES, title != CHANGED)):
        if len(table := report.tables[title]):
            parts.append(_section(title, _table(table), len(table) <= _LONGEST_UNSPLIT))
    for title, (figure, caption) in report.charts.items():
        light = go.Figure(figure.spec(template="plotly_white", colorway=PALETTE))
        chart = light.to_html(full_html=False, include_plotlyjs=False, config=CONFIG)
        parts.append(f'<figure><h2>{escape(title)}</h2>{chart}<p class="small">{escape(caption)}</p></figure>')
    parts += [*_assumptions(report), f'<p class="small">{escape(report.conventions)}</p>']
    footer = f'@page {{ @bottom-left {{ content: "{about}"; }} }}'
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(report.title)}</title><style>{_STYLE}{footer}</style><script>{get_plotlyjs()}</script></head>"
        f"<body>{''.join(parts)}</body></html>"
    ).encode()
