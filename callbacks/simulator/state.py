"""The run in hand on one tab's Simulator page."""

from dataclasses import dataclass, field
from typing import Any

from callbacks.forms import SidePanel
from profmon_core.problems import InputError
from profmon_core.simulator.expectations import Expectation
from profmon_core.simulator.run import Run
from profmon_core.simulator.scenario import Scenario
from server.jobs import Job


@dataclass
class SimulatorState:
    origin: Scenario = field(default_factory=Scenario)  # as it was opened; Reset goes back to its events
    run: Run | None = None  # None until the first limits are set
    serial: int = 0  # of the run, so that the browser can tell a new one
    debrief: str | None = None  # of a mystery just revealed
    panel: SidePanel = field(default_factory=lambda: SidePanel("simulator"))
    planned: dict[str, Any] = field(default_factory=dict)  # the fields of the shift to inject
    averaging: Job[tuple[Expectation, ...]] | None = None  # the scoreboard's job
    averaged: object = None  # what it was joined for

    @property
    def scenario(self) -> Scenario:
        return self.origin if self.run is None else self.run.scenario

    @property
    def running(self) -> Run:
        if self.run is None:
            raise InputError("There is no run yet. Wait for the limits, or reload the page to start one.")
        return self.run

    @property
    def held_bytes(self) -> int:
        return 0 if self.run is None else self.run.held_bytes
