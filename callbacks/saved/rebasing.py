"""Setting a new baseline, whose limits may take a while to simulate."""

from typing import Any, NamedTuple

from callbacks.feedback import notify
from callbacks.job_slot import JobSlot
from callbacks.saved.state import Visit
from profmon_core.store.monitors import checked_note
from profmon_core.store.periods import baseline_between, period_from_baseline
from profmon_core.store.records import Period
from server.jobs import Job
from server.services import saved_monitors
from server.tabs import Tab


class _Rebased(NamedTuple):
    monitor_id: int
    reason: str
    period: Period


def _finished(tab: Tab, rebased: _Rebased) -> None:
    saved_monitors().restart(*rebased)
    notify("The new baseline applies from the next sample.")


_REBASING = JobSlot("rebasing", _finished)


def start_rebasing(visit: Visit, given: dict[str, Any]) -> None:
    history, reason = visit.history(), checked_note(given["note"], "the reason")
    exclude = {sample.strip(): reason for sample in given["exclude"].split(",") if sample.strip()}
    baseline = baseline_between(history, given["first"].strip(), given["last"].strip(), exclude)

    def work(job: Job[_Rebased]) -> _Rebased:
        return _Rebased(history.summary.id, reason, period_from_baseline(history, baseline, job.engine))

    _REBASING.start(visit.tab, "Setting the new limits. Stay on this page until they are set.", work)
