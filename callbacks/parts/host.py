"""What the card needs from the page that shows it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, TypeVar

from dash import State, ctx

from callbacks.forms import TAB, tab_of
from callbacks.places import Places
from profmon_core.analysis import Analysis
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles
from profmon_core.rules import Rule, TaughtFaults
from profmon_core.rules.judgement import Judgements
from profmon_core.rules.taught.marks import examples_among
from server.jobs import Job
from server.tabs import Tab

Kept = TypeVar("Kept")
AnyRule = TypeVar("AnyRule", bound=Rule)
FaultChange = Callable[[TaughtFaults | None], TaughtFaults | None]
Learning = Callable[[Job[Any]], Callable[[], None]]  # a job, which gives what is left to do on the page

# The browser says which page and which monitor it shows, so the card outlasts a restart of the server.
HOST = (TAB, *(State(name, "data", allow_optional=True) for name in ("parts-page", "saved-monitor")))

_HOSTS: dict[str, type["Host"]] = {}
_MOST_GOOD = 500


@dataclass
class CardState:
    """The card of one page, in one tab of the browser."""

    subject: object = None
    section: str = "samples"  # the open tab
    selected: str | None = None
    kept: dict[type, Any] = field(default_factory=dict)
    places: Places = field(default_factory=lambda: Places("parts"))


@dataclass
class _Cards:
    by_page: dict[str, CardState] = field(default_factory=dict)


def card_state(tab: Tab, page: str) -> CardState:
    return tab.state(_Cards).by_page.setdefault(page, CardState())


class Host(ABC):
    """A page, for the length of one request."""

    page: ClassVar[str]
    is_logged: ClassVar[bool] = False  # a change of rules needs the user's name

    def __init_subclass__(cls) -> None:
        _HOSTS[cls.page] = cls

    def __init__(self, tab: Tab) -> None:
        self.tab = tab

    @property
    @abstractmethod
    def analysis(self) -> Analysis:
        """Its `data` hold every sample, and its `rules` are those in force."""

    @property
    @abstractmethod
    def subject(self) -> object:
        """Differs for other data or another monitor, and not for a new sample or setting."""

    @property
    @abstractmethod
    def edition(self) -> object:
        """Differs whenever the samples, the model, the rules or the judgements may."""

    @property
    @abstractmethod
    def title(self) -> str:
        """For the name of a download."""

    @abstractmethod
    def set_rule(self, kind: type[AnyRule], rule: AnyRule | None, by: str | None = None) -> None:
        """Put this rule in the place of any of its kind. `by` is the name that the user typed."""

    @abstractmethod
    def teaching(self, change: FaultChange, by: str) -> Learning:
        """The long work of putting `change(the taught faults)` in their place."""

    @property
    def judgements(self) -> Judgements:
        """Of the monitored samples, oldest first."""
        return self.analysis.judgements

    @cached_property
    def good(self) -> Profiles:
        """The baseline's samples. Where the model was given, the first that are ok."""
        if (baseline := self.analysis.baseline) is not None:
            return baseline.readings
        return self.judgements.samples.take(self.judgements.positions("ok")[:_MOST_GOOD])

    def rule(self, kind: type[AnyRule]) -> AnyRule | None:
        return next((one for one in self.analysis.rules if isinstance(one, kind)), None)

    @property
    def examples(self) -> dict[str, str]:
        """The samples that were taught, with their faults."""
        return examples_among(self.rule(TaughtFaults), self.analysis.data)

    @property
    def card(self) -> CardState:
        state = card_state(self.tab, self.page)
        if state.subject != (subject := self.subject):
            state.subject, state.selected, state.kept = subject, None, {}
            state.places.origins.pop("body", None)
        return state

    @property
    def selected(self) -> str | None:
        """The sample that the user chose, unless it has gone."""
        sample = self.card.selected
        return sample if sample is not None and sample in self.analysis.data.ids else None

    def select(self, sample: str | None) -> None:
        if sample is not None:
            self.analysis.data.position(sample)  # refuses an unknown id
        self.card.selected = sample

    def kept(self, kind: type[Kept]) -> Kept:
        """A tab's own state, which starts afresh with each `subject`."""
        own: Kept = self.card.kept.setdefault(kind, kind())
        return own


def host_of(key: str) -> Host:
    """For a callback that lists `*HOST`, whose first value is `key`."""
    return host_on(tab_of(key))


def host_on(tab: Tab) -> Host:
    if (kind := _HOSTS.get(str(ctx.states.get("parts-page.data")))) is None:
        raise InputError("This belongs to a page that is no longer open.")
    return kind(tab)
