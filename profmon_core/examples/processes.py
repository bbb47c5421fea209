"""Published in-control models, under names that a reader knows."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

from profmon_core.families import Model, read_model

DATA_FOLDER = Path(__file__).parent / "data"


@cache
def published_model(name: str) -> Model:
    return read_model(DATA_FOLDER / f"{name}.json")


@dataclass(frozen=True)
class Process:
    key: str
    title: str
    x_names: tuple[str, ...]
    y_names: tuple[str, ...]
    published_limits: tuple[tuple[str, float], ...] = ()  # for limits that are slow to simulate

    @cached_property
    def model(self) -> Model:
        return replace(published_model(self.key), x_names=self.x_names, y_names=self.y_names)


PROCESSES = {
    process.key: process
    for process in (
        Process("line", "Textbook line, y = 3 + 2x", ("x",), ("y",)),
        Process("optical", "Optical imaging", ("reference",), ("measured",)),
        Process("torque", "Torque meter, three responses", ("torque",), ("hard", "semihard", "soft")),
        Process("two-response", "Two-response study", ("x1", "x2"), ("y1", "y2")),
        Process(
            "aec",
            "AEC capacitors, pass/fail",
            ("dissipation", "leakage"),
            ("failure",),
            (("ewma-glm", 17.7),),
        ),
    )
}
