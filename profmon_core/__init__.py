"""Control charts for processes whose every sample is a curve. `__all__` is the public interface."""

import importlib
from typing import TYPE_CHECKING, Any

from profmon_core.version import __version__ as __version__

if TYPE_CHECKING:
    from profmon_core.baseline import Baseline as Baseline
    from profmon_core.baseline import fit_baseline as fit_baseline
    from profmon_core.charts.elr import ELR as ELR
    from profmon_core.charts.elr import ELRT as ELRT
    from profmon_core.charts.ewma_glm import EWMAGLM as EWMAGLM
    from profmon_core.charts.kmw import KMW as KMW
    from profmon_core.charts.max_mcusum import MaxMCUSUM as MaxMCUSUM
    from profmon_core.charts.max_mewma import MaxMEWMA as MaxMEWMA
    from profmon_core.charts.mewma import MEWMA as MEWMA
    from profmon_core.charts.monitoring import CalibratedChart as CalibratedChart
    from profmon_core.charts.monitoring import Result as Result
    from profmon_core.charts.newma_glm import NEWMAGLM as NEWMAGLM
    from profmon_core.charts.rank_mewma import RankMEWMA as RankMEWMA
    from profmon_core.charts.registry import recommended_chart as recommended_chart
    from profmon_core.charts.self_starting import SelfStarting as SelfStarting
    from profmon_core.charts.shewhart_glm import ShewhartGLM as ShewhartGLM
    from profmon_core.charts.t2 import T2 as T2
    from profmon_core.diagnosis import Diagnosis as Diagnosis
    from profmon_core.diagnosis import diagnose as diagnose
    from profmon_core.families.base.model import draw_profiles as draw_profiles
    from profmon_core.families.glm.logistic_model import LogisticModel as LogisticModel
    from profmon_core.families.linear.model import LinearModel as LinearModel
    from profmon_core.families.model_files import read_model as read_model
    from profmon_core.families.model_files import write_model as write_model
    from profmon_core.monitoring.comparison import compare as compare
    from profmon_core.monitoring.keywords import monitor as monitor
    from profmon_core.problems import InputError as InputError
    from profmon_core.profiles import Profiles as Profiles
    from profmon_core.reading import read_profiles as read_profiles
    from profmon_core.runlength.calibration import calibrate as calibrate
    from profmon_core.runlength.engine import Engine as Engine
    from profmon_core.runlength.simulation import RunLengths as RunLengths
    from profmon_core.runlength.simulation import run_lengths as run_lengths

# Each is imported on its first use, so that the help of the command does not wait for the library.
_HOMES = {
    "ELR": "charts.elr",
    "ELRT": "charts.elr",
    "EWMAGLM": "charts.ewma_glm",
    "KMW": "charts.kmw",
    "MEWMA": "charts.mewma",
    "NEWMAGLM": "charts.newma_glm",
    "T2": "charts.t2",
    "Baseline": "baseline",
    "CalibratedChart": "charts.monitoring",
    "Diagnosis": "diagnosis",
    "Engine": "runlength.engine",
    "InputError": "problems",
    "LinearModel": "families.linear.model",
    "LogisticModel": "families.glm.logistic_model",
    "MaxMCUSUM": "charts.max_mcusum",
    "MaxMEWMA": "charts.max_mewma",
    "Profiles": "profiles",
    "RankMEWMA": "charts.rank_mewma",
    "Result": "charts.monitoring",
    "RunLengths": "runlength.simulation",
    "SelfStarting": "charts.self_starting",
    "ShewhartGLM": "charts.shewhart_glm",
    "calibrate": "runlength.calibration",
    "compare": "monitoring.comparison",
    "diagnose": "diagnosis",
    "draw_profiles": "families.base.model",
    "fit_baseline": "baseline",
    "monitor": "monitoring.keywords",
    "read_model": "families.model_files",
    "read_profiles": "reading",
    "recommended_chart": "charts.registry",
    "run_lengths": "runlength.simulation",
    "write_model": "families.model_files",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    found = globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    return found


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
