"""The command that estimates a model."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer
from typer import Option

from profmon_core.adjusting.registry import adjusting_facts
from profmon_core.analysis.baseline_words import screening_summary
from profmon_core.analysis.groups import for_each_group, with_own_baseline
from profmon_core.analysis.json_output import Json, fit_json, warnings_json
from profmon_core.baseline import Baseline
from profmon_core.cli.flags import AsJson, with_groups
from profmon_core.cli.inputs import DataFiles, reading_line
from profmon_core.cli.terminal import BAD_INPUT, print_json, say
from profmon_core.families import Model
from profmon_core.families.model_files import model_text, whole_model_dict
from profmon_core.monitoring.inputs import check_named, read_data
from profmon_core.monitoring.offers import baseline_offers
from profmon_core.monitoring.options import ColumnFlags, FitFlags
from profmon_core.monitoring.outputs import MODEL, Output
from profmon_core.monitoring.results import group_heading, refusal_json, refusal_line
from profmon_core.monitoring.spelling import FLAGS, choice_json, choice_line, offer_lines, warning_lines
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles
from profmon_core.rules import with_rules
from profmon_core.rules.taught import TaughtFaults, taught_json, taught_lines, teaching_offer


class _Fitted(NamedTuple):
    data: Profiles
    span: range
    baseline: Baseline
    taught: TaughtFaults | None

    @property
    def model(self) -> Model:
        return with_rules(self.baseline.model, [self.taught])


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
    data, origin = read_data(file, columns.options(fitting), None)
    say(reading_line(data, origin), aside=as_json)
    groups = data.groups
    models = Output(output, MODEL, file, groups)
    check_named([*fitting.excluded], groups)
    results = fitting.results(data, columns.fault_column)

    def fitted(_: str | None, own: Profiles) -> _Fitted:
        asked = fitting.settings(own, baseline, partly=bool(groups), results=results)
        own, settings = with_own_baseline(own, asked, groups, monitored=False)
        found = settings.fit(own)
        return _Fitted(own, settings.span, found, settings.taught(own, found))

    outcomes: dict[Any, _Fitted | InputError] = (
        for_each_group(groups, fitted) if groups else {None: fitted(None, data)}
    )
    lines: list[str | None] = []
    parts: dict[str | None, Json] = {}
    for value, one in outcomes.items():
        lines += [] if data.by is None else group_heading(data.by, value)
        if isinstance(one, InputError):
            parts[value] = refusal_json(one)
            lines.append(refusal_line(one, FLAGS))
        else:
            account, parts[value] = _account(one)
            lines += [*account, models.write(value, partial(model_text, one.model))]
    if as_json:
        print_json(parts[None] if data.by is None else {"by": data.by, "groups": parts})
    else:
        say(*lines)
    if any(isinstance(outcome, InputError) for outcome in outcomes.values()):
        raise typer.Exit(BAD_INPUT)


def _account(found: _Fitted) -> tuple[list[str | None], Json]:
    """For people, and for scripts."""
    data, span, fitted, taught = found
    notices, model = FLAGS.notices(dict.fromkeys([*data.notices, *fitted.notices])), fitted.model
    teaching = None if taught else teaching_offer(data, fitted.positions_in(data, span))
    offers = FLAGS.notices(filter(None, [teaching, *baseline_offers(data, span, fitted)]))
    examples = taught.examples if taught else {}
    lines = [
        *model.equations(),
        model.summary(),
        *adjusting_facts(model),
        choice_line(fitted, FLAGS),
        screening_summary(fitted),
    ]
    lines += [
        f"Excluded {data.named(sample)}: {reason}."
        for sample, reason in fitted.excluded.items()
        if sample not in examples
    ]
    lines += [*taught_lines(taught, data.sample_name), *warning_lines(notices), *offer_lines(offers)]
    content = fit_json(fitted, notices) | choice_json(fitted) | taught_json(taught)
    return lines, content | {"model": whole_model_dict(found.model), "offers": warnings_json(offers)}
