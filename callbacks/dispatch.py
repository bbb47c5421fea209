"""One callback for all the buttons of a page, which `layouts.components.button_maker` makes."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from dash import ALL, Input, State, callback, ctx

from callbacks.forms import TAB, form_fields, tab_of
from server.tabs import Tab

PageState = TypeVar("PageState")
Action = Callable[[Tab, PageState, Any], None]


class Buttons(Generic[PageState]):
    """An action gets the tab, the page's state and its button's argument. It may read the named `forms`."""

    def __init__(
        self,
        page: str,
        state: type[PageState],
        *forms: str,
        states: Sequence[State] = (),
        running: Any = None,
    ) -> None:
        self._actions: dict[str, Action[PageState]] = {}
        states = [*states, *(field for form in forms for field in form_fields(form, State))]
        clicks = Input({page: ALL, "argument": ALL}, "n_clicks")

        @callback(clicks, TAB, *states, running=running, prevent_initial_call=True)
        def pressed(_: Any, key: str, *states: Any) -> None:
            # A button that has only just appeared has no clicks.
            for click in [click for click in ctx.triggered if click["value"]][:1]:
                tab, button = tab_of(key), ctx.triggered_prop_ids[click["prop_id"]]
                self._actions[button[page]](tab, tab.state(state), button["argument"])

    def on(self, *names: str) -> Callable[[Action[PageState]], Action[PageState]]:
        def register(action: Action[PageState]) -> Action[PageState]:
            self._actions.update(dict.fromkeys(names, action))
            return action

        return register
