"""Drawing only those places of a page that have changed, so that typing and zooming are not disturbed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from callbacks.feedback import fill

Drawing = tuple[Any, Callable[[], Any]]  # what a place is drawn from, and the function that builds it


@dataclass
class Places:
    """The place "chart" of the page "saved" is the component with the id "saved-chart"."""

    page: str
    origins: dict[str, Any] = field(default_factory=dict)  # what each place now shows

    def shows(self, place: str, origin: Any) -> bool:
        return place in self.origins and self.origins[place] == origin

    def update(self, place: str, origin: Any) -> bool:
        """Whether the caller must draw this place, in a way of its own."""
        stale, self.origins[place] = not self.shows(place, origin), origin
        return stale

    def draw(self, drawings: Mapping[str, Drawing]) -> None:
        for place, (origin, build) in drawings.items():
            if not self.shows(place, origin):
                fill(f"{self.page}-{place}", build())
                self.origins[place] = origin
