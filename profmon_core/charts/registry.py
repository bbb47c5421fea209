"""Every chart, by name. The pages, the commands and the Simulator offer what is listed here."""

from typing import Any

from profmon_core.charts.base import Chart
from profmon_core.charts.elr import ELR, ELRT
from profmon_core.charts.ewma_glm import EWMAGLM
from profmon_core.charts.kmw import KMW
from profmon_core.charts.max_mcusum import MaxMCUSUM
from profmon_core.charts.max_mewma import MaxMEWMA
from profmon_core.charts.mewma import MEWMA
from profmon_core.charts.newma_glm import NEWMAGLM
from profmon_core.charts.self_starting import SelfStarting
from profmon_core.charts.shewhart_glm import ShewhartGLM
from profmon_core.charts.t2 import T2
from profmon_core.models.matching import Model
from profmon_core.problems import InputError

# In order of preference: the first that fits a model is the one recommended.
_ALL: tuple[type[Chart], ...] = (
    ELR,
    KMW,
    MEWMA,
    ELRT,
    MaxMEWMA,
    MaxMCUSUM,
    T2,
    SelfStarting,
    EWMAGLM,
    ShewhartGLM,
    NEWMAGLM,
)
CHARTS = {chart.name: chart for chart in _ALL}


def chart_type(name: str) -> type[Chart]:
    try:
        return CHARTS[name.lower()]
    except KeyError:
        raise InputError(f"There is no chart “{name}”. Choose one of {', '.join(CHARTS)}.") from None


def charts_for(model: Model) -> list[type[Chart]]:
    """The charts to offer, the recommended one first. Of a chart and its special case, only the latter."""
    fitting = [chart for chart in _ALL if chart.misfit(model) is None]
    return [chart for chart in fitting if not any(other.__base__ is chart for other in fitting)]


def build_chart(name: str, model: Model, **settings: Any) -> Chart:
    """The named chart, with those of the settings that it has and that are not None."""
    kind = chart_type(name)
    own = {key: value for key, value in settings.items() if key in kind.setting_names() and value is not None}
    return kind(model, **own)
