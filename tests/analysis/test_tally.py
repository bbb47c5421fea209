"""Samples that are not ok, in the verdict, the status and each form of a result."""

import io
import json
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import profmon_core as pm
from profmon_core.analysis import ChartSettings, Plan, analyse, verdict_of
from profmon_core.analysis.status import status_of
from profmon_core.cli import app
from profmon_core.report import profiles_csv, statistics_csv
from profmon_core.rules import Assessment, Resemblance, Rule, rules_from_file, rules_to_file, specification
from profmon_core.specification import read_specification
from tests.analysis.verdict_checks import check_lengths

STROKE = pm.LinearModel(np.linspace(0, 20, 21), [3, 2], 1, x_names=("travel (mm)",), y_names=("force (kN)",))
LIMITS = specification.specification_rules(read_specification(b"x,upper\n0,99\n20,99\n"))


def parts(count, raised=(), short=()):
    """Their scatter is all alike. `raised` maps a position to a rise, and the `short` stop at 12 mm."""
    usual, x = STROKE.usual_sample(), STROKE.x[:, 0]
    rises = np.array([dict(raised).get(at, 0) for at in range(count)])
    data = pm.Profiles.from_arrays(usual.y[:, 0] + (-1.0) ** x + rises[:, None], x)
    data = replace(data, sample_name="part", x_names=usual.x_names, y_names=usual.y_names)
    return data.with_points(~np.isin(data.owners, short) | (data.x[:, 0] <= 12))


def quiet(data, rules=()):
    return analyse(data, Plan(STROKE, ("elr",), ChartSettings(limits={"elr": [1e9]}), rules=rules))


@dataclass(frozen=True)
class Stripped(Rule):
    name, flag = "stripped", "Known fault"

    def faults(self, samples):
        return [(at, "It is too high.") for at in np.unique(samples.owners[samples.y[:, 0] > 60])]

    def assess(self, samples):
        return Assessment(self.faults(samples), resembles=lambda _: Resemblance("stripped thread", 4))


def test_what_chance_gives_is_told_as_that_and_the_rest_takes_the_green_away():
    told = {
        "chance": verdict_of(quiet(parts(300, {40: 0.9}))),
        "many": verdict_of(quiet(parts(30, {4: 0.9, 8: 0.9, 12: 0.9}))),
        "gross": verdict_of(quiet(parts(300, {40: 9}))),
        "short": verdict_of(quiet(parts(300, short=[40]))),
        "latest": verdict_of(quiet(parts(300, {299: 0.9}))),
    }
    assert {key: (one.state, one.look, one.headline) for key, one in told.items()} == {
        "chance": ("calm", "calm", "In control."),
        "many": ("calm", "unsure", "In control, but 3 of 30 parts are unusual (part 5, 9 and 13)."),
        "gross": ("calm", "unsure", "In control, but part 41 is unusual."),
        "short": ("calm", "unsure", "In control, but part 41 is unusual."),
        "latest": ("calm", "unsure", "In control, but the latest part, part 300, is unusual."),
    }
    assert "Part 41 is unusual." in str(told["chance"])
    assert [key for key, one in told.items() if "Chance alone" in str(one)] == ["chance", "latest"]
    assert status_of(quiet(parts(9, {8: 9}))).flags == ("Unusual sample",)


@pytest.mark.parametrize("at", [3, 9])
def test_a_named_fault_is_in_the_verdict_with_a_signal_or_without(at):
    data = parts(10, {at: 30})
    for analysis in (quiet(data, (Stripped(),)), analyse(data, Plan(STROKE, ("t2",), rules=(Stripped(),)))):
        check_lengths(verdict := verdict_of(analysis))
        assert str(verdict).count("Resembles stripped thread (4 earlier cases).") == 1


def test_a_good_part_after_a_shift_is_ok_though_the_chart_signals():
    result = pm.monitor(parts(12, {9: 5, 10: 5}), model=STROKE, chart="mewma")
    content, frame = result.to_json(), result.to_frame()
    assert "12" in content["signals"]
    assert content["judgements"]["12"] == {"result": "ok", "reasons": [], "features": {}, "resembles": None}
    assert frame["judgement"].tolist() == ["ok"] * 9 + ["unusual"] * 2 + ["ok"]
    reason = content["judgements"]["11"]["reasons"][0]
    assert all(reason in one for one in (str(result), result._repr_html_(), frame["reasons"]["11"]))
    assert reason in result.report().partition("<footer>")[0]


def test_a_download_has_the_sample_that_the_chart_skipped_and_keeps_a_label_of_the_same_name():
    data = parts(3)
    data = replace(
        data.with_points((data.owners != 1) | (data.x[:, 0] < 2)), labels={"judgement": tuple("abc")}
    )
    analysis = quiet(data)
    table = pd.read_csv(io.BytesIO(statistics_csv(analysis.results, analysis.judgements)))
    assert table["judgement"].tolist() == list("abc")
    assert table.iloc[:, -3].tolist() == ["ok", "unusual", "ok"]
    assert table["signal"].tolist() == [False] * 3


def test_fail_on_bad_heeds_every_group_and_the_list_is_short(tmp_path):
    data = replace(parts(40, short=range(20, 38)), labels={"press": ("A",) * 20 + ("B",) * 20})
    (file := tmp_path / "parts.csv").write_bytes(profiles_csv(data))
    (good := tmp_path / "good.csv").write_bytes(profiles_csv(data[:20]))
    pm.write_model(STROKE, model := tmp_path / "model.json")

    def run(*flags):
        return CliRunner().invoke(app, ["monitor", *map(str, flags), "--model", str(model), "--limit", "1e9"])

    assert run(good, "--fail-on-bad").exit_code == 0
    plain, grouped = run(file), run(file, "--by", "press", "--fail-on-bad", "--json")
    assert (plain.exit_code, grouped.exit_code) == (0, 1)
    assert plain.stdout.count("is unusual. It ended early") <= 6
    content = json.loads(grouped.stdout)
    assert content["headline"] == "Some samples are not ok in 1 of 2 groups."
    assert content["groups"]["B"]["judgements"]["21"]["result"] == "unusual"


def test_the_specification_is_judged_once_however_the_analysis_is_looked_at(monkeypatch):
    analysis, shown, judge = quiet(parts(5), LIMITS), [], specification.judge
    monkeypatch.setattr(specification, "judge", lambda *given: shown.append(given) or judge(*given))
    assert analysis.findings == () and analysis.conformance.outside == []
    assert analysis.looking_at("2").keeping().judgements is analysis.judgements
    assert len(shown) == 1


def test_rules_come_back_from_plain_json():
    assert rules_from_file(json.loads(json.dumps(rules_to_file(LIMITS)))) == LIMITS
    for content in ({}, [{"rule": "new"}], [{"rule": "specification", "tolerances": 3}]):
        with pytest.raises(pm.InputError, match="rule"):
            rules_from_file(content)
