"""The command that makes a saved monitor of a file."""

import getpass
from contextlib import closing, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Option

from profmon_core.analysis.json_output import Json
from profmon_core.analysis.odd_baseline import OddBaseline
from profmon_core.analysis.status import status_of
from profmon_core.cli.flags import AsJson, with_groups
from profmon_core.cli.inputs import DataFiles
from profmon_core.cli.monitor import FailOnBad, FailOnSignal, account, exit_for, monitored
from profmon_core.cli.simulating import engine_with_progress
from profmon_core.cli.terminal import print_json, say
from profmon_core.disk import expanded
from profmon_core.monitoring.options import MonitorFlags
from profmon_core.monitoring.results import GroupedResult, MonitorResult
from profmon_core.monitoring.saving import LineRequest, Lines, aim_sentences, not_saved, save_result
from profmon_core.problems import InputError
from profmon_core.store import Store, Summary
from profmon_core.store.data_folder import database_in, default_data_dir
from profmon_core.store.texts import checked_author, checked_name


@with_groups
def save(
    file: DataFiles,
    *,
    name: Annotated[
        str, Option("--name", metavar="NAME", help="The monitor's name. Each group adds its own.")
    ],
    data_dir: Annotated[
        Path | None, Option(metavar="DIR", help="The folder of saved monitors.  [default: the server's]")
    ] = None,
    empty: Annotated[bool, Option("--empty", help="Leave out the samples after the baseline.")] = False,
    author: Annotated[str | None, Option(metavar="NAME", help="For the log.  [default: your login]")] = None,
    false_alarm_every: Annotated[
        str | None, Option(metavar="TIME", help='Set the limits for one false alarm in, say, "1 week".')
    ] = None,
    pace: Annotated[
        str | None,
        Option(metavar="TIME", help='From one sample to the next, say "10 s".  [default: by their times]'),
    ] = None,
    asked: MonitorFlags,
    fail_on_signal: FailOnSignal = False,
    fail_on_bad: FailOnBad = False,
    as_json: AsJson = False,
) -> None:
    name, author = checked_name(name), _login() if author is None else checked_author(author)
    request, own = LineRequest.typed(pace, false_alarm_every), asked.charting.settings()
    if request.between_alarms and (asked.charting.limit or own.arl0 != type(own).arl0):
        raise InputError(
            "--false-alarm-every sets the limits. Leave it out, or leave out --limit and --arl0."
        )
    result, how_read = monitored(file, asked, as_json, may_wait=True)
    with engine_with_progress("Setting the limits", asked.effort.scheduler, remembering=True) as engine:
        result, lines = request.applied(result, engine, 'Give that, such as --pace "10 s".')
    written = result.reports_to(asked.report)
    folder = (expanded(data_dir) if data_dir else default_data_dir()).absolute()
    with closing(Store(database_in(folder))) as store:
        ids = save_result(store, result, name, empty=empty, by=author, lines=lines)
        saved = {value: store.summary(number) for value, number in ids.items()}
    if as_json:
        print_json(_saved_json(result, saved, lines))
    else:
        say(*account(result, how_read), *written)
    for value, summary in saved.items():
        one = _own(result, value)
        done = f"Saved “{summary.name}” as monitor {summary.id} in {folder}."
        say(done, *aim_sentences(one, lines[value]), *_cautions(one), aside=as_json)
    say(*not_saved(result) if isinstance(result, GroupedResult) else (), aside=as_json)
    exit_for(result, fail_on_signal, fail_on_bad)


def _login() -> str | None:
    with suppress(OSError, KeyError):  # a container's user may have no name
        return getpass.getuser()
    return None


def _own(result: MonitorResult | GroupedResult, group: str | None) -> MonitorResult:
    return result if isinstance(result, MonitorResult) else result.charted[group or ""]


def _saved_json(
    result: MonitorResult | GroupedResult, saved: dict[str | None, Summary], lines: Lines
) -> Json:
    content, monitors = result.to_json(), {value: one.as_json() for value, one in saved.items()}
    for value, line in lines.items():
        if line is not None:
            told = {"arl0": line.arl0, "sentences": aim_sentences(_own(result, value), line)}
            (content if value is None else content["groups"][value])["false_alarms"] = asdict(line) | told
    if isinstance(result, MonitorResult):
        return {"monitor": monitors[None]} | content
    for value, monitor in monitors.items():
        content["groups"][value]["monitor"] = monitor
    return {"monitors": list(monitors.values())} | content


def _cautions(result: MonitorResult) -> list[str]:
    """Saving freezes the model, so its faults stay with the monitor."""
    if status_of(result.analysis).unsafe:
        return [
            "Warning: its verdict is unsure, since the model does not suit the baseline. Its signals may be "
            "false, and it will not show green. Mend the cause, save again, and delete this monitor."
        ]
    if (odd := OddBaseline.of(result.analysis)).undecided:
        return [f"Warning: {odd.fault}. Saving kept {odd.named(odd.undecided)} in the model."]
    return [f"Warning: its verdict is unsure. {result.headline}"] if result.state == "unsure" else []
