"""A report as one HTML file that needs no network."""

from html import escape
from importlib.metadata import version

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from .. import text
from ..charts import CONFIG
from ..palette import PALETTE
from ..report import Report

# The column is as wide as a printed page, because charts are not redrawn for printing.
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1d2430; max-width: 44rem; margin: 2rem auto; padding: 0 1rem; }
h2 { font-size: 1.15rem; margin-top: 2rem; }
.finding { font-size: 1.2rem; border-left: 4px solid #2f7fd1; padding: 0.3rem 1rem; }
.small { color: #59616e; font-size: 0.875rem; }
.scroll { overflow-x: auto; }
figure { margin: 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.3rem 0.8rem; border-bottom: 1px solid #d9dde3; text-align: left; vertical-align: top; }
td:first-child { min-width: 9rem; }
@page { margin: 16mm; }
@media print {
  body { font-size: 10pt; margin: 0; padding: 0; }
  .scroll { overflow: visible; }
  th, td { padding: 0.15rem 0.4rem; }
  h2 { break-after: avoid; }
  tr, figure { break-inside: avoid; }
  .modebar-container { display: none; }
}
"""
_LONGEST_TABLE = 200


def _table(table: pd.DataFrame, most: int = _LONGEST_TABLE) -> str:
    cut = f'<p class="small">The first {most} of {len(table):,} rows.</p>' if len(table) > most else ""
    shown = table.head(most).to_html(index=False, border=0, escape=True, na_rep="", float_format=text.number)
    return f'<div class="scroll">{shown.replace(" ± ", "&nbsp;±&nbsp;")}</div>{cut}'


def to_html(report: Report) -> bytes:
    about = f"Hedge Lab {version('hedgelab')}" + (f", seed {report.inputs['seed']}" if "seed" in report.inputs else "")
    parts = [
        f'<h1>{escape(report.title)}</h1><p class="small">{escape(about)}</p>',
        f"<p>{escape(report.story)} {escape(report.assumed)}</p>",
        f'<p class="finding">{escape(report.finding)}</p>',
    ]
    parts += [f"<p>{escape(note)}</p>" for note in report.notes]
    parts += [f"<h2>{escape(title)}</h2>{_table(table)}" for title, table in report.tables.items() if len(table)]
    for title, (figure, caption) in report.charts.items():
        light = go.Figure(figure.spec(template="plotly_white", colorway=PALETTE))
        chart = light.to_html(full_html=False, include_plotlyjs=False, config=CONFIG)
        parts.append(f'<figure><h2>{escape(title)}</h2>{chart}<p class="small">{escape(caption)}</p></figure>')
    inputs = pd.DataFrame(list(report.labels.values()), columns=["Input", "Value"])
    parts.append(f'<h2>Assumptions</h2>{_table(inputs, len(inputs))}<p class="small">{escape(report.conventions)}</p>')
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(report.title)}</title><style>{_STYLE}</style><script>{get_plotlyjs()}</script></head>"
        f"<body>{''.join(parts)}</body></html>"
    ).encode()
