"""What a verdict says of flagged baseline samples. The charts begin after them, and so would never tell."""

from dataclasses import dataclass
from typing import Self

from profmon_core.analysis.doubts import KEEP, can_exclude
from profmon_core.analysis.result import Analysis
from profmon_core.problems import Remedy, sentence_case
from profmon_core.profiles import Profiles

_MOST_NAMED = 3


def unlike_the_rest(data: Profiles, samples: list[str]) -> str:
    verb = "is" if len(samples) == 1 else "are"
    return f"{data.named(*samples, most=_MOST_NAMED)} of the baseline {verb} unlike the rest"


@dataclass(frozen=True)
class OddBaseline:
    """The ids of the flagged samples."""

    data: Profiles
    undecided: list[str]  # nobody has excluded or kept them
    kept: list[str]
    explained: list[str]  # by noise that is not normal, for which the chart allows

    @classmethod
    def of(cls, analysis: Analysis) -> Self:
        if (baseline := analysis.baseline) is None:
            return cls(analysis.data, [], [], [])
        odd = baseline.standing_out(by_ranks=analysis.by_ranks)
        return cls(
            analysis.data,
            [sample for sample in odd if sample not in analysis.kept],
            [sample for sample in odd if sample in analysis.kept],
            [sample for sample in baseline.flagged if sample not in odd],
        )

    def named(self, samples: list[str]) -> str:
        return self.data.named(*samples, most=_MOST_NAMED)

    @property
    def fault(self) -> str:
        """A clause on the undecided samples."""
        return unlike_the_rest(self.data, self.undecided)

    def advice(self, analysis: Analysis) -> tuple[str, tuple[Remedy | None, Remedy]]:
        """The step to take, and its remedies. It offers no exclusion that the baseline could not bear."""
        first, each = self.undecided[0], "each" if self.undecided[1:] else "it"
        keep = Remedy(KEEP, first, f"Keep {self.named(self.undecided)}")
        if not can_exclude(analysis, [first]):
            return f"Lengthen the baseline and then exclude {each}, or keep it if it is good.", (None, keep)
        exclude = Remedy("exclude", first, f"Exclude {self.data.named(first)}")
        return f"Exclude {each}, or keep it if it is good.", (exclude, keep)

    def remarks(self) -> tuple[str, ...]:
        """On the samples that need no decision."""
        kept = [f"Flagged in the baseline, and kept: {self.named(self.kept)}."] if self.kept else []
        tails = "Flagged in the baseline, but no surprise in noise that is not normal"
        return (*kept, *([f"{tails}: {self.named(self.explained)}."] if self.explained else []))

    def warning(self) -> tuple[str, ...]:
        return (f"{sentence_case(self.fault)}.",) if self.undecided else ()
