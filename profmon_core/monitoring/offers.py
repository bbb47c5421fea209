"""What profmon could do as well, if it were asked. An offer is a notice whose remedies take it up."""

from weakref import WeakKeyDictionary

from profmon_core.adjusting import follows
from profmon_core.adjusting.conditions.offer import conditions_offer
from profmon_core.adjusting.following.wander import following_offer
from profmon_core.adjusting.registry import labels_read_by
from profmon_core.analysis import Analysis
from profmon_core.baseline import Baseline
from profmon_core.monitoring.lengthening import lengthening_of
from profmon_core.problems import Notice
from profmon_core.profiles import Profiles
from profmon_core.rules.taught import taught_among, teaching_offer
from profmon_core.rules.taught.result_column import likely_result_column

_FOUND: WeakKeyDictionary[Baseline, list[Notice]] = WeakKeyDictionary()


def baseline_offers(data: Profiles, span: range, baseline: Baseline) -> list[Notice]:
    """Of other options for its fit. They are found once for each baseline, since they take trial fits."""
    if baseline not in _FOUND:
        column = likely_result_column(data, span)
        results = [column.name] if column else []
        adjusting = conditions_offer(
            baseline.data, data[span.stop :], labels_read_by(baseline.model), results
        )
        following = None if follows(baseline.model) else following_offer(baseline.data)
        _FOUND[baseline] = list(filter(None, [adjusting, following]))
    return _FOUND[baseline]


def option_offers(analysis: Analysis) -> list[Notice]:
    """Those that the Monitor page shows with a button, as it does the warnings."""
    if analysis.baseline is None:
        return []
    return baseline_offers(analysis.data, analysis.baseline_span, analysis.baseline)


def all_offers(analysis: Analysis) -> tuple[Notice, ...]:
    teachable = analysis.baseline is not None and not taught_among(analysis.rules)
    teaching = teaching_offer(analysis.data, analysis.baseline_positions) if teachable else None
    longer = lengthening_of(analysis)
    return tuple(filter(None, [teaching, *option_offers(analysis), longer and longer.offer]))


def notices_and_offers(analysis: Analysis) -> list[Notice]:
    return [*analysis.notices, *option_offers(analysis)]
