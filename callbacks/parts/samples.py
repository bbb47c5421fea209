"""The card's first tab: the samples that are not ok, and any one of them over the good ones."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from dash import ALL, Input, callback, set_props

from callbacks.parts.card import on, section, show_card
from callbacks.parts.examples import mark_drawing, offer_drawing
from callbacks.parts.host import HOST, Host, host_of
from callbacks.places import Drawing
from layouts.components import graph
from layouts.parts import decoded, samples
from profmon_core.adjusting.registry import adjusting_remark
from profmon_core.arrays import Ints
from profmon_core.figures.one_sample import drawn_of, response_that_is_off, sample_figure
from profmon_core.problems import InputError
from profmon_core.rules.judgement import RESULTS

_ROWS = 5


@dataclass
class Browsing:
    only: str = ""  # the result that is listed; by default, all but "ok"
    top: int | None = (
        None  # the first row's position, so that new samples leave the page alone. None follows them
    )
    response: tuple[str, int] | None = None  # the one that the user chose, and for which sample
    drawn: tuple[str, int] | None = None  # the sample and the response on view


def _listed(host: Host) -> tuple[Ints, range]:
    """The positions to list, the newest first, and which of them are on view."""
    browsing, judged = host.kept(Browsing), host.judgements
    if browsing.only not in judged.not_ok_counts:
        browsing.only = ""
    positions = judged.positions(*(one for one in RESULTS if one == browsing.only))[::-1]
    first = 0 if browsing.top is None else int(np.count_nonzero(positions > browsing.top))
    first = first if first < len(positions) else 0
    return positions, range(first, min(first + _ROWS, len(positions)))


@section("samples", "Judgements")
def drawings(host: Host) -> dict[str, Drawing]:
    judged, (positions, rows) = host.judgements, _listed(host)
    listed = [(judged.samples[at], judged.at(at)) for at in positions[rows.start : rows.stop].tolist()]
    shown = host.selected or (listed[0][0].ids[0] if listed else None)
    paging = rows, len(positions), judged.not_ok_counts, host.kept(Browsing).only
    return {
        **({} if host.is_logged else {"offer": offer_drawing(host)}),  # a saved baseline is settled
        "lookup": (None, lambda: samples.lookup(host.analysis.data)),
        "list": (
            ([(one.ids, one.labels, judgement) for one, judgement in listed], shown),
            lambda: samples.sample_list(listed, shown) if listed else None,
        ),
        "pager": (paging, lambda: samples.pager(*paging) if len(judged.positions()) > _ROWS else None),
        **(
            dict.fromkeys(("told", "mark", "drawn"), (None, lambda: None))
            if shown is None
            else _sample(host, shown)
        ),
    }


def _sample(host: Host, shown: str) -> dict[str, Drawing]:
    """Its figure is drawn again only if it would differ, which another λ or a new sample does not make it."""
    analysis, judged, chosen = host.analysis, host.judgements, host.kept(Browsing).response
    model, position = analysis.model, analysis.data.position(shown)
    sample, remark = analysis.data[position], ""
    if position in analysis.baseline_span and analysis.baseline:
        left_out = shown not in analysis.baseline.data.ids
        remark = f"It is in the baseline{', but was left out of the model' if left_out else ''}."
    elif shown not in judged:
        remark = "It came before the samples that are monitored."
    judgement = judged[shown] if shown in judged else analysis.judgements_of(sample)[shown]
    good = host.good
    # As the model saw it, since the model's band is drawn too.
    if analysis.adjusts and shown in analysis.judgements and not analysis.adjusted.withheld[position]:
        sample, remark = analysis.adjusted.samples[position], adjusting_remark(model)
        remark = "" if remark in judgement.reasons else remark
        good = analysis.adjusted.samples.take(np.flatnonzero(np.isin(analysis.data.ids, good.ids)))
    drawn = drawn_of(good, sample)
    if chosen and chosen[0] == shown:
        response = chosen[1]
    else:
        response = response_that_is_off(model, drawn, sample, judgement.reasons)
    host.kept(Browsing).drawn = shown, response
    readings = shown, sample.x.tobytes(), sample.y.tobytes()
    return {
        "told": (
            (shown, sample.labels, judgement, remark, response),
            lambda: samples.sample_heading(sample, judgement, remark, response),
        ),
        "mark": mark_drawing(host, shown),
        "drawn": (
            (readings, response, drawn.ids, model.equations()),
            lambda: graph(sample_figure(model, drawn, sample, response)),
        ),
    }


@on("see")
def _see(host: Host, _: Any) -> None:
    host.card.section = "samples"


@on("choose")
def _choose(host: Host, coded: str) -> None:
    host.select(decoded(coded))


@on("list-only")
def _list_only(host: Host, result: str) -> None:
    browsing = host.kept(Browsing)
    browsing.only, browsing.top = result, None
    host.select(None)


@on("turn")
def _turn(host: Host, where: str) -> None:
    positions, rows = _listed(host)
    last = max(len(positions) - 1, 0) // _ROWS * _ROWS
    older = rows.stop if rows.stop < len(positions) else rows.start
    first = {"newest": 0, "newer": rows.start - _ROWS, "older": older, "oldest": last}[where]
    host.kept(Browsing).top = int(positions[first]) if first > 0 else None
    host.select(None)


@callback(Input({"parts-lookup": ALL}, "value"), *HOST, prevent_initial_call=True)
def id_typed(typed: list[str], key: str, *_: Any) -> None:
    if sample := "".join(typed).strip():
        host = host_of(key)
        try:
            host.select(sample)
        except InputError as error:
            set_props(samples.LOOKUP, {"error": str(error)})
        else:
            set_props(samples.LOOKUP, {"value": "", "error": None})  # so that the same id works again
            show_card(host)


@callback(Input({"parts-response": ALL}, "value"), *HOST, prevent_initial_call=True)
def response_chosen(chosen: list[str], key: str, *_: Any) -> None:
    if not chosen:
        return
    host = host_of(key)
    browsing = host.kept(Browsing)
    if browsing.drawn and browsing.drawn[1] != int(chosen[0]):  # the field also reports when it appears
        host.select(browsing.drawn[0])
        browsing.response = browsing.drawn[0], int(chosen[0])
        show_card(host)
