"""A family with an option of its own, defined here alone, works everywhere, with the usual charts."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pytest
from playwright.sync_api import expect

import profmon_core as pm
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse
from profmon_core.charts.registry import charts_for
from profmon_core.families import Model, Parameter
from profmon_core.families.base.model import BaselineSize, ModelFile
from profmon_core.families.base.parameters import TIMES_SIGMA, Movement
from profmon_core.families.base.protocol import Family
from profmon_core.families.base.standard_forms import Summaries, SummaryForm
from profmon_core.families.base.views import CurveView
from profmon_core.families.registry import FAMILIES
from profmon_core.profiles import join_profiles
from profmon_core.report import profiles_csv, report_html
from profmon_core.settings import HasSettings, setting
from profmon_core.store.periods import baseline_between, period_from_baseline
from tests.browser.driving import choose, expect_verdict, press, upload
from tests.browser.extending.running import run_with_toy, save_from_the_page, with_toy
from tests.monitors import append, store_in
from tests.serving import Server


class FlatFile(ModelFile):
    x: list[list[float]]
    level: float
    sigma: float


@dataclass(frozen=True)
class Noise:
    """Standardised samples whose level is off by `offsets`, one for each group of runs."""

    points: int
    offsets: np.ndarray

    def draw(self, rng, steps, runs):
        u = rng.standard_normal((steps, 1, runs)) + np.repeat(self.offsets, runs // len(self.offsets))
        return Summaries(u, rng.chisquare(self.points - 1, (steps, 1, runs)))


@dataclass(frozen=True, eq=False)
class FlatModel(Model):
    """The same height at every x."""

    kind = "flat"

    x: np.ndarray
    level: float
    sigma: float
    x_names: tuple = ("x",)
    y_names: tuple = ("y",)
    baseline: BaselineSize | None = None

    def mean(self, x):
        return np.full((len(x), 1), self.level)

    def equations(self):
        return [f"{self.y_names[0]} = {self.level:.3g} throughout"]

    @property
    def parameters(self):
        scatter = Parameter("sigma", "scatter", self.sigma, self.sigma, TIMES_SIGMA, "sigma")
        return [Parameter("level", "height", self.level, self.sigma), scatter]

    def with_shift(self, parameter, size):
        return replace(self, **{parameter.key: parameter.value_after(size)})

    def draw(self, ids, rng):
        x = np.tile(self.x, (len(ids), 1))
        y = self.level + self.sigma * rng.standard_normal(x.shape)
        return pm.Profiles(
            ids, np.arange(len(ids) + 1) * len(self.x), x, y, x_names=self.x_names, y_names=self.y_names
        )

    def standardised(self, data):
        z = (data.y.reshape(len(data), 1, -1) - self.level) / self.sigma
        return Summaries(
            z.sum(axis=2, keepdims=True) / len(self.x) ** 0.5, len(self.x) * z.var(axis=2, keepdims=True)
        )

    @cached_property
    def standard_forms(self):
        n, unit = len(self.x), self.sigma / len(self.x) ** 0.5
        form = SummaryForm(
            self.standardised,
            process=lambda truth: Noise(n, np.array([((truth or self).level - self.level) / unit])),
            misestimated=lambda rng, count: Noise(n, rng.standard_normal(count) / self.baseline.samples**0.5),
            key=["flat", n],
            baseline_key=[],
            shape=(n, 1, 1),
            effects=np.array([[unit]]),
            correlation_factor=np.eye(1),
            independent=True,
            shift_to=lambda target: np.array(
                [(target.level - self.level if target else self.sigma / 2) / unit]
            ),
        )
        return (form,)

    def usable(self, data):
        return data.sizes == len(self.x)

    def same_design(self, other):
        return np.array_equal(self.x, other.x)

    def view(self):
        return CurveView(self.x, np.array([self.sigma]))

    @classmethod
    def from_file(cls, content):
        entries = dict(FlatFile.model_validate(content))
        return cls(**entries | {"x": np.array(entries["x"])})


class FlatSearch:
    def __init__(self, model, data):
        self.model, self.splits, self.labels = model, np.arange(len(data)), {"level": "height"}
        self.means = data.y.reshape(len(data), -1).mean(axis=1)
        sums = np.cumsum(model.standardised(data).u.ravel()[::-1])[::-1]
        self.parts = {"level": sums**2 / (len(data) - self.splits)}

    def model_before(self, split):
        return self.model

    def movements(self, split):
        return [Movement(self.model.parameters[0], self.model.level, self.means[split:].mean())]


@dataclass(frozen=True)
class FlatOptions(HasSettings):
    centre: Literal["mean", "median"] = setting(
        "mean", "Centre", "How the height is estimated", choices={"mean": "The mean", "median": "The median"}
    )


class FlatFamily(Family):
    model_type, options_type = FlatModel, FlatOptions
    curve, title, charts = "flat", "A flat line", ("mewma",)
    describes, advice = "flat curves", "MEWMA for flat curves"
    trend_chart = "elrt"

    def fittable(self, data, options):
        return data.sizes == data.sizes[0]

    def estimate(self, data, options):
        level, size = getattr(np, options.centre)(data.y), BaselineSize(len(data), len(data.y) - 1)
        return FlatModel(data[0].x, level, data.y.std(ddof=1), data.x_names, data.y_names, size)

    def search(self, model, data, *, learnt):
        return FlatSearch(model, data)


REGISTRY, ENTRY = FAMILIES, {FlatModel.kind: FlatFamily()}
MODULE = "tests.browser.extending.test_toy_family"
TRUTH = FlatModel(np.arange(5.0)[:, None], 10.0, 1.0)
DATA = join_profiles(
    [pm.draw_profiles(TRUTH, 25, seed=1), pm.draw_profiles(TRUTH.shifted("level", 4), 25, seed=2, first=26)]
)
MEDIAN = np.median(DATA[:25].y)
OPTIONS = {"curve": "flat", "centre": "median"}


@pytest.fixture
def registered(monkeypatch):
    monkeypatch.setitem(FAMILIES, FlatModel.kind, ENTRY["flat"])


def test_in_the_library_and_its_report(registered, tmp_path):
    pm.write_model(pm.fit_baseline(DATA[:25], **OPTIONS).model, tmp_path / "flat.json")
    model = pm.read_model(tmp_path / "flat.json")
    assert (type(model), model.level) == (FlatModel, MEDIAN)
    names = tuple(chart.name for chart in charts_for(model))
    assert names == ("mewma", "elr", "max-mewma", "max-mcusum", "t2")
    analysis = analyse(DATA[25:], Plan(model, names, ChartSettings(runs=1000)))
    assert [result.first_signal for result in analysis.results] == ["26"] * len(names)
    assert "The height rose from" in report_html(analysis, "Flat")
    with pytest.raises(pm.InputError, match="“Centre” is for a flat line"):
        pm.fit_baseline(DATA, centre="median")


def test_in_a_saved_monitor_and_its_new_baseline(registered, tmp_path):
    plan = Plan(BaselineSettings(25, options=OPTIONS))
    monitor = store_in(tmp_path).save("Flat", analyse(DATA[:25], plan), plan.settings)
    store = store_in(tmp_path)
    assert append(store, monitor, DATA[25:]).signals == list(DATA.ids[25:])
    history = store.history(store.import_(store.export(monitor)))
    period = period_from_baseline(history, baseline_between(history, "26", "50", {}))
    assert period.model["level"] == np.median(DATA[25:].y)


def test_in_the_commands(tmp_path):
    (file := tmp_path / "flat.csv").write_bytes(profiles_csv(DATA))
    _, answer = run_with_toy(
        MODULE, "monitor", file, "--baseline", 25, "--curve", "flat", "--centre", "median", "--json"
    )
    assert (answer["chart"], answer["signals"][0], answer["diagnosis"]["moved"]) == ("mewma", "26", ["level"])
    assert answer["model"]["level"] == pytest.approx(MEDIAN)


def test_on_the_monitor_page(visitor, tmp_path):
    with Server(tmp_path / "data", command=with_toy(MODULE)) as server:
        page = visitor(server.url)
        upload(page, "data", "flat.csv", profiles_csv(DATA))
        press(page, "Chart these data")
        expect_verdict(page, "sample 26")
        choose(page, "Curve", "A flat line")
        expect_verdict(page, "Out of control at sample 26", "The height rose")
        page.get_by_text("Fit and limits").click()
        choose(page, "Centre", "The median")
        expect(page.locator("#monitor-model")).to_contain_text(f"y = {MEDIAN:.3g} throughout")
        expect(page.locator("[data-panel] h2")).to_have_text(
            ["What moved", "When it began", "The profiles", "Residuals"]
        )
        (period,) = save_from_the_page(page)["periods"]
        assert (period["model"]["kind"], period["baseline"]["centre"]) == ("flat", "median")
        page.close()
