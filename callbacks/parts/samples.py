"""The card's first tab: the samples that are not ok."""

from callbacks.parts.card import section
from callbacks.parts.host import Host
from callbacks.places import Drawing


@section("samples", "Not ok")
def drawings(host: Host) -> dict[str, Drawing]:
    return {}
