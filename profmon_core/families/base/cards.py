"""What the Methods page says of a chart or a model."""

from typing import NamedTuple


class Card(NamedTuple):
    """A method in words, for whoever chooses it."""

    tagline: str
    use: str
    blind_spots: str
    formula: str
    paper: str = ""
