"""Keeping the work that still applies when a file is read again, has grown, or is followed by another."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from callbacks.monitor.work import TAUGHT, OwnBaseline, Work, parts_of
from callbacks.workspace import OpenFile, Source
from profmon_core.analysis import ChartSettings
from profmon_core.analysis.baseline_spans import NOT_MARKED
from profmon_core.analysis.file_preview import inspect
from profmon_core.analysis.same_samples import same_ids, same_samples
from profmon_core.families import Model
from profmon_core.families.registry import AUTO, UNCHOSEN, CommonOptions, baseline_options, family_for
from profmon_core.problems import InputError, counted, listing
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted_listing
from profmon_core.reading import ReadOptions
from server.tabs import Upload

OWN_CHARTS = "your charts"
_NOT_BEFORE = "not in the baseline before the file was read again"
_MOST_INSERTED = 0.25  # as a share of the baseline's own samples


@dataclass
class CarriedOver:
    """What was kept and what could not be, as parts of a sentence."""

    kept: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        kept = f"Kept: {listing(self.kept, 8)}." if self.kept else ""
        return f"{kept} Not kept: {'; '.join(self.lost)}.".strip() if self.lost else kept

    def add(self, what: str, fault: str | None = None) -> bool:
        """Whether it is kept, which it is unless a `fault` says why not."""
        if fault:
            self.lost.append(f"{what}, since {fault}")
        else:
            self.kept.append(what)
        return not fault


class Link(NamedTuple):
    """An earlier group, and where its samples stand in a later one."""

    group: str | None
    places: dict[int, int]


Links = dict[str | None, list[Link]]  # by later group


def links_between(earlier: Source, later: Source) -> Links:
    """Empty unless both are files that have samples in common."""
    if earlier.file is None or later.file is None:
        return {}
    same_content = earlier.file.upload.content == later.file.upload.content
    trusted = same_ids(earlier.file.inspection, later.file.inspection, same_content=same_content)
    before, links = parts_of(earlier), Links()
    for group, data in parts_of(later).items():
        others = [group] if group in before else [] if earlier.by == later.by else list(before)
        found = [Link(other, same_samples(before[other], data, trust_ids=trusted)) for other in others]
        if found := [link for link in found if link.places]:
            links[group] = found
    return links


def first_reading(upload: Upload, known: Sequence[Source]) -> OpenFile:
    """With the user's own choices of columns, if it has samples of a `known` file that needed some."""
    look = None
    for earlier in known:
        if earlier.file and (options := earlier.file.inspection.given) != ReadOptions():
            look = inspect(upload.content, upload.name, options, earlier=look)
            if look.reading and links_between(earlier, Source.of_file(OpenFile(upload, look))):
                return OpenFile(upload, look)
    return OpenFile(upload, inspect(upload.content, upload.name, ReadOptions(), earlier=look))


def carried_over(earlier: Work, source: Source, links: Links) -> tuple[Work, CarriedOver]:
    """Without `links` the samples are others, which take only a model and limits for the same columns."""
    work, account = replace(Work.fresh(source), loaded=earlier.loaded), CarriedOver()
    same_columns = _columns(earlier.source.data) == _columns(source.data)
    has_model = earlier.form["model"] in ("file", "typed") and earlier.source.file is not None
    if links:
        work = replace(work, baselines=_baselines(earlier, work, links, account))
    if links or (same_columns and has_model):
        work = _with_form(earlier, work, account)
    if earlier.specification and (links or same_columns):
        fault = None if _is_specified(earlier, source.data) else "it is for other columns"
        if account.add("the specification", fault):
            work = replace(work, specification=earlier.specification)
    if any(earlier.rules.values()) and (links or same_columns):
        rules = {group: own for group, own in earlier.rules.items() if own and group in parts_of(source)}
        fault = (
            "they are for other columns" if not same_columns else None if rules else "the groups are others"
        )
        if account.add("your tolerances and taught faults", fault):
            work = replace(work, rules=rules)
    if links and (group := earlier.source.group) is not None and group in source.groups:
        work = replace(work, source=source.showing(group), group_chosen=earlier.group_chosen)
    if links and source.file and earlier.source.file:
        chosen = source.file.inspection.given
        if chosen == earlier.source.file.inspection.given != ReadOptions():
            account.add("your choice of columns")
    if not links and earlier.source.file and _has_own_baseline(earlier):
        account.add("the baseline and its exclusions", "these are other samples")
    return work, account


def _columns(data: Profiles) -> tuple[Any, ...]:
    return data.kind, data.x_names, data.y_names


def _has_own_baseline(work: Work) -> bool:
    parts = parts_of(work.source)
    return any(own != OwnBaseline.usual(parts[group]) for group, own in work.baselines.items())


def _is_specified(earlier: Work, data: Profiles) -> bool:
    """Whether each column that the specification judged is still there, in the same role."""
    before = earlier.source.data
    with suppress(InputError):
        if earlier.specification and before.x_names == data.x_names:
            judged = [
                {own.y_names[i] for i in earlier.specification[1].by_response(own)} for own in (before, data)
            ]
            return judged[0] == judged[1]
    return False


def _with_form(earlier: Work, fresh: Work, account: CarriedOver) -> Work:
    """The model's source and options, the charts and their settings."""
    before, data, usual = earlier.source.data, fresh.source.data, Work.fresh(earlier.source).form
    form, is_automatic = dict(earlier.form), earlier.form["curve"] == AUTO
    options = list(UNCHOSEN if is_automatic else baseline_options())
    settings = ChartSettings.declared()

    def changed(names: list[str]) -> bool:
        return any((form.get(name) or None) != (usual.get(name) or None) for name in names)

    def carry(what: str, names: list[str], fault: str | None = None) -> None:
        if changed(names):
            account.add(what, fault)
        if fault:
            form.update({name: fresh.form.get(name) for name in names})

    other_kind = "y holds another kind of data" if before.kind != data.kind else None
    other_columns = "the columns are others" if _columns(before) != _columns(data) else None
    sizes = [(len(own.x_names), len(own.y_names)) for own in (before, data)]
    other_size = other_kind or ("the number of columns has changed" if sizes[0] != sizes[1] else None)
    if lost := [name for name in form["adjust_for"] or () if name not in data.labels]:
        carry(f"adjusting for {quoted_listing(lost)}", ["adjust_for"], "the file has no such label")
    if (tool := form["tool_change"]) not in (None, "", "None", *data.labels):
        carry(
            f"starting afresh at a new {quoted_listing([tool])}",
            ["tool_change"],
            "the file has no such label",
        )
    carry("the model's options", options, other_kind)
    if form["model"] == "self-starting":
        family = family_for(data, CommonOptions.curve if form["curve"] == AUTO else form["curve"])
        fits = family.self_starting_options(data) is not None
        carry("the self-starting chart", ["model"], None if fits else "it does not fit these data")
    else:
        carry("your model", ["model"], other_columns)
    own_charts = earlier.own_charts and account.add(OWN_CHARTS, other_kind)
    form["charts"] = form["charts"] if not other_kind else []
    models = [name for name, one in settings.items() if one.kind is Model]
    carry("the settings", [name for name in settings if name not in models])
    carry("your limits", [name for name in form if name.startswith("limit-")], other_size)
    for name in models:
        carry(f"the {settings[name].label.lower()}", [name], other_columns)
    return replace(fresh, form=form, own_charts=own_charts)


def _baselines(
    earlier: Work, fresh: Work, links: Links, account: CarriedOver
) -> dict[str | None, OwnBaseline]:
    """Ranges and exclusions follow their samples, wherever those stand in the new data."""
    before, after, baselines = parts_of(earlier.source), parts_of(fresh.source), dict(fresh.baselines)
    has_own = _has_own_baseline(earlier)
    kept: list[str] = []
    followed: set[tuple[str | None, str]] = set()
    for group, own in links.items():
        data, usual = after[group], fresh.baselines[group]
        whose = f" of {fresh.source.showing(group).group_name}" if group else ""
        found = {
            (link.group, sample): data.ids[j]
            for link in own
            for i, j in link.places.items()
            if (sample := before[link.group].ids[i]) in earlier.baselines[link.group].excluded
        }
        followed |= found.keys()
        excluded = {new: earlier.baselines[other].excluded[old] for (other, old), new in found.items()}
        good = frozenset(
            data.ids[j]
            for link in own
            for i, j in link.places.items()
            if before[link.group].ids[i] in earlier.baselines[link.group].kept
        )
        named = all(earlier.baselines[link.group].named for link in own)
        try:
            span, added = _followed_span(earlier, own, data)
        except InputError as error:
            excluded = {sample: why for sample, why in excluded.items() if why != NOT_MARKED}
            baselines[group] = replace(usual, excluded={**usual.excluded, **excluded}, kept=good)
            if named and has_own:
                account.add(f"the baseline{whose}", str(error))
            continue
        same_group = [link.group for link in own] == [group]
        missing = len(_positions(earlier, group)) - len(span) + len(added) if same_group else 0
        if named or (same_group and span.start == 0 and not missing):
            usual = OwnBaseline.over(span, dict.fromkeys(added, _NOT_BEFORE), named=named)
            kept.append(f"the baseline{whose} (sample no. {span.start + 1:,} to {span.stop:,})")
            if missing:
                account.lost.append(f"{counted(missing, 'baseline sample')}{whose} that the file lacks")
        baselines[group] = replace(usual, excluded={**usual.excluded, **excluded}, kept=good)
    account.kept += ["each group's baseline"] if len(kept) == len(after) > 1 else kept
    _tell_exclusions(earlier, followed, account)
    return baselines


def _positions(work: Work, group: str | None) -> range:
    """Of the baseline's samples; none where its fields hold no range."""
    try:
        span = work.baselines[group].span()
    except InputError:
        return range(0)
    return range(span.start, min(span.stop, len(parts_of(work.source)[group])))


def _followed_span(earlier: Work, links: list[Link], data: Profiles) -> tuple[range, list[str]]:
    """With the ids that have come between its samples. Where it cannot be kept, the error says why."""
    before, places, marked = parts_of(earlier.source), set[int](), set[str]()
    for link in links:
        own, span = before[link.group], _positions(earlier, link.group)
        marks = set(own.marked)
        places |= {j for i, j in link.places.items() if i in span}
        marked |= {data.ids[j] for i, j in link.places.items() if own.ids[i] in marks}
    if data.marked and set(data.marked) != marked:
        raise InputError("the file marks another")
    if not places:
        raise InputError("its samples are not in the file")
    span = range(min(places), max(places) + 1)
    if len(span) - len(places) > _MOST_INSERTED * len(places):
        raise InputError("its samples do not follow each other here")
    if span.start and span.stop == len(data):
        raise InputError("its samples come last, which leaves none to monitor")
    return span, [data.ids[j] for j in span if j not in places]


def _tell_exclusions(earlier: Work, followed: set[tuple[str | None, str]], account: CarriedOver) -> None:
    made = {
        (group, sample)
        for group, own in earlier.baselines.items()
        for sample, reason in own.excluded.items()
        if reason != NOT_MARKED and not reason.startswith(TAUGHT)
    }
    if kept := made & followed:
        account.add(counted(len(kept), "exclusion"))
    if gone := sorted(sample for _, sample in made - followed):
        account.add(f"the exclusion of {earlier.source.data.named(*gone)}", "the file has no such sample")
