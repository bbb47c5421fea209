"""The card's tabs and buttons. Only the open tab is drawn."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from callbacks.dispatch import Buttons
from callbacks.feedback import fill
from callbacks.parts.host import HOST, CardState, Host, card_state, host_on
from callbacks.places import Drawing
from layouts.dialogs import ANSWERS
from layouts.parts import FORM, card
from server.tabs import Tab

Drawings = Callable[[Host], Mapping[str, Drawing]]
HostAction = Callable[[Host, Any], None]


class CardTab(NamedTuple):
    title: str
    drawings: Drawings


_ORDER = ("samples", "tolerances", "faults")
_SECTIONS: dict[str, CardTab] = {}
_BUTTONS = Buttons("parts", CardState, FORM, ANSWERS, states=HOST[1:])


def section(key: str, title: str) -> Callable[[Drawings], Drawings]:
    """Adds a tab. Its function gives the places in their order. Giving other places redraws them all."""

    def register(drawings: Drawings) -> Drawings:
        _SECTIONS[key] = CardTab(title, drawings)
        return drawings

    return register


def on(*names: str) -> Callable[[HostAction], HostAction]:
    """Adds what these buttons do."""

    def register(act: HostAction) -> HostAction:
        @_BUTTONS.on(*names)
        def pressed(tab: Tab, _: CardState, argument: Any) -> None:
            act(host_on(tab), argument)
            show_card(host_on(tab))

        return act

    return register


@on("open")
def _open(host: Host, key: str) -> None:
    host.card.section = key


def show_card(host: Host) -> None:
    state = host.card
    key, places = state.section, state.places
    drawings = _SECTIONS[key].drawings(host)
    titles = {own: _SECTIONS[own].title for own in _ORDER if own in _SECTIONS}
    if not places.shows("body", outline := (key, tuple(drawings))):
        body = card.body(key, titles[key], {place: build() for place, (_, build) in drawings.items()})
        fill("parts-body", body)
        places.origins = {"body": outline} | {place: origin for place, (origin, _) in drawings.items()}
    places.draw(
        {
            "tabs": (key, lambda: card.tabs(titles, key)),
            "count": (host.edition, lambda: card.count_line(host.judgements)),
            **drawings,
        }
    )


def forget_card(tab: Tab, page: str) -> None:
    """The page is drawn anew, with an empty card."""
    card_state(tab, page).places.origins.clear()


def clear_card(tab: Tab, page: str) -> None:
    """There is nothing to judge. The style sheet hides an empty card."""
    if card_state(tab, page).places.origins:
        forget_card(tab, page)
        for place in ("count", "tabs", "body"):
            fill(f"parts-{place}", None)
