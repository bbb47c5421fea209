"""The examples in the docs and the docstrings run, and give what they say."""

import doctest
import importlib
import pkgutil
import re
import shlex
import shutil

import pytest

import profmon_core as pm
from profmon_core.cli import main
from profmon_core.examples import DATA_FOLDER
from tests.serving import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.fixture
def example_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA_FOLDER, tmp_path / "examples"))


@pages_with("pycon")
def test_python_sessions(page, example_folder):
    session = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(session)
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


@pages_with("console")
def test_terminal_sessions(page, example_folder, capsys):
    commands = re.findall(r"^\$ profmon (.*)\n([^$]*)", "".join(blocks(page, "console")), re.MULTILINE)
    assert commands
    for command, shown in commands:
        assert main(shlex.split(command)) == 0
        printed = capsys.readouterr().out
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert doctest.OutputChecker().check_output(shown if shown.strip() else "...", printed, flags), (
            printed
        )


def test_docstrings(example_folder):
    public = {name: getattr(pm, name) for name in pm.__all__}
    names = [found.name for found in pkgutil.walk_packages(pm.__path__, "profmon_core.")]
    modules = [importlib.import_module(name) for name in names if not name.endswith("__main__")]
    outcomes = [doctest.testmod(module, extraglobs=public) for module in modules]
    assert sum(outcome.failed for outcome in outcomes) == 0 < sum(outcome.attempted for outcome in outcomes)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
