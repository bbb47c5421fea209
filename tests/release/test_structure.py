"""Rules of the architecture that the import contracts cannot see."""

import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

from tests.serving import ROOT

SOURCES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for package in ("profmon_core", "callbacks", "layouts", "server")
    for path in (ROOT / package).rglob("*.py")
}
_SPELLING = "profmon_core/monitoring/spelling.py"  # which words a message for the commands
_ASKS_WHICH = r"""isinstance\(.*[a-z]Model\b|[!=]= "(linear|logistic|free|4pl|polynomial)"|model\.kind\b"""


def found(pattern, *allowed):
    return [
        path
        for path, text in SOURCES.items()
        if not path.startswith(allowed)
        for _ in re.finditer(pattern, text)
    ]


def test_nothing_outside_the_families_asks_which_family_it_has():
    """The reader and the store's columns ask what a file holds, which is not how it is modelled.

    The automatic choice picks a family, so it knows which it has picked.
    """
    assert sorted(found(_ASKS_WHICH, "profmon_core/families/", "profmon_core/reading/")) == [
        *["profmon_core/baseline/automatic.py"] * 2,
        "profmon_core/profiles.py",
        "profmon_core/store/records.py",
    ]


def test_only_the_commands_and_the_server_name_a_flag():
    """The data folder is chosen when the server starts, so no page could offer it as a button."""
    assert found(r"[ (]--(?!data-dir)[a-z]", "profmon_core/cli/", _SPELLING, "server/") == []


def test_the_import_layers_hold_with_no_circle():
    done = subprocess.run(
        [Path(sys.executable).with_name("lint-imports")], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
    assert found(r"""(from|import) app\b|import_module\("app"\)""") == []


def test_no_folder_has_over_25_source_files():
    folders = Counter(path.rpartition("/")[0] for path in SOURCES)
    assert [folder for folder, count in folders.items() if count > 25] == []


def test_no_two_classes_share_a_name():
    names = Counter(re.findall(r"^class (\w+)", "\n".join(SOURCES.values()), re.MULTILINE))
    assert [name for name, count in names.items() if count > 1] == []
