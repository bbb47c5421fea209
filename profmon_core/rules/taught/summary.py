"""What has been taught, for people and for scripts."""

from typing import Any

from profmon_core.problems import counted
from profmon_core.quotes import quoted
from profmon_core.rules.taught.faults import KnownFault, TaughtFaults
from profmon_core.rules.taught.held_out import HeldOutCounts


def taught_lines(taught: TaughtFaults | None, column: str) -> list[str]:
    """`column` is the name of the samples' ids."""
    return [*map(_line, taught.known), taught.expected.sentence(column)] if taught else []


def _line(fault: KnownFault) -> str:
    rules = " ".join(f"({at}) {rule.sentence}" for at, rule in enumerate(fault.rules, 1) if rule.on)
    told = f"Taught fault {quoted(fault.name)}, from {counted(fault.cases, 'case')}."
    return " ".join(filter(None, [told, rules and f"Bad if: {rules}", fault.caution]))


def taught_json(taught: TaughtFaults | None) -> dict[str, Any]:
    """The key "taught", where there is something to tell."""
    if taught is None:
        return {}
    steps = list(map(_step_json, taught.steps))
    faults = list(map(_fault_json, taught.known))
    return {"taught": {"faults": faults, "expected": steps[taught.strictness], "steps": steps}}


def _fault_json(fault: KnownFault) -> dict[str, Any]:
    rules = [
        {"rule": one.sentence, "limit": one.limit, "on": one.on, "edited": one.edited, "catches": one.catches}
        for one in fault.rules
    ]
    return {"name": fault.name, "cases": fault.cases, "samples": list(fault.ids), "rules": rules} | {
        "caution": fault.caution or None
    }


def _step_json(step: HeldOutCounts) -> dict[str, Any]:
    return step._asdict() | {
        "catch_rate": step.catch_rate,
        "catch_range": step.catch_range and list(step.catch_range),
        "reject_rate": step.reject_rate,
        "reject_range": list(step.reject_range),
    }
