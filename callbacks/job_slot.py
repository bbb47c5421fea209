"""Long work behind a page, shown in a `job_status` of the same name."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from dash import Input, callback, set_props

from callbacks.feedback import fill
from callbacks.forms import TAB, tab_of
from layouts.components import alert
from server.jobs import Job
from server.services import services
from server.tabs import Tab

Outcome = TypeVar("Outcome")

_FIRST_WAIT = 0.5  # seconds; quick work is answered in the same request, with no flash of a progress bar
_POLL_WAIT = 0.15  # short, since the user's next click waits its turn behind it
_AFTER_A_RESTART = "What is shown is from before it. Reload the page, and do it again."


@dataclass
class _Used:
    """The slots that this server has started for a tab. A page that polls another has outlived its server."""

    slots: set[str] = field(default_factory=set)


class JobSlot(Generic[Outcome]):
    """One job a tab: starting another cancels the one before. The hooks update the page with `set_props`.

    `finished` gets the outcome. `advanced` gets the job's `partial` at each poll, and `stopped` is called
    when the job fails or is cancelled. Make slots at import, since each registers callbacks.
    """

    def __init__(
        self,
        name: str,
        finished: Callable[[Tab, Outcome], None],
        *,
        advanced: Callable[[Tab, Any], None] | None = None,
        stopped: Callable[[Tab], None] | None = None,
        retry: str = "Change a setting to start again.",
    ) -> None:
        self._retry = retry
        self.name, self._finished, self._advanced, self._stopped = name, finished, advanced, stopped

        @callback(Input(f"{name}-poll", "n_intervals"), TAB, prevent_initial_call=True)
        def poll(_: int, key: str) -> None:
            if name in (tab := tab_of(key)).state(_Used).slots:
                self.look_in(tab)
            else:
                self.stop(tab, f"This was not finished, since profmon was restarted. {_AFTER_A_RESTART}")

        @callback(Input(f"{name}-cancel", "n_clicks"), TAB, prevent_initial_call=True)
        def cancel(_: int, key: str) -> None:
            if name in (tab := tab_of(key)).jobs:
                self.stop(tab, f"Cancelled. {retry}", kind="info")

    def start(self, tab: Tab, label: str, work: Callable[[Job[Outcome]], Outcome]) -> None:
        """`work` runs on another thread, and simulates with its job's `engine`."""
        with tab.lock:
            self._drop(tab)
            tab.state(_Used).slots.add(self.name)
            job = tab.jobs[self.name] = services().jobs.start(label, work)
        fill(f"{self.name}-problem", None)
        self._watch(tab, job, _FIRST_WAIT)

    def look_in(self, tab: Tab) -> None:
        """Show how any job stands. A page that is opened again picks its job up this way."""
        if (job := tab.jobs.get(self.name)) is None:
            self._show_running(None)
        else:
            self._watch(tab, job, _POLL_WAIT)

    def stop(self, tab: Tab, message: str, kind: str = "problem") -> None:
        """End any job, and say why."""
        self._drop(tab)
        self._show_running(None)
        fill(f"{self.name}-problem", alert(message, kind=kind))
        if self._stopped is not None:
            self._stopped(tab)

    def _drop(self, tab: Tab) -> None:
        if (job := tab.jobs.pop(self.name, None)) is not None:
            job.cancel()

    def _watch(self, tab: Tab, job: Job[Outcome], seconds: float) -> None:
        done = job.wait(seconds)
        with tab.lock:
            if tab.jobs.get(self.name) is not job:
                return
            if not done:
                self._show_running(job)
                if self._advanced is not None and job.partial is not None:
                    self._advanced(tab, job.partial)
            elif job.problem is not None or job.cancelled:
                self.stop(tab, job.problem or f"Stopped while the page was away. {self._retry}")
            else:
                self._drop(tab)
                self._show_running(None)
                self._finished(tab, job.outcome)  # type: ignore[arg-type]

    def _show_running(self, job: Job[Outcome] | None) -> None:
        set_props(f"{self.name}-poll", {"disabled": job is None})
        set_props(f"{self.name}-running", {"hidden": job is None})
        if job is not None:
            fill(f"{self.name}-label", job.label)
            set_props(f"{self.name}-progress", {"value": f"{job.progress:.3f}"})
