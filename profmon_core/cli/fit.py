"""The command that estimates a model."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from profmon_core.analysis.groups import for_each_group, with_own_baseline
from profmon_core.baseline import Baseline
from profmon_core.cli.answers import Answer, fit_answer, print_answers
from profmon_core.cli.flags import with_groups
from profmon_core.cli.inputs import DataFiles, check_named, read_and_tell
from profmon_core.cli.options import AsJson, ColumnFlags, FitFlags
from profmon_core.cli.outputs import MODEL, Output
from profmon_core.cli.terminal import BAD_INPUT
from profmon_core.families.model_files import model_text
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles
from profmon_core.reading.formats.bundles import read_paths


@with_groups
def fit(
    file: DataFiles,
    *,
    baseline: Annotated[
        int | None, Option(metavar="N", help="Use the first N samples.  [default: all]")
    ] = None,
    output: Annotated[Path | None, Option(metavar="MODEL.json", help="Save the model.")] = None,
    as_json: AsJson = False,
    columns: ColumnFlags,
    fitting: FitFlags,
) -> None:
    name, content = read_paths(file)
    data = read_and_tell(content, name, columns, fitting, None, as_json).profiles
    groups = data.groups
    models = Output(output, MODEL, file, groups)
    check_named([*fitting.excluded], groups)

    def fitted(_: str | None, own: Profiles) -> tuple[Profiles, Baseline]:
        asked = fitting.settings(own, baseline, partly=bool(groups))
        own, settings = with_own_baseline(own, asked, groups, monitored=False)
        return own, settings.fit(own)

    def answer(value: str | None, found: tuple[Profiles, Baseline]) -> Answer:
        return fit_answer(*found).and_line(models.write(value, lambda: model_text(found[1].model)))

    outcomes: dict[Any, tuple[Profiles, Baseline] | InputError] = (
        for_each_group(groups, fitted) if groups else {None: fitted(None, data)}
    )
    print_answers(data, outcomes, answer, as_json)
    if any(isinstance(outcome, InputError) for outcome in outcomes.values()):
        raise typer.Exit(BAD_INPUT)
