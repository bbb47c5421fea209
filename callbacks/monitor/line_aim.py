"""The saving dialog's question on false alarms: reading its answers, and saying what they mean."""

from dash import Input, callback

from callbacks.feedback import fill
from callbacks.forms import TAB, tab_of
from callbacks.monitor.state import MonitorState
from layouts.components import note
from layouts.dialogs import ANSWERS
from layouts.fields import Form
from layouts.saved.line_aim import KEEP, MEANING, meaning
from profmon_core.monitoring.saving import LineRequest
from profmon_core.problems import InputError

HOW_TO_GIVE_PACE = "Type it above, such as 10 s."

_FIELDS = [Input(Form(ANSWERS, {}).id(field), "value") for field in ("pace", "false-alarms")]


def line_request(pace: str | None, false_alarms: str | None) -> LineRequest:
    return LineRequest.typed(
        (pace or "").strip() or None, None if false_alarms == KEEP else false_alarms or None
    )


@callback(*_FIELDS, TAB, prevent_initial_call=True)
def answered(pace: str | None, false_alarms: str | None, key: str) -> None:
    try:
        result = tab_of(key).state(MonitorState).result().answer
        fill(
            MEANING,
            meaning(result.analysis, line_request(pace, false_alarms).aim_for(result, HOW_TO_GIVE_PACE)),
        )
    except InputError as error:  # it may be half typed, so this is no alert
        fill(MEANING, note(str(error)))
