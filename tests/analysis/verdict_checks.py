"""What must hold of every verdict, and simulated series to try it on."""

import re
from functools import cache
from itertools import pairwise

import numpy as np

import profmon_core as pm
from profmon_core.analysis import Analysis, verdict_of
from profmon_core.analysis.account import account_of
from profmon_core.analysis.json_output import monitor_json
from profmon_core.charts.registry import build_chart, charts_for
from profmon_core.examples import PROCESSES
from profmon_core.examples.press import press_strokes
from profmon_core.profiles import join_profiles
from tests.charts.designs import LINE, TWO_RESPONSES

CALM = 15
# The size of the shift in each sample after the calm ones, as a multiple of a clear one.
PATTERNS = {
    "none": [0] * 30,
    "step": [1] * 30,
    "drift": np.arange(1, 31) / 12,
    "one-off": [5] + [0] * 29,
    "ended": [2] * 8 + [0] * 22,
    "several": [4] + [0] * 5 + [2] * 6 + [0] * 6 + [1] * 6 + [3] * 6,
}
FAMILIES = {
    "line": lambda: LINE,
    "two-response": lambda: TWO_RESPONSES,
    "logistic": lambda: pm.LogisticModel([-1, 0.5], [0], 1, points=8, trials=10),
    "4pl": lambda: PROCESSES["elisa"].model,
    "counts": lambda: PROCESSES["defects"].model,
    "free": lambda: pm.fit_baseline(press_strokes(60, np.random.default_rng(0)), curve="free").model,
}


@cache
def charts_of(family):
    model = FAMILIES[family]()
    kinds = [kind for kind in charts_for(model) if not kind.learns]
    return model, [kind.name for kind in kinds]


@cache
def chart_of(family, name):
    """With many false alarms, since they make for the hard cases."""
    return pm.calibrate(build_chart(name, charts_of(family)[0]), arl0=50, runs=300)


def simulated(family, pattern, rng):
    """One of the family's parameters moves in this pattern."""
    model = charts_of(family)[0]
    movable = [one for one in model.parameters if one.role != "correlation"]
    parameter, parts = movable[rng.integers(len(movable))], []
    scale = parameter.scale
    for number, share in enumerate([0] * CALM + list(PATTERNS[pattern]), 1):
        size = scale.neutral + share * (scale.clear - scale.neutral)
        process = model.shifted(parameter.key, size) if share else model
        parts.append(pm.draw_profiles(process, 1, seed=int(rng.integers(2**31)), first=number))
    return join_profiles(parts)


def charted(charts, data):
    return Analysis(data, tuple(chart.run(data) for chart in charts))


def check_lengths(verdict):
    assert len(verdict.headline.split()) <= 25
    assert len(str(verdict).split()) <= 70
    assert str(verdict).startswith(verdict.headline)
    assert verdict.headline.endswith(".") and not re.search(r"[.?!] ", verdict.headline)
    assert all(sentence.endswith((".", ":")) for sentence in (*verdict.findings, *verdict.details))


def excess(result):
    """At each sample, the largest statistic as a multiple of its limit."""
    ratios = [
        result.statistics[name] / upper
        if lower is None
        else np.abs(2 * result.statistics[name] - upper - lower) / (upper - lower)
        for name, (lower, upper) in result.calibrated.bounds.items()
    ]
    return np.max(ratios, axis=0)


def check(analysis):
    """Reads the sentences as a user would, against each other, the JSON and the chart."""
    verdict = verdict_of(analysis)
    content = monitor_json(analysis, verdict)
    try:
        check_lengths(verdict)
        _check_present(analysis, verdict, content)
        _check_changes(analysis, verdict, content)
        _check_runs(analysis, verdict, content)
    except AssertionError as error:
        error.add_note(f"{verdict}\n{verdict.details}\n{content['now']} {content['changes']}")
        raise
    return verdict, content


def _check_present(analysis, verdict, content):
    now, whole, evidence = content["now"], str(verdict), " ".join(verdict.details)
    present = whole if verdict.state == "unsure" or analysis.unjudged else verdict.headline
    signals = [result for result in analysis.results if result.signalled[-1]]
    assert (now is None) == (not any(result.signalled.any() for result in analysis.results))
    assert verdict.state in ("unsure", "calm" if now is None else "signal")
    assert ("back in control" in whole.lower()) == ("back in control" in present.lower()) == (now == "back")
    assert ("too early to tell if" in present) == (now == "unclear")
    assert bool(re.search(r"In control(\.|, but)", whole)) == (verdict.state == "calm")
    if now == "out":
        assert re.search("[Oo]ut of control", present)
        assert "look as usual" not in evidence and "looks as usual" not in evidence
    if "from memory" in whole:
        assert signals
    if "the latest sample gives no signal" in whole:
        assert not signals
    if named := re.search(r"[Oo]ut of control at (.+?)(?:[,:] |\.(?: |$))", whole):
        assert named[1] in [analysis.data.named(one) for own in analysis.results for one in own.signals]
    for result in signals if now == "back" else ():
        ratios = excess(result)
        assert result.chart.remembers and result.signalled[-2] and ratios[-1] <= ratios[-2]
    if now == "back":
        assert "too early" not in (evidence if analysis.at else whole + evidence).replace("was too early", "")
    if "did not last" in evidence and now != "out":
        assert "whether it will last" not in evidence or len(analysis.hindsight.changes) > 1
    if now == "unclear" and len(analysis.hindsight.changes) == 1:
        assert "not bear out the signal" not in evidence and "did not last" not in evidence


def _check_runs(analysis, verdict, content):
    """The runs of signals and of quiet samples that the chart shows are those that the verdict tells."""
    data, results = analysis.data, analysis.results
    if content["now"] and not any(result.signalled[-20:].any() for result in results):
        assert content["now"] != "unclear" and "ut of control at" not in verdict.headline
    if named := re.search(r"[Oo]ut of control at (.+?)(?:[,:] |\.(?: |$))", str(verdict)):
        starts = [
            data.named(result.samples[i])
            for result in results
            for i in np.flatnonzero(np.diff(result.signalled, prepend=False) & result.signalled)
        ]
        assert named[1] in starts
    if content["now"] == "back" and analysis.hindsight and analysis.lead.signalled[-1]:
        assert analysis.lead.samples[-2] not in [
            one["to"] for one in content["changes"] if one["to"] != one["from"]
        ]
    lead = account_of(analysis).analysis.lead if content["now"] else analysis.lead
    for earlier, later in pairwise(content["changes"]):
        if earlier["to"] and earlier["pattern"] in ("step", "drift"):
            end, start = lead.data.position(earlier["to"]), lead.data.position(later["from"])
            gap = lead.signalled[(lead.positions > end) & (lead.positions < start)]
            assert not (len(gap) and gap.all())


def _check_changes(analysis, verdict, content):
    changes, now, data = content["changes"], content["now"], analysis.data
    said = " ".join([str(verdict), *verdict.details])
    lasting = [one for one in changes if one["to"] is None]
    assert len(lasting) <= (now in ("out", "unclear"))
    for one in changes:
        first = data.position(one["from"])
        assert one["pattern"] in ("step", "drift", None, *["ended"] * (one["to"] is not None))
        assert one["to"] is None or first <= data.position(one["to"])
        earlier = [i for i in range(first) if i not in analysis.lead.skipped + analysis.offset(analysis.lead)]
        moments = [
            f"before {data.named(one['from'])}",
            *(f"after {data.named(data.ids[i])}" for i in earlier[-1:]),
        ]
        assert any(f"began {moment}" in said for moment in moments)
    if analysis.at is None:
        for ended in re.findall(r"(?<!may have )ended after (.+?)\.(?: |$)", said):
            assert ended in [data.named(one["to"]) for one in changes if one["to"]]
        if now == "out" and " again" not in str(verdict):
            assert not re.search(r"was (probably )?a one-off\.$|ended after", verdict.findings[0])
