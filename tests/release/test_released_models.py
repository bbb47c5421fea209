"""Model files, monitors and a link of every family, as commit 32eb8a5 wrote them, keep their statistics.

Running this module at that commit wrote tests/fixtures/families, from the simulated examples.
"""

import contextlib
import io
import json
import shutil
import tempfile
from pathlib import Path

import pytest

import profmon_core as pm
from profmon_core.cli import main
from profmon_core.simulator.links import scenario_from
from profmon_core.store import Store

FOLDER = Path(__file__).parents[1] / "fixtures" / "families"
FITS = {
    "free": ("press", 30, {"curve": "free"}),
    "free-aligned-serial": ("press", 30, {"curve": "free", "align": True, "serial": True}),
    "4pl": ("elisa", 20, {"curve": "4pl", "weights": "1/y2"}),
    "4pl-between": ("elisa", 20, {"curve": "4pl", "weights": "1/y2", "between_samples": True}),
    "counts": ("defects", 25, {}),
    "counts-overdispersed": ("defects", 25, {"between_samples": True}),
    "line": ("start-up", 20, {"between_samples": True}),
    "logistic": ("aec-large", 20, {}),
}
READINGS = {"defects": {"exposure": "area (m²)"}}


def charted(result):
    statistics = {name: values.tolist() for name, values in result.statistics.items()}
    return {"limits": list(result.calibrated.limits.values), "signals": result.signals} | statistics


def assert_as_recorded(result, name):
    recorded, now = json.loads((FOLDER / "statistics.json").read_text())[name], charted(result)
    assert now.pop("signals") == recorded.pop("signals")
    assert now == {key: pytest.approx(values, rel=1e-6, abs=1e-9) for key, values in recorded.items()}


def command(*words):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([*map(str, words), "--json"]) == 0
    return json.loads(printed.getvalue())


def with_model_file(name):
    data, model = FOLDER / f"{FITS[name][0]}.csv", FOLDER / f"{name}-model.json"
    flags = [word for key, value in READINGS.get(data.stem, {}).items() for word in (f"--{key}", value)]
    return command("monitor", data, *flags, "--model", model, "--arl0", 20, "--runs", 200)


@pytest.mark.parametrize("name", FITS)
def test_a_released_model_file_gives_its_statistics(name):
    recorded, now = json.loads((FOLDER / "answers.json").read_text())[name], with_model_file(name)
    assert now["chart"] == recorded["chart"]
    for key, values in recorded["statistics"].items():
        assert now["statistics"][key] == pytest.approx(values, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("name", FITS)
def test_a_released_export_keeps_its_statistics_and_limits(name, tmp_path):
    store = Store(tmp_path / "monitors.sqlite")
    history = store.history(store.import_((FOLDER / f"{name}-monitor.json").read_bytes()))
    assert_as_recorded(history.results[0], name)


def test_a_released_database_of_every_family_keeps_its_statistics_and_limits(tmp_path):
    store = Store(Path(shutil.copy(FOLDER / "monitors.sqlite", tmp_path)))
    assert [summary.name for summary in store.summaries()] == list(FITS)
    for summary in store.summaries():
        assert_as_recorded(store.history(summary.id).results[0], summary.name)


def test_a_released_link_with_its_own_model_opens():
    scenario = scenario_from((FOLDER / "link.txt").read_text().strip())
    assert (scenario.seed, repr(scenario.model)) == (3, "<LinearModel: y = 0 + 5·x, σ = 2; 3 points>")


def write_fixtures(scratch):
    from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse
    from profmon_core.examples import EXAMPLES
    from profmon_core.report import profiles_csv
    from profmon_core.simulator.links import link_of
    from profmon_core.simulator.scenario import OWN, Scenario

    store, statistics, answers = Store(scratch / "monitors.sqlite"), {}, {}
    for name, (example, count, options) in FITS.items():
        data = EXAMPLES[example].data
        if example == "press":  # every fourth point keeps the files small
            header, *rows = profiles_csv(data).decode("utf-8-sig").splitlines()
            kept = [row for i, row in enumerate(rows) if i % 121 % 4 == 0]
            (FOLDER / "press.csv").write_text("\n".join([header, *kept, ""]))
        else:
            (FOLDER / f"{example}.csv").write_bytes(profiles_csv(data))
        data = pm.read_profiles(FOLDER / f"{example}.csv", **READINGS.get(example, {}))
        settings = ChartSettings.of(arl0=50)
        analysis = analyse(data, Plan(BaselineSettings(count, options=options), (), settings))
        pm.write_model(analysis.model, FOLDER / f"{name}-model.json")
        monitor = store.save(name, analysis, settings, by="Tester")
        (FOLDER / f"{name}-monitor.json").write_bytes(store.export(monitor))
        statistics[name] = charted(store.history(monitor).results[0])
        answer = with_model_file(name)
        answers[name] = {key: answer[key] for key in ("chart", "statistics")}
    shutil.copy(scratch / "monitors.sqlite", FOLDER)
    (FOLDER / "statistics.json").write_text(json.dumps(statistics))
    (FOLDER / "answers.json").write_text(json.dumps(answers))
    (FOLDER / "link.txt").write_text(link_of(Scenario(OWN, pm.LinearModel([1, 2, 3], [0, 5], 4), 3)) + "\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        write_fixtures(Path(folder))
