"""Carrying out a change to the taught faults. Learning can take seconds, so it is a job."""

from collections.abc import Callable

from callbacks.forms import when_shown
from callbacks.job_slot import JobSlot
from callbacks.parts.host import FaultChange, Host
from layouts.parts.card import teaching_slot
from profmon_core.problems import InputError
from server.authors import usual_name

_SLOTS: dict[str, JobSlot[Callable[[], None]]] = {
    page: JobSlot(teaching_slot(page), lambda _, finish: finish(), retry="The faults are as they were.")
    for page in ("monitor", "saved")
}

for _slot in _SLOTS.values():  # the user may have been on another page meanwhile
    when_shown(f"{_slot.name}-opened")(_slot.look_in)


def signer(host: Host) -> str | None:
    """The name to suggest, where the page keeps a log."""
    return usual_name() if host.is_logged else None


def change_faults(host: Host, change: FaultChange, by: str) -> None:
    slot = _SLOTS[host.page]
    if (job := host.tab.jobs.get(slot.name)) is not None:
        if not job.done:  # a second would cancel it
            raise InputError("The last change is still being learnt. Try again in a moment.")
        slot.look_in(host.tab)
    slot.start(
        host.tab, "Learning the rules, and trying them on held-out samples.", host.teaching(change, by)
    )
