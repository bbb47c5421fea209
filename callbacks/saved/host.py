"""The Saved page, as the card on single samples sees it."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from callbacks.feedback import notify
from callbacks.parts.host import FaultChange, Host, Learning
from callbacks.saved.state import shown_history
from profmon_core.analysis import Analysis
from profmon_core.profiles import Profiles
from profmon_core.rules import Judgements, Rule, TaughtFaults
from profmon_core.store import History
from profmon_core.store.teaching import good_samples
from server.authors import signed
from server.jobs import Job
from server.services import saved_monitors


class SavedHost(Host):
    page = "saved"
    is_logged = True

    @cached_property
    def history(self) -> History:
        return shown_history()

    @property
    def analysis(self) -> Analysis:
        return self.history.analysis

    @property
    def subject(self) -> object:
        return self.history.summary.id

    @property
    def edition(self) -> object:
        return self.history.summary.id, self.history.summary.revision

    @property
    def title(self) -> str:
        return self.history.summary.name

    @property
    def judgements(self) -> Judgements:
        """Each as it was given, also before a restart."""
        return self.history.judgements

    @cached_property
    def good(self) -> Profiles:
        return good_samples(self.history)

    def teaching(self, change: FaultChange, by: str) -> Learning:
        store, monitor, by = saved_monitors(), self.history.summary.id, signed(by)

        def work(job: Job[Any]) -> Callable[[], None]:
            def unless_cancelled(earlier: TaughtFaults | None) -> TaughtFaults | None:
                changed = change(earlier)
                return earlier if job.cancelled else changed

            # Stored here, so that it is not lost if the user turns to another page.
            store.change_rule(monitor, TaughtFaults, unless_cancelled, by)
            return lambda: notify("The change is in the log. Earlier judgements stay as they were.")

        return work

    def set_rule(self, kind: type[Rule], rule: Rule | None, by: str | None = None) -> None:
        saved_monitors().change_rule(self.history.summary.id, kind, lambda _: rule, signed(by or ""))
        del self.history  # so that this request draws the new rule
