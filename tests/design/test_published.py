import json

import numpy as np
import pytest

from profmon_core.cli import main
from profmon_core.design.published import RecomputedRow, published_rows, recompute
from profmon_core.design.published_notes import TABLES, summary
from profmon_core.runlength.simulation import RunLengths


def test_every_published_row_is_reproduced(capsys):
    assert main(["tables", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    rows = printed["rows"]
    assert len(rows) == 203
    for row in rows:
        allowed = 0.04 * row["recomputed"] + 0.05 + 3 * np.hypot(row["se"], row["recomputed_se"])
        assert abs(row["arl"] - row["recomputed"]) <= allowed, row
    assert printed["summary"]["agrees"] == 203
    assert printed["summary"]["agrees_with_paper"] == 197


def test_the_command_summarises_and_explains(capsys):
    assert main(["tables", "--runs", "20", "--seed", "1"]) == 0
    text = capsys.readouterr().out
    assert "of 203 rows agree with an independent simulation" in text
    assert "Max-MEWMA, y1 slope on x1 +0.075: printed 20.2, independent 24.22, profmon" in text
    assert "asymptotic start-up" in text


def test_the_command_refuses_too_few_runs(capsys):
    assert main(["tables", "--runs", "3"]) == 2
    assert "from 20 to" in capsys.readouterr().err


def test_the_seed_and_the_runs_decide_the_result():
    first, again, other = (next(recompute(published_rows()[:1], runs=50, seed=seed)) for seed in (1, 1, 2))
    assert first.lengths.runs == 50
    assert first.lengths.arl == again.lengths.arl != other.lengths.arl


def test_each_row_has_its_own_cell_in_one_table():
    cells = {(row.model, row.chart, row.describe_shift()) for table in TABLES.values() for row in table.rows}
    assert len(cells) == len(published_rows())
    assert ("line", "kmw", "intercept −1, slope +0.2") in cells
    assert ("two-response", "elrt", "y1 σ × 1.5, y2 σ × 1.3") in cells
    assert ("logistic", "ewma-glm", "mean of x1 +0.12") in cells


@pytest.mark.parametrize(("length", "capped", "agrees"), [(132, 0, True), (145, 0, False), (132, 1, False)])
def test_a_wrong_or_capped_value_does_not_agree(length, capped, agrees):
    check = RecomputedRow(published_rows()[0], RunLengths(np.full(100, length), capped, 0.0))
    assert check.agrees is agrees
    assert summary([check]).headline.startswith(f"{int(agrees)} of 1 row ")
