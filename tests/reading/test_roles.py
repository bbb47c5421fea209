"""What follows from a column role's one declaration."""

import inspect

import pytest
import typer

from layouts.monitor.import_dialog import import_form
from profmon_core import InputError, read_profiles
from profmon_core.analysis.file_preview import inspect as inspect_file
from profmon_core.cli import app
from profmon_core.reading.options import ROLES, ReadOptions

LONG = b"part,x,y\n1,1,2\n1,2,4\n2,1,3\n2,2,5\n"
BY_COLUMNS = b"x,A,B,C\n1,2.1,2.2,2.3\n2,4.1,4.2,4.3\n3,6.1,6.2,6.3\n"


@pytest.mark.parametrize("role", ROLES.values(), ids=ROLES)
def test_a_role_has_its_keyword_its_flag_its_field_and_its_checks(role):
    assert role.name in inspect.signature(read_profiles).parameters
    flags = [one.opts[0] for one in typer.main.get_command(app).commands["monitor"].params]
    assert f"--{role.name.replace('_', '-')}" in flags
    look = inspect_file(LONG, "parts.csv", ReadOptions(kind=role.kind_of_data))
    assert (f"label='{role.label}'" in repr(import_form("parts.csv", look))) == role.in_dialog
    with pytest.raises(InputError, match=f"“x” is chosen as both .*{role.noun}"):
        read_profiles(LONG, x="x", y="y", **{role.name: "X"})
    with pytest.raises(InputError, match=role.noun):
        read_profiles(BY_COLUMNS, layout="columns", x="x", **{role.name: "C"})
