"""The offer to lengthen a baseline with the calm samples that followed it."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from profmon_core.analysis import Analysis
from profmon_core.analysis.doubts import SPAN, doubt_of
from profmon_core.arrays import Floats
from profmon_core.diagnosis.patterns import fit_patterns
from profmon_core.diagnosis.steady_start import steady_length
from profmon_core.families import family_of
from profmon_core.families.base.oddities import FALSE_FLAGS
from profmon_core.families.base.serial import samples_for_one
from profmon_core.problems import Notice, Remedy, counted_samples, sample_word
from profmon_core.rules import taught_among
from profmon_core.rules.taught.marks import examples_among

LONGER_BASELINE = "longer-baseline"

_LONGEST = 1000  # samples, beyond which a model gains little
_LOOKED_AT = 3000  # more than are taken, since a slow drift shows only later
_FEWEST_ADDED = 100
_LEAST_GROWTH = 2.5
_KEPT = 0.8  # of the calm samples: the last may hold the start of a change
_MOST_LEFT_OUT = 10
_SELDOM = 0.01
_RAMP_STARTS, _PLAIN_RAMP = 20, 3.7  # standard errors


class Lengthening(NamedTuple):
    span: range  # of the longer baseline, as positions
    left_out: dict[str, str]  # of the added samples: id → reason
    offer: Notice


def lengthening_of(analysis: Analysis) -> Lengthening | None:
    """Chance signals and chance oddities stay in, or the new limits would be too tight."""
    baseline, span, data = analysis.baseline, analysis.baseline_span, analysis.data
    if baseline is None or analysis.resumed > span.stop or baseline.options.get("follow"):
        return None
    fewest = max(_FEWEST_ADDED, (_LEAST_GROWTH - 1) * len(span))
    if min(_KEPT * (len(data) - span.stop), _LONGEST - len(span)) < fewest:
        return None
    if analysis.lead.chart.learns or doubt_of(analysis) is not None:
        return None
    calm, one_offs = _calm_start(analysis)
    added, left_out = _without_faults(analysis, min(int(_KEPT * calm), _LONGEST - len(span)), one_offs)
    if added < fewest:
        return None
    longer = range(span.start, span.stop + added)
    return Lengthening(longer, left_out, _offer(analysis, longer, left_out))


def _calm_start(analysis: Analysis) -> tuple[int, set[int]]:
    """How many monitored samples come before any lasting change, and the places of the one-offs."""
    result, model = analysis.lead, analysis.model
    charted = result.positions[:_LOOKED_AT]
    course = family_of(model).course(model, result.data.take(charted)) if len(charted) else None
    if course is None or model.baseline is None:
        return 0, set()
    if model.serial is not None:
        course = course._replace(samples_for_one=samples_for_one(float(model.serial.max())))
    size = max(round(model.baseline.samples / course.samples_for_one), 1)
    found = [fit.episode for fit in fit_patterns(course, result.signalled[: len(charted)], [], size)]
    first = min((int(one.start) for one in found if one.stop - one.start > 1), default=len(charted))
    steady = steady_length(course.scores[:first], course.samples_for_one)
    # A drift is dated late, so it is sought in all the samples, unless a sudden change ends the calm ones.
    drifts = any(one.start == first < one.full for one in found)
    count = min(steady, _drift_start(course.scores[: None if drifts else first], course.samples_for_one))
    places = charted + analysis.offset(result) - analysis.baseline_span.stop
    one_offs = {int(places[one.start]) for one in found if one.stop - one.start == 1}
    return int(places[count - 1]) + 1 if count else 0, one_offs


def _drift_start(scores: Floats, correlated: float) -> int:
    """Of the ramp that fits best, if it is plain; or else the number of samples."""
    if (count := len(scores)) < _FEWEST_ADDED:
        return count
    starts = np.arange(_RAMP_STARTS) * count // _RAMP_STARTS
    ramps = np.maximum(np.arange(count) - starts[:, None], 0.0)
    ramps -= ramps.mean(axis=1, keepdims=True)
    own = scores.clip(*np.quantile(scores, [0.01, 0.99], axis=0))
    sizes = np.abs(ramps @ own / (own.std(axis=0) + 1e-9)).max(axis=1) / np.linalg.norm(ramps, axis=1)
    if sizes.max() < _PLAIN_RAMP * math.sqrt(correlated):
        return count
    return int(starts[sizes**2 >= sizes.max() ** 2 - 4 * correlated][0])  # the earliest that is plausible


def _without_faults(analysis: Analysis, count: int, one_offs: set[int]) -> tuple[int, dict[str, str]]:
    """How many of the first `count` monitored samples can be taken, and those of them to leave out."""
    judgements = analysis.judgements
    samples, faulty = judgements.samples, dict.fromkeys(one_offs, "It stood out as a one-off")
    unusual = []
    for at in (wrong := judgements.positions())[wrong < count].tolist():
        judgement = judgements.at(at)
        if judgement.result != "unusual" or judgement.gross or judgement.resembles:
            faulty[at] = judgement.explanation or f"It was {judgement.result}"
        else:
            unusual.append(at)
    for sample in examples_among(taught_among(analysis.rules), samples[:count]):
        faulty[samples.position(sample)] = "It was taught as a fault"
    count = min([count, *sorted(faulty)[_MOST_LEFT_OUT:]])
    if (odd := sum(at < count for at in unusual)) and special.bdtrc(
        odd - 1, count, 2 * FALSE_FLAGS
    ) < _SELDOM:
        return 0, {}
    return count, {samples.ids[at]: faulty[at] for at in sorted(faulty) if at < count}


def _offer(analysis: Analysis, longer: range, left_out: dict[str, str]) -> Notice:
    assert analysis.baseline is not None
    data, before = analysis.data, len(analysis.baseline.data)
    added, last = longer.stop - analysis.baseline_span.stop, data.named(data.ids[longer[-1]])
    after = before + added - len(left_out)
    faults = f" It leaves out {data.named(*left_out, most=3)}, for not being ok." if left_out else ""
    message = (
        f"The {counted_samples(added, data.sample_name)} after the baseline were calm. A baseline of "
        f"{after:,} {sample_word(data.sample_name, several=True)}, in place of {before:,}, would cut the "
        f"model's own error by {1 - math.sqrt(before / after):.0%}. False alarms would come nearer to "
        f"the aim, and small changes would show sooner.{faults}"
    )
    remedy = Remedy(SPAN, (longer.start + 1, longer.stop), f"Lengthen the baseline to {last}")
    return Notice(LONGER_BASELINE, message, (remedy, *(Remedy("exclude", one) for one in left_out)))
