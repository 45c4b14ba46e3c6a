"""A report as one HTML file that needs no network."""

from html import escape

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from .palette import PALETTE
from .report import CONVENTIONS, Report

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1d2430; max-width: 68rem; margin: 2rem auto; padding: 0 1rem; }
h2 { font-size: 1.15rem; margin-top: 2rem; }
.finding { font-size: 1.2rem; border-left: 4px solid #2f7fd1; padding: 0.3rem 1rem; }
.small { color: #59616e; font-size: 0.875rem; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.3rem 0.8rem; border-bottom: 1px solid #d9dde3; text-align: left; vertical-align: top; }
td:first-child { min-width: 9rem; }
"""
_LONGEST_TABLE = 200


def _table(table: pd.DataFrame) -> str:
    cut = (
        f'<p class="small">The first {_LONGEST_TABLE} of {len(table):,} rows.</p>'
        if len(table) > _LONGEST_TABLE
        else ""
    )
    shown = table.head(_LONGEST_TABLE).to_html(index=False, border=0, escape=True, na_rep="")
    return f'<div class="scroll">{shown.replace(" ± ", "&nbsp;±&nbsp;")}</div>{cut}'


def to_html(report: Report) -> bytes:
    parts = [f"<h1>{escape(report.title)}</h1>", f'<p class="finding">{escape(report.finding)}</p>']
    parts += [f"<p>{escape(note)}</p>" for note in report.notes]
    parts += [f"<h2>{escape(title)}</h2>{_table(table)}" for title, table in report.tables.items()]
    for title, (figure, caption) in report.charts.items():
        light = go.Figure(figure).update_layout(template="plotly_white", colorway=PALETTE)
        chart = light.to_html(full_html=False, include_plotlyjs=False, config={"displaylogo": False})
        parts.append(f'<h2>{escape(title)}</h2>{chart}<p class="small">{escape(caption)}</p>')
    inputs = pd.DataFrame([(name, str(value)) for name, value in report.about().items()], columns=["Input", "Value"])
    parts.append(f'<h2>Inputs</h2>{_table(inputs)}<p class="small">{escape(CONVENTIONS)}</p>')
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(report.title)}</title><style>{_STYLE}</style><script>{get_plotlyjs()}</script></head>"
        f"<body>{''.join(parts)}</body></html>"
    ).encode()
