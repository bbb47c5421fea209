"""The names, flags and routes that programs may rely on.

A line that leaves public_surface.txt is a break. To record additions:

    python -m tests.release.test_public_surface > tests/release/public_surface.txt
"""

import dataclasses
import inspect
import re
import sys
from pathlib import Path

import pytest
import typer

import profmon_core as pm
from profmon_core.charts.limits import Limits
from profmon_core.charts.monitoring import Stream
from profmon_core.charts.registry import CHARTS
from profmon_core.cli import app
from profmon_core.monitoring.comparison import ComparisonResult
from profmon_core.monitoring.results import GroupedResult, MonitorResult
from profmon_core.problems import Notice
from tests.release.checkout import run
from tests.serving import ROOT

# The library makes these, so their members are promised and not their constructors.
RESULTS = {
    MonitorResult: "state headline verdict to_json to_frame figure write_report",
    GroupedResult: "groups",
    ComparisonResult: "differ headline verdict where spread to_json figure write_report",
    pm.Profiles: "ids kind x y trials exposure sizes labels notices groups to_frame from_arrays",
    pm.Baseline: "model flagged excluded change_after notices",
    pm.CalibratedChart: "chart limits bounds run start",
    Limits: "values arl0 se method describe",
    Stream: "update",
    pm.Result: "samples statistics components signals first_signal labels next_interval notices to_frame",
    pm.Diagnosis: "at change_after pattern ended_after confidence_set lr parts moved perhaps where",
    pm.RunLengths: "arl se sdrl runs is_lower_bound time_to_signal quantile chance_within",
    Notice: "code message",
}
_PRINT_ROUTES = """
import os, sys, tempfile
with tempfile.TemporaryDirectory() as os.environ["PROFMON_DATA_DIR"]:
    from app import server
    from callbacks.routing import PAGES
for rule in server.url_map.iter_rules():
    if rule.rule.startswith(("/api/monitors", "/api/openapi", "/healthz")) or rule.rule == "/wall":
        print(*(f"{method} {rule.rule}" for method in sorted(rule.methods - {"HEAD", "OPTIONS"})), sep="\\n")
print(*(f"GET {path}" for path in PAGES), sep="\\n")
"""


def parameter_lines(name, function):
    """One line for each parameter, so that adding one removes no line."""
    yield f"{name}()"
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, p in enumerate(parameters):
        if p.kind is p.KEYWORD_ONLY and dataclasses.is_dataclass(function):
            continue  # a model's fields that only the library sets
        value = "the cores" if p.name == "workers" else repr(p.default)
        default = "" if p.default is p.empty else f" = {value}"
        yield f"{name}({'keyword' if p.kind is p.KEYWORD_ONLY else place}: {p.name}{default})"


def python_lines():
    for name in pm.__all__:
        thing = getattr(pm, name)
        yield from [name] if thing in (*RESULTS, pm.InputError) else parameter_lines(name, thing)
    for kind, members in RESULTS.items():
        for member in members.split():
            name, found = f"{kind.__name__}.{member}", getattr(kind, member, None)
            if callable(found):
                yield from parameter_lines(name, found)
            elif found is not None or member in kind.__dataclass_fields__:
                yield name


def command_lines():
    root = typer.main.get_command(app)
    for name, command in {"": root, **root.commands}.items():
        for p in command.params:
            default = "" if p.default in (None, False) else f" = {p.default}"
            yield " ".join(f"profmon {name} {p.opts[0]}{'…' * p.multiple}{default}".split())
    yield from (f"--chart {name}" for name in CHARTS)


def surface():
    return [
        *python_lines(),
        *command_lines(),
        *run(sys.executable, "-c", _PRINT_ROUTES, cwd=ROOT).splitlines(),
    ]


def test_the_surface_is_the_recorded_one():
    recorded = set(Path(__file__).with_name("public_surface.txt").read_text(encoding="utf-8").splitlines())
    now = set(surface())
    once = {line.removesuffix("…") for line in now}  # a flag that repeats may still be given once
    assert not recorded - now - once, "These promises are broken."
    assert not now - recorded, "Record these additions."


def section(text, title):
    found = re.search(rf"^{title}:\n((?:    .*\n?)+)", text, re.MULTILINE)
    return found[1] if found else ""


@pytest.mark.parametrize("name", pm.__all__)
def test_each_public_name_documents_its_parameters_its_answer_and_an_example(name):
    thing = getattr(pm, name)
    text = inspect.cleandoc(vars(thing)["__doc__"] if inspect.isclass(thing) else thing.__doc__)
    if thing in RESULTS:
        title, wanted = (
            "Attributes",
            [m for m in RESULTS[thing].split() if not callable(getattr(thing, m, None))],
        )
    else:
        title, wanted = "Args", re.findall(r": (\w+)", " ".join(parameter_lines(name, thing)))
    assert sorted(re.findall(r"^    (\w+): \S", section(text, title), re.MULTILINE)) == sorted(wanted)
    assert ">>> " in section(text, "Example")
    if inspect.isfunction(thing) and inspect.signature(thing).return_annotation is not None:
        assert section(text, "Returns")
    if thing in CHARTS.values():
        authors_and_year = re.match(r".*?\(\d{4}\)", thing.card.paper)[0]
        assert authors_and_year in section(text, "Reference")


if __name__ == "__main__":
    print(*surface(), sep="\n")
