"""The list of commands. Each is imported only when it is run, since that takes far longer than listing it."""

import gc
import importlib
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import typer
from typer.core import TyperGroup
from typer.main import get_command

SETTINGS: dict[str, Any] = {
    "add_completion": False,
    "pretty_exceptions_enable": False,
    "rich_markup_mode": None,
}

_COMMANDS = {
    "monitor": ("monitor", "Chart samples, and say when the process changed and what moved."),
    "save": ("save", "Chart a file as monitor does, and save it as a monitor that takes new samples."),
    "compare": ("comparison", "Say whether groups of samples differ, and where and by how much."),
    "fit": ("fit", "Estimate the in-control model from a baseline, screen it and check it."),
    "limit": ("design_commands", "Find the limits for an in-control ARL, or the ARL of your own --limit."),
    "arl": ("design_commands", "Simulate the average run length (ARL): the samples until a signal."),
    "tables": ("tables", "Recompute a selection of published ARLs, beside the printed values."),
}


def imported(module: str) -> Any:
    """Imports make many objects and no garbage, so looking for some only slows them."""
    gc.disable()
    try:
        return importlib.import_module(module)
    finally:
        gc.freeze()
        gc.enable()


@cache
def _command(name: str) -> Any:
    (module, summary), single = _COMMANDS[name], typer.Typer(**SETTINGS)
    single.command(name, help=summary)(getattr(imported(f"profmon_core.cli.{module}"), name))
    return get_command(single)


class _Commands(Mapping[str, Any]):
    def __getitem__(self, name: str) -> Any:
        return _command(name)

    def __iter__(self) -> Iterator[str]:
        return iter(_COMMANDS)

    def __len__(self) -> int:
        return len(_COMMANDS)


class CommandGroup(TyperGroup):
    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        self.commands = _Commands()  # type: ignore[assignment]

    def list_commands(self, ctx: Any) -> list[str]:
        return list(_COMMANDS)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in _COMMANDS.items()])
