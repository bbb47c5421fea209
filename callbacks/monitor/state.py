"""The work in hand on one tab's Monitor page."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from callbacks.forms import SidePanel, field_values, whole_number
from callbacks.monitor.carry_over import OWN_CHARTS, CarriedOver, carried_over, links_between
from callbacks.monitor.work import TAUGHT, OwnBaseline, Work, bytes_held, ends_of, parts_of
from callbacks.places import Places
from callbacks.workspace import Charted, Handover, NamedModel, OpenFile, Source, Workspace
from profmon_core.analysis import Analysis
from profmon_core.analysis.baseline_spans import sample_days
from profmon_core.baseline.screened import Choice
from profmon_core.charts.registry import CHARTS
from profmon_core.families.base.protocol import Family
from profmon_core.families.registry import AUTO, CommonOptions, family_for
from profmon_core.problems import InputError
from profmon_core.rules import Rule, TaughtFaults, rules_carried_by, taught_among, with_rules
from profmon_core.rules.taught.marks import examples_among
from profmon_core.rules.tolerances import ToleranceRule, tolerances_among
from profmon_core.settings import settings_of
from profmon_core.specification import Requirements, Specification

MOST_PUT_ASIDE = 4
_MOST_BYTES_ASIDE = 250_000_000  # the latest stays, whatever its size


@dataclass
class MonitorState:
    source: Source = field(default_factory=lambda: Workspace().source)
    charted: Charted | None = None
    panel: SidePanel = field(default_factory=lambda: SidePanel("monitor"))
    places: Places = field(default_factory=lambda: Places("monitor"))
    baselines: dict[str | None, OwnBaseline] = field(default_factory=dict)  # by group
    groups: dict[str, Analysis | InputError] = field(default_factory=dict)  # of `charted`, the worst first
    group_chosen: bool = False  # until then, the worst is shown
    saving_groups: bool = False  # the open dialog saves them all
    specification: tuple[str, Specification] | None = None  # with its file's name
    rules: dict[str | None, tuple[Rule, ...]] = field(default_factory=dict)  # set on the page, by group
    loaded: NamedModel | None = None
    draft: OpenFile | None = None  # a file in the dialog, not yet confirmed
    own_charts: bool = False  # the user chose them, so the automatic choice does not
    baseline_shown: bool = False
    current: bool = False  # whether `charted` follows from the source and the form as they now are
    touched: bool = False  # the user has changed something since these data were opened
    put_aside: dict[int, Work] = field(default_factory=dict)  # work that was replaced, the latest last
    last_number: int = 0  # of `put_aside`. None is used twice, so an old button cannot bring back other work
    undoable: int | None = None  # the work there that Undo brings back
    account: CarriedOver = field(default_factory=CarriedOver)  # of the work that came along to these data

    def __post_init__(self) -> None:
        self._begin(self.source)

    @property
    def form(self) -> dict[str, Any]:
        return self.panel.values

    @property
    def family(self) -> Family[Any, Any]:
        return family_for(self.source.data, self.curve)

    @property
    def is_automatic(self) -> bool:
        return self.form["curve"] == AUTO and self.form["model"] == "baseline"

    @property
    def choice(self) -> Choice | None:
        return self.analysis.baseline.choice if self.analysis and self.analysis.baseline else None

    @property
    def curve(self) -> str:
        """With the automatic choice, the one that was last chosen."""
        if self.form["curve"] != AUTO:
            return self.form["curve"]
        return self.choice.options["curve"] if self.choice and self.is_automatic else CommonOptions.curve

    @property
    def analysis(self) -> Analysis | None:
        """Of the source, unless it has not been charted yet."""
        return self.charted.analysis if self.charted and self.charted.source is self.source else None

    @property
    def shows_other_data(self) -> bool:
        """Whether the results on the page are of data that the source has replaced."""
        shown = self.charted.source if self.charted else self.source
        return shown.groups is not self.source.groups if shown.groups else shown is not self.source

    @property
    def problem(self) -> InputError | None:
        """Why the group that is shown has no result, while others have."""
        outcome = None if self.shows_other_data else self.groups.get(self.source.group or "")
        return outcome if isinstance(outcome, InputError) else None

    @property
    def baseline(self) -> OwnBaseline:
        return self.baselines[self.source.group]

    @property
    def days(self) -> dict[str, str]:
        """Of the baseline's first and last sample. Empty where the samples have no dates."""
        if (days := sample_days(self.source.data)) is None:
            return {}
        found = dict.fromkeys(self.baseline.ends, "")
        for end in found:
            with suppress(InputError):
                if 1 <= (number := whole_number(self.baseline.ends, end, end)) <= len(days):
                    found[end] = days[number - 1]
        return found

    def result(self) -> Charted:
        if self.charted is None:
            raise InputError("The server no longer has this page's work. Reload the page.")
        return self.charted

    def open(self, source: Source) -> None:
        """Go on to other data. A file takes along the work that applies to it."""
        before = self._work()
        if source.file is None:
            if before.source.file:
                self._put_aside(before)
            self._begin(source)
            return
        candidates = [before, *reversed(self.put_aside.values())]
        related = ((work, links) for work in candidates if (links := links_between(work.source, source)))
        earlier, links = next(related, (before, {}))
        work, account = carried_over(earlier, source, links)
        same_file = earlier.source.file and earlier.source.file.upload.content == source.file.upload.content
        goes_on = earlier if links and same_file and not account.lost else None
        self.put_aside = {number: own for number, own in self.put_aside.items() if own is not goes_on}
        if before is not goes_on and (before.source.file or self.touched):
            self._put_aside(before)
        self._resume(work)
        self.account = account

    def bring_back(self, number: int) -> None:
        """The work in hand takes its place, if it is on a file."""
        if (work := self.put_aside.pop(number, None)) is None:
            raise InputError("That work is no longer on the server. Upload its file again.")
        if self.source.file:
            self._put_aside(self._work())
        self._resume(work)
        self.undoable, self.touched = None, True

    def _work(self) -> Work:
        return Work(
            self.source,
            dict(self.form),
            dict(self.baselines),
            self.specification,
            self.loaded,
            self.own_charts,
            self.group_chosen,
            dict(self.rules),
        )

    def _put_aside(self, work: Work) -> None:
        self.undoable = self.last_number = self.last_number + 1
        self.put_aside = self.put_aside | {self.last_number: work}
        while len(self.put_aside) > 1 and (
            len(self.put_aside) > MOST_PUT_ASIDE
            or bytes_held([own.source for own in self.put_aside.values()]) > _MOST_BYTES_ASIDE
        ):
            self.put_aside = dict(list(self.put_aside.items())[1:])

    def _begin(self, source: Source) -> None:
        self._resume(replace(Work.fresh(source), loaded=self.loaded))
        self.choose(source.example.charts if source.example else ())
        self.touched = False

    def _resume(self, work: Work) -> None:
        self.source, self.baselines = work.source, dict(work.baselines)
        self.panel.values = {**work.form, **self.baseline.ends}
        self.specification, self.loaded = work.specification, work.loaded
        self.rules = dict(work.rules)
        self.own_charts, self.group_chosen = work.own_charts, work.group_chosen
        self.current, self.touched, self.account = False, False, CarriedOver()

    def change(self, **form: Any) -> None:
        """Setting a part of an automatic choice keeps the rest of it."""
        if self.is_automatic and "curve" not in form and form.keys() & settings_of(self.family.options_type):
            form["curve"] = self.curve
        self.panel.values, self.current, self.touched = self.form | form, False, True
        if form.keys() & self.baseline.ends.keys():
            self._change_baseline(ends={end: self.form[end] for end in self.baseline.ends}, named=True)

    def take_span(self, span: range) -> None:
        self.change(model="baseline", **ends_of(span))

    def share_span(self) -> list[str]:
        """Give every group the range of the one shown. Returns those that are too short for it."""
        span = self.baseline.span()
        short = [group for group, data in self.source.groups.items() if len(data) <= span.stop]
        for group in self.source.groups.keys() - short:
            self.baselines[group] = replace(self.baselines[group], ends=ends_of(span), named=True)
        return [group for group in short if group != self.source.group]

    def exclude(self, reasons: Mapping[str, str]) -> None:
        """These take the place of the shown group's exclusions."""
        self._change_baseline(excluded=reasons)

    def keep(self, samples: Sequence[str]) -> None:
        self._change_baseline(kept=self.baseline.kept | {*samples})

    def _change_baseline(self, **changes: Any) -> None:
        self.baselines[self.source.group] = replace(self.baseline, **changes)
        self.group_chosen = self.touched = True

    def set_rule(self, kind: type[Rule], rule: Rule | None) -> None:
        """For the group that is shown. The charts and their limits stay as they are."""
        if (analysis := self.analysis) is None:
            raise InputError(f"That result is of the earlier data. “{self.source.full_title}” has none yet.")

        def changed(rules: Sequence[Rule]) -> tuple[Rule, ...]:
            return (*(one for one in rules if not isinstance(one, kind)), *([] if rule is None else [rule]))

        group, held = self.source.group, analysis.held_to(changed(analysis.rules))
        self.rules[group] = changed(self.rules.get(group, ()))
        if self.loaded and rule is None and self.form["model"] == "file":  # or the file's own would come back
            carried = changed(rules_carried_by(self.loaded.model))
            self.loaded = self.loaded._replace(model=with_rules(self.loaded.model, carried))
        self.charted = self.result()._replace(analysis=held)
        if group is not None:
            self.groups = self.groups | {group: held}
        self.group_chosen = self.touched = True

    def require(self, name: str, requirements: Requirements) -> None:
        """From the file of this name, for every group."""
        requirements.check(self.source.data)
        rules = dict(self.rules)
        for group in parts_of(self.source) if requirements.tolerances else ():
            own = rules.get(group, ())
            joined = ToleranceRule(requirements.added_to(tolerances_among(own)))
            rules[group] = (*(one for one in own if not isinstance(one, ToleranceRule)), joined)
        if requirements.specification:
            self.specification = name, requirements.specification
        self.rules, self.touched = rules, True

    def load(self, loaded: NamedModel) -> bool:
        """Whether rules that were set here have given way to those that the model carries."""
        names, before = {rule.name for rule in rules_carried_by(loaded.model)}, self.rules
        self.rules = {
            group: tuple(one for one in own if one.name not in names) for group, own in before.items()
        }
        self.loaded = loaded
        return self.rules != before

    def leave_out_examples(self, taught: TaughtFaults | None) -> None:
        """Of the baseline, wherever it is moved to. A sample whose mark is taken back returns to it."""
        data, before = self.source.data, self.baseline.excluded
        now = examples_among(taught, data)
        known = examples_among(taught_among(self.rules.get(self.source.group, ())), data)
        own = {one for one in known if before.get(one, "").startswith(TAUGHT)}
        after = {one: f"{TAUGHT}{fault}" for one, fault in now.items() if one in own or one not in known}
        after |= {one: why for one, why in before.items() if one not in own}
        self.exclude(after)
        span = self.analysis.baseline_span if self.analysis else range(0)
        self.current &= all(before.get(one) == after.get(one) for one in data.ids[span.start : span.stop])

    def turn_to(self, group: str) -> None:
        if group != self.source.group:
            self.source = self.source.showing(group)
            self.panel.values = {**self.form, **self.baseline.ends}

    def settle_charts(self, ran: list[str]) -> None:
        """Charts that were carried over turn out to fit, or not, only once there is a model."""
        if OWN_CHARTS in self.account.kept:
            dropped = [name for name in self.form["charts"] if name not in ran]
            if dropped == self.form["charts"]:
                self.account.kept.remove(OWN_CHARTS)
            for name in dropped:
                self.account.add(CHARTS[name].title, "it does not fit these data")
        self.form["charts"] = ran

    def choose(self, charts: Sequence[str]) -> None:
        self.own_charts = bool(charts)
        self.change(charts=list(charts), **{f"limit-{name}": "" for name in charts})
        if charts and all(CHARTS[name].learns for name in charts):
            self.change(model="self-starting", charts=[])
        elif self.form["model"] == "self-starting":  # its starting samples gave the model in hand
            self.change(model="baseline", first=1, last=self.form["baseline"])

    def take(self, handover: Handover) -> None:
        if handover.source is not None:
            self.open(handover.source)
        self.change(**field_values(handover.values), **({"model": "given"} if handover.use_given else {}))
        self.choose(handover.charts)

    @property
    def held_bytes(self) -> int:
        sources = [self.source, *(work.source for work in list(self.put_aside.values()))]
        sources += [self.charted.source] if self.charted else []
        return bytes_held(sources, *([self.draft.upload.content] if self.draft else []))
