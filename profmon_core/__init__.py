"""Control charts for processes whose every sample is a curve. `__all__` is the public interface."""

from profmon_core.baseline import Baseline, fit_baseline
from profmon_core.charts.elr import ELR, ELRT
from profmon_core.charts.ewma_glm import EWMAGLM
from profmon_core.charts.kmw import KMW
from profmon_core.charts.max_mcusum import MaxMCUSUM
from profmon_core.charts.max_mewma import MaxMEWMA
from profmon_core.charts.mewma import MEWMA
from profmon_core.charts.monitoring import CalibratedChart, Result
from profmon_core.charts.newma_glm import NEWMAGLM
from profmon_core.charts.rank_mewma import RankMEWMA
from profmon_core.charts.registry import recommended_chart
from profmon_core.charts.self_starting import SelfStarting
from profmon_core.charts.shewhart_glm import ShewhartGLM
from profmon_core.charts.t2 import T2
from profmon_core.diagnosis import Diagnosis, diagnose
from profmon_core.families.glm.logistic_model import LogisticModel
from profmon_core.families.linear.model import LinearModel
from profmon_core.families.model import draw_profiles
from profmon_core.families.model_files import read_model, write_model
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles
from profmon_core.reading import read_profiles
from profmon_core.runlength.calibration import calibrate
from profmon_core.runlength.engine import Engine
from profmon_core.runlength.simulation import RunLengths, run_lengths
from profmon_core.version import __version__ as __version__

__all__ = [
    "ELR",
    "ELRT",
    "EWMAGLM",
    "KMW",
    "MEWMA",
    "NEWMAGLM",
    "T2",
    "Baseline",
    "CalibratedChart",
    "Diagnosis",
    "Engine",
    "InputError",
    "LinearModel",
    "LogisticModel",
    "MaxMCUSUM",
    "MaxMEWMA",
    "Profiles",
    "RankMEWMA",
    "Result",
    "RunLengths",
    "SelfStarting",
    "ShewhartGLM",
    "calibrate",
    "diagnose",
    "draw_profiles",
    "fit_baseline",
    "read_model",
    "read_profiles",
    "recommended_chart",
    "run_lengths",
    "write_model",
]
