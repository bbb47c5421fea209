"""Every chart, by name. The pages, the commands and the Simulator offer what is listed here."""

from collections.abc import Iterable
from typing import Any

from profmon_core.adjusting import follows
from profmon_core.charts.base import Chart
from profmon_core.charts.elr import ELR, ELRT
from profmon_core.charts.ewma_glm import EWMAGLM
from profmon_core.charts.kmw import KMW
from profmon_core.charts.max_mcusum import MaxMCUSUM
from profmon_core.charts.max_mewma import MaxMEWMA
from profmon_core.charts.mewma import MEWMA
from profmon_core.charts.newma_glm import NEWMAGLM
from profmon_core.charts.rank_mewma import RankMEWMA
from profmon_core.charts.self_starting import SelfStarting
from profmon_core.charts.shewhart_glm import ShewhartGLM
from profmon_core.charts.t2 import T2
from profmon_core.families import Model, family_of
from profmon_core.problems import InputError
from profmon_core.settings import Setting, all_settings, checked_values, settings_of

_ALL = (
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
    RankMEWMA,
)
CHARTS: dict[str, type[Chart]] = {chart.name: chart for chart in _ALL}


def chart_type(name: str) -> type[Chart]:
    try:
        return CHARTS[name.lower()]
    except KeyError:
        raise InputError(f"There is no chart “{name}”. Choose one of {', '.join(CHARTS)}.") from None


def charts_for(model: Model) -> list[type[Chart]]:
    """The charts to offer, the recommended one first."""
    fitting = [chart for chart in CHARTS.values() if chart.misfit(model) is None]
    offered = [chart for chart in fitting if not any(other.replaces == chart.name for other in fitting)]
    wanted = (model.record and model.record.chart, *family_of(model).charts)
    best = next((CHARTS[name] for name in wanted if name and CHARTS.get(name) in offered), None)
    return sorted(offered, key=lambda chart: chart is not best)


def chart_settings(charts: Iterable[type[Chart]] | None = None) -> dict[str, Setting]:
    """The settings of these charts, or of all."""
    return all_settings(CHARTS.values() if charts is None else charts)


def fixed_settings(model: Model) -> dict[str, Any]:
    """A centre that follows lags behind any drift, and a chart with a memory would add that lag up."""
    return {"smoothing": 1.0} if follows(model) else {}


def build_chart(name: str, model: Model, **settings: Any) -> Chart:
    """The named chart, with those of the settings that it has. One that no chart has is refused."""
    kind, checked = chart_type(name), checked_values(chart_settings(), settings)
    return kind(model, **{key: value for key, value in checked.items() if key in settings_of(kind)})


def recommended_chart(model: Model) -> Chart:
    """The chart that the pages recommend, and that the commands use unless they are given another.

    Args:
        model: Any in-control model.

    Returns:
        A chart with its default settings. `calibrate` gives it limits.

    Example:
        >>> recommended_chart(read_model("line.json"))
        ELR(smoothing=0.2)
    """
    return build_chart(charts_for(model)[0].name, model, **fixed_settings(model))
