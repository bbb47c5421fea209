"""The samples that are not ok: how many they are, whether chance explains them, and what to say of them."""

from dataclasses import dataclass
from functools import cached_property

from scipy import special

from profmon_core.analysis.result import Analysis
from profmon_core.arrays import Ints
from profmon_core.families.base.oddities import FALSE_FLAGS
from profmon_core.problems import counted_samples, listing, sample_word, sentence_case
from profmon_core.profiles import Profiles
from profmon_core.rules.judgement import RESULT_WORDS, RESULTS, Judgement, Judgements

_SELDOM = 0.01  # the chance of so many unusual samples, below which chance does not explain them
_MOST_READ = 50  # of the latest samples that are not ok
_MOST_NAMED = 3


def chance_remark(sample_name: str) -> str:
    return f"Chance alone makes up to 1 good {sample_word(sample_name)} in {1 / FALSE_FLAGS:.0f} unusual."


def told_singly(data: Profiles, sample: str, judgement: Judgement) -> str:
    """Such as "Part 7 is unusual."."""
    return f"{sentence_case(data.named(sample))} is {RESULT_WORDS[judgement.result]}."


@dataclass(frozen=True, eq=False)
class Tally:
    """Of an analysis's monitored samples."""

    analysis: Analysis

    @property
    def _judgements(self) -> Judgements:
        return self.analysis.judgements

    @cached_property
    def wrong(self) -> Ints:
        """The positions of those that are not ok."""
        return self._judgements.positions()

    @cached_property
    def is_chance(self) -> bool:
        """Whether they are whole samples, just unusual, and no more than a good process gives."""
        judgements, count = self._judgements, len(self.wrong)
        if count > len(judgements.positions("unusual")):
            return False
        if count > 1 and special.bdtrc(count - 1, len(judgements), FALSE_FLAGS) < _SELDOM:
            return False
        return not any(
            one.gross or one.resembles or self.analysis.unjudged_in(judgements.samples.take([at]))
            for at, one in self._read
        )

    @cached_property
    def _read(self) -> list[tuple[int, Judgement]]:
        return [(at, self._judgements.at(at)) for at in self.wrong[-_MOST_READ:].tolist()]

    @property
    def has_bad(self) -> bool:
        return bool(len(self._judgements.positions("bad")))

    @property
    def counts(self) -> tuple[str, ...]:
        """A clause, the fullest first. The last names nothing of the user's."""
        samples, wrong = self._judgements.samples, self.wrong.tolist()
        kinds = self._judgements.not_ok_counts
        word = RESULT_WORDS[next(iter(kinds))] if len(kinds) == 1 else "not ok"
        share = f"{len(wrong):,} of {counted_samples(len(samples), samples.sample_name)}"
        plain = f"{share} {'is' if len(wrong) == 1 else 'are'} {word}"
        if len(kinds) > 1:
            return f"{plain}: {listing([f'{n:,} {RESULT_WORDS[one]}' for one, n in kinds.items()])}", plain
        names = samples.named(*(samples.ids[at] for at in wrong), most=_MOST_NAMED)
        return (f"{plain} ({names})", plain) if len(wrong) <= _MOST_NAMED else (plain,)

    def example(self) -> tuple[str, Judgement]:
        """The latest with a named fault, or else the latest of the worst kind."""
        at, judgement = max(
            self._read,
            key=lambda one: (bool(one[1].resembles), RESULTS.index(one[1].result), one[1].gross, one[0]),
        )
        return self._judgements.samples.ids[at], judgement

    def summary(self) -> str:
        if not len(self.wrong):
            return ""
        name = self._judgements.samples.sample_name
        told = f"Judged singly, {self.counts[0]}."
        return f"{told} {chance_remark(name)}" if self.is_chance else told

    def lines(self, most: int) -> list[str]:
        """One for each of the latest, and one for those that are left out."""
        judgements, shown = self._judgements, self.wrong[-most:].tolist()
        samples, lines = judgements.samples, []
        for at in shown:
            judgement = judgements.at(at)
            lines.append(f"{told_singly(samples, samples.ids[at], judgement)} {judgement.explanation}")
        earlier = len(self.wrong) - len(shown)
        before = f"{counted_samples(earlier, samples.sample_name)} before these"
        return [*lines, f"Not listed here: {before}. The JSON has them all."] if earlier else lines
