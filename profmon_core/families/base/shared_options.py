"""Fit options that several families have."""

from dataclasses import dataclass
from typing import Literal

from profmon_core.curves.weights import WEIGHT_RULES, rule_words
from profmon_core.families.base.cards import Card
from profmon_core.settings import HasSettings, setting


@dataclass(frozen=True)
class Serial(HasSettings):
    serial: bool = setting(False, "Allow serial correlation", "Each sample may resemble the one before")


@dataclass(frozen=True)
class BetweenSamples(HasSettings):
    between_samples: bool = setting(
        False, "Allow variation between samples", "Each sample may have a slightly different curve"
    )


@dataclass(frozen=True)
class Weights(HasSettings):
    weights: Literal["1/x", "1/x2", "1/y", "1/y2", "1/y2+floor"] | None = setting(
        None,
        "Weights",
        "For scatter that grows with x, or with the fitted response y",
        choices={None: "None", **{rule: rule_words(rule) for rule in WEIGHT_RULES}},
        metavar="|".join([*WEIGHT_RULES, "COL"]),
    )


@dataclass(frozen=True)
class LogX(HasSettings):
    log_x: bool = setting(False, "Use log x", "Fit in log₁₀ of the first x. Points at x = 0 are left out")


LOG_X_CARD = Card(
    "For doses and dilutions that rise by a factor",
    "A line, a polynomial, a pass/fail curve or counts, where equal ratios of x have equal effects. A "
    "pass/fail curve then reports its ED50: the dose at which half respond.",
    "Points at x = 0 are left out, so a change in the controls alone is not seen. An x below 0 is refused.",
    "The first x is replaced by log₁₀ x, so a slope is the change for ten times the dose.",
)

SERIAL_CARD = Card(
    "For samples that resemble the one before",
    "A process that wanders a little from sample to sample, as with temperature or tool wear, and where that "
    "is normal. It works with every kind of curve.",
    "A lasting shift is partly predicted too, so it is seen later. Where the process wanders too slowly for "
    "the baseline's length, no limit is safe, and profmon says how long a baseline it needs.",
    "Each score z becomes (zₜ − φzₜ₋₁)/√(1 − φ²), where φ is its lag-1 correlation in the baseline.",
)
