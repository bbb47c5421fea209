"""What is said and drawn of a free curve holds for its readings at its own x, aligned or not."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import profmon_core as pm
from benchmarks.shuffle import ENGINE
from profmon_core.families.free.departures import departures
from profmon_core.families.model_files import model_from_dict, model_to_dict
from profmon_core.rules import judgements_of
from tests.free.curves import BASELINE, profiles

X = np.linspace(0, 15, 101).round(3)
CLAIM = re.compile(r"(higher|lower) than usual (?:between x = (\S+) and ([\d.]+)|at x = ([\d.]+)|along)")


def bump(middle, width):
    return np.exp(-(((X - middle) / width) ** 2))


def stroke(rng, peak=10.0, height=1.5):
    """A simulated press stroke, whose peak moves a little."""
    shape = 0.2 * X + height * bump(rng.normal(peak, 0.15), 0.8)
    return shape * rng.normal(1, 0.02) + 0.5 + rng.normal(0, 0.03, len(X))


@cache
def good_strokes():
    rng = np.random.default_rng(1)
    return np.array([stroke(rng) for _ in range(BASELINE)])


@cache
def model_of(*, align):
    return pm.fit_baseline(strokes(good_strokes()), curve="free", align=align).model


def strokes(ys, x=X):
    return replace(profiles(ys, [x] * len(ys)), x_names=("x",))


def reasons(model, y, x=X):
    return list(judgements_of(model, (), strokes([y], x)).at(0).reasons)


def faulty_strokes(rng):
    for _ in range(6):
        yield stroke(rng, height=rng.uniform(0, 0.7))
        yield stroke(rng, peak=10 + rng.choice([-1, 1]) * rng.uniform(1, 2))
        yield stroke(rng) * rng.choice([0, 0.8, 1.25])
        yield stroke(rng) + rng.choice([-1, 1]) * rng.uniform(0.3, 1.5) * bump(rng.uniform(0, 15), 0.5)
        yield stroke(rng) + 30 * (rng.choice([0, 7.5, 15]) == X)


@pytest.mark.parametrize("align", [False, True])
def test_each_higher_or_lower_is_true_of_the_readings(align):
    model, usual, checked = model_of(align=align), np.median(good_strokes(), axis=0), 0
    for y in faulty_strokes(np.random.default_rng(2)):
        said, found = " ".join(reasons(model, y)), departures(model, strokes([y]))
        assert not re.search("shorter|longer", said) and "length" not in [one.parameter.key for one in found]
        claims = [
            (direction, float(low or at or 0), float(high or at or 15), None)
            for direction, low, high, at in CLAIM.findall(said)
        ] + [
            (where.direction, where.start, where.end, one.after)
            for one in found
            if (where := one.where) and where.against_band and where.direction != "noisier"
        ]
        for direction, low, high, value in claims:
            within = np.abs(X - X.clip(low, high)) < 0.07
            assert ((y - usual)[within].mean() > 0) == (direction == "higher"), said
            assert value is None or value == pytest.approx(y[within].mean())
        checked += len(claims)
    assert checked >= 40


def test_timing_is_named_only_where_it_explains_the_readings():
    rng, model = np.random.default_rng(3), model_of(align=True)
    for y in (stroke(rng, height=0), stroke(rng) + 0.8 * bump(13, 0.5), 0 * X):
        assert all(one.where for one in departures(model, strokes([y])))
        assert np.allclose(model.view().curves(strokes([y]))[0, 0], y)
    (late,) = departures(model, strokes([0.2 * X + 0.5 + 1.5 * bump(11.5, 0.8)]), plainly=True)
    assert late.parameter.key == "timing" and late.after == pytest.approx(1.5, abs=0.1)


def test_peaks_that_move_apart_are_not_called_longer():
    rng = np.random.default_rng(4)

    def two_peaks(apart):
        middle = rng.normal(7.5, 0.15)
        return bump(middle - apart, 1) + bump(middle + apart, 1) + rng.normal(0, 0.02, len(X))

    baseline = strokes([two_peaks(rng.normal(3, 0.03)) for _ in range(BASELINE)])
    (said,) = reasons(pm.fit_baseline(baseline, curve="free", align=True).model, two_peaks(3.6))
    share = re.fullmatch(r"It is more spread out along x than usual, by about (\d+)%\.", said)
    assert share and int(share[1]) == pytest.approx(20, abs=3)


@pytest.mark.parametrize("end", [0, -1])
def test_aligning_does_not_push_a_wild_reading_out_of_the_charts_sight(end):
    rng, model = np.random.default_rng(5), model_from_dict(model_to_dict(model_of(align=True)))
    chart = pm.calibrate(pm.RankMEWMA(model), engine=ENGINE)
    for peak in np.linspace(9.7, 10.3, 7):
        y = stroke(rng, peak)
        y[end] = 40
        assert chart.run(strokes([y])).signalled[0]


@pytest.mark.parametrize(("points", "end"), [(5, "0.6"), (30, "4.35"), (66, "9.75"), (90, "13.35")])
def test_a_healthy_stroke_that_is_cut_short_only_ended_early(points, end):
    rng, ended = np.random.default_rng(6), f"It ended early, at x = {end}, where good ones end at 15."
    said = [reasons(model_of(align=True), stroke(rng)[:points], X[:points]) for _ in range(20)]
    assert all(one[0] == ended for one in said) and sum(len(one) > 1 for one in said) <= 1
    assert "higher than usual" in reasons(model_of(align=True), 3 * stroke(rng)[:points], X[:points])[-1]


def test_a_gap_is_named():
    kept = (X < 2) | (X > 7)
    sample = strokes([good_strokes()[0][kept]], X[kept])
    message = model_of(align=False).skipped_notice(sample, np.array([0])).message
    assert "has no readings between x = 1.95 and 7.05" in message and "units" not in message


def loops(rng, tops, points):
    xs = [np.r_[np.linspace(0, top, points), np.linspace(top, 0, points)[1:]] for top in tops]
    ways = np.r_[np.ones(points), -np.ones(points - 1)]
    return profiles([x + ways * np.sin(np.pi * x / x.max()) + rng.normal(0, 0.04, len(x)) for x in xs], xs)


@pytest.mark.parametrize("points", [8, 60])
def test_a_loop_is_not_described_beyond_its_turn(points):
    data = loops(np.random.default_rng(7), [10] * BASELINE + [7], points)
    turned, *others = departures(pm.fit_baseline(data[:BASELINE], curve="free").model, data[BASELINE:])
    assert turned.after == 7 and others
    assert all(leg.high <= 7 for one in others for leg in one.where.legs)


def test_under_a_formula_a_short_loop_did_not_end_at_its_start():
    data = loops(np.random.default_rng(7), [10] * BASELINE + [7], 60)
    said = pm.monitor(data, baseline=BASELINE, curve="polynomial").analysis.judgements.at(0).reasons
    assert re.fullmatch(r"It covers \w+ from 0 to 7, not 0 to 10\.", said[0])
