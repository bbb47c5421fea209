"""Learning rules from examples, changing them, and keeping them as JSON."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.examples.press import STROKE, press_strokes
from profmon_core.profiles import join_profiles
from profmon_core.rules import rules_carried_by, rules_from_file, rules_to_file, teach
from profmon_core.rules.taught.held_out import HeldOutCounts, usual_step

CHIP, SCORE = (np.exp(-0.5 * ((STROKE - at) / 0.4) ** 2) for at in (10, 6))


def strokes(count, seed, *, factor=1.0, added=0.0):
    data = press_strokes(count, np.random.default_rng(seed))
    y = (data.y.reshape(count, -1) * factor + added).reshape(-1, 1)
    return replace(data, y=y, ids=tuple(f"{seed}-{one}" for one in data.ids))


def caught(taught, samples):
    return len({position for position, _ in taught.faults(samples)})


def names(taught, samples):
    resembles = taught.assess(samples).resembles
    return [(found := resembles(position)) and found.name for position in range(len(samples))]


@pytest.fixture(scope="module")
def taught():
    examples = join_profiles([strokes(5, 1, added=0.4 * CHIP), strokes(6, 2, factor=0.7)])
    return teach(strokes(100, 0), examples, ["chip"] * 5 + ["loose"] * 6)


@pytest.fixture(scope="module")
def loose():
    return teach(strokes(60, 0), strokes(6, 2, factor=0.7), ["loose"] * 6)


def test_it_catches_and_names_new_cases_and_passes_good_ones(taught):
    assert [(one.name, one.cases, one.caution) for one in taught.known] == [("chip", 5, ""), ("loose", 6, "")]
    for name, later in (("chip", strokes(40, 3, added=0.4 * CHIP)), ("loose", strokes(40, 4, factor=0.7))):
        assert caught(taught, later) >= 38
        assert names(taught, later).count(name) >= 36
    assert caught(taught, strokes(1000, 5)) <= 15


def test_a_new_kind_of_fault_gets_no_name(taught):
    for later in (strokes(30, 3, added=0.5 * SCORE), strokes(30, 4, factor=1.3)):
        assert names(taught, later).count(None) >= 27


def test_rules_and_reasons_are_in_the_users_units(taught):
    limit, shape = taught.known[1].rules[0], taught.known[0].rules[-1]
    assert "force" in limit.subject
    assert limit.sentence.endswith(f"is below {limit.limit:g} kN.")
    assert "force near stroke = " in shape.subject
    [(_, reason)] = taught.faults(strokes(1, 3, added=0.4 * CHIP))[-1:]
    assert float(reason.split("stroke = ")[1].split()[0]) == pytest.approx(10, abs=0.3)
    assert "from good (0) to “chip” (100), its shape scores" in reason


def test_a_sample_is_judged_alone(taught):
    later = join_profiles([strokes(2, 3, added=0.4 * CHIP), strokes(2, 4), strokes(2, 5, factor=0.7)])
    alone = [(position, why) for position in range(6) for _, why in taught.faults(later[position])]
    assert sorted(taught.faults(later)) == sorted(alone)
    assert not taught.faults(later[:0])
    assert not taught.faults(later.with_points(np.zeros(len(later.x), dtype=bool)))


def test_examples_that_are_like_good_ones_promise_nothing():
    """Rules that were chosen on all the examples would seem to catch some of them."""
    tried = [teach(strokes(50, seed), strokes(10, 100 + seed), ["none"] * 10) for seed in range(5)]
    assert sum(one.expected.caught for one in tried) <= 2
    assert any("No rule tells it" in one.known[0].caution for one in tried)


def test_each_step_trades_rejects_for_catches_as_it_says():
    faint = teach(strokes(100, 0), strokes(30, 1, added=0.05 * CHIP), ["chip"] * 30)
    good, bad = strokes(500, 2), strokes(300, 3, added=0.05 * CHIP)
    steps = [faint.with_strictness(step) for step in (0, 2, 4)]
    catches, rejects = ([caught(one, samples) for one in steps] for samples in (bad, good))
    assert catches[0] < catches[1] < catches[2]
    assert rejects[0] <= rejects[1] < rejects[2]
    for one, count in zip(steps, catches, strict=True):
        assert one.expected.catch_rate == pytest.approx(count / 300, abs=3 * (0.25 / 30) ** 0.5)
    with pytest.raises(pm.InputError, match="from 0 to 4"):
        faint.with_strictness(5)


def test_one_example_gives_a_rule_and_says_how_little_is_known():
    lone = teach(strokes(60, 0), strokes(1, 1, factor=0.7), ["loose"])
    assert caught(lone, strokes(20, 2, factor=0.7)) >= 18
    assert lone.expected.catch_rate is None
    assert "One case" in lone.known[0].caution
    assert "cannot show how many they catch" in lone.expected.sentence("part")


def test_a_typed_limit_holds_and_outlives_further_teaching(loose):
    rule = loose.known[0].rules[0]
    tight = loose.with_limit(rule.key, 100)
    assert (caught(tight, strokes(20, 3)), tight.expected.rejected) == (20, 60)
    later = (
        tight.adding(strokes(2, 4, factor=0.7), ["Loose"] * 2).with_strictness(0).renamed("loose", "slack")
    )
    assert [(one.name, one.cases) for one in later.known] == [("slack", 8)]
    assert [one.limit for one in later.known[0].rules if one.edited] == [100]
    assert tight.with_limit(rule.key, None).known == loose.known
    with pytest.raises(pm.InputError, match="finite"):
        loose.with_limit(rule.key, float("nan"))


def test_rules_that_are_off_catch_nothing_and_promise_nothing(loose):
    off = loose.edited({rule.key: (False, None) for rule in loose.known[0].rules})
    assert (caught(off, strokes(20, 3, factor=0.7)), off.expected.caught) == (0, 0)
    assert loose.expected.caught == 6


def test_faults_can_be_joined_and_forgotten(taught):
    assert [(one.name, one.cases) for one in taught.renamed("chip", "LOOSE").known] == [("loose", 11)]
    rest = taught.forgetting("loose")
    assert set(rest.examples.values()) == {"chip"}
    assert "loose" not in names(rest, strokes(10, 3, factor=0.7))
    assert rest.forgetting("chip") is None


def test_its_json_gives_the_same_rules_and_judgements(taught):
    written = json.dumps(rules_to_file([taught]), allow_nan=False)
    [again] = rules_from_file(json.loads(written))
    later = join_profiles([strokes(5, 3, added=0.4 * CHIP), strokes(5, 4, factor=0.7), strokes(20, 5)])
    assert (again.known, again.steps, again.faults(later)) == (
        taught.known,
        taught.steps,
        taught.faults(later),
    )
    assert json.dumps(rules_to_file([again])) == written


@pytest.mark.parametrize(
    "damage",
    [
        {"strictness": 9},
        {"bounds": [["chip", 999, 1, 0.0, True, False]]},
        {"bounds": [["unknown", 0, 1, 0.0, True, False]]},
        {"ids": ["nobody"]},
        {"rows": {"type": "<f4", "shape": [2, 2], "base64": "AAAA"}},
        {"gauge": {"x_name": "x", "y_names": [], "edges": [], "points": []}},
    ],
)
def test_damaged_json_is_refused(taught, damage):
    with pytest.raises(pm.InputError, match="cannot be read"):
        rules_from_file([rules_to_file([taught])[0] | damage])


def test_thousands_of_samples_make_a_modest_file():
    many = teach(strokes(3000, 0), strokes(500, 1, factor=0.7), ["loose"] * 500)
    assert many.known[0].cases == 500
    assert len(json.dumps(many.file_form())) < 400_000


def test_a_curve_that_ends_early_can_be_taught():
    def short(count, seed):
        data = strokes(count, seed)
        return data.with_points(data.x[:, 0] < 9)

    learnt = teach(strokes(40, 0), short(3, 1), ["jam"] * 3)
    assert (caught(learnt, short(10, 2)), names(learnt, short(10, 2))) == (10, ["jam"] * 10)


def test_a_loops_branches_are_kept_apart():
    rng, x = np.random.default_rng(0), np.r_[np.linspace(0, 10, 41), np.linspace(9.75, 0, 40)]

    def loops(count, width):
        y = x + np.where(np.arange(81) < 41, 1, -1) * width * x * (10 - x) / 25
        ids = [f"{width}-{number}" for number in range(count)]
        return pm.Profiles.from_arrays(y + 0.05 * rng.standard_normal((count, 81)), x, ids)

    learnt = teach(loops(40, 1), loops(4, 1.5), ["friction"] * 4)
    assert caught(learnt, loops(10, 1.5)) == 10
    assert " on the way " in learnt.known[0].rules[0].subject


@pytest.mark.parametrize(("scale", "offset"), [(1e-40, 0), (1e40, 0), (1, 1e7)])
def test_the_units_do_not_matter(loose, scale, offset):
    def moved(data):
        return replace(data, y=data.y * scale + offset)

    learnt = teach(moved(strokes(60, 0)), moved(strokes(6, 2, factor=0.7)), ["loose"] * 6)
    [learnt] = rules_from_file(rules_to_file([learnt]))
    later = join_profiles([strokes(10, 3, factor=0.7), strokes(30, 4)])
    assert [one[0] for one in learnt.faults(moved(later))] == [one[0] for one in loose.faults(later)]


def test_what_cannot_be_taught_is_refused():
    good, bad = strokes(20, 0), strokes(21, 1, factor=0.7)
    for arguments, message in (
        ((good[:9], bad[:1], ["a"]), "at least 10 good"),
        ((good, bad[:0], []), "needs an example"),
        ((good, bad[:1], [" "]), "Give the fault a name"),
        ((good, bad, list(map(str, range(21)))), "21 kinds of fault"),
    ):
        with pytest.raises(pm.InputError, match=message):
            teach(*arguments)


def test_a_stored_rule_keeps_its_meaning():
    """Its shape score is worked out anew from the stored samples."""
    [stored] = rules_carried_by(
        pm.read_model(Path(__file__).parents[1] / "fixtures/model-with-taught-faults.json")
    )
    x = np.arange(1, 13)
    later = pm.Profiles.from_arrays(3 + 0.5 * x + np.array([[0], [0.4], [1]]) * (x > 8), x)
    found = sorted(stored.faults(later), key=lambda fault: fault[0])
    assert [(position, why.split("its shape ")[-1].split(",")[0]) for position, why in found] == [
        (1, "The median strain from load = 7.875 to 9.25 is 7.450"),
        (1, "scores 65"),
        (2, "The median strain from load = 7.875 to 9.25 is 7.75"),
        (2, "scores 103"),
    ]
    assert names(stored, later[1:]) == ["bent", "bent"]


def test_teaching_starts_stricter_where_the_usual_step_rejects_too_many():
    def starts_at(*rejected):
        return usual_step([HeldOutCounts("", 9, 10, count, 100) for count in rejected])

    assert [starts_at(0, 1, 2, 5, 9), starts_at(0, 2, 3, 5, 9), starts_at(4, 5, 6, 7, 9)] == [2, 1, 0]
