"""Making saved monitors of a result, for the Monitor page and the command alike."""

from profmon_core.monitoring.results import GroupedResult, MonitorResult
from profmon_core.problems import InputError, named, sentence_case
from profmon_core.store import Store
from profmon_core.store.texts import checked_name


def save_result(
    store: Store, result: MonitorResult | GroupedResult, name: str, *, empty: bool, by: str | None
) -> dict[str | None, int]:
    """The new monitors' ids, by group or under None. `empty` leaves out the charted samples."""
    if isinstance(result, MonitorResult):
        return {None: _saved(store, result, name, empty, by)}
    charted = result.charted
    # All the names first, since a second try would save some twice.
    names = {value: checked_name(f"{name} {named(result.by, [value])}") for value in charted}
    ids: dict[str | None, int] = {}
    for value, one in charted.items():
        try:
            ids[value] = _saved(store, one, names[value], empty, by)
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


def _saved(store: Store, result: MonitorResult, name: str, empty: bool, by: str | None) -> int:
    analysis, origin = result.analysis, result.origin
    told = [f"From “{origin.title}”.", origin.summary, *(notice.message for notice in analysis.data.notices)]
    return store.save(
        name,
        analysis,
        result.settings,
        origin=" ".join(filter(None, told)),
        reading=origin.reading,
        empty=empty,
        by=by,
    )
