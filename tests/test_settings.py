import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import profmon_core as pm
from callbacks.forms import field_values, setting_values
from profmon_core.analysis import ChartSettings
from profmon_core.charts.registry import CHARTS, build_chart, charts_for
from profmon_core.families.registry import baseline_options
from profmon_core.monitoring.spelling import FLAGS
from tests.charts.designs import LINE, LOGISTIC, TWO_RESPONSES

DECLARED = baseline_options() | ChartSettings.declared()
DATA = pm.draw_profiles(LINE, 10)


@pytest.mark.parametrize(
    ("call", "right"),
    [
        (lambda: build_chart("elr", LINE, smothing=0.1), "smoothing"),
        (lambda: pm.ELR(LINE, smothing=0.1), "smoothing"),
        (lambda: ChartSettings.of(start_up="exact"), "startup"),
        (lambda: pm.fit_baseline(DATA, degre=2), "degree"),
        (lambda: pm.fit_baseline(DATA, excluded=["1"]), "exclude"),
        (lambda: pm.calibrate(pm.T2(LINE), arl=100), "arl0"),
        (lambda: pm.read_profiles(b"", samples="day"), "sample"),
    ],
)
def test_an_unknown_keyword_is_refused_with_the_right_one(call, right):
    with pytest.raises(pm.InputError, match=f"Did you mean “{right}”") as refusal:
        call()
    assert isinstance(refusal.value, TypeError)


def test_numbers_of_any_kind_take_the_declared_type():
    chart = pm.SelfStarting(LINE, np.float32(0.5), np.int64(7))
    assert [(type(value), value) for value in chart.settings().values()] == [(float, 0.5), (int, 7)]
    assert pm.fit_baseline(DATA, degree=2.0, mean_curve=None, between_samples=np.True_).options["degree"] == 2
    with pytest.raises(pm.InputError, match=r"degree must be a whole number from 1 to 12, not 1\.5"):
        pm.fit_baseline(DATA, degree=1.5)


def test_the_options_of_another_family_are_refused_unless_they_are_at_their_defaults():
    data = pm.draw_profiles(LOGISTIC, 5)
    assert pm.fit_baseline(data, degree=1, mean_curve=False).model.kind == "logistic"
    assert pm.fit_baseline(DATA, fixed_predictors=True).model.kind == "linear"  # as released
    with pytest.raises(pm.InputError, match="“Degree” is for measured responses"):
        pm.fit_baseline(data, degree=2)


@pytest.mark.parametrize("parent", [pm.ELR, pm.ELRT, pm.T2])
def test_a_subclass_is_offered_beside_its_parent(parent, monkeypatch):
    model = TWO_RESPONSES if parent is pm.ELRT else LINE
    before, child = charts_for(model), type("Child", (parent,), {"name": "child"})
    monkeypatch.setitem(CHARTS, "child", child)
    assert charts_for(model) == [*before, child]


def values_of(one):
    if one.choices:
        return st.sampled_from(list(one.choices))
    if one.kind is int:
        return st.integers(one.least, one.most)
    if one.name == "intervals":
        return st.none() | st.tuples(st.floats(0.01, 0.99), st.floats(1.01, 99))
    if one.kind is float:
        return st.floats(one.least or 1e-6, one.most)
    return st.booleans() if one.kind is bool else st.just(one.default)


@given(st.fixed_dictionaries({name: values_of(one) for name, one in DECLARED.items()}))
def test_every_setting_comes_back_from_its_field_with_its_type(values):
    again = setting_values(DECLARED, field_values(values))
    assert [type(value) for value in again.values()] == [type(values[name]) for name in again]
    rate = values.pop("false_alarm_rate")
    assert (again.pop("false_alarm_rate"), again) == (pytest.approx(rate), values)


def test_a_remedy_is_data_in_the_library_and_a_flag_in_a_command():
    (notice,) = pm.read_profiles(b"day,x,y\n1,1,2\n1,2,-999\n1,3,4\n2,1,2\n2,2,3\n2,3,4\n").notices
    assert [(remedy.option, remedy.value) for remedy in notice.remedies] == [("missing", "-999")]
    assert notice.message.endswith("treat it as missing.")
    assert FLAGS.notices([notice])[0].message.endswith("treat it as missing (--missing -999).")
