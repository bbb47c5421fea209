"""Making saved monitors of a result, for the Monitor page and the command alike."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from profmon_core.monitoring.results import GroupedResult, MonitorResult
from profmon_core.problems import InputError, named, sentence_case
from profmon_core.runlength.engine import Engine
from profmon_core.runlength.line_time import LineAim, duration_in, pace_of
from profmon_core.store import Store
from profmon_core.store.periods import aimed
from profmon_core.store.texts import checked_name

Lines = Mapping[str | None, LineAim | None]  # by group, or under None


class LineRequest(NamedTuple):
    """In seconds. Without a `pace`, the samples' times give it."""

    pace: float | None = None
    between_alarms: float | None = None

    @classmethod
    def typed(cls, pace: str | None, between_alarms: str | None) -> "LineRequest":
        return cls(
            None if pace is None else duration_in(pace, "the pace"),
            None if between_alarms is None else duration_in(between_alarms, "the time between false alarms"),
        )

    def aim_for(self, result: MonitorResult, how_to_give: str) -> LineAim | None:
        if self == LineRequest():
            return None
        if (pace := self.pace or pace_of(result.analysis.data)) is None:
            raise InputError(f"The samples have no times that tell how often one comes. {how_to_give}")
        return LineAim(pace, self.between_alarms)

    def applied(
        self, result: MonitorResult | GroupedResult, engine: Engine, how_to_give: str
    ) -> tuple[MonitorResult | GroupedResult, Lines]:
        """The result with the limits that are asked for, and each group's aim."""
        own: dict[str | None, MonitorResult] = (
            {None: result} if isinstance(result, MonitorResult) else dict(result.charted.items())
        )
        lines = {value: self.aim_for(one, how_to_give) for value, one in own.items()}
        if self.between_alarms is None:
            return result, lines
        charted = {
            value: replace(one, analysis=aimed(one.analysis, one.settings, lines[value], part))
            for (value, one), part in zip(own.items(), engine.shares([1] * len(own)), strict=True)
        }
        if isinstance(result, MonitorResult):
            return charted[None], lines
        return replace(
            result, groups={key: charted.get(key, one) for key, one in result.groups.items()}
        ), lines


def aim_sentences(result: MonitorResult, line: LineAim | None) -> list[str]:
    """What the result's limits mean in the line's time, and what speaks against trusting that."""
    charts, name = [one.calibrated for one in result.analysis.results], result.analysis.data.sample_name
    if line is None or (meaning := line.meaning(charts, name)) is None:
        return []
    return [f"The limits aim at {meaning}.", *filter(None, [line.shortfall(charts, name)])]


def save_result(
    store: Store,
    result: MonitorResult | GroupedResult,
    name: str,
    *,
    empty: bool,
    by: str | None,
    lines: Lines | None = None,
) -> dict[str | None, int]:
    """The new monitors' ids, by group or under None. `empty` leaves out the charted samples."""
    lines = lines or {}
    if isinstance(result, MonitorResult):
        return {None: _saved(store, result, name, empty, by, lines.get(None))}
    charted = result.charted
    # All the names first, since a second try would save some twice.
    names = {value: checked_name(f"{name} {named(result.by, [value])}") for value in charted}
    ids: dict[str | None, int] = {}
    for value, one in charted.items():
        try:
            ids[value] = _saved(store, one, names[value], empty, by, lines.get(value))
        except InputError as error:
            if not ids:
                raise
            done = named(result.by, list(charted)[: len(ids)])
            raise InputError(f"Saved {done}, but not the others. {error}") from None
    return ids


def not_saved(result: GroupedResult) -> list[str]:
    return [
        f"{sentence_case(named(result.by, [value]))} was not saved, since it has no result. {problem}"
        for value, problem in result.failed.items()
    ]


def _saved(
    store: Store, result: MonitorResult, name: str, empty: bool, by: str | None, line: LineAim | None
) -> int:
    analysis, origin = result.analysis, result.origin
    told = [f"From “{origin.title}”.", origin.summary, *(notice.message for notice in analysis.data.notices)]
    told += aim_sentences(result, line)
    return store.save(
        name,
        analysis,
        result.settings,
        origin=" ".join(filter(None, told)),
        reading=origin.reading,
        empty=empty,
        line=line,
        by=by,
    )
