"""Adjusting for known conditions: what is learnt, what is judged, and what is refused."""

import re
from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.adjusting import Adjusted, AdjustingStream, adjustments_of
from profmon_core.adjusting.conditions.adjustment import KnownConditions
from profmon_core.adjusting.conditions.offer import conditions_offer
from profmon_core.adjusting.registry import adjusting_facts
from profmon_core.examples.warm_press import AMBIENT, warm_strokes
from profmon_core.problems import InputError

COUNT = 60
NOISE = 0.02
DOSES = np.repeat(2.0 ** np.arange(-4, 5), 2)
LOOP = np.r_[np.linspace(0, 10, 21), np.linspace(9.5, 0, 20)]


def labelled(data, **labels):
    columns = {name: tuple(np.asarray(own, dtype=object).tolist()) for name, own in labels.items()}
    return replace(data, labels={**data.labels, **columns})


def press(seed=0, count=COUNT, gain=1.0):
    rng = np.random.default_rng(seed)
    return warm_strokes(rng.uniform(16, 24, count), rng, gain)


def _hump(x):
    return 2 + 3 * np.exp(-((x - 5) ** 2) / 4)


# Each gives one sample's x and its curve, with the options that fit it.
SHAPES = {
    "line": (lambda rng: (x := np.arange(2.0, 10, 2), 3 + 2 * x), {}),
    "own x": (lambda rng: (x := rng.uniform(0, 10, 6), 3 + 2 * x), {}),
    "quadratic": (lambda rng: (x := np.arange(8.0), 3 + x + 0.3 * x**2), {"degree": 2}),
    "two predictors": (lambda rng: (x := rng.uniform(0, 5, (8, 2)), 3 + x @ [2, -0.3]), {}),
    "4PL": (lambda rng: (DOSES, 0.5 + 3 * DOSES / (1 + DOSES)), {"curve": "4pl"}),
    "free": (lambda rng: (x := np.linspace(0, 10, 40), _hump(x)), {"curve": "free"}),
    "stretched": (
        lambda rng: (x := np.arange(float(rng.integers(36, 46))), _hump(10 * x / x[-1])),
        {"curve": "free"},
    ),
    "unequal lengths": (lambda rng: (x := np.arange(rng.integers(38, 44)) / 4, _hump(x)), {"curve": "free"}),
    "loop": (lambda rng: (LOOP, 1 + LOOP / 2 + np.sin(np.arange(41) * np.pi / 20)), {"curve": "free"}),
    "two responses": (lambda rng: (x := np.arange(6.0), np.column_stack([3 + 2 * x, 9 - x])), {}),
}
EFFECTS = {"scale": lambda y, t: y * (1 - 0.02 * t), "shift": lambda y, t: y + 0.05 * t}


def simulated(shape, effect, heat, seed=0):
    """With the same curves at no heat."""
    rng = np.random.default_rng(seed)
    x, curves = zip(*(SHAPES[shape][0](rng) for _ in heat), strict=True)
    y = [
        EFFECTS[effect](own, t) + rng.normal(0, NOISE, own.shape) for own, t in zip(curves, heat, strict=True)
    ]
    return pm.Profiles.from_arrays(y, x, labels={"heat": heat}), pm.Profiles.from_arrays(curves, x)


@pytest.mark.parametrize("effect", EFFECTS)
@pytest.mark.parametrize("shape", SHAPES)
def test_only_noise_is_left_of_new_samples_in_every_family(shape, effect):
    rng = np.random.default_rng(1)
    heat = np.r_[rng.permutation(np.linspace(-4, 4, COUNT)), rng.uniform(-4, 4, 40)]
    data, truth = simulated(shape, effect, heat)
    model = pm.fit_baseline(data[:COUNT], adjust_for="heat", **SHAPES[shape][1]).model
    adjusted = AdjustingStream(model).feed(data[COUNT:])
    assert not adjusted.reservations
    assert (data[COUNT:].y - truth[COUNT:].y).std() > 3 * NOISE
    # The fewest readings are 160, whose standard deviation has a standard error of 5.6%.
    assert (adjusted.samples.y - truth[COUNT:].y).std() == pytest.approx(NOISE, rel=0.2)
    verb, size, unit = re.search(r"(\w+) by ([\d.]+)(%?) for each", adjusting_facts(model)[0]).groups()
    told = ("falls", 2, "%") if effect == "scale" else ("rises", 0.05, "")
    assert (verb, float(size), unit) == (told[0], pytest.approx(told[1], rel=0.06), told[2])


def test_the_baseline_is_held_out_so_new_samples_vary_as_much():
    """With 8 terms in 27 samples, plain residuals would give a ratio near 2."""
    rng, own, new = np.random.default_rng(0), [], []
    for _ in range(20):
        labels = {f"c{k}": rng.uniform(size=54) for k in range(8)}
        data = pm.Profiles.from_arrays(
            rng.normal(size=(54, 1)) + rng.normal(0, 0.01, (54, 4)), range(4), labels=labels
        )
        adjustment, held_out, _ = KnownConditions.fit(data[:27], list(labels))
        later, _ = adjustment.apply(Adjusted(data[27:]), None, None)
        own.append(held_out.y.var(ddof=4))
        new.append(later.samples.y.var(ddof=4))
    assert np.mean(new) / np.mean(own) == pytest.approx(0.95, abs=0.3)  # three standard errors


def test_summer_is_judged_and_quiet_while_a_small_loss_signals():
    flagged, delays = [], []
    for seed in range(6):
        rng = np.random.default_rng(seed)
        ambient = np.r_[rng.uniform(16, 24, 100), rng.uniform(24, 30, 80)]
        data = warm_strokes(ambient, rng, np.where(np.arange(180) < 160, 1, 0.985))
        result = pm.monitor(data, baseline=100, adjust_for=AMBIENT, curve="free", runs=500).analysis
        assert not len(result.judgements.positions("unjudged"))
        flagged.append(result.lead.signalled[:60].mean())
        delays.append(result.lead.signalled[60:].argmax() + 1 if result.lead.signalled[60:].any() else 99)
    assert np.mean(flagged) <= 0.05
    assert np.median(delays) <= 6


def test_a_bend_and_categories_are_taken_only_where_the_baseline_shows_them():
    data, rng = press(count=100), np.random.default_rng(1)
    ambient, tool = np.array(data.labels[AMBIENT]), rng.choice([11.0, 12, 14, 17], 100)

    def condition(gain, name):
        own = labelled(press(count=100, gain=gain), tool=tool, cavity=np.arange(100) % 4 + 1.0)
        return KnownConditions.fit(own, [name, AMBIENT]).adjustment.conditions[0]

    assert not condition(1, AMBIENT).bends
    assert condition(1 - 0.001 * (ambient - 20) ** 2, AMBIENT).bends
    assert not condition(1 + 0.01 * (tool - 12), "tool").categories
    assert condition(1 + 0.03 * (tool == 12), "tool").categories == ("11", "12", "14", "17")
    assert condition(1, "cavity").categories == ("1", "2", "3", "4")


def test_an_effect_at_one_place_is_removed_and_named():
    data = press(count=100)
    worn = np.arange(100) % 2
    data = replace(data, y=data.y + 0.3 * worn[data.owners, None] * np.exp(-((data.x - 10) ** 2) / 0.3))
    data = labelled(data, die=np.array(["new", "old"])[worn], noise=np.random.default_rng(2).normal(size=100))
    baseline = pm.fit_baseline(data, curve="free", adjust_for=[AMBIENT, "die", "noise"])
    curves = baseline.data.y.reshape(100, -1)
    assert np.abs(curves[::2].mean(axis=0) - curves[1::2].mean(axis=0)).max() < 4 * NOISE / 5
    assert adjusting_facts(baseline.model)[1:] == [
        "Adjusted for “die”: force is 0.3 kN higher for “old” than for “new” at stroke = 10 mm.",
        "Adjusted for “noise”: the baseline shows no clear effect of it, so it may be left out.",
    ]


@pytest.fixture(scope="module")
def model():
    data = labelled(press(), cavity=["A", "B"] * (COUNT // 2))
    return pm.fit_baseline(data, curve="free", adjust_for=[AMBIENT, "cavity"]).model


def later(ambient, told, cavity="A", gain=1.0):
    data = warm_strokes(np.array([20, 21, ambient]), np.random.default_rng(5), [1, 1, gain])
    return labelled(data, **{AMBIENT: [20.0, 21.0, told], "cavity": ["a ", "B", cavity]})


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (later(23, None), "It has no value for “ambient (°C)”."),
        (later(23, "warm"), "“warm”, which is not a number"),
        (later(45, 45.0), "is 45, far outside the baseline's"),
        (later(45, 45.0, gain=1.1), "far outside"),  # the effect flattens out
        (later(20, 1e300), "far outside"),
        (later(20, 20.0, "C", 1.02), "is “C”, and the model knows only “A” and “B”"),
    ],
)
def test_a_sample_with_an_unknown_condition_gets_a_warning_and_no_verdict(model, data, reason):
    answer = pm.monitor(data, model=model, runs=500).to_json()
    assert (answer["state"], answer["signals"], answer["samples"]) == ("unsure", [], ["1", "2"])
    assert answer["judgements"]["3"]["result"] == "unjudged"
    assert reason in answer["judgements"]["3"]["reasons"][0] in answer["verdict"]
    [warning] = answer["warnings"]
    assert warning["code"] == "condition-out-of-range"
    assert "part 3" in warning["message"]


def test_a_sample_a_little_beyond_the_range_is_named_and_still_judged(model):
    answer = pm.monitor(later(26, 26.0), model=model, runs=500).to_json()
    assert (answer["state"], answer["judgements"]["3"]["result"]) == ("calm", "ok")
    [warning] = answer["warnings"]
    assert warning["code"] == "condition-out-of-range"
    assert warning["message"].startswith("Judged with wider limits: part 3.")


def test_a_gross_fault_is_told_even_so(model):
    judgement = pm.monitor(later(20, None, gain=0.6), model=model, runs=500).to_json()["judgements"]["3"]
    assert judgement["result"] == "unusual"
    assert judgement["reasons"][-2:] == [
        "Values are adjusted for “ambient (°C)” and “cavity”.",
        "It has no value for “ambient (°C)”.",
    ]


def test_a_verdict_says_that_its_values_are_adjusted_and_a_withheld_sample_is_drawn_as_measured(model):
    assert "Values are adjusted for" in pm.monitor(later(20, 20.0, gain=0.9), model=model, runs=500).verdict
    analysis = pm.monitor(data := later(45, 45.0), model=model, runs=500).analysis
    assert (analysis.drawn[2].y == data[2].y).all()
    assert (analysis.drawn[1].y != data[1].y).any()


def test_the_limit_widens_beyond_the_range(model):
    def seen(ambient):
        good, weak = (
            AdjustingStream(model).feed(later(ambient, ambient, gain=g)).samples[2].y for g in (1, 0.9)
        )
        return (good - weak).sum() / later(ambient, ambient)[2].y.sum()

    assert seen(20.0) == pytest.approx(0.1, rel=0.05)
    assert seen(20.0) > seen(26.0) > 1.2 * seen(30.0)


def test_slips_in_the_baseline_do_not_decide_the_effect():
    data = press()
    ambient = list(data.labels[AMBIENT])
    ambient[3], ambient[7] = 215.0, None
    data = labelled(replace(data, y=np.where(data.owners[:, None] == 11, 0.1, data.y)), **{AMBIENT: ambient})
    baseline = pm.fit_baseline(data, curve="free", adjust_for="Ambient")
    assert "Left out of the baseline: part 4 and 8." in baseline.notices[0].message
    assert "12" in baseline.flagged
    [effect] = adjustments_of(baseline.model)[0].effects(baseline.model)
    assert (effect.at(21.0) - effect.at(20.0)).sum() / effect.mean.sum() == pytest.approx(-0.008, abs=0.0008)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([20.0] * COUNT, "is “20” in the whole baseline"),
        (["A"] * (COUNT - 1) + ["B"], "is “A” in nearly the whole baseline"),
        ([None] * COUNT, "is empty in the whole baseline"),
        ([f"S-{k}" for k in range(COUNT)], "names samples as an id does"),
        ([f"L{k // 2}" for k in range(COUNT)], "30 categories, which is too many for a baseline of 60 parts"),
        ([f"L{k // 3}" for k in range(COUNT)], "needs a baseline of at least 63"),
        ([round(1.8 * one + 32, 1) for one in press().labels[AMBIENT]], "change together"),
    ],
)
def test_a_column_that_cannot_serve_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        pm.fit_baseline(labelled(press(), other=values), adjust_for=[AMBIENT, "other"])


def test_outcomes_and_unknown_labels_are_refused():
    with pytest.raises(InputError, match=r"no label “humid”.*Choose from “ambient"):
        pm.fit_baseline(press(), adjust_for="humid")
    for kind in ("trials", "exposure"):
        with pytest.raises(InputError, match="Only measured curves can be adjusted"):
            pm.fit_baseline(replace(press(), **{kind: np.ones(len(press().x))}), adjust_for=AMBIENT)


def test_a_condition_is_offered_and_noise_ids_and_results_are_not():
    rng, cavity, lot = np.random.default_rng(3), np.arange(100) % 3, np.arange(100) // 15
    data = press(count=100, gain=1 + 0.015 * cavity)
    peak = data.y.reshape(100, -1).max(axis=1)
    data = labelled(
        data,
        noise=rng.normal(size=100),
        shift=rng.choice(["early", "late"], 100),
        serial=np.arange(100.0),
        reading=peak,
        result=np.where(peak > np.median(peak), "high", "low"),
        cavity=cavity + 1.0,
    )
    offer = conditions_offer(data[:COUNT], data[COUNT:])
    assert offer.remedies[0][:2] == ("adjust_for", (AMBIENT, "cavity"))
    adjusted = pm.fit_baseline(data, curve="free", adjust_for=offer.remedies[0].value).data
    assert conditions_offer(adjusted, data[:0], [AMBIENT, "cavity"]) is None
    lots = replace(press(count=100, gain=1 + 0.05 * (lot % 2)), labels={"lot": tuple(f"L{k}" for k in lot)})
    assert conditions_offer(lots[:COUNT], lots[:COUNT])
    assert conditions_offer(lots[:COUNT], lots[COUNT:]) is None  # those lots never come again
