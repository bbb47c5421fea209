"""The Design page's results."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.components import card, graph, note, row, table, waiting
from layouts.design import action
from layouts.findings import equations, method_link, verdict_text
from profmon_core.analysis import Verdict
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.design import Study, wording
from profmon_core.families import Model
from profmon_core.figures.run_lengths import arl_figure, chance_figure, smoothing_figure
from profmon_core.problems import counted

BEST = "best"
BEST_ROW = "best-row"  # the same choice, since two buttons cannot share an id


def story(title: str, model: Model) -> Component:
    return html.Div(
        [row(html.H2(title), equations(model.equations())), note(model.summary())], className="story"
    )


def verdict(found: Study, *, stopped: bool) -> Component:
    parts = [verdict_text(wording.answer(found) if found.finished else _so_far(found, stopped=stopped))]
    if found.recommendation is not None:
        parts.append(action("Use on Monitor", "use", BEST, glyph="arrow", primary=True))
    elif stopped and not found.finished:
        parts.append(action("Carry on", "resume", glyph="play"))
    earlier = [note("This is the last good result, from before your change.")] * (stopped and found.finished)
    return html.Div([*earlier, html.Div(parts, className="design-answer")], className="stack tight")


def _so_far(found: Study, *, stopped: bool) -> Verdict:
    done = f"{len(found.curves)} of {counted(len(found.question.charts), 'chart')} drawn."
    done += f" {found.rough} {'is' if found.rough == 1 else 'are'} still rough." * bool(found.rough)
    if stopped:
        return Verdict("waiting", "Stopped before a recommendation.", (), (done,))
    aim = f"Looking for the quickest to signal {found.question.describe()}."
    return Verdict("waiting", "Comparing the charts.", (aim,), (done,))


def pending(*, stopped: bool) -> Component:
    return note("Stopped before this was computed.") if stopped else waiting("Simulating…")


def curves(found: Study) -> list[Any]:
    points = [point for curve in found.curves for point in curve.points]
    caption = (
        "The average run length (ARL) is the mean number of samples from a shift to its signal: lower is "
        f"better. Here λ = {found.question.smoothing:g}, and {wording.calm_arl(found.question)} "
        "Bands show ± 2 standard errors."
    )
    if any(point.is_lower_bound for point in points):
        caption += (
            " A triangle is a lower bound: runs were cut off with no signal, and the ARL lies above it."
        )
    return [note(caption), graph(arl_figure(found))]


def smoothing(found: Study) -> list[Any]:
    best = found.recommendation.best.calibrated if found.recommendation else None
    own = best.chart.settings().get("smoothing") if best else None
    caption = "λ is the weight of the newest sample. Each λ has its own limit."
    shown = [
        note(caption, " The ring marks the recommendation." if own else ""),
        graph(smoothing_figure(found)),
    ]
    if best is not None:
        shown.append(note("Weak points of ", method_link(best), f": {best.chart.card.blind_spots}"))
    if own and own != found.question.smoothing:
        shown.append(row(action(f"Compare all charts at λ = {own:g}", "smoothing")))
    return shown


def chance(found: Study, within: int) -> list[Any]:
    own = found.question.smoothing
    caption = (
        f"The share of runs that have signalled your shift, at λ = {own:g}. The upright line marks "
        f"{counted(within, 'sample')}, as in the table below."
    )
    return [note(caption), graph(chance_figure(found, within))]


def spread(found: Study, within: int) -> list[Any]:
    head = ["Chart", "ARL", "SDRL", *(f"{share:.0%} signal by" for share in wording.QUANTILES)]
    head += [f"Signal within {within:,}", f"False alarm within {within:,}"]
    rows = []
    for curve in found.curves:
        arl, sdrl, quantiles, caught, false_alarm = wording.spread(curve, within)
        rows.append([curve.at_shift.calibrated.title, arl, sdrl, *quantiles, caught, false_alarm])
    caption = (
        "Samples from your shift to the signal. The ARL is their mean and the SDRL their standard deviation; "
        "± gives a standard error. A false alarm is a signal with no shift."
    )
    return [note(caption), table(head, rows, "Run lengths at your shift")]


def limits(found: Study) -> list[Any]:
    charts = [curve.at_shift.calibrated for curve in found.curves]
    best = found.recommendation.best.calibrated if found.recommendation else None
    listed = [*([best] if best else []), *(chart for chart in charts if chart is not best)]
    rows = [
        [_named(chart, chart is best), *wording.limit_cells(chart), _use(chart, chart not in charts)]
        for chart in listed
    ]
    caption = (
        "A chart signals when its statistic passes its limit. Simulated values come ± their standard error; "
        "the other methods calculate the limit directly."
    )
    head = ["Chart", "Limit", "In-control ARL", "Method", html.Span("Action", className="visually-hidden")]
    return [note(caption), table(head, rows, "Limits")]


def _named(chart: CalibratedChart, recommended: bool) -> Component:
    badge = [html.Span(" recommended", className="badge")] if recommended else []
    title = html.Span([method_link(chart), chart.title.removeprefix(chart.chart.title), *badge])
    return html.Div([title, note(chart.chart.card.tagline)])


def _use(chart: CalibratedChart, at_other_smoothing: bool) -> Component:
    choice, name = (
        (BEST_ROW, "the recommended chart") if at_other_smoothing else (chart.chart.name, chart.chart.title)
    )
    return action(
        "Use on Monitor", "use", choice, size="compact-xs", **{"aria-label": f"Use on Monitor: {name}"}
    )


def sampling(found: Study) -> Component | None:
    if not found.sampling or found.question.settings.intervals is None:
        return None
    short, long = found.question.settings.intervals
    caption = (
        f"Wait {short:g} × the usual interval while the chart is above its warning limit, and {long:g} × "
        "below it; in control that averages one interval. Times are in usual intervals, from a shift at a "
        "random moment in the steady state to the signal."
    )
    head = ["Chart", "Warning limit", "Time, variable", "Time, fixed", "Samples, variable", "Samples, fixed"]
    rows = [[one.calibrated.title, *wording.timing(one)] for one in found.sampling]
    return card(
        "Variable sampling intervals", note(caption), table(head, rows, "Variable and fixed sampling")
    )


def replace_question(title: str, stand_in: str, choice: str, *, fits: bool) -> list[Any]:
    """Before a user's own data would leave the Monitor page."""
    keep = [action("Keep my data and model", "use-on-data", choice)] if fits else []
    other = (
        "You can keep them and take only the chart and its settings, though the design's figures are for "
        "another model."
        if fits
        else "This chart does not fit them."
    )
    return [
        html.P(f"The Monitor page holds your data, “{title}”. {other}"),
        row(*keep, action(f"Replace them with {stand_in}", "use-replacing", choice)),
    ]
