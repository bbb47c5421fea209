"""Changes made in the Design page's fields."""

from typing import Any

from dash import callback

from callbacks.design.form import starting_texts, within_of
from callbacks.design.page import refresh, show
from callbacks.design.state import DesignState
from callbacks.forms import SidePanel, tab_of


@callback(*SidePanel.inputs("design"), prevent_initial_call=True)
def form_changed(_: Any, __: Any, edition: int, key: str) -> None:
    tab = tab_of(key)
    with tab.lock:  # quick changes are taken, and answered, in turn
        state = tab.state(DesignState)
        changes = state.panel.changes(edition)
        within = {"within": changes.pop("within")} if "within" in changes else None
        if changes:
            refresh(tab, **changes | starting_texts(changes.get("model", ""), state.subject))
        if within is not None:  # the run lengths in hand answer this
            state.form["within"] = within_of(within)
            if state.designed is not None:
                show(tab, state.designed, stopped=state.stopped)
