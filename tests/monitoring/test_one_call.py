"""`pm.monitor` against the command that it stands for."""

import inspect
import json
import keyword
import re
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
import typer

import profmon_core as pm
from profmon_core.arrays import mid_ranks
from profmon_core.cli import app, main
from profmon_core.specification import read_specification
from tests.examples import OPTICAL_CSV, OPTICAL_MODEL
from tests.lots import as_csv, lots, machines, varying_levels
from tests.serving import ROOT

SPEC = pd.DataFrame({"x": [2, 8], "lower": [6.2, 18.2], "upper": [7.8, 19.8]})
TYPED = {"baseline": 20, "limit": 4}  # which needs no simulation


@pytest.fixture
def printed(capsys):
    def run(*arguments):
        main(["monitor", *map(str, arguments), "--json"])
        return json.loads(capsys.readouterr().out)

    return run


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "lots.csv").write_bytes(as_csv(lots()))
    return path


def test_every_flag_is_a_keyword_with_its_default_and_is_a_flag_of_save():
    commands = typer.main.get_command(app).commands
    flags = {one.opts[0]: one.default for one in commands["monitor"].params if one.opts[0].startswith("--")}
    assert flags.keys() <= {one.opts[0] for one in commands["save"].params}
    words = {flag[2:].replace("-", "_"): default for flag, default in flags.items()}
    wanted = {f"{word}_" if keyword.iskeyword(word) else word: default for word, default in words.items()}
    for word in ("json", "fail_on_signal", "fail_on_bad"):
        del wanted[word]
        with pytest.raises(TypeError, match="Only the command takes"):
            pm.monitor(OPTICAL_CSV, **{word: True})
    _, *keywords = inspect.signature(pm.monitor).parameters.values()
    defaults = {one.name: one.default for one in keywords}
    assert defaults == wanted | {"curve": "auto"}
    assert pm.monitor(OPTICAL_CSV, **defaults | {"model": OPTICAL_MODEL, "limit": 1.752}).state == "signal"


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({"baseline": 20, "runs": 1000, "seed": 3}, "--baseline 20 --runs 1000 --seed 3 --curve auto"),
        (
            {"baseline": np.int64(25), "baseline_from": 3, "exclude": {5: "dropped"}, "limit": [2], "at": 30},
            "--baseline 25 --baseline-from 3 --exclude 5=dropped --limit 2 --at 30 --curve auto",
        ),
        (
            {"lambda": 0.1, "chart": "mewma", "curve": "polynomial", "x": "travel", "y": ["force"]} | TYPED,
            "--lambda 0.1 --chart mewma --x travel --y force --baseline 20 --limit 4",
        ),
        (
            {"baseline_dates": pd.to_datetime(["2026-03-02", "2026-03-12"]), "smoothing": 0.3, "limit": 2}
            | {"missing": -999, "screening_rate": 0.05, "degree": 2},
            "--baseline-dates 2026-03-02 2026-03-12 --lambda 0.3 --limit 2 --missing -999 "
            "--screening-rate 0.05 --degree 2 --curve auto",
        ),
    ],
)
def test_it_gives_what_the_command_prints(printed, file, keywords, flags):
    result, answer = pm.monitor(file, **keywords), printed(file, *flags.split())
    assert result.to_json() == answer
    assert (result.state, result.headline, result.verdict) == tuple(
        answer[key] for key in ("state", "headline", "verdict")
    )


def test_data_models_and_specifications_may_come_in_any_form(printed, file, tmp_path):
    model = pm.fit_baseline(pm.read_profiles(file)[:20]).model
    pm.write_model(model, model_path := tmp_path / "model.json")
    (spec_path := tmp_path / "spec.csv").write_bytes(as_csv(SPEC))
    answer = printed(file, "--model", model_path, "--spec", spec_path, "--limit", 2)
    assert answer["spec"]["outside"]
    for data, given, spec in [
        (str(file), str(model_path), str(spec_path)),
        (iter([file]), model, SPEC),
        (file.read_bytes(), model_path, SPEC.set_index("x")),
        (lots(), model, read_specification(as_csv(SPEC))),
        (pm.read_profiles(file), model, spec_path),
    ]:
        assert pm.monitor(data, model=given, spec=spec, limit=2).to_json() == answer


def test_weights_may_name_a_column_and_profiles_take_keywords_that_agree_with_them(printed, tmp_path):
    table, roles = lots().assign(trust=lambda own: own.travel), {"weights": "trust", "y": "force"}
    (path := tmp_path / "weighted.csv").write_bytes(as_csv(table))
    answer = printed(path, "--weights=trust", "--y=force", "--baseline=20", "--limit=4", "--curve=auto")
    assert answer["choice"]["flags"][-2:] == ["--weights", "trust"]
    for data in (table, pm.read_profiles(table, **roles)):
        assert pm.monitor(data, **roles, **TYPED).to_json() == answer


def test_it_is_unsure_where_the_steps_alone_signal_and_its_default_mends_that():
    table = varying_levels()
    data = pm.read_profiles(table)
    alone = pm.calibrate(pm.ELR(pm.fit_baseline(data[:30]).model), runs=1000).run(data[30:])
    result = pm.monitor(table, baseline=30, curve="polynomial", runs=1000)
    assert alone.signals
    assert (result.state, result.headline[:15]) == ("unsure", "No safe verdict")
    remedy = re.search(r"\((\w+)=('auto'|True)\)", str(result))
    assert remedy
    assert "--" not in str(result) + result._repr_html_()
    chosen = pm.monitor(table, baseline=30, runs=1000)
    assert chosen.state != "unsure"
    assert "between_samples=True" in str(chosen)


@pytest.mark.parametrize(
    ("data", "keywords", "message"),
    [
        (lots(), {}, "Give either model=MODEL.json, or baseline=N"),
        (lots(), {"basline": 20}, "Did you mean “baseline”"),
        (lots(), {"no_stretch": True}, "Write stretch=False"),
        (lots(), {"lambda_": 0.1, "smoothing": 0.2}, "lambda_= and smoothing= are the same"),
        (lots(), {"baseline": 20.5}, "baseline= must be a whole number, not 20.5"),
        (lots(), {"baseline": True}, "baseline= must be a whole number, not True"),
        (lots(), {"baseline": 20, "layout": "wide"}, "layout= must be 'long' or 'rows'"),
        (lots(), {"baseline": 20, "limit": "high"}, "limit= must be a number, or a list"),
        (lots(), {"baseline": 40}, "check this one with fit_baseline"),
        (lots(), {"model": 3}, "model= must be a path or a model"),
        (lots(), {"model": OPTICAL_MODEL, "degree": 2}, "degree= does not agree .* use baseline=N"),
        (lots(), {"model": OPTICAL_MODEL, "keep": [3]}, "keep= names samples"),
        (lots(), {"baseline": 20, "curve": "wavy"}, r"\(curve=…\)"),
        (lots(), TYPED | {"at": 400}, "no lot “400”"),
        (pm.read_profiles(lots()), TYPED | {"y": "travel"}, "y= says how to read a file"),
        (pm.read_profiles(lots()), TYPED | {"by": "machine"}, "no label “machine”"),
        (pm.read_profiles(lots())[:0], {"model": OPTICAL_MODEL}, "no samples"),
        (np.zeros((30, 4)), TYPED, "Profiles.from_arrays"),
        ([[1.0, 2.0]] * 30, TYPED, "Profiles.from_arrays"),
    ],
)
def test_refusals_name_keywords(data, keywords, message):
    with pytest.raises(pm.InputError, match=message) as refusal:
        pm.monitor(data, **keywords)
    assert "--" not in str(refusal.value)


def test_groups(printed, tmp_path):
    table = machines(A=40, B=40, C=3)
    table.loc[(table.machine == "B") & (table.lot > 30), "force"] += 2
    (path := tmp_path / "machines.csv").write_bytes(as_csv(table))
    result = pm.monitor(path, by="machine", **TYPED)
    assert result.to_json() == printed(path, "--by=machine", "--baseline=20", "--limit=4", "--curve=auto")
    assert (result.state, list(result.groups)) == ("signal", ["B", "C", "A"])
    assert isinstance(result.groups["C"], pm.InputError)
    assert result.to_frame().loc["A"].equals(result.groups["A"].to_frame())
    assert result.figure() == result.groups["B"].figure()
    result.write_report(tmp_path / "report.html")
    assert sorted(one.name for one in tmp_path.glob("*.html")) == ["report-A.html", "report-B.html"]
    assert pm.monitor(pm.read_profiles(table, by="machine"), **TYPED).verdict == result.verdict
    assert pm.monitor(table[table.machine != "B"], by="machine", **TYPED).state == "unsure"


def test_a_label_splits_profiles_into_groups():
    x = np.array([2.0, 4, 6, 8])
    y = np.random.default_rng(0).normal(3 + 2 * x, 0.5, (60, 4))
    data = pm.Profiles.from_arrays(y, x, labels={"cavity": [1, 2] * 30})
    frame = pm.monitor(data, by="cavity", **TYPED).to_frame()
    assert frame.loc["2"].index.tolist() == list(data.ids[41::2])


def test_its_frame_figure_report_and_repr(file):
    result = pm.monitor(file, **TYPED)
    statistics = result.to_json()["statistics"]["ELR"]
    assert result.to_frame()["ELR"].tolist() == statistics == list(result.figure().data[0].y)
    assert repr(result) == f"<{result.state}: {result.headline}>"
    result.write_report(str(report := file.with_suffix(".html")))
    assert result.headline in report.read_text(encoding="utf-8")
    with pytest.raises(pm.InputError, match="Write the report to another"):
        result.write_report(file)
    assert file.read_bytes() == as_csv(lots())


def test_a_small_file_with_a_baseline_loads_no_heavy_library(file):
    script = (
        "import sys; import profmon_core as pm; from profmon_core.cli import main; "
        "main(['monitor', sys.argv[1], '--baseline=20', '--limit=4']); "
        "pm.monitor(sys.argv[1], baseline=20, limit=4).verdict; "
        "print([name for name in ('numpy', 'pandas', 'numba', 'plotly') if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", script, file], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.splitlines()[-1] == "['numpy']", done.stderr


def test_the_ranks_that_spare_it_pandas_are_those_of_pandas():
    values = np.random.default_rng(0).integers(0, 20, 50) / 4
    assert mid_ranks(values).tolist() == pd.Series(values).rank().tolist()


class Markup(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.text += text


@pytest.mark.parametrize("by", [None, "machine"])
def test_a_notebook_gets_the_sentence_and_the_chart_with_no_script_and_no_address(by):
    trap = '<img src="x" onerror="alert(1)">'
    table = machines(**{f"{trap}{name}": 40 for name in ("AB" if by else "A")})
    table.loc[table.lot > 30, "force"] += 2
    table = table.drop(columns="date").rename(columns={"lot": f"lot{trap}", "force": f"force{trap}"})
    result = pm.monitor(table, sample=f"lot{trap}", x="travel", y=f"force{trap}", by=by, **TYPED)
    shown = Markup(result._repr_html_())
    assert result.headline in shown.text
    assert f"lot{trap}" in shown.text
    assert not {tag for tag, _ in shown.tags} & {"img", "script", "style", "link", "iframe"}
    assert not {name for _, own in shown.tags for name in own} & {"src", "href", "onerror"}
    diamonds = sum(own["d"].count("z") for _, own in shown.tags if own.get("class") == "signals")
    assert diamonds == result.to_frame()["signal"].sum() > 0
