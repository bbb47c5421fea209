"""A label that holds each sample's result: which samples it names as examples, and of which fault."""

from collections import Counter
from collections.abc import Collection, Iterable
from typing import NamedTuple, Self

from profmon_core.labels import Label, label_text
from profmon_core.numerals import is_missing, is_number
from profmon_core.problems import InputError, Notice, Remedy, counted_samples, listing
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted, quoted_listing
from profmon_core.reading import names
from profmon_core.reading.tables.outcomes import outcome_key
from profmon_core.rules.taught.cases import FEWEST_GOOD, LONGEST_NAME, MOST_FAULTS

_GOOD_WORDS = {"ok", "good", "pass", "passed", "accept", "accepted", "conforming", "io", "i.o.", "gut"}
_FAULT_HEADERS = ("fault", "defect", "defective", "abnormal", "failure", "failed", "nok", "scrap", "reject")
_NO_FAULT = {"", "0", "no", "false", "none", "normal"}  # good, under such a header


def _key(value: Label) -> str:
    """The same for 1, "1.0" and " 1", and for "OK" and "ok"."""
    return outcome_key(label_text(value))


def _fault_name(value: Label) -> str:
    """It does not depend on whether other cells made the column one of text."""
    text = label_text(value).strip()
    return outcome_key(text) if is_number(text) else text[:LONGEST_NAME]


class ResultColumn(NamedTuple):
    name: str  # of the label
    good: str  # the value of a good sample. An empty cell is no fault either

    @classmethod
    def of(cls, data: Profiles, column: str, good: str | None) -> Self:
        """From the user's words, which may spell the label in another case, and lack the good value."""
        if len(found := names.matches(column, list(data.labels))) != 1:
            fix = f"Choose from {quoted_listing([*data.labels])}." if data.labels else "Add it as a label."
            raise InputError(f"These samples have no column of results {quoted(column)}. {fix}")
        if good is None:
            raise _which_is_good(f"Say which value of {quoted(found[0])} means good", data.labels[found[0]])
        return cls(found[0], good)

    def examples(self, data: Profiles, positions: Iterable[int]) -> dict[str, str]:
        """The ids of the bad samples among these, each with its fault."""
        values, good = data.labels[self.name], _key(self.good)
        found = {
            data.ids[i]: _fault_name(values[i])
            for i in positions
            if _key(values[i]) not in ("", good) and not is_missing(label_text(values[i]))
        }
        if (kinds := len(set(map(str.casefold, found.values())))) > MOST_FAULTS:
            raise InputError(
                f"{quoted(self.name)} has {kinds:,} different values beside {quoted(self.good)}, such as "
                f"{quoted_listing([*dict.fromkeys(found.values())][:3])}, and profmon can learn "
                f"{MOST_FAULTS} faults. Choose a column of results, or give faults that are alike one name.",
                Remedy("fault_column"),
            )
        return found

    def checked(self, data: Profiles, baseline: Collection[int]) -> list[Notice]:
        """What the user should know before these samples are taught. It refuses what cannot be meant."""
        notices, bad = self._check_good(data, baseline), len(self.examples(data, baseline))
        if not bad:
            message = f"No baseline sample has a fault in {quoted(self.name)}, so nothing was taught."
            message += " Choose a baseline that has some bad samples."
            return [*self._read_as_empty(data, baseline), Notice("nothing-taught", message)]
        if len(baseline) - bad < FEWEST_GOOD:
            raise InputError(
                f"By {quoted(self.name)}, {bad:,} of the baseline's {len(baseline):,} samples are bad, and "
                f"teaching needs at least {FEWEST_GOOD} good ones. Choose a longer baseline, or check that "
                f"{quoted(self.good)} is the value of a good sample."
            )
        return notices + self._read_as_empty(data, baseline)

    def _read_as_empty(self, data: Profiles, positions: Collection[int]) -> list[Notice]:
        """Such words as "None" and "N/A" nearly always mean no result, but could be a fault's name."""
        texts = (label_text(data.labels[self.name][i]).strip() for i in positions)
        words = Counter(text for text in texts if text and is_missing(text) and _key(text) != _key(self.good))
        if not words:
            return []
        message = (
            f"In {quoted(self.name)}, the baseline has {counted_samples(words.total(), data.sample_name)} "
            f"with {quoted_listing([*words], 3)}, which counts as an empty cell, and so as good. If that is "
            "a fault, give it another name."
        )
        return [Notice("result-read-as-empty", message)]

    def _check_good(self, data: Profiles, positions: Collection[int]) -> list[Notice]:
        values = [data.labels[self.name][i] for i in positions]
        keys = Counter(map(_key, values))
        if _key(self.good) in keys or keys.keys() == {""}:
            return []
        absent = f"No baseline sample has {quoted(self.good)} in {quoted(self.name)}"
        if 2 * keys[""] > len(values) and not keys.keys() & (_GOOD_WORDS | _NO_FAULT - {""}):
            return [Notice("good-value-absent", f"{absent}. Those that are empty there count as good.")]
        raise _which_is_good(f"{absent}. Give the value of a good sample", values)


def _which_is_good(request: str, values: Iterable[Label]) -> InputError:
    common = [name for name, _ in Counter(map(_fault_name, values)).most_common()]
    likely = next((name for name in common if name.casefold() in _GOOD_WORDS), common[0])
    held = listing([quoted(name) if name else "empty cells" for name in common])
    return InputError(f"{request}: it holds {held}.", Remedy("good", likely))


def likely_result_column(data: Profiles, positions: Collection[int]) -> ResultColumn | None:
    """The first label that has a word for good in most of these samples, and few other values."""
    for name, values in data.labels.items():
        keys = Counter(_key(values[i]) for i in positions)
        words = _GOOD_WORDS | (_NO_FAULT if names.has_word(name, _FAULT_HEADERS) else set())
        good = max(sorted(keys.keys() & words), key=lambda key: (key != "", keys[key]), default=None)
        if name == data.by or good is None or not 0 < len(faults := keys.keys() - {good, ""}) <= MOST_FAULTS:
            continue
        if len(positions) - (bad := sum(map(keys.__getitem__, faults))) >= max(FEWEST_GOOD, bad / 2):
            return ResultColumn(
                name, next(_fault_name(values[i]) for i in positions if _key(values[i]) == good)
            )
    return None


def teaching_offer(data: Profiles, positions: Collection[int]) -> Notice | None:
    """Where a label looks like a column of results, and these baseline samples have faults in it."""
    if (column := likely_result_column(data, positions)) is None:
        return None
    if not (examples := column.examples(data, positions)):
        return None
    message = (
        f"{quoted(column.name)} looks like a column of results, and the baseline has "
        f"{counted_samples(len(examples), data.sample_name)} with "
        f"{quoted_listing([*dict.fromkeys(examples.values())], 3)} there. profmon can leave "
        f"{'it' if len(examples) == 1 else 'them'} out of the model, and learn to catch such faults."
    )
    return Notice("teach-faults", message, (Remedy("fault_column", column.name), Remedy("good", column.good)))
