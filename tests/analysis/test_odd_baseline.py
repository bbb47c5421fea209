"""A bad sample inside the baseline must not leave the verdict green."""

import json

import numpy as np
import pytest

import profmon_core as pm
from benchmarks.automatic_choice import NOISES, lines
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse, verdict_of
from profmon_core.charts.registry import recommended_chart
from profmon_core.cli import main
from profmon_core.examples import PROCESSES
from profmon_core.profiles import join_profiles
from profmon_core.report import profiles_csv, report_html
from profmon_core.report.saved_monitor import history_verdict
from tests.baseline.processes import LINE, LOGISTIC, raised, sampling_error
from tests.lots import lots
from tests.monitors import store_in

NAMED = "No signal, but sample 7 of the baseline is unlike the rest. Exclude it, or keep it if it is good."


def spoilt(model, *shift):
    """Sample 7 of 32 is bad."""
    data = pm.draw_profiles(model, 32)
    return join_profiles([data[:6], pm.draw_profiles(model.shifted(*shift), 1, seed=1, first=7), data[7:]])


def charted(data, limit=1e6, exclude=(), **options):
    """The default limit gives no signal."""
    baseline = BaselineSettings(30, exclude=dict.fromkeys(exclude, "dropped"), options=options)
    chart = recommended_chart(baseline.fit(data).model)
    settings = ChartSettings.of(limits={chart.name: [limit] * len(chart.statistics)})
    return analyse(data, Plan(baseline, settings=settings))


@pytest.mark.parametrize(
    ("model", "shift", "options"),
    [
        (LINE, ("intercept", 4), {}),
        (LOGISTIC, ("intercept", 1.5), {"curve": "auto"}),
        (PROCESSES["defects"].model, ("intercept", 150), {}),
        (
            PROCESSES["elisa"].model,
            ("ec50", 150),
            {"curve": "4pl", "weights": "1/y2", "between_samples": True},
        ),
        (PROCESSES["press"].model, ("bump", 6), {"curve": "free"}),
    ],
    ids=["line", "pass/fail", "counts", "4pl", "free"],
)
def test_the_headline_names_it_until_it_is_excluded_or_kept(model, shift, options):
    analysis = charted(data := spoilt(model, *shift), **options)
    assert (verdict_of(analysis).state, verdict_of(analysis).title) == ("unsure", NAMED)
    assert verdict_of(analysis.keeping(["8"])).state == "unsure"
    kept = verdict_of(analysis.keeping(["7"]))
    assert (kept.state, kept.findings[-1]) == ("calm", "Flagged in the baseline, and kept: sample 7.")
    assert verdict_of(charted(data, exclude=["7"], **options)).title == "In control."


def test_a_signal_stays_the_headline():
    verdict = verdict_of(charted(raised(spoilt(LINE, "intercept", 4), [31], 9), limit=5))
    assert (verdict.state, verdict.headline) == ("signal", "Out of control at sample 32, the latest sample.")
    assert "Sample 7 of the baseline is unlike the rest." in verdict.details


def test_a_signal_that_only_the_bad_sample_brings_about_is_not_believed():
    table = lots(36)
    table.loc[table.lot == 7, "force"] += 4
    spoilt, kept = (pm.monitor(table, baseline=18, **more) for more in ({}, {"keep": ["7"]}))
    assert spoilt.state == "unsure" and "the signal comes from lot 7 of the baseline" in spoilt.headline
    assert kept.state == "signal"
    assert pm.monitor(table, baseline=18, exclude=["7"]).state == "calm"


def test_the_command_and_the_report_name_it(tmp_path, capsys):
    data = spoilt(LINE, "intercept", 4)
    assert f'<div class="verdict unsure">\n  <p><strong>{NAMED}' in report_html(charted(data), "Line")
    (file := tmp_path / "line.csv").write_bytes(profiles_csv(data))
    command = ["monitor", str(file), "--baseline", "30", "--limit", "1000"]
    assert main([*command, "--fail-on-signal"]) == 0
    assert "if it is good (--exclude 7 or --keep 7)." in " ".join(capsys.readouterr().out.split())
    for flags, state in (([], "unsure"), (["--keep", "7"], "calm"), (["--exclude", "7"], "calm")):
        main([*command, *flags, "--json"])
        assert json.loads(capsys.readouterr().out)["state"] == state
    assert main([*command, "--keep", "70"]) == 2
    assert "“70”" in capsys.readouterr().err


def test_saving_keeps_it_and_the_monitor_says_so(tmp_path):
    store = store_in(tmp_path)
    monitor = store.save("Line", charted(spoilt(LINE, "intercept", 4)), ChartSettings())
    verdict = history_verdict(store_in(tmp_path).history(monitor))
    assert (verdict.state, verdict.findings[-1]) == ("calm", "Flagged in the baseline, and kept: sample 7.")


def test_skewed_noise_is_seldom_taken_for_a_bad_sample_and_does_not_hide_one():
    rng, runs, found = np.random.default_rng(0), 30, []
    for _ in range(runs):
        data = lines(NOISES["χ² on 3"], rng, 60)
        clean, bad = (pm.fit_baseline(one) for one in (data, raised(data, [6], 6)))
        found.append([bool(clean.standing_out(by_ranks=True)), "7" in bad.standing_out(by_ranks=True)])
    wrong, right = np.mean(found, axis=0)
    assert wrong < 0.05 + 3 * sampling_error(0.05, runs)
    assert right > 0.95 - 3 * sampling_error(0.95, runs)
