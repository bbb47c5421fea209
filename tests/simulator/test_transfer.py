"""What Open in Monitor takes along, and what it says of the rest."""

from dataclasses import replace

import numpy as np
import pytest

from profmon_core.analysis import Plan, analyse
from profmon_core.problems import InputError
from profmon_core.simulator.lessons import LESSONS
from profmon_core.simulator.scenario import Scenario
from profmon_core.simulator.transfer import transfer_of
from tests.simulator.playing import ENGINE, played


@pytest.mark.parametrize(
    ("scenario", "taken", "left"),
    [
        (lambda: Scenario(charts=("mewma", "t2")), ["mewma", "t2"], None),
        (lambda: Scenario(charts=("t2",), second_smoothing=0.6), ["t2"], None),
        (lambda: LESSONS["smoothing"].scenario, ["mewma"], "MEWMA, λ = 0.6 was left out: Monitor runs one λ"),
        (lambda: Scenario(charts=("self-starting", "t2")), ["t2"], "Self-starting, λ = 0.2 was left out"),
        (lambda: LESSONS["free-curve"].scenario, ["rank-mewma"], "ELR, λ = 0.2 was left out: it assumes"),
        (lambda: Scenario("press", charts=("elr",)), ["elr"], None),
    ],
)
def test_each_chart_gives_the_same_statistics_there_or_is_named_as_left_out(scenario, taken, left):
    run = played(scenario(), 12)
    data, model, charts, summary = transfer_of(run)
    assert [chart.name for chart in charts] == taken
    assert left in summary if left else "left out" not in summary
    here = {result.chart: result.statistics for result in run.results()}
    there = analyse(data, Plan(model, tuple(taken), run.scenario.settings), ENGINE).results
    for chart, result in zip(charts, there, strict=True):
        for name, values in result.statistics.items():
            np.testing.assert_allclose(values, here[chart][name], rtol=1e-7, atol=1e-9)


def test_a_mystery_stays_until_it_is_revealed():
    run = played(Scenario(charts=("t2",), mystery=True), 50)
    with pytest.raises(InputError, match="press Reveal first"):
        transfer_of(run)
    run.reveal()
    assert len(transfer_of(run).data) == 50


def test_a_following_chart_has_its_own_smoothing_and_goes_to_monitor_once():
    run = played(replace(LESSONS["wear"].scenario, second_smoothing=1), 5)
    assert [one.role for one in run.charts] == ["fixed", "following", "fixed"]
    assert transfer_of(run).charts == (run.charts[1].chart,)
