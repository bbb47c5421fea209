"""Running the Monitor page's analysis, and drawing whatever it changed."""

import time
from collections.abc import Callable
from functools import partial

from dash import ClientsideFunction, Input, Output, callback, clientside_callback, set_props
from dash.development.base_component import Component

from callbacks.feedback import fill
from callbacks.forms import TAB, field_values, tab_of, when_shown
from callbacks.job_slot import JobSlot
from callbacks.monitor.comparison import ComparisonState, show_comparison
from callbacks.monitor.form import (
    NotReady,
    chosen_charts,
    expert_settings,
    main_settings,
    model_settings,
    offered_charts,
    plan_of,
    task_maker,
)
from callbacks.monitor.state import MonitorState
from callbacks.parts.card import forget_card, show_card
from callbacks.parts.host import FaultChange, Host, Learning
from callbacks.places import Drawing
from callbacks.workspace import Charted, Source, Workspace
from layouts import findings
from layouts.monitor import results, side
from layouts.monitor.baseline import baseline_cards
from layouts.monitor.earlier_work import aside_buttons, change_of_data
from layouts.monitor.groups import group_cards, no_result
from layouts.monitor.page import monitor_page
from layouts.specification import specification_card, specification_line
from profmon_core.analysis import Analysis, ChartSettings, verdict_of
from profmon_core.analysis.doubts import doubt_of
from profmon_core.families import Model
from profmon_core.figures.evidence import evidence_panels
from profmon_core.monitoring.use_case import analyse_groups
from profmon_core.problems import InputError
from profmon_core.rules import Rule, TaughtFaults
from profmon_core.settings import settings_of
from server.access import is_owner
from server.jobs import Job
from server.services import services
from server.tabs import Tab

Findings = tuple[dict[str, Analysis | InputError], ChartSettings]


def render(tab: Tab, query: str) -> Component:
    state, workspace = tab.state(MonitorState), tab.state(Workspace)
    if workspace.handover is not None:
        state.take(workspace.handover)
        workspace.handover = None
        services().tabs.trim()
    state.places.origins.clear()
    forget_card(tab, MonitorHost.page)
    state.baseline_shown = False
    return monitor_page(_side_panel(state), comparing=tab.state(ComparisonState).is_open)


@when_shown("monitor-opened")
def opened(tab: Tab) -> None:
    if (state := tab.state(MonitorState)).charted:
        show_results(state)
    if not state.current:
        refresh(tab)


def open_source(tab: Tab, source: Source) -> None:
    tab.state(MonitorState).open(source)
    services().tabs.trim()
    refresh(tab, redraw_side=True)


def refresh(tab: Tab, *, redraw_side: bool = False) -> None:
    """Analyse anew. The side panel needs redrawing after any change that was not made in it."""
    state = tab.state(MonitorState)
    state.current, source = False, state.source
    tab.state(Workspace).source = source
    if redraw_side:
        fill("monitor-side", _side_panel(state))
    state.places.draw({place: one for place, one in _fields(state).items() if place.startswith("model")})
    show_change_of_data(state)
    if state.charted and not (state.analysis or state.problem):
        _show_outdated(state)
    try:
        plan = plan_of(state)
    except InputError as error:
        ANALYSIS.stop(tab, str(error), "info" if isinstance(error, NotReady) else "problem")
        return

    task_for = task_maker(state, plan)

    def work(job: Job[Findings]) -> Findings:
        if source.groups:
            return analyse_groups(source.groups, task_for, job.engine), plan.settings
        return {"": task_for(None, source.data).done(job.engine)}, plan.settings

    ANALYSIS.start(tab, "Setting the limits and charting. A chart's first use takes longest.", work)


def _finished(tab: Tab, findings: Findings) -> None:
    state, (found, settings) = tab.state(MonitorState), findings
    state.groups = found if state.source.groups else {}
    worst = next(value for value, one in found.items() if isinstance(one, Analysis))
    group = state.source.group if state.group_chosen else worst
    state.group_chosen = True  # from here on, the page does not turn away from under the user's hands
    _show(tab, found, group or "", settings)


def show_group(tab: Tab, group: str) -> None:
    state = tab.state(MonitorState)
    if state.current:
        _show(tab, state.groups, group, state.result().settings)
    else:
        state.turn_to(group)
        refresh(tab, redraw_side=True)


def _show(tab: Tab, found: dict[str, Analysis | InputError], group: str, settings: ChartSettings) -> None:
    """Data with no groups are the group "". A group with no result is shown too, so that it can be mended."""
    state = tab.state(MonitorState)
    if turned := bool(group) and group != state.source.group:
        state.turn_to(group)
    lead, analysis = next((own, one) for own in (group, *found) if isinstance(one := found[own], Analysis))
    source = state.source if lead == group else state.source.showing(lead)
    state.charted = tab.state(Workspace).charted = Charted(source, analysis, settings)
    tab.state(Workspace).source, state.current = state.source, True
    ran = [result.chart.name for result in analysis.results]
    if state.form["model"] != "self-starting" and set(ran) != set(state.form["charts"]):
        state.settle_charts(ran)
        state.places.origins.pop("charts", None)
    if state.is_automatic and state.choice:  # the fields show it, ready to be changed
        declared = settings_of(state.family.options_type)
        shown = {name: state.choice.options.get(name, one.default) for name, one in declared.items()}
        state.form.update(field_values(shown))
    if turned:
        fill("monitor-side", _side_panel(state))
    state.places.draw(_fields(state))
    show_results(state)


def _stopped(tab: Tab) -> None:
    _show_outdated(tab.state(MonitorState))


def _show_outdated(state: MonitorState) -> None:
    state.places.origins.pop("verdict", None)
    if state.charted is None:
        fill("monitor-verdict", None)
    else:
        other = None if state.analysis else state.source.full_title
        fill("monitor-verdict", results.outdated_verdict(state.charted.analysis, other))


def show_change_of_data(state: MonitorState) -> None:
    undo = state.put_aside.get(state.undoable or 0)
    told = ("" if state.touched else str(state.account), undo.label if undo else None, state.undoable)
    state.places.draw({"earlier": (told, lambda: change_of_data(*told))})


ANALYSIS = JobSlot("analysis", _finished, stopped=_stopped)


def show_results(state: MonitorState) -> None:
    """The answer goes first. The browser asks for the evidence, which is slow to draw, once it has that."""
    source, analysis, _ = state.result()
    problem = state.problem
    group = state.source if problem else source

    def verdict() -> Component:
        if problem:
            return no_result(group.group_name, problem)
        return results.verdict(analysis, span_named=state.baseline.named)

    show_change_of_data(state)
    state.places.draw(
        {
            "story": (source, lambda: results.story(source.title, source.summary, source.example)),
            "groups": (
                [*state.groups.items(), group],
                lambda: group_cards(source.by, state.groups, group.group, can_save=is_owner()),
            ),
            "verdict": ((analysis, problem), verdict),
            "conformance": (
                (analysis.results, analysis.rules),
                lambda: (own := analysis.conformance) and specification_line(own),
            ),
            "picture": (analysis, lambda: findings.answer_cards(analysis)),
            "chart": (analysis, lambda: results.chart_card(analysis, can_save=is_owner())),
            "notices": (
                analysis.results,
                lambda: results.notices(analysis, from_file=source.file is not None),
            ),
        }
    )
    if not (state.analysis or problem):
        _show_outdated(state)
    if state.places.origins.get("folded") != (unsure := doubt_of(analysis) is not None):
        state.places.origins["folded"] = unsure
        set_props("monitor-more", {"open": not unsure, "className": "more" + " plain" * (not unsure)})
    set_props(
        "monitor-baseline-fold",
        {"hidden": not (analysis.baseline or any(one.failed for one in analysis.checks))},
    )
    set_props("monitor-answered", {"data": time.time()})


clientside_callback(
    ClientsideFunction("profmon", "afterChart"),
    Output("monitor-drawn", "data"),
    Input("monitor-answered", "data"),
    prevent_initial_call=True,
)


@callback(Input("monitor-drawn", "data"), TAB, prevent_initial_call=True)
def show_evidence(answered: float | None, key: str) -> None:
    state = tab_of(key).state(MonitorState)
    if answered and state.charted:
        analysis = state.charted.analysis
        show_card(MonitorHost(tab_of(key)))
        state.places.draw(
            {
                "evidence": (analysis, lambda: findings.evidence(evidence_panels(analysis))),
                "specified": (
                    (analysis.results, analysis.rules),
                    lambda: specification_card(own) if (own := analysis.conformance) and own.curves else None,
                ),
                "model": (analysis.results, lambda: results.model_card(analysis)),
            }
        )
        show_baseline(state)
        show_comparison(tab_of(key))
    services().page_shown.set()


def show_baseline(state: MonitorState) -> None:
    if state.baseline_shown:
        analysis = state.result().analysis
        state.places.draw({"baseline": (analysis.results, lambda: baseline_cards(analysis))})


def look_at(state: MonitorState, sample: str | None, chart_index: int | None = None) -> None:
    if state.charted is not None:
        analysis = state.charted.analysis.looking_at(sample, chart_index)
        verdict_of(analysis)  # refuses a sample that is not on the chart
        state.charted = state.charted._replace(analysis=analysis)
        show_results(state)


class MonitorHost(Host):
    page = "monitor"

    @property
    def state(self) -> MonitorState:
        return self.tab.state(MonitorState)

    @property
    def analysis(self) -> Analysis:
        return self.state.result().analysis

    @property
    def subject(self) -> object:
        return self.state.result().source

    @property
    def edition(self) -> object:
        return self.analysis.results, self.analysis.rules

    @property
    def title(self) -> str:
        source = self.state.result().source
        return source.example.key if source.example else source.stem

    def set_rule(self, kind: type[Rule], rule: Rule | None, by: str | None = None) -> None:
        self.state.set_rule(kind, rule)
        self.tab.state(Workspace).charted = self.state.charted
        if self.state.current:
            show_results(self.state)
        else:  # any analysis that is under way has the earlier rules
            refresh(self.tab)

    def teaching(self, change: FaultChange, by: str) -> Learning:
        earlier, source = self.rule(TaughtFaults), self.state.result().source

        def finish(taught: TaughtFaults | None) -> None:
            if self.state.source.data is not source.data:
                raise InputError(f"Nothing was taught, since the page has left “{source.full_title}”.")
            self.state.leave_out_examples(taught)
            self.set_rule(TaughtFaults, taught)

        def work(_: object) -> Callable[[], None]:
            return partial(finish, change(earlier))

        return work


def _side_panel(state: MonitorState) -> list[Component]:
    source, drawings = state.source, _fields(state)
    state.places.origins |= {place: origin for place, (origin, _) in drawings.items()}
    data = side.data_section(
        source.full_title, source.data, source.example, adjustable=source.file is not None
    )
    data += aside_buttons({number: work.label for number, work in state.put_aside.items()})
    return side.side_panel(
        state.panel.next_edition(), data, {place: build() for place, (_, build) in drawings.items()}
    )


def _fields(state: MonitorState) -> dict[str, Drawing]:
    form, family, (data, given) = state.panel.form, state.family, (state.source.data, state.source.given)
    offered, chosen, main = offered_charts(state), chosen_charts(state), main_settings(state)
    loaded, expert = state.loaded and state.loaded.name, expert_settings(chosen)
    limits = state.specification and state.specification[0]
    is_estimated = state.form["model"] == "baseline"
    models = [state.form[one.name] for one in expert if one.kind is Model]
    return {
        "model-source": (family, lambda: side.model_source(form, data, family, given and given.name)),
        "model-range": (
            (is_estimated, state.source),
            lambda: (
                side.range_fields(form, state.days, state.source.by, state.source.group_name)
                if is_estimated
                else []
            ),
        ),
        "model-fields": (
            (
                state.form["model"],
                state.form["follow"],
                family,
                loaded,
                state.choice and state.choice.options,
            ),
            lambda: side.model_fields(form, family, model_settings(state), loaded),
        ),
        "charts": (offered, lambda: side.chart_fields(form, offered)),
        "settings": (main, lambda: form.settings(main)),
        "specification": (
            limits,
            lambda: side.specification_fields(limits),
        ),
        "limits": ((chosen, models), lambda: side.limit_fields(form, chosen, expert)),
    }
