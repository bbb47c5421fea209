"""The in-control models that the Simulator and the Design page offer."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path

from profmon_core.examples.press import press_model
from profmon_core.families import Model, read_model

DATA_FOLDER = Path(__file__).parent / "data"


@cache
def published_model(name: str) -> Model:
    return read_model(DATA_FOLDER / f"{name}.json")


@dataclass(frozen=True)
class ExampleProcess:
    key: str
    title: str
    x_names: tuple[str, ...]
    y_names: tuple[str, ...]
    published_limits: tuple[tuple[str, float], ...] = ()  # for limits that are slow to simulate
    simulated: Callable[[], Model] | None = None  # gives the model of a process that has no model file
    rival: Callable[[], Model] | None = None  # a wrong model of it, whose chart can race the right one's

    @cached_property
    def model(self) -> Model:
        model = self.simulated() if self.simulated else published_model(self.key)
        return replace(model, x_names=self.x_names, y_names=self.y_names)


PROCESSES = {
    process.key: process
    for process in (
        ExampleProcess("line", "Textbook line, y = 3 + 2x", ("x",), ("y",)),
        ExampleProcess("optical", "Optical imaging", ("reference",), ("measured",)),
        ExampleProcess("torque", "Torque meter, three responses", ("torque",), ("hard", "semihard", "soft")),
        ExampleProcess("two-response", "Two-response study", ("x1", "x2"), ("y1", "y2")),
        ExampleProcess(
            "aec",
            "AEC capacitors, pass/fail",
            ("dissipation", "leakage"),
            ("failure",),
            (("ewma-glm", 17.7),),
        ),
        ExampleProcess("elisa", "ELISA plate, a standard curve", ("concentration (ng/mL)",), ("absorbance",)),
        ExampleProcess("defects", "Coating defects, counts", ("speed (m/min)",), ("defects",)),
        ExampleProcess(
            "press",
            "Press stroke, a free curve",
            ("stroke (mm)",),
            ("force (kN)",),
            simulated=partial(press_model, curve="free"),
            rival=partial(press_model, degree=3, mean_curve=True, between_samples=True),
        ),
    )
}
