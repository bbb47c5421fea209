"""One callback for all the buttons of a page, which `layouts.components.button_maker` makes."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from dash import ALL, Input, State, callback

from callbacks.forms import TAB, clicked, form_fields, tab_of
from server.tabs import Tab

PageState = TypeVar("PageState")
Action = Callable[[Tab, PageState, Any], None]


class Buttons(Generic[PageState]):
    """An action gets the tab, the page's state and its button's argument. It may read the named `forms`."""

    def __init__(self, page: str, state: type[PageState], *forms: str) -> None:
        self._actions: dict[str, Action[PageState]] = {}
        fields = [field for form in forms for field in form_fields(form, State)]

        @callback(Input({page: ALL, "argument": ALL}, "n_clicks"), TAB, *fields, prevent_initial_call=True)
        def pressed(_: Any, key: str, *fields: Any) -> None:
            if button := clicked():
                tab = tab_of(key)
                self._actions[button[page]](tab, tab.state(state), button["argument"])

    def on(self, *names: str) -> Callable[[Action[PageState]], Action[PageState]]:
        def register(action: Action[PageState]) -> Action[PageState]:
            self._actions.update(dict.fromkeys(names, action))
            return action

        return register
