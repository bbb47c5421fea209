"""A change made to a running process, and its size in words."""

from dataclasses import dataclass

from profmon_core.diagnosis.wording import told_apart
from profmon_core.models import LinearModel, Model
from profmon_core.models.parameters import Parameter, feasible_size, find_parameter, shifted
from profmon_core.problems import InputError

MOST_SAMPLES = 10_000
DRIFT_SAMPLES = 20
OUTLIER_ECHO = 5  # samples, from the outlier on, in which a signal is put down to it
FORMS = ("step", "drift", "outlier")

_LARGEST = 1000
_USUAL_SIZES = {"coefficient": 1.0, "sigma": 2.0, "correlation": -0.4, "predictor": 0.5}


@dataclass(frozen=True)
class Shift:
    """`size` is in the units of `Parameter`, and `start` is the number of the first sample affected."""

    parameter: str
    size: float
    start: int
    form: str = "step"

    def __post_init__(self) -> None:
        if self.form not in FORMS:
            raise InputError(f"A shift is a step, a drift or an outlier, not “{self.form}”.")
        if not 1 <= self.start <= MOST_SAMPLES:
            raise InputError(
                f"A shift must start at a sample from 1 to {MOST_SAMPLES:,}, not {self.start:,}."
            )
        if not abs(self.size) <= _LARGEST:
            raise InputError(f"The size of a shift must be a number from −{_LARGEST:,} to {_LARGEST:,}.")

    def check(self, model: Model) -> None:
        parameter = find_parameter(model, self.parameter)
        if self.size == parameter.neutral_size:
            usual = usual_size(model, parameter)
            raise InputError(f"A size of {self.size:g} changes nothing. Try {usual:g}.")
        if parameter.role == "sigma" and self.size < 1 / _LARGEST:
            raise InputError(
                f"σ is multiplied by the size, so it must be at least {1 / _LARGEST:g}. Try 0.5."
            )
        shifted(model, self.parameter, self.size)

    def share_at(self, sample: int) -> float:
        """How much of the shift is in this sample."""
        age = sample - self.start + 1
        if self.form == "drift":
            return min(max(age / DRIFT_SAMPLES, 0.0), 1.0)
        return float(age == 1 if self.form == "outlier" else age >= 1)

    def explains(self, sample: int) -> bool:
        """Whether a signal at this sample is a true one."""
        return self.start <= sample and (self.form != "outlier" or sample < self.start + OUTLIER_ECHO)

    def applied(self, model: Model, share: float = 1.0) -> Model:
        if not share:
            return model
        neutral = find_parameter(model, self.parameter).neutral_size
        return shifted(model, self.parameter, neutral + share * (self.size - neutral))

    def extent(self, model: Model) -> str:
        """The size both ways: "level of y from 13.0 to 14.0 (+1σ)"."""
        parameter = find_parameter(model, self.parameter)
        before, after = told_apart(parameter.value, parameter.value_after(self.size))
        signed = f"{self.size:+g}".replace("-", "−")
        size = f"σ × {self.size:g}" if parameter.role == "sigma" else signed + _unit(model, parameter)
        return f"{parameter.label} from {before} to {after} ({size})"

    def describe(self, model: Model) -> str:
        """A phrase: "a jump in the level of y from 13.0 to 14.0 (+1σ), between samples 20 and 21"."""
        moment = {
            "step": f"between samples {self.start - 1} and {self.start}"
            if self.start > 1
            else "from the start",
            "drift": f"over samples {self.start} to {self.start + DRIFT_SAMPLES - 1}",
            "outlier": f"at sample {self.start} alone",
        }[self.form]
        return f"{'a drift' if self.form == 'drift' else 'a jump'} in the {self.extent(model)}, {moment}"


def _unit(model: Model, parameter: Parameter) -> str:
    if parameter.role == "correlation":
        return ""
    if isinstance(model, LinearModel) or parameter.role == "predictor":
        return "σ"
    return " in log odds" if parameter.key == "intercept" else " in log odds per σ"


def size_label(model: Model, parameter: Parameter) -> str:
    if parameter.role == "sigma":
        return "Multiply σ by"
    return {"": "Add to it", "σ": "Size, in σ"}.get(_unit(model, parameter), "Size, in log odds")


def usual_size(model: Model, parameter: Parameter) -> float:
    """A size that most charts see within ten samples or so."""
    return feasible_size(model, parameter.key, _USUAL_SIZES[parameter.role])
