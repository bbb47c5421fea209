"""Running the Monitor page's analysis, and drawing whatever it changed."""

import time
from collections.abc import Callable
from typing import Any

from dash import Input, callback, set_props
from dash.development.base_component import Component

from callbacks.feedback import fill, redraw
from callbacks.forms import TAB, tab_of, when_shown
from callbacks.job_slot import JobSlot
from callbacks.monitor.planning import NotReady, plan_of
from callbacks.monitor.state import Charted, MonitorState
from layouts import findings
from layouts.fields import Form
from layouts.monitor import results, side
from layouts.monitor.baseline import baseline_cards
from layouts.monitor.page import monitor_page
from profmon_core.analysis import Analysis, analyse, verdict_of
from profmon_core.charts.base import Chart
from profmon_core.charts.registry import CHARTS, charts_for
from profmon_core.figures.evidence import evidence_panels
from profmon_core.problems import InputError
from server.access import is_owner
from server.jobs import Job
from server.tabs import Tab


def render(tab: Tab, query: str) -> Component:
    state = tab.state(MonitorState)
    state.drawn.clear()
    return monitor_page(_side_panel(state))


@when_shown("monitor-opened")
def opened(tab: Tab) -> None:
    if (state := tab.state(MonitorState)).charted:
        show_results(state)
    if not state.current:
        refresh(tab)


def refresh(tab: Tab, *, redraw_side: bool = False) -> None:
    """Analyse anew. The side panel needs redrawing after any change that was not made in it."""
    state = tab.state(MonitorState)
    state.current, source = False, state.source
    if redraw_side:
        fill("monitor-side", _side_panel(state))
    _draw(
        state,
        "model-fields",
        _model_key(state),
        lambda: side.model_fields(_form(state), source.data, _loaded(state)),
    )
    try:
        plan = plan_of(state)
    except InputError as error:
        ANALYSIS.stop(tab, str(error), "info" if isinstance(error, NotReady) else "problem")
        return

    def work(job: Job[Charted]) -> Charted:
        analysis = analyse(source.data, plan, job.engine)
        verdict_of(analysis)  # diagnoses here, and not in the request that shows it
        return Charted(source, analysis, plan.settings)

    ANALYSIS.start(tab, "Setting the limits and charting. A chart's first use takes longest.", work)


def _finished(tab: Tab, charted: Charted) -> None:
    state = tab.state(MonitorState)
    state.charted, state.current = charted, True
    ran = [result.chart.name for result in charted.analysis.results]
    if state.form["model"] != "self-starting" and set(ran) != set(state.form["charts"]):
        state.form["charts"] = ran
        state.drawn.pop("charts", None)
    _draw(state, "charts", _offered(state), lambda: _chart_fields(state))
    _draw(state, "limits", _limits_key(state), lambda: _limit_fields(state))
    show_results(state)


def _stopped(tab: Tab) -> None:
    state = tab.state(MonitorState)
    state.drawn.pop("verdict", None)
    fill("monitor-verdict", state.charted and results.verdict(state.charted.analysis, outdated=True))


ANALYSIS = JobSlot("analysis", _finished, stopped=_stopped)


def show_results(state: MonitorState) -> None:
    """The answer goes first. The browser asks for the evidence, which is slow to draw, once it has that."""
    assert state.charted is not None
    source, analysis, _ = state.charted
    suspects = source.file.inspection.result().suspects if source.file else ()
    _draw(state, "story", source, lambda: results.story(source.title, source.summary, source.example))
    _draw(state, "verdict", analysis, lambda: results.verdict(analysis, outdated=False))
    _draw(state, "chart", analysis, lambda: results.chart_card(analysis, can_save=is_owner()))
    _draw(state, "notices", analysis.results, lambda: results.notices(analysis, suspects))
    set_props("monitor-answered", {"data": time.time()})


@callback(Input("monitor-answered", "data"), TAB, prevent_initial_call=True)
def show_evidence(answered: float | None, key: str) -> None:
    state = tab_of(key).state(MonitorState)
    if answered and state.charted:
        analysis = state.charted.analysis
        _draw(state, "evidence", analysis, lambda: findings.evidence(evidence_panels(analysis)))
        _draw(state, "baseline", analysis.results, lambda: baseline_cards(analysis))
        _draw(state, "model", analysis.results, lambda: results.model_card(analysis))


def look_at(state: MonitorState, sample: str | None, chart_index: int | None = None) -> None:
    if state.charted is not None:
        analysis = state.charted.analysis.looking_at(sample, chart_index)
        verdict_of(analysis)  # refuses a sample that is not on the chart
        state.charted = state.charted._replace(analysis=analysis)
        show_results(state)


def _draw(state: MonitorState, place: str, origin: Any, build: Callable[[], Any]) -> None:
    redraw(state.drawn, "monitor", place, origin, build)


def _side_panel(state: MonitorState) -> list[Component]:
    source, form = state.source, _form(state)
    state.edition += 1
    state.drawn |= {
        "model-fields": _model_key(state),
        "charts": _offered(state),
        "limits": _limits_key(state),
    }
    return side.side_panel(
        form,
        state.edition,
        side.data_section(source.title, source.data, source.example, adjustable=source.file is not None),
        side.model_section(form, source.data, source.given and source.given.name, _loaded(state)),
        _chart_fields(state),
        _limit_fields(state),
    )


def _form(state: MonitorState) -> Form:
    return Form("monitor", state.form)


def _loaded(state: MonitorState) -> str | None:
    return state.loaded and state.loaded.name


def _model_key(state: MonitorState) -> tuple[Any, ...]:
    return state.form["model"], _loaded(state)


def _limits_key(state: MonitorState) -> tuple[Any, ...]:
    return _chosen(state), state.target and state.target.name


def _analysis_of_source(state: MonitorState) -> Analysis | None:
    return state.charted.analysis if state.charted and state.charted.source is state.source else None


def _offered(state: MonitorState) -> list[type[Chart]]:
    analysis, given, source = _analysis_of_source(state), state.source.given, state.form["model"]
    model = analysis.model if analysis else given and given.model
    if source == "self-starting":
        return [CHARTS[source]]
    return [
        chart for chart in (charts_for(model) if model else []) if source == "baseline" or not chart.learns
    ]


def _chosen(state: MonitorState) -> list[type[Chart]]:
    offered = _offered(state)
    return [chart for chart in offered if len(offered) == 1 or chart.name in state.form["charts"]]


def _chart_fields(state: MonitorState) -> list[Any]:
    return side.chart_fields(_form(state), _offered(state))


def _limit_fields(state: MonitorState) -> list[Any]:
    return side.limit_fields(_form(state), _chosen(state), state.target and state.target.name)
