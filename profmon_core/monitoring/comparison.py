"""`compare`, and its result. The command and the Monitor page use the same one."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from profmon_core.analysis import Verdict
from profmon_core.analysis.json_output import Json, warnings_json
from profmon_core.comparing.comparison import Comparison
from profmon_core.comparing.split import GroupSplit, grouping_labels
from profmon_core.comparing.wording import comparison_notices, comparison_verdict
from profmon_core.labels import label_text
from profmon_core.monitoring.inputs import Origin, read_data
from profmon_core.monitoring.keywords import read_options
from profmon_core.monitoring.outputs import REPORT, Output
from profmon_core.monitoring.spelling import FLAGS, KEYWORDS, Spelling, warning_lines
from profmon_core.problems import InputError, Notice, Remedy, sample_word
from profmon_core.profiles import Profiles

if TYPE_CHECKING:
    import plotly.graph_objects as go

    from profmon_core.figures.canvas import Panel

_ON_CHARTING = ("groups-differ",)  # the reader's advice, which does not bear on a comparison


def compare(
    data: Any, *, by: str | None = None, after: object = None, reference: object = None, **reading: Any
) -> "ComparisonResult":
    """Say whether groups of samples differ, in their mean curve or their spread, and where and by how much.

    This is what `profmon compare` does. Each group is compared with the first. Groups from one process are
    called different 1% of the time at most, and the same data always give the same answer.

    Args:
        data: `Profiles`, or anything that `read_profiles` takes, such as a path or a data frame.
        by: The label that names each sample's group. Data that were read with `by` need none.
        after: In place of `by`, a sample's id. The samples after it are compared with those up to it.
        reference: The group that the others are compared with, in place of the first.
        reading: For a file, the keywords of `monitor` that say how to read it, such as `x` and `y`.

    Returns:
        A result with `differ`, `headline`, `verdict`, `where`, `spread`, `to_json()`, `figure()` and
        `write_report(path)`. `print` gives its evidence and warnings. Unusable input raises `InputError`.

    Example:
        >>> curves = [[10 + i % 3, 20 + i % 4 + 9 * (i >= 12)] for i in range(24)]
        >>> compare(Profiles.from_arrays(curves, x=[1, 2]), after=12).where[0]["direction"]
        'higher'
    """
    try:
        profiles, origin = read_data(data, read_options({"by": by, **reading}), None)
        return ComparisonResult.of(profiles, origin, by=by, after=_text(after), reference=_text(reference))
    except InputError as error:
        error.args = (KEYWORDS.message(str(error), error.remedies),)
        raise


def _text(value: object) -> str | None:
    return None if value is None else label_text(value) if isinstance(value, float) else str(value)


def _split(data: Profiles, by: str | None, after: str | None, reference: str | None) -> GroupSplit:
    if after is not None:
        if by or reference:
            raise InputError("Take the groups from a label, or split at a sample, and not both.")
        return GroupSplit.at_sample(data, after)
    if label := by if by in data.labels else data.by:  # the reader allows for another spelling
        return GroupSplit.by_label(data, label, reference)
    labels, word = grouping_labels(data), sample_word(data.sample_name)
    raise InputError(
        f"Say which groups to compare. Name the column that holds them, or the last {word} before a change.",
        Remedy("by", labels[0] if labels else None),
        Remedy("after"),
    )


@dataclass(frozen=True, eq=False, repr=False)
class ComparisonResult:
    """Whether groups differ. `print` it for the whole account, with its warnings.

    Attributes:
        differ: Whether any group differs from the first, in its mean curve or its spread, at the 1% level.
        where: The stretches that differ, each with `group`, `response`, `from`, `to` and `direction`.
        spread: Each group's scatter, relative to the first group's.
    """

    found: Comparison
    origin: Origin

    @classmethod
    def of(
        cls,
        data: Profiles,
        origin: Origin,
        *,
        by: str | None = None,
        after: str | None = None,
        reference: str | None = None,
    ) -> Self:
        return cls(Comparison.of(_split(data, by, after, reference)), origin)

    @cached_property
    def told(self) -> Verdict:
        return comparison_verdict(self.found)

    @property
    def differ(self) -> bool:
        return bool(self.found.differing)

    @property
    def headline(self) -> str:
        return self.told.headline

    @property
    def verdict(self) -> str:
        return str(self.told)

    @property
    def where(self) -> list[Json]:
        return self.found.where

    @property
    def spread(self) -> dict[str, float | None]:
        return self.found.spread

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        read = [one for one in self.found.split.data.notices if one.code not in _ON_CHARTING]
        return (*comparison_notices(self.found), *read)

    def to_json(self) -> Json:
        """The dict that `profmon compare` prints as JSON."""
        split = self.found.split
        return {
            "differ": self.differ,
            "headline": self.headline,
            "verdict": self.verdict,
            "where": self.where,
            "spread": self.spread,
            "by": split.by,
            "after": split.after,
            "reference": split.values[split.reference],
            "samples": dict(zip(split.values, split.sizes.tolist(), strict=True)),
            "warnings": warnings_json(FLAGS.notices(self.notices)),
        }

    def panels(self) -> list["Panel"]:
        from profmon_core.figures.comparison import comparison_panels

        return comparison_panels(self.found)

    def figure(self) -> "go.Figure":
        """The mean curves and their difference, for the response that differs most."""
        import plotly.graph_objects as go

        return go.Figure(self.panels()[0].figure)

    def report(self) -> str:
        from profmon_core.report.html_report import comparison_html, report_frame

        origin, frame = self.origin, report_frame(self.found.split.data, self.origin.content)
        return comparison_html(
            self.told, self.notices, self.panels(), title=origin.title, summary=origin.summary, **frame
        )

    def write_report(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML file that opens offline."""
        Output(Path(path), REPORT, self.origin.paths, ()).write(None, self.report)

    def lines(self, spelling: Spelling) -> list[str]:
        return [self.verdict, *self.told.details, *warning_lines(spelling.notices(self.notices))]

    def __str__(self) -> str:
        return "\n".join(self.lines(KEYWORDS))

    def __repr__(self) -> str:
        return f"<{self.headline}>"

    def _repr_html_(self) -> str:
        from profmon_core.report.notebook import NotebookCard, notebook_html

        told, warnings = self.told, [one.message for one in KEYWORDS.notices(self.notices) if one.warns]
        return notebook_html(NotebookCard(told.look, told.headline, told.findings, told.details, warnings))
