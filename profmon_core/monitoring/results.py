"""What `monitor` answers: the verdict, and the forms in which it is shown and written."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

from profmon_core.adjusting.registry import adjusting_facts
from profmon_core.analysis import Analysis, ChartSettings, Verdict, verdict_of
from profmon_core.analysis.baseline_words import baseline_span
from profmon_core.analysis.groups import groups_verdict
from profmon_core.analysis.json_output import Json, monitor_json, warnings_json
from profmon_core.analysis.tally import Tally
from profmon_core.analysis.verdict import baseline_cost
from profmon_core.deferred import pd
from profmon_core.families.model_files import whole_model_dict
from profmon_core.monitoring.inputs import Origin
from profmon_core.monitoring.offers import all_offers
from profmon_core.monitoring.outputs import REPORT, Output
from profmon_core.monitoring.spelling import (
    FLAGS,
    KEYWORDS,
    Spelling,
    choice_json,
    choice_line,
    offer_lines,
    warning_lines,
)
from profmon_core.problems import InputError, Notice, named, sentence_case
from profmon_core.rules import with_rules
from profmon_core.rules.taught import taught_among, taught_lines

if TYPE_CHECKING:
    import plotly.graph_objects as go

    from profmon_core.report.notebook import NotebookCard

_MOST_LISTED = 5  # samples that are not ok


class _Answer(ABC):
    """What one process's result and a file of groups have in common."""

    @cached_property
    @abstractmethod
    def _verdict(self) -> Verdict: ...

    @abstractmethod
    def lines(self, spelling: Spelling) -> list[str | None]:
        """The verdict on one line, and then its evidence and its warnings."""

    @property
    def state(self) -> str:
        return self._verdict.state

    @property
    def headline(self) -> str:
        return self._verdict.headline

    @property
    def verdict(self) -> str:
        return str(self._verdict)

    def __str__(self) -> str:
        return "\n".join(filter(None, self.lines(KEYWORDS)))

    def __repr__(self) -> str:
        return f"<{self.state}: {self.headline}>"


@dataclass(frozen=True, eq=False, repr=False)
class MonitorResult(_Answer):
    """How one process stands. `print` it for the whole account, with its warnings.

    Attributes:
        state: "signal", "calm", "waiting", or "unsure" where no verdict is safe.
        headline: How things stand, in one sentence.
        verdict: The headline, with when the process changed and what moved.
    """

    analysis: Analysis
    settings: ChartSettings
    origin: Origin
    span_named: bool = False  # the user said which samples form the baseline, so it is not told again

    @cached_property
    def _verdict(self) -> Verdict:
        return verdict_of(self.analysis)

    @property
    def signalled(self) -> bool:
        return bool(self.analysis.earliest.signals)

    @property
    def all_ok(self) -> bool:
        return not len(self.analysis.judgements.positions())

    @cached_property
    def offers(self) -> tuple[Notice, ...]:
        """What profmon could do as well, if it were asked."""
        return all_offers(self.analysis)

    def to_json(self) -> Json:
        """The dict that `profmon monitor` prints as JSON."""
        analysis, conformance = self.analysis, self.analysis.conformance
        return (
            monitor_json(analysis)
            | {"warnings": warnings_json(FLAGS.notices(analysis.notices))}
            | {"model": whole_model_dict(with_rules(analysis.model, analysis.rules))}
            | {"offers": warnings_json(FLAGS.notices(self.offers))}
            | choice_json(analysis.baseline, analysis.lead.chart.name)
            | ({"spec": conformance.as_json()} if conformance else {})
        )

    def to_frame(self) -> "pd.DataFrame":
        """One row a charted sample: statistics, limits, components, signals, labels and its judgement."""
        from profmon_core.report.spreadsheets import with_judgements

        lead = self.analysis.lead
        return with_judgements(lead.to_frame(), lead.samples, self.analysis.judgements)

    def figure(self) -> "go.Figure":
        """The control chart, as a Plotly figure."""
        import plotly.graph_objects as go

        from profmon_core.figures.control import analysis_figure

        return go.Figure(analysis_figure(self.analysis))

    def report(self) -> str:
        from profmon_core.report.html_report import report_html  # with the figures, slow to import

        analysis, origin = self.analysis, self.origin
        return report_html(
            analysis, origin.title, origin.content, origin.summary, conformance=analysis.conformance
        )

    def write_report(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML file that opens offline. It replaces an earlier report, and no other file."""
        self.reports_to(Path(path))

    def reports_to(self, path: Path | None) -> list[str | None]:
        return [Output(path, REPORT, self.origin.paths, ()).write(None, self.report)]

    def lines(self, spelling: Spelling) -> list[str | None]:
        warnings = warning_lines(spelling.notices(self.analysis.notices))
        offers = offer_lines(spelling.notices(self.offers))
        return [str(self._spelled(spelling)), *self._evidence(spelling), *self._not_ok, *warnings, *offers]

    @property
    def _not_ok(self) -> list[str]:
        """Without one that the verdict has explained."""
        tally = Tally(self.analysis)
        is_told = len(tally.wrong) == 1 and tally.example()[1].explanation in self.verdict
        return [] if is_told else tally.lines(_MOST_LISTED)

    def _spelled(self, spelling: Spelling) -> Verdict:
        """With the options that would take its step."""
        verdict = self._verdict
        remedies = [one for one in (verdict.remedy, verdict.other_remedy) if one]
        return replace(verdict, step=spelling.message(verdict.step, remedies)) if verdict.step else verdict

    def _evidence(self, spelling: Spelling) -> list[str]:
        analysis, chart = self.analysis, self.analysis.lead.calibrated
        lines = [
            *self._verdict.details,
            str(analysis.conformance) if analysis.conformance else None,
            *adjusting_facts(analysis.model),
            *taught_lines(taught_among(analysis.rules), analysis.data.sample_name),
            f"{chart.title}. {chart.limits.describe()}",
            baseline_cost(chart),
            baseline_span(analysis) if analysis.baseline and not self.span_named else None,
            choice_line(analysis.baseline, spelling, chart.chart.name),
        ]
        return list(filter(None, lines))

    def card(self) -> "NotebookCard":
        from profmon_core.report.notebook import NotebookCard

        verdict, notices = self._spelled(KEYWORDS), KEYWORDS.notices(self.analysis.notices)
        notes = [one.message for one in notices if not one.warns]
        notes += [one.message for one in KEYWORDS.notices(self.offers)]
        return NotebookCard(
            verdict.look,
            verdict.headline,
            [verdict.step, *verdict.findings],
            list(filter(None, [*self._evidence(KEYWORDS), self.origin.summary, *notes])),
            [one.message for one in notices if one.warns],
            self.analysis,
            self._not_ok,
        )

    def _repr_html_(self) -> str:
        from profmon_core.report.notebook import notebook_html

        return notebook_html(self.card())


@dataclass(frozen=True, eq=False, repr=False)
class GroupedResult(_Answer):
    """How the groups of one file stand. It has the members of one group's result, for all of them.

    Attributes:
        groups: Each group's result, or the `InputError` that says why it has none. The worst is first.
    """

    by: str
    groups: Mapping[str, MonitorResult | InputError]
    origin: Origin
    file_order: tuple[str, ...] = ()  # of the groups, which settles the names of their reports

    @classmethod
    def of(
        cls,
        by: str,
        found: Mapping[str, Analysis | InputError],
        origin: Origin,
        result: Callable[[Analysis, Origin], MonitorResult],
        file_order: Iterable[str],
    ) -> Self:
        groups = {
            value: result(one, origin.of_group(value, named(by, [value])))
            if isinstance(one, Analysis)
            else one
            for value, one in found.items()
        }
        return cls(by, groups, origin, tuple(file_order))

    @property
    def charted(self) -> dict[str, MonitorResult]:
        return {value: one for value, one in self.groups.items() if isinstance(one, MonitorResult)}

    @property
    def failed(self) -> dict[str, InputError]:
        return {value: one for value, one in self.groups.items() if isinstance(one, InputError)}

    @cached_property
    def _verdict(self) -> Verdict:
        found = {
            value: one if isinstance(one, InputError) else one.analysis for value, one in self.groups.items()
        }
        return groups_verdict(self.by, found)

    @property
    def signalled(self) -> bool:
        return any(one.signalled for one in self.charted.values())

    @property
    def all_ok(self) -> bool:
        return all(one.all_ok for one in self.charted.values())

    def to_json(self) -> Json:
        """The dict that `profmon monitor` prints as JSON."""
        groups = {
            value: refusal_json(one) if isinstance(one, InputError) else one.to_json()
            for value, one in self.groups.items()
        }
        overall = {"headline": self.headline, "verdict": self.verdict, "state": self.state}
        return overall | {"by": self.by, "groups": groups, "offers": warnings_json(self._offers(FLAGS))}

    def _offers(self, spelling: Spelling) -> list[Notice]:
        message = f"To see whether the groups differ from each other, use {spelling.compare_call}."
        return [Notice("compare-groups", message)] if len(self.groups) > 1 else []

    def to_frame(self) -> "pd.DataFrame":
        """The groups' frames, one after another. The group is the first level of the index."""
        return pd.concat({value: one.to_frame() for value, one in self.charted.items()}, names=[self.by])

    def figure(self) -> "go.Figure":
        """The worst group's control chart."""
        return next(iter(self.charted.values())).figure()

    def write_report(self, path: str | os.PathLike[str]) -> None:
        """Write a report for each group, such as "report-A.html" for the group A."""
        self.reports_to(Path(path))

    def reports_to(self, path: Path | None) -> list[str | None]:
        output = Output(path, REPORT, self.origin.paths, self.file_order)
        return [output.write(value, one.report) for value, one in self.charted.items()]

    def lines(self, spelling: Spelling) -> list[str | None]:
        lines: list[str | None] = [self.verdict, *offer_lines(self._offers(spelling))]
        for value, one in self.groups.items():
            own = [refusal_line(one, spelling)] if isinstance(one, InputError) else one.lines(spelling)
            lines += [*group_heading(self.by, value), *own]
        return lines

    def _repr_html_(self) -> str:
        from profmon_core.report.notebook import NotebookCard, notebook_html

        cards = {
            sentence_case(named(self.by, [value])): (
                one.card()
                if isinstance(one, MonitorResult)
                else NotebookCard("unsure", "No result.", [KEYWORDS.message(str(one), one.remedies)])
            )
            for value, one in self.groups.items()
        }
        return notebook_html(NotebookCard(self._verdict.look, self.headline, self._verdict.findings), cards)


def group_heading(by: str, value: str) -> list[str]:
    return [" ", f"{sentence_case(named(by, [value]))}:"]


def refusal_line(problem: InputError, spelling: Spelling) -> str:
    return f"No result. {spelling.message(str(problem), problem.remedies)}"


def refusal_json(problem: InputError) -> Json:
    return {"error": FLAGS.message(str(problem), problem.remedies)}
