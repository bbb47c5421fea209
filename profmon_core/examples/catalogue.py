"""The examples of the Monitor page: data, a model, a story and a credit for each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from profmon_core.charts.self_starting import SelfStarting
from profmon_core.examples.press import press_strokes
from profmon_core.examples.processes import DATA_FOLDER, PROCESSES, ExampleProcess
from profmon_core.examples.screws import screw_runs
from profmon_core.families import Model, draw_profiles
from profmon_core.profiles import Profiles, join_profiles
from profmon_core.reading import read_profiles
from profmon_core.specification import Tolerance

_SEED = 0
_DECIMALS = 4

_TORQUE_PAPER = "Ghashghaei and Amiri (2017), Scientia Iranica E"
_AEC_CREDIT = "Simulated from the fit published by Shang, Tsung and Zou (2011), J. Qual. Technol. 43(3)."
_AEC_LINE = (
    "Each simulated sample is 100 aluminium electrolytic capacitors (AEC), which pass or fail depending on "
    "their dissipation factor and leakage current."
)
_KNOWN_FAULTS = {
    **dict.fromkeys((9, 34, 58, 87), "stripped thread"),
    **dict.fromkeys((21, 45, 66, 93), "cross thread"),
}
_LATER_FAULTS = {107: "too tight", 116: "bit slips out", 124: "crack", 133: "stripped thread"}


@dataclass(frozen=True)
class Example:
    key: str
    family: str
    title: str
    story: str
    credit: str
    load: Callable[[], Profiles]
    process: ExampleProcess | None  # None for an example with no known model
    charts: tuple[str, ...]
    baseline: int = SelfStarting.baseline  # samples, from which such an example's model is estimated
    options: Mapping[str, Any] = field(default_factory=dict)  # of that estimate
    tolerances: tuple[Tolerance, ...] = ()
    faults: Mapping[str, str] = field(
        default_factory=dict
    )  # baseline samples to teach: id → the fault's name

    @cached_property
    def data(self) -> Profiles:
        return self.load()

    @property
    def excluded(self) -> dict[str, str]:
        """The samples that are left out of the model, with the reasons."""
        return {sample: f"an example of {fault}" for sample, fault in self.faults.items()}


def _measured(name: str, process: str) -> Profiles:
    names = PROCESSES[process]
    return read_profiles(DATA_FOLDER / f"{name}.csv", x=names.x_names, y=names.y_names)


def _with(model: Model, entry: str, index: tuple[int, ...], value: float) -> Model:
    values = getattr(model, entry).copy()
    values[index] = value
    return replace(model, **{entry: values})


def _simulated(
    process: str, before: int, after: int, entry: str, index: tuple[int, ...], value: float
) -> Profiles:
    """In-control samples, then samples with one entry of the model set to a new value."""
    model, rng = PROCESSES[process].model, np.random.default_rng(_SEED)
    calm = draw_profiles(model, before, seed=rng)
    moved = draw_profiles(_with(model, entry, index, value), after, seed=rng, first=before + 1)
    data = join_profiles([calm, moved])
    # Rounded, so that the example's download gives the example's statistics.
    event = None if data.trials is None else "1"
    return replace(data, x=data.x.round(_DECIMALS), y=data.y.round(_DECIMALS), event=event)


def _shifted(process: str, noun: str, before: int, after: int, key: str, size: float) -> Profiles:
    model, rng = PROCESSES[process].model, np.random.default_rng(_SEED)
    calm = draw_profiles(model, before, seed=rng)
    data = join_profiles([calm, draw_profiles(model.shifted(key, size), after, seed=rng, first=before + 1)])
    return replace(data, y=data.y.round(_DECIMALS), sample_name=noun)


def _screws() -> Profiles:
    """Only the baseline's parts have been inspected."""
    data = screw_runs(140, np.random.default_rng(_SEED), _KNOWN_FAULTS | _LATER_FAULTS)
    results = [_KNOWN_FAULTS.get(number, "OK") for number in range(1, 101)]
    return replace(data, labels={"inspection": (*results, *[None] * 40)})


_ALL = (
    Example(
        "optical",
        "Optical imaging",
        "Six days of calibration",
        "An optical imaging system measures three reference line widths, in µm, once a day. While its "
        "calibration holds, the readings lie close to a known straight line.",
        "NIST/SEMATECH data, as analysed by Zhang, Li and Wang (2009), Comput. Stat. Data Anal. 53.",
        partial(_measured, "optical", "optical"),
        PROCESSES["optical"],
        ("elr",),
    ),
    Example(
        "press",
        "Press fit",
        "One chipped part",
        "A press records the force along each stroke. The curve follows no formula, and good parts differ. "
        "The first 40 parts are the baseline, and part 47 has a chip in its bore.",
        "Simulated data.",
        lambda: press_strokes(60, np.random.default_rng(_SEED), chipped=[47]),
        None,
        ("rank-mewma",),
        40,
        {"curve": "free"},
    ),
    Example(
        "screws",
        "Screw joints",
        "Good and bad parts",
        "The first 100 parts were inspected, and 8 of them teach two faults. The peak torque has a "
        "tolerance. Then part 107 is too tight, 116 ends early, 124 has a fault of a new kind, and 133 a "
        "stripped thread.",
        "Simulated data.",
        _screws,
        None,
        ("rank-mewma",),
        100,
        {"curve": "free"},
        (Tolerance(feature="peak", upper=1.85),),
        {str(number): fault for number, fault in sorted(_KNOWN_FAULTS.items())},
    ),
    Example(
        "elisa",
        "ELISA",
        "A weaker antibody",
        "Each plate has a blank and seven standards, in duplicate, and good plates differ in their top. The "
        "first 30 are the baseline. From plate 36, a new lot of antibody moves the EC50 from 25 to 40 ng/mL.",
        "Simulated data.",
        partial(_shifted, "elisa", "plate", 35, 5, "ec50", 60),
        None,
        ("elr",),
        30,
        {"curve": "4pl", "weights": "1/y2", "between_samples": True},
    ),
    Example(
        "defects",
        "Coating defects",
        "A worn nozzle",
        "Each shift, defects are counted on 5 m² of coated sheet at each of eight line speeds. The first 30 "
        "shifts are the baseline. From shift 41, a worn nozzle raises the rate by 25%.",
        "Simulated data.",
        partial(_shifted, "defects", "shift", 40, 10, "intercept", 25),
        None,
        ("ewma-glm",),
        30,
    ),
    Example(
        "start-up",
        "Start-up",
        "A new process",
        "A new process has no known line yet, so the self-starting chart learns it from the first five "
        "samples and keeps learning. These simulated data change after sample 20.",
        "Simulated by Zou, Zhou, Wang and Tsung (2007), J. Qual. Technol. 39.",
        partial(_measured, "start-up", "line"),
        None,
        ("self-starting",),
    ),
    Example(
        "torque",
        "Torque meter",
        "Ten real samples",
        "A torque meter is checked on a hard, a semihard and a soft joint at five torques. Max-MEWMA "
        "signals on these “in-control” samples because the curves are not straight: the published σ includes "
        "their shared bend, so the samples agree far better than it predicts.",
        f"Data and model from {_TORQUE_PAPER}.",
        partial(_measured, "torque", "torque"),
        PROCESSES["torque"],
        ("max-mewma",),
    ),
    Example(
        "torque-mean",
        "Torque meter",
        "Simulated: a level rises",
        "Nine simulated samples follow the published torque model. Then the hard joint's intercept moves "
        "from 1.0696 to 1.4, a third of its σ.",
        f"Simulated from the scenario of {_TORQUE_PAPER}.",
        partial(_simulated, "torque", 9, 21, "coefficients", (0, 0), 1.4),
        PROCESSES["torque"],
        ("max-mewma", "elrt"),
    ),
    Example(
        "torque-scatter",
        "Torque meter",
        "Simulated: a σ rises",
        "Ten simulated samples follow the published torque model. Then the soft joint's σ grows from 1.92 to "
        "2.1 with the covariances kept, which also loosens its close tie to the semihard joint.",
        f"Simulated from the scenario of {_TORQUE_PAPER}.",
        partial(_simulated, "torque", 10, 15, "covariance", (2, 2), 2.1**2),
        PROCESSES["torque"],
        ("max-mewma", "elrt"),
    ),
    Example(
        "aec",
        "AEC capacitors",
        "A predictor shifts",
        f"{_AEC_LINE} After sample 20 the mean dissipation factor rises by 0.05, as in the paper.",
        _AEC_CREDIT,
        partial(_simulated, "aec", 20, 10, "predictor_mean", (0,), 0.1027 + 0.05),
        PROCESSES["aec"],
        ("ewma-glm",),
    ),
    Example(
        "aec-small",
        "AEC capacitors",
        "A tiny change of relationship",
        f"{_AEC_LINE} After sample 20 the dissipation's coefficient rises by 0.1, as in the paper: a signal "
        "then takes 186 samples on average, so any early one, here or in the paper, is a chance alarm.",
        _AEC_CREDIT,
        partial(_simulated, "aec", 20, 20, "coefficients", (1,), -2.049 + 0.1),
        PROCESSES["aec"],
        ("ewma-glm",),
    ),
    Example(
        "aec-large",
        "AEC capacitors",
        "A large change of relationship",
        f"{_AEC_LINE} After sample 20 the dissipation's coefficient rises by 12, so that the same capacitors "
        "fail almost four times as often.",
        _AEC_CREDIT,
        partial(_simulated, "aec", 20, 15, "coefficients", (1,), -2.049 + 12),
        PROCESSES["aec"],
        ("ewma-glm",),
    ),
)
EXAMPLES = {example.key: example for example in _ALL}
