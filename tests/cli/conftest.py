import json
from typing import NamedTuple

import pytest

from profmon_core.cli import main


def _refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=_refuse)


@pytest.fixture
def profmon(capsys):
    return lambda *arguments: Run(main([str(argument) for argument in arguments]), *capsys.readouterr())
