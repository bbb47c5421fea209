"""Which page an address shows."""

from collections.abc import Callable
from typing import Any, NamedTuple

from dash import ClientsideFunction, Input, Output, callback, clientside_callback
from dash.development.base_component import Component

from callbacks import design, monitor, saved, simulator
from callbacks.feedback import close_dialog
from callbacks.forms import tab_of
from layouts.methods import methods_page
from layouts.shell import WALL, missing_page, navigation
from server.access import is_owner
from server.services import services
from server.tabs import Tab


class Page(NamedTuple):
    title: str
    render: Callable[[Tab, str], Component]  # from the tab and the address's query string
    for_learners: bool = True


PAGES = {
    "/": Page("Monitor", monitor.render),
    "/simulator": Page("Simulator", simulator.render),
    "/design": Page("Design", design.render),
    "/saved": Page("Saved", saved.render, for_learners=False),
    "/methods": Page("Methods", lambda tab, query: methods_page()),
}


def _show_page(path: str | None, query: str | None, key: str) -> tuple[Any, Any]:
    path = (path or "/").rstrip("/") or "/"
    offered = [(own, page.title) for own, page in PAGES.items() if page.for_learners or is_owner()]
    offered[-1:-1] = [(WALL, "Wall")] * is_owner()
    links = navigation(offered, path)
    close_dialog()  # it spoke of the page that is going
    if path != "/":  # the Monitor page says so itself, once it is charted
        services().page_shown.set()
    if path not in PAGES:
        return missing_page(), links
    return PAGES[path].render(tab_of(key), (query or "").removeprefix("?")), links


def register() -> None:
    clientside_callback(ClientsideFunction("profmon", "tabKey"), Output("tab", "data"), Input("tab", "id"))
    clientside_callback(ClientsideFunction("profmon", "pageShown"), Input("navigation", "children"))
    callback(
        Output("page", "children"),
        Output("navigation", "children"),
        Input("address", "pathname"),
        Input("address", "search"),
        Input("tab", "data"),
    )(_show_page)
