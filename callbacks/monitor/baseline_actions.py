"""The buttons that mend a baseline."""

from typing import Any

from callbacks.feedback import close_dialog, open_dialog
from callbacks.forms import form_values
from callbacks.monitor.actions import BUTTONS, charted_of
from callbacks.monitor.showing import refresh
from callbacks.monitor.state import MonitorState
from layouts.monitor.baseline import exclusion_dialog
from profmon_core.baseline import Baseline
from profmon_core.problems import InputError
from server.tabs import Tab


def _baseline(state: MonitorState) -> Baseline:
    if (baseline := charted_of(state).analysis.baseline) is None:
        raise InputError("There is no baseline. Choose to estimate the model from one.")
    return baseline


@BUTTONS.on("remedy")
def _remedy(tab: Tab, state: MonitorState, which: str) -> None:
    code, index = which.split("/")
    check = next(check for check in charted_of(state).analysis.checks if check.code == code)
    settings = check.remedies[int(index)].settings
    learning = state.form["model"] == "self-starting" and set(settings) == {"degree"}
    state.change(model="self-starting" if learning else "baseline", **settings)
    refresh(tab, redraw_side=True)


@BUTTONS.on("ask-exclude")
def _ask_exclude(tab: Tab, state: MonitorState, position: int) -> None:
    open_dialog("Exclude from the baseline", *exclusion_dialog(_baseline(state), position))


@BUTTONS.on("exclude")
def _exclude(tab: Tab, state: MonitorState, _: Any) -> None:
    sample, reason = (form_values("exclusion")[field].strip() for field in ("sample", "reason"))
    _baseline(state).data.position(sample)
    if not reason:
        raise InputError("Give the reason for excluding this sample.")
    state.excluded = state.excluded | {sample: reason}
    close_dialog()
    refresh(tab)


@BUTTONS.on("restore")
def _restore(tab: Tab, state: MonitorState, index: int) -> None:
    state.excluded.pop(list(_baseline(state).excluded)[index], None)
    refresh(tab)
