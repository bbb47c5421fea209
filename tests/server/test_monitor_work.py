"""What the Monitor page keeps when its data change, without a browser."""

import numpy as np
import pytest

from callbacks.monitor.carry_over import first_reading
from callbacks.monitor.state import MOST_PUT_ASIDE, MonitorState
from callbacks.workspace import Handover, OpenFile, Source
from profmon_core.analysis.file_preview import inspect
from profmon_core.examples import EXAMPLES
from profmon_core.problems import InputError
from profmon_core.reading import ReadOptions
from profmon_core.rules.tolerances import tolerances_among
from profmon_core.specification import read_requirements, read_specification
from server.tabs import Upload
from tests.lots import as_csv, lots, machines

FORCE = {"sample": "lot", "x": ("travel",), "y": ("force",)}
SPECIFICATION = "limits.csv", read_specification(b"x,lower,upper\n2,,9\n8,,21\n", "limits.csv")


def source_of(table, name="lots.csv", **options):
    upload = Upload(name, as_csv(table))
    return Source.of_file(OpenFile(upload, inspect(upload.content, name, ReadOptions(**FORCE | options))))


def worked_on(table, **options):
    state = MonitorState()
    state.open(source_of(table, **options))
    state.change(first=3, last=14, curve="polynomial", degree="2", smoothing=0.1, **{"limit-elr": "1.7"})
    state.change(charts=["kmw", "elr"])
    state.own_charts, state.specification = True, SPECIFICATION
    state.exclude({"7": "probe replaced"})
    return state


def work_of(state):
    return dict(state.form), dict(state.baselines), state.specification, state.own_charts, state.source.group


def with_heat(table):
    return table.assign(heat=table["force"] ** 2)


def corrected(table):
    return table.assign(force=table["force"].mask(table["lot"] == 5, table["force"] + 1))


@pytest.mark.parametrize("later", [lots(), lots(90), lots(20), corrected(lots()), with_heat(lots())])
def test_all_the_work_comes_along_to_the_same_samples_under_any_name(later):
    state = worked_on(lots())
    before = work_of(state)
    state.open(source_of(later, "renamed.csv"))
    assert (work_of(state), state.account.lost) == (before, [])
    assert "the baseline (sample no. 3 to 14), 1 exclusion" in str(state.account)
    assert bool(state.put_aside) == (as_csv(later) != as_csv(lots()))


@pytest.mark.parametrize("count", [40, 60])
def test_another_response_keeps_the_baseline_but_not_the_specification(count):
    state = worked_on(with_heat(lots()))
    form, baselines, *_ = work_of(state)
    state.open(source_of(with_heat(lots(count)), y=("heat",)))
    assert (state.form, state.baselines, state.specification) == (form, baselines, None)
    assert state.account.lost == ["the specification, since it is for other columns"]
    state.bring_back(state.undoable)
    assert (state.source.data.y_names, state.specification) == (("force",), SPECIFICATION)


def test_a_chart_that_turns_out_not_to_fit_is_not_said_to_be_kept():
    state = worked_on(with_heat(lots()))
    state.open(source_of(with_heat(lots()), y=("force", "heat")))
    state.settle_charts(["max-mewma"])
    assert ("your charts" in state.account.kept, state.form["limit-elr"]) == (False, None)
    assert "KMW, since it does not fit these data" in state.account.lost


def test_the_baseline_follows_its_samples_and_what_is_gone_is_told():
    state = worked_on(lots())
    state.open(source_of(lots(50).query("lot > 1").assign(lot=lambda own: own["lot"] + 100)))
    assert (state.baseline.span(), state.baseline.excluded) == (range(1, 13), {"107": "probe replaced"})
    state = worked_on(lots())
    state.open(source_of(lots(50).query("lot > 7")))
    assert (state.baseline.span(), state.baseline.excluded) == (range(7), {})
    assert "Not kept: 5 baseline samples that the file lacks; the exclusion of lot 7" in str(state.account)


def test_a_column_that_marks_the_baseline_overrules_the_range():
    table = lots().assign(phase=lambda own: np.where(own["lot"] <= 18, "baseline", "later"))
    state = worked_on(table, baseline_column="")
    state.open(source_of(table, baseline_column="phase"))
    assert (state.baseline.span(), state.baseline.excluded) == (range(18), {"7": "probe replaced"})
    assert state.account.lost == ["the baseline, since the file marks another"]


def test_ids_from_another_column_are_other_samples():
    table = lots().assign(pair=lambda own: (own["lot"] + 1) // 2)
    state = worked_on(table)
    state.open(source_of(table, sample="pair"))
    assert (state.baseline.span(), state.baseline.excluded) == (range(10), {})


def test_an_unrelated_file_of_the_same_name_and_ids_inherits_no_baseline():
    state = worked_on(lots())
    before = work_of(state)
    state.open(source_of(lots(seed=1)))
    assert (state.baseline.span(), state.baseline.excluded, state.baseline.named) == (range(20), {}, False)
    assert "Not kept: the baseline and its exclusions, since these are other samples" in str(state.account)
    state.bring_back(state.undoable)
    assert work_of(state) == before
    assert [work.source.data.y[0, 0] for work in state.put_aside.values()] == [lots(seed=1)["force"][0]]


def test_each_group_has_its_own_baseline_which_survives_turning_and_growing():
    state = MonitorState()
    state.open(source_of(machines(A=60, B=44, C=18), by="machine"))
    assert {group: own.span().stop for group, own in state.baselines.items()} == {"A": 25, "B": 22, "C": 9}
    state.turn_to("A")
    state.change(last=30)
    state.exclude({"4": "cold start"})
    state.turn_to("C")
    assert (state.form["last"], state.baseline.excluded, state.days["last"]) == (9, {}, "2026-03-05")
    state.open(source_of(machines(A=70, B=50, C=30, D=12), by="machine"))
    assert state.source.group == "C"
    assert [own.span().stop for own in state.baselines.values()] == [30, 22, 9, 6]
    state.turn_to("A")
    assert (state.form["last"], state.baseline.excluded) == (30, {"4": "cold start"})
    assert state.share_span() == ["C", "D"]
    assert [own.span().stop for own in state.baselines.values()] == [30, 30, 9, 6]


def test_splitting_into_groups_gives_each_its_share_of_the_baseline():
    table = lots().assign(machine=lambda own: np.where(own["lot"] % 2, "A", "B"))
    state = worked_on(table)
    state.open(source_of(table, by="machine"))
    found = {group: (own.span(), list(own.excluded)) for group, own in state.baselines.items()}
    assert found == {"A": (range(1, 7), ["7"]), "B": (range(1, 7), [])}


def test_the_choice_of_columns_is_tried_on_the_same_samples_only():
    known = [source_of(with_heat(lots()), y=("heat",))]
    grown, other = (Upload("new.csv", as_csv(with_heat(lots(50, seed=seed)))) for seed in (0, 1))
    assert first_reading(grown, known).inspection.given.y == ("heat",)
    assert first_reading(other, known).inspection.given == ReadOptions()


def test_work_that_was_replaced_outlasts_examples_and_counts_as_held():
    state = worked_on(lots(2000))
    before, held = work_of(state), state.held_bytes
    state.take(Handover(("elr",), {"smoothing": 0.3}, Source.of_example(EXAMPLES["optical"])))
    for example in EXAMPLES.values():
        state.open(Source.of_example(example))
        state.change(smoothing=0.4)
    assert state.held_bytes > held > 5 * len(as_csv(lots(2000)))
    state.bring_back(number := state.undoable)
    assert (work_of(state), state.put_aside, state.held_bytes) == (before, {}, held)
    with pytest.raises(InputError, match="Upload its file again"):
        state.bring_back(number)

    state.open(Source.of_example(EXAMPLES["optical"]))
    state.open(source_of(lots(2000)))
    assert (work_of(state), state.put_aside) == (before, {})
    for seed in range(1, MOST_PUT_ASIDE + 3):
        state.open(source_of(lots(seed=seed), f"{seed}.csv"))
    assert [work.source.title for work in state.put_aside.values()] == ["2.csv", "3.csv", "4.csv", "5.csv"]


def test_loaded_tolerances_join_each_groups_own_and_come_along_to_the_next_file():
    state = worked_on(machines(A=30, B=30), by="machine")
    for table in (b"feature,upper\npeak,20\nmean,14\n", b"feature,upper\npeak,21\n"):
        state.require("tolerances.csv", read_requirements(table))
    state.open(source_of(machines(B=40, A=40), "next.csv", by="machine"))
    limits = {group: [one.upper for one in tolerances_among(own)] for group, own in state.rules.items()}
    assert (limits, state.specification) == ({"A": [21, 14], "B": [21, 14]}, SPECIFICATION)
