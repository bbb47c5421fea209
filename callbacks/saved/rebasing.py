"""Setting a new baseline, whose limits may take a while to simulate."""

from typing import Any

from callbacks.feedback import notify
from callbacks.job_slot import JobSlot
from callbacks.saved.state import Visit
from profmon_core.store.monitors import checked_note
from profmon_core.store.periods import baseline_between, period_from_baseline
from server.jobs import Job
from server.services import saved_monitors

_REBASING: JobSlot[None] = JobSlot(
    "rebasing", lambda *_: notify("The new baseline applies from the next sample.")
)


def start_rebasing(visit: Visit, given: dict[str, Any]) -> None:
    store, history = saved_monitors(), visit.history()
    reason = checked_note(given["note"], "the reason")
    exclude = {sample.strip(): reason for sample in given["exclude"].split(",") if sample.strip()}
    baseline = baseline_between(history, given["first"].strip(), given["last"].strip(), exclude)

    def work(job: Job[None]) -> None:
        period = period_from_baseline(history, baseline, job.engine)
        if not job.cancelled:  # stored here, so that it is not lost if the user turns to another page
            store.restart(history.summary.id, reason, period)

    _REBASING.start(visit.tab, "Setting the new limits. Until then the old ones apply.", work)
