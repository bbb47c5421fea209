"""How a message names an option: as a command's flag, or as a keyword of `monitor`."""

import keyword
import re
from collections.abc import Iterable, Sequence
from typing import Any

from profmon_core.adjusting import adjusting_options
from profmon_core.analysis import ChartSettings
from profmon_core.analysis.doubts import KEEP, SPAN
from profmon_core.baseline import Baseline
from profmon_core.charts.registry import recommended_chart
from profmon_core.families.registry import baseline_options, options_of
from profmon_core.problems import Notice, Remedy

_REPEATING = ("exclude", "missing")  # several remedies of these are all to be taken


def flag_of(option: str) -> str:
    declared = (baseline_options() | ChartSettings.declared()).get(option)
    return declared.flag if declared and declared.flag else f"--{option.replace('_', '-')}"


def keyword_of(option: str) -> str:
    """Its flag with underscores, and one more after a word that Python reserves."""
    word = flag_of(option).removeprefix("--").replace("-", "_")
    return f"{word}_" if keyword.iskeyword(word) else word


class Spelling:
    """Options as flags."""

    fit_call = "“profmon fit”"
    compare_call = "“profmon compare”"
    separator = " "

    def option(self, name: str, placeholder: str = "") -> str:
        return f"{flag_of(name)} {placeholder}".strip()

    def remedies(self, remedies: Sequence[Remedy]) -> list[str]:
        return [" ".join(_as_flag(_quoted(one)) for one in _singly(remedy)) for remedy in remedies]

    def message(self, message: str, remedies: Sequence[Remedy]) -> str:
        """A library message, followed by the options that would mend its problem."""
        if not remedies:
            return message
        options = {remedy.option for remedy in remedies}
        either = KEEP in options or (len(options) == 1 and not options & {*_REPEATING})
        return f"{message.removesuffix('.')} ({(' or ' if either else ', ').join(self.remedies(remedies))})."

    def notices(self, notices: Iterable[Notice]) -> tuple[Notice, ...]:
        return tuple(Notice(one.code, self.message(one.message, one.remedies)) for one in notices)


class KeywordSpelling(Spelling):
    fit_call = "fit_baseline"
    compare_call = "compare(data, by=…)"
    separator = ", "

    def option(self, name: str, placeholder: str = "") -> str:
        return f"{keyword_of(name)}={placeholder}"

    def remedies(self, remedies: Sequence[Remedy]) -> list[str]:
        """Python takes a keyword once, so the values of one that repeats are gathered in a list."""

        def written(option: str, value: Any) -> str:
            if option == SPAN:
                return "baseline_from={}, baseline={}".format(*value)
            if value is not None and option in (*_REPEATING, KEEP):
                value = [one.value for one in remedies if one.option == option and one.value is not None]
            value = list(value) if isinstance(value, tuple) else value
            return self.option(option, "…" if value is None else repr(value))

        return list(dict.fromkeys(written(one.option, one.value) for one in remedies))


FLAGS, KEYWORDS = Spelling(), KeywordSpelling()


def _singly(remedy: Remedy) -> list[Remedy]:
    """A flag that repeats is written once for each value."""
    declared = baseline_options().get(remedy.option)
    repeats = declared and declared.repeats and remedy.value
    return [remedy._replace(value=one) for one in remedy.value] if repeats else [remedy]


def _as_flag(remedy: Remedy) -> str:
    if remedy.option == SPAN:
        return "--baseline-from {} --baseline {}".format(*remedy.value)
    flag = flag_of(remedy.option)
    if remedy.value is None or remedy.value is True:
        return flag
    return f"--no-{flag[2:]}" if remedy.value is False else f"{flag} {remedy.value}"


def _quoted(remedy: Remedy) -> Remedy:
    """So that a column's name can be pasted into any shell."""
    plain = not isinstance(remedy.value, str) or re.fullmatch(r"[\w.,/+-]+", remedy.value)
    return remedy if plain else remedy._replace(value=f'"{remedy.value}"')


def _chosen(baseline: Baseline, chart: str | None) -> list[Remedy]:
    """The options that repeat an automatic choice. Only a call that runs a `chart` takes its option."""
    model = baseline.model
    chosen = dict(baseline.choice.options if baseline.choice else {})
    chosen |= {name: value for name, value in adjusting_options(model).items() if value is not None}
    chosen |= {"weights": model.weights_column} if model.weights_column else {}
    chosen |= {"chart": chart} if chart and model.record and model.record.chart else {}
    return [Remedy(name, value) for name, value in chosen.items()]


def choice_json(baseline: Baseline | None, chart: str | None = None) -> dict[str, Any]:
    """What the curve “auto” chose, if it was asked to."""
    if baseline is None or baseline.choice is None:
        return {}
    flags = [_as_flag(one) for remedy in _chosen(baseline, chart) for one in _singly(remedy)]
    choice = {
        "curve": baseline.choice.options["curve"],
        "degree": options_of(baseline.model).get("degree"),
        "chart": chart or recommended_chart(baseline.model).name,
        "flags": [word for flag in flags for word in flag.split(maxsplit=1)],
        "reasons": list(baseline.choice.reasons),
    }
    return {"choice": choice}


def choice_line(baseline: Baseline | None, spelling: Spelling, chart: str | None = None) -> str | None:
    if baseline is None or baseline.choice is None:
        return None
    repeat = spelling.separator.join(spelling.remedies(_chosen(baseline, chart)))
    return f"{' '.join(baseline.choice.reasons)} To repeat this choice: {repeat}"


def warning_lines(notices: Iterable[Notice]) -> list[str]:
    return [
        f"{'Warning' if notice.warns else 'Note'} ({notice.code}): {notice.message}" for notice in notices
    ]


def offer_lines(offers: Iterable[Notice]) -> list[str]:
    return [f"Offer ({offer.code}): {offer.message}" for offer in offers]
