"""False alarms in the line's own time."""

from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.report.saved_monitor import overview
from profmon_core.runlength.line_time import duration_in, every, pace_of
from profmon_core.runlength.rare_limits import rarely_signalling
from profmon_core.store import Store
from profmon_core.store.periods import baseline_between, period_from_baseline

LINE = pm.LinearModel([1, 2, 3, 4, 5], [3, 2], 1)


def timed(seconds):
    times = np.datetime64("2026-03-02T06:00:00") + np.asarray(seconds).astype("timedelta64[s]")
    return replace(pm.draw_profiles(LINE, len(times), seed=0), times=tuple(map(str, times)))


def test_times_are_read_and_worded():
    assert [duration_in(one, "it") for one in ("10 s", "0,5s", "week", "8 Hours")] == [
        10,
        0.5,
        604_800,
        28_800,
    ]
    assert [every(one) for one in (2100, 604_800, 90)] == [
        "every 35 minutes",
        "every week",
        "every 90 seconds",
    ]
    for text in ("", "10", "0 s", "-1 h", "nan s", "3 parts"):
        with pytest.raises(pm.InputError, match="with its unit"):
            duration_in(text, "it")


def test_the_pace_is_that_of_the_running_line():
    count = np.arange(200)
    assert pace_of(timed(10 * count + 50_000 * (count >= 100))) == 10
    assert pace_of(timed(60 * (count // 6))) == pytest.approx(10, rel=0.02)  # times to the minute
    clock = tuple(f"{(23 + minute // 60) % 24}:{minute % 60:02}" for minute in range(200))
    assert pace_of(replace(timed(count), times=clock)) == 60
    assert pace_of(timed(0 * count)) is pace_of(pm.draw_profiles(LINE, 30, seed=0)) is None


@pytest.mark.parametrize("kind", [pm.MEWMA, pm.KMW])
def test_extrapolated_limits_are_near_the_exact_ones_and_rise_with_the_aim(kind):
    exact = partial(pm.calibrate, kind(LINE))

    def as_if_simulated(arl0):
        assert arl0 <= 2000
        return replace(found := exact(arl0), limits=replace(found.limits, runs=1))

    rare, rarer = (np.array(rarely_signalling(as_if_simulated, one).limits.values) for one in (6e4, 1e7))
    assert rare == pytest.approx(exact(60_000).limits.values, rel=0.06)
    assert (rarer > rare).all()


def test_save_sets_the_limits_and_a_new_baseline_keeps_the_aim(profmon, tmp_path):
    timed(10 * np.arange(300)).to_frame().to_csv(path := tmp_path / "line.csv", index=False)
    save = partial(profmon, "save", path, "--name", "A", "--data-dir", tmp_path, "--baseline", 100)
    flags = ("--chart", "mewma", "--runs", 400, "--json")
    usual, weekly = save(*flags).json, save(*flags, "--false-alarm-every", "1 week").json
    assert "false_alarms" not in usual and weekly["false_alarms"]["arl0"] == 60_480
    assert "too short to promise this" in weekly["false_alarms"]["sentences"][1]
    assert weekly["limits"]["MEWMA"]["upper"] > 1.5 * usual["limits"]["MEWMA"]["upper"]
    with closing(Store(tmp_path / "monitors.sqlite")) as store:
        assert "one false alarm every 33 minutes" in overview(store.history(1))
        history = store.history(store.import_(store.export(2)))
        assert "every week, with one sample every 10 seconds" in overview(history)
        assert history.charts[0].bounds["MEWMA"].upper == weekly["limits"]["MEWMA"]["upper"]
        period = period_from_baseline(history, baseline_between(history, "1", "300", {}))
        assert (period.line.arl0, period.charts[0].limits.arl0) == (60_480, 60_480)
    assert "fewer than 5 samples" in save(*flags, "--false-alarm-every", "20 s").err
    assert "leave out --limit" in save("--limit", 3, "--false-alarm-every", "day").err
    pm.draw_profiles(LINE, 120, seed=0).to_frame().to_csv(path, index=False)
    assert "--pace" in save(*flags, "--false-alarm-every", "day").err
