"""Panels against the samples: a statistic's parts, each parameter's trend, and wear."""

import numpy as np

from profmon_core.analysis.trends import Trend, trends_of
from profmon_core.analysis.wear import Forecast, Wear
from profmon_core.analysis.wear.distance import Distance
from profmon_core.analysis.wear.forecast import WearGauge
from profmon_core.families import family_of
from profmon_core.figures.canvas import Canvas, Panel, Plot, line_style
from profmon_core.figures.sample_axis import unhidden
from profmon_core.figures.style import (
    ACCENT,
    ACCENT_SHADE,
    DASHES,
    HIGHLIGHT,
    MUTED,
    number,
    plain,
    series_colour,
)
from profmon_core.figures.viewpoint import Viewpoint
from profmon_core.problems import sample_word, sentence_case
from profmon_core.profiles import Profiles

_MOST_TRENDS = 12


def parts_panel(view: Viewpoint) -> Panel | None:
    result, chart = view.result, view.result.chart
    if not (parts := chart.shown_parts()):
        return None
    canvas = Canvas(row_height=170, legend=True)
    (plot,), limit = canvas.plots, result.calibrated.limits.values[0]
    view.over_time(plot, ticks=10)
    plot.level(limit, f"limit {number(limit)}", beside=True)
    for i, (key, watches) in enumerate(parts.items()):
        values, name = result.components[key], watches if key == watches else f"{watches} ({key})"
        view.series(plot, view.charted, values, name, series_colour(i), DASHES[i])
    if signed := any((result.components[key] < -1e-9).any() for key in parts):
        plot.level(-limit, f"limit {number(-limit)}", beside=True)
    plot.y_axis["autorangeoptions"] = {"include": [1.3 * limit, -1.2 * limit * signed]}
    if not signed:
        plot.keep_limit_visible(limit, np.concatenate([result.components[key] for key in parts]))
    return Panel("parts", f"The parts of {chart.title}", chart.parts_caption, canvas.figure, wide=True)


def trend_panel(view: Viewpoint) -> Panel | None:
    if not (everything := trends_of(view.result, view.model)):
        return None
    moved = [key for change in view.changes for key in change.moved]
    wanted = sorted(
        everything, key=lambda one: (one.parameter.key not in moved, one.parameter.role != "sigma")
    )[:_MOST_TRENDS]
    trends = [trend for trend in everything if any(trend is other for other in wanted)]
    columns = len(trends) if len(trends) <= 3 else 2 if len(trends) == 4 else 3
    canvas = Canvas(
        -(-len(trends) // columns), columns, row_height=150 if len(trends) <= 3 else 105, headings=True
    )
    drawn = False
    for plot, trend in zip(canvas.plots, trends, strict=False):
        view.over_time(plot, drawn=trend.positions + view.offset)
        plot.heading(_heading(trend, trend.parameter.key in moved))
        plot.level(trend.target)
        view.series(plot, trend.positions + view.offset, trend.values, "")
        drawn |= _draw_pattern(plot, view, trend)
        room = 0.08 * float(np.abs(trend.values - trend.target).max())
        plot.y_axis["autorangeoptions"] = {"include": [trend.target - room, trend.target + room]}
    canvas.hide_after(len(trends))
    caption = family_of(view.model).trend_caption + " The orange line is the fitted pattern." * drawn
    if len(everything) > len(trends):
        caption += f" These are {len(trends)} of {len(everything)} parameters, with all that moved."
    return Panel("trends", "What moved", caption, canvas.figure, wide=True, columns=columns)


def _draw_pattern(plot: Plot, view: Viewpoint, trend: Trend) -> bool:
    """What the verdict says of this parameter, up to the sample diagnosed at."""
    diagnosis, parameter, moved = view.diagnosis, trend.parameter, False
    fitted = np.full(diagnosis.position + 1 if diagnosis else 0, parameter.value)
    for change in view.changes:
        movement = next((one for one in change.movements if one.parameter.key == parameter.key), None)
        if movement is not None:
            before, after = movement.before, movement.after
            if (where := movement.where) is not None:  # a stretch moves the mean height by its share of x
                share = (where.end - where.start) / np.abs(np.diff(view.model.x[:, 0])).sum()
                before, after = parameter.value, parameter.value + share * (after - before)
            fitted[change.positions], moved = before + change.shares * (after - before), True
        elif change.start.split in (
            one.last for one in view.changes
        ):  # it stays where the last change left it
            fitted[change.positions] = fitted[change.start.split]
    if moved:
        places = trend.positions[trend.positions < len(fitted)]
        values = (fitted[places] / parameter.value) ** 2 if parameter.scale.is_factor else fitted[places]
        bends = np.abs(np.diff(values, 2, prepend=np.inf, append=np.inf)) > 1e-9 * np.ptp(values)
        x, line = view.axis.x(places[bends] + view.offset), line_style(HIGHLIGHT, 2)
        mode = "lines" if len(x) > 1 else "markers"
        plot.trace(x, values[bends], "fitted pattern", mode=mode, line=line, hoverinfo="skip")
    return moved


def _heading(trend: Trend, moved: bool) -> str:
    label = trend.parameter.label
    if trend.parameter.scale.is_factor:
        label = "variance ratio" + (label.removeprefix("scatter") if label.startswith("scatter of") else "")
    text = plain(sentence_case(label), 36) + (f" ({trend.symbol})" if trend.symbol else "")
    return f"<b>{text} · moved</b>" if moved else text


def wear_panel(wear: Wear) -> Panel | None:
    """The latest curve beside the baseline's, and the way there, with any forecast."""
    distance, forecast = wear.distance, wear.forecast
    if (gauge := forecast.gauge if forecast else distance and distance.gauge) is None:
        return None
    has_curves = distance is not None and len(distance.curves[0].branch.x) > 1
    canvas = Canvas(1, 1 + has_curves, row_height=130, headings=True, legend=has_curves)
    if distance and has_curves:
        _draw_mean_curves(canvas.plots[0], distance, wear.data)
    _draw_gauge(plot := canvas.plots[-1], gauge, wear.stretch)
    told = [*wear.distance_sentences, *wear.forecast_wordings[:1]]
    if forecast:
        _draw_forecast(plot, forecast)
        if forecast.is_afresh:
            told.append(
                f"The forecast starts from a jump at {wear.stretch.named(wear.stretch.ids[forecast.first])}."
            )
        told += ["The band holds 90% of the likely courses of the mean."] if forecast.passage.samples else []
    elif distance:
        plot.level(distance.before, "baseline", dash="dot", beside=True)
    return Panel("wear", "Wear", " ".join(told), canvas.figure, wide=True)


def _draw_mean_curves(plot: Plot, distance: Distance, data: Profiles) -> None:
    latest = f"latest {distance.latest} {sample_word(data.sample_name, several=True)}"
    for one in distance.curves:
        for y, name, colour in ((one.before, "baseline", MUTED), (one.now, latest, ACCENT)):
            plot.trace(one.branch.x, y, name, legend=True, mode="lines", line=line_style(colour))
    plot.heading(plain(sentence_case(f"typical {data.y_names[distance.response]}"), 40))
    plot.titles(x=plain(data.x_names[0]))


def _draw_gauge(plot: Plot, gauge: WearGauge, data: Profiles) -> None:
    known = np.flatnonzero(np.isfinite(gauge.values))
    known = known[unhidden(known, gauge.values[known])]
    plot.trace(
        known - (len(data) - 1),
        gauge.values[known],
        mode="markers",
        marker={"size": 3, "color": ACCENT, "opacity": 0.6},
        text=[plain(data.named(data.ids[at])) for at in known.tolist()],
        hovertemplate="%{text}<br>%{y:.6~g}<extra></extra>",
    )
    plot.heading(plain(sentence_case(gauge.subject.removeprefix("the ")), 48))
    plot.titles(
        f"{sample_word(data.sample_name, several=True)} from now", plain(gauge.unit.strip(), 16) or None
    )


def _draw_forecast(plot: Plot, forecast: Forecast) -> None:
    passage, values = forecast.passage, forecast.gauge.values
    plot.level(forecast.limit, f"limit {number(forecast.limit, 7)}", beside=True)
    low, high = np.nanquantile(values, [0.01, 0.99])  # one absurd part must not flatten the rest
    low, high = min(low, forecast.limit), max(high, forecast.limit)
    plot.y_axis["range"] = [float(low - 0.12 * (high - low)), float(high + 0.12 * (high - low))]
    if not passage.samples:
        return
    ahead = np.linspace(0, 1.05 * min(passage.high, 3 * passage.samples), 40)
    least, middle, most = np.quantile(forecast.drift.means(ahead), [0.05, 0.5, 0.95], axis=0)
    around, edge = np.append(ahead, ahead[::-1]), np.append(least, most[::-1])
    plot.trace(around, edge, mode="none", fill="toself", fillcolor=ACCENT_SHADE, hoverinfo="skip")
    plot.trace(ahead, middle, "forecast", mode="lines", line=line_style(HIGHLIGHT), hoverinfo="skip")
