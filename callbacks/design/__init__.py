"""The Design page. Importing this registers its callbacks."""

from dash.development.base_component import Component

from callbacks.design import actions, showing, tables
from layouts.design.page import TABLES_QUERY
from server.tabs import Tab

__all__ = ["actions", "render"]


def render(tab: Tab, query: str) -> Component:
    return tables.render(tab) if query == TABLES_QUERY else showing.render(tab)
