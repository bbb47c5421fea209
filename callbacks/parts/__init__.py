"""The card on single samples, which both Monitor and Saved show. Importing this registers its callbacks.

Each of its tabs is written once, against `Host`, in a module that is imported here:

    @section("tolerances", "Tolerances")
    def drawings(host: Host) -> dict[str, Drawing]:
        draft = host.kept(Draft)
        return {"window": (draft.window, lambda: ...), "values": (host.edition, lambda: ...)}

    @on("add-tolerance")
    def _add(host: Host, argument: Any) -> None:
        host.set_rule(ToleranceRule, ..., by=form_values(FORM).get("by"))

A drawing fills the place `parts-NAME`, inside an element of the class `parts-KEY`, and only when its origin
has changed. On Saved, samples keep arriving, so a place in which the user types or drags must not have
`host.edition` or `host.analysis` in its origin. Make buttons with `layouts.parts.action`, and fields with
`Form(FORM, ...)`, or `Form(ANSWERS, ...)` in a dialog. The card is drawn again after each button. Any other
callback lists `*HOST` among its states, gets its host from `host_of`, and ends with `show_card`.
"""

from callbacks.parts import faults, samples, tolerances

__all__ = ["faults", "samples", "tolerances"]
