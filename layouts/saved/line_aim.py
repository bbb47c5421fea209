"""The part of the saving dialog that asks for false alarms in the line's own time."""

from dash import html
from dash.development.base_component import Component

from layouts.components import alert, columns, note
from layouts.dialogs import ANSWERS
from layouts.fields import Form
from profmon_core.analysis import Analysis
from profmon_core.problems import sample_word
from profmon_core.runlength.line_time import LineAim, duration_in_words, pace_of

KEEP = "keep"
MEANING = "line-aim-meaning"

_CHOICES = {
    KEEP: "Keep the present limits",
    "1 hour": "One an hour",
    "8 hours": "One a shift of 8 hours",
    "1 day": "One a day",
    "1 week": "One a week",
    "1 month": "One a month",
    "1 year": "One a year",
}


def aim_fields(analysis: Analysis) -> list[Component]:
    pace, word = pace_of(analysis.data), sample_word(analysis.data.sample_name)
    form = Form(ANSWERS, {"pace": duration_in_words(pace) if pace else "", "false-alarms": KEEP})
    help = "From their times, without long pauses" if pace else "Such as 10 s, 5 min or 1 day"
    return [
        columns(
            form.text("pace", f"One {word} comes every", help, debounce=300),
            form.choice("false-alarms", "False alarms", _CHOICES, "Counted in running time"),
        ),
        html.Div(
            meaning(analysis, LineAim(pace) if pace else None),
            id=MEANING,
            className="stack tight",
            role="status",
        ),
    ]


def meaning(analysis: Analysis, line: LineAim | None) -> list[Component]:
    charts, name = [result.calibrated for result in analysis.results], analysis.data.sample_name
    words = sample_word(name, several=True)
    if line is None:
        return [note(f"Say how often {words} come, to see what the limits mean in your line's time.")]
    present = LineAim(line.pace).meaning(charts, name)
    told = f"The present limits aim at {present}." if present else "The present limits have no known rate."
    if line.arl0 is None:
        return [note(told)]
    told += (
        f" Saving sets them for one in {line.arl0:,.0f} {words}, also on the chart so far. "
        "The rarer the false alarms, the later a small change is seen."
    )
    shortfall = line.shortfall(charts, name)
    return [note(told), *([alert(shortfall, kind="warning")] if shortfall else [])]
