"""Charts and tables of hedging errors."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..engine.arrays import Floats
from ..engine.hedging.result import HedgeResult, Result
from ..engine.hedging.risk import Histogram, histogram
from ..engine.hedging.traces import Trace
from . import charts, text
from .palette import faded, hedge_colours

ERROR_AXIS = f"Hedging error ({text.LOSS})"
# As a share of the premium: what interpolated prices can be off by.
_DUST = 1e-5


class Sample(NamedTuple):
    """One distribution to draw. A `background` one does not stretch the axes, and its clipped tails are counted."""

    name: str
    values: Floats
    colour: str
    var: float | None = None
    cte: float | None = None
    background: bool = False


class Drawn(NamedTuple):
    figure: go.Figure
    caption: str


def samples_of(result: Result, scale: float = 1.0) -> list[Sample]:
    """Beside real hedges, doing nothing is background."""
    hedges, colours = result.scenario.hedges, hedge_colours(result.scenario.hedges)
    any_hedged = any(hedge.strategy != "none" for hedge in hedges)
    return [
        Sample(
            each.name,
            each.errors * scale,
            colours[each.name],
            each.error.var * scale,
            each.error.cte * scale,
            any_hedged and hedge.strategy == "none",
        )
        for hedge, each in zip(hedges, result.hedges, strict=True)
    ]


def _draw(figure: go.Figure, sample: Sample, edges: Floats, shares: Floats, height: float, **axes: str) -> None:
    common = {"legendgroup": sample.name, **axes}
    outline = np.append(edges[0], edges), np.concatenate([[0], shares, [0]])
    fill = {"fill": "tozeroy", "fillcolor": faded(sample.colour, 0.2), "hoverinfo": "x+y+name"}
    charts.line(figure, *outline, sample.name, sample.colour, width=2, shape="hv", **{**common, **fill})
    for label, value, dash in (("VaR", sample.var, "dot"), ("CTE", sample.cte, "dash")):
        if value is not None and edges[0] <= value <= edges[-1]:
            tip = f"{label} {text.number(value)}<extra></extra>"
            charts.line(
                figure,
                [value, value],
                [0, height],
                None,
                sample.colour,
                dash=dash,
                width=1.5,
                hovertemplate=tip,
                **common,
            )


def _caption(samples: Sequence[Sample], bins: Sequence[Histogram]) -> str:
    tails = [pair for each in bins for pair in zip(each.below, each.above, strict=True)]
    clipped = [
        " and ".join(f"{count:,} {side}" for count, side in zip(counts, ("left", "right"), strict=True) if count)
        + (f" for “{sample.name}”" if len(samples) > 1 else "")
        for sample, counts in zip(samples, tails, strict=True)
        if any(counts)
    ]
    marks = "Dotted lines mark VaR and dashed lines CTE. " if any(sample.var is not None for sample in samples) else ""
    return (marks + (f"Paths off the chart: {'; '.join(clipped)}." if clipped else "")).strip()


def _bin_count(samples: Sequence[Sample], most: int) -> int:
    """Fewer for a few hundred paths, whose histogram would otherwise be a comb."""
    return int(np.clip(1.6 * np.sqrt(min(len(sample.values) for sample in samples)), 12, most))


def _tail_marks(samples: Sequence[Sample]) -> list[float]:
    return [sample.cte for sample in samples if sample.cte is not None]


def overlaid(samples: Sequence[Sample], x_title: str = ERROR_AXIS, height: int = charts.HEIGHT) -> Drawn:
    """Histograms on shared bins."""
    front = [sample for sample in samples if not sample.background] or list(samples)
    bins = histogram(
        [each.values for each in samples],
        bins=_bin_count(samples, 80),
        spanning=[each.values for each in front],
        include=_tail_marks(front),
    )
    top = max(
        shares.max()
        for sample, shares in zip(samples, bins.shares, strict=True)
        if not sample.background or len(front) == len(samples)
    )
    figure = charts.chart(x_title, charts.axis("Share of paths", percent=True, range=[0, 1.08 * top]), height)
    for sample, shares in zip(samples, bins.shares, strict=True):
        _draw(figure, sample, bins.edges, shares, 0.6 * top)
    return Drawn(figure, _caption(samples, [bins]))


def separate(samples: Sequence[Sample], x_title: str = ERROR_AXIS, height: int = charts.HEIGHT) -> Drawn:
    """Small multiples, two abreast, each on its own scale: for errors that differ a hundredfold."""
    columns = min(len(samples), 2)
    rows = -(-len(samples) // columns)
    grid = {"rows": rows, "columns": columns, "pattern": "independent", "xgap": 0.2, "ygap": 0.24}
    figure = charts.chart("", "", max(height, 170 * rows), grid=grid)
    bins = [
        histogram([sample.values], bins=_bin_count([sample], 50), include=_tail_marks([sample])) for sample in samples
    ]
    for index, (sample, own) in enumerate(zip(samples, bins, strict=True)):
        suffix = str(index + 1) if index else ""
        figure.layout[f"xaxis{suffix}"] = charts.axis("", nticks=6)
        figure.layout[f"yaxis{suffix}"] = charts.axis(
            "" if index % columns else "Share of paths", percent=True, nticks=4, rangemode="tozero"
        )
        _draw(figure, sample, own.edges, own.shares[0], own.shares.max(), xaxis=f"x{suffix}", yaxis=f"y{suffix}")
    figure.add_annotation(
        text=charts.plain(x_title),
        xref="paper",
        yref="paper",
        x=0.5,
        y=0,
        yshift=-50,
        showarrow=False,
        font={"size": 14},
    )
    figure.update_layout(margin={"b": 56})
    return Drawn(figure, f"Each panel has its own scale. {_caption(samples, bins)}")


def profit_fan(
    traces: Sequence[Trace],
    colours: Mapping[str, str],
    y_title: str = "P&L so far (negative is a loss)",
    scale: float = 1.0,
) -> Drawn:
    """With one hedge, a few sample paths too."""
    figure = charts.chart("Years since the sale", y_title)
    for trace in traces:
        charts.fan(figure, trace.times, trace.bands * scale, trace.name, colours[trace.name])
        if len(traces) == 1:
            charts.spaghetti(figure, trace.times, trace.samples[:12] * scale, "Sample paths", colours[trace.name])
    charts.rule(figure, y=0)
    return Drawn(figure, "In present value. The line is the median; the bands hold the middle 50% and 90% of paths.")


def figures_table(result: Result, scale: float = 1.0) -> pd.DataFrame:
    """A row per hedge, as text, each figure with its standard error."""
    rows = []
    any_costs = any(hedge.costs for hedge in result.hedges)
    for hedge in result.hedges:
        row = {"Hedge": hedge.name, "Premium": text.number(hedge.premium * scale, 5)}
        for name, label in text.figure_names(result.scenario.level).items():
            factor = 1.0 if name == "skewness" else scale
            value = getattr(hedge.error, name) * factor
            if hedge.standard_error:
                row[label] = text.with_error(value, getattr(hedge.standard_error, name) * factor)
            else:
                row[label] = text.on_scale(value, 1.0 if name == "skewness" else hedge.error.sd * scale)
        if any_costs:
            row["Trading costs"] = text.with_error(hedge.costs * scale, (hedge.costs_standard_error or 0) * scale)
        rows.append(row)
    return pd.DataFrame(rows)


def _safer_in_the_tail(result: Result, best: HedgeResult) -> str:
    """Costs and mispricing shift a distribution without widening it, so the least spread can hide the better hedge."""
    safest = min(result.hedges, key=lambda hedge: hedge.error.cte)
    noise = [text.part(each.standard_error, "cte") or each.error.sd / 40 for each in (safest, best)]
    if best.error.cte - safest.error.cte <= 2 * sum(noise) + 1e-9 * abs(best.premium):
        return ""
    return f" “{safest.name}” has the lowest {text.figure_names(result.scenario.level)['cte']}."


def finding(result: Result) -> str:
    """The result in a sentence, about the hedge with the smallest sd."""
    scenario = result.scenario
    best = min(result.hedges, key=lambda hedge: hedge.error.sd)
    idle = [each for each, hedge in zip(result.hedges, scenario.hedges, strict=True) if hedge.strategy == "none"]
    sd, var = text.rounded(best.error.sd, text.part(best.standard_error, "sd")), best.error.var
    dust = max(_DUST * abs(best.premium), 1e-12)
    if best.error.sd < dust:
        ending = (
            f"{'gains' if var < 0 else 'loses'} {text.number(abs(var), 3)}" if abs(var) > 3 * dust else "breaks even"
        )
        return f"“{best.name}” leaves no spread to speak of, and {ending}."
    if idle and best.error.sd < 0.995 * idle[0].error.sd:
        removed = 1 - best.error.sd / idle[0].error.sd
        share = "over 99.9%" if removed > 0.999 else text.percent(removed, 0 if removed < 0.99 else 1)
        opening = f"“{best.name}” removes {share} of the spread"
    elif len(result.hedges) > 1:
        opening = f"“{best.name}” leaves the least spread, an SD of {sd}"
    else:
        opening = f"“{best.name}” leaves an SD of {sd}"
    amount = text.rounded(abs(var), best.standard_error.var) if best.standard_error else text.number(abs(var), 3)
    if abs(best.premium) > 1e-3 * abs(var) and abs(var) > 1e-9 * abs(best.premium):
        amount += f", or {text.number(100 * abs(var / best.premium), 2)}% of the premium"
    tail = f"it loses more than {amount}" if var >= 0 else f"it gains less than {amount}"
    return f"{opening}; {text.odds(scenario.level)} {tail}.{_safer_in_the_tail(result, best)}"
