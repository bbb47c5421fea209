"""Working out a correction. It may have to fit a baseline again, so it is done outside any transaction."""

from profmon_core.adjusting.registry import labels_read_by
from profmon_core.families import model_from_dict
from profmon_core.problems import InputError, named, sentence_case
from profmon_core.runlength.engine import Engine
from profmon_core.store.ledger import Ledger, Rows
from profmon_core.store.periods import refitted
from profmon_core.store.records import Correction, Entry, Refit, now
from profmon_core.store.samples import Sample, joined, present


def stored_sample(ledger: Ledger, sample_id: str) -> Sample:
    """As it arrived."""
    if sample_id not in ledger.positions:
        latest = f" The latest is “{ledger.samples[-1].id}”." if ledger.samples else ""
        raise InputError(f"There is no {ledger.columns.sample} “{sample_id}”. Check its id.{latest}")
    return ledger.samples[ledger.positions[sample_id]]


def correction_of(
    ledger: Ledger, sample_id: str, replacement: Sample | None, reason: str, by: str
) -> Correction | None:
    """None if it only repeats the sample's last correction, as a script's second attempt does.

    The sample keeps its time and each label that the replacement lacks. A label of None is removed.
    """
    original, current, new = stored_sample(ledger, sample_id), ledger.current(sample_id), None
    if replacement is not None:
        if not replacement.points and (current is None or current.points):
            raise InputError("The replacement has no readings. Give some, or void the sample.")
        kept = current or original
        new = kept._replace(
            time=replacement.time or kept.time,
            points=replacement.points,
            labels=present({**kept.labels, **replacement.labels}),
        )
    if new != current:
        record = new and new._replace(id="", received="").record(ledger.columns)
        return Correction(time=now(), sample=sample_id, reason=reason, by=by, replacement=record)
    earlier = [one.record for one in ledger.corrections if one.record.sample == sample_id]
    if earlier and (earlier[-1].reason, earlier[-1].by) == (reason, by):
        return None
    sample = sentence_case(named(ledger.columns.sample, [sample_id]))
    raise InputError(
        f"{sample} {'has these readings' if new else 'is void'} already, so nothing was changed."
    )


def needs_refits(ledger: Ledger, sample_id: str, replacement: Sample | None) -> bool:
    """A model rests on the points, and on the labels that it adjusts for. Others leave the limits alone."""
    current, resting = ledger.current(sample_id), periods_resting_on(ledger, sample_id)
    if current is None or replacement is None or not replacement.repeats(current):
        return bool(resting)
    changed = {name for name, value in replacement.labels.items() if current.labels.get(name) != value}
    models = (model_from_dict(ledger.period(number).model) for number in resting if changed)
    return any(changed.intersection(labels_read_by(model)) for model in models)


def periods_resting_on(ledger: Ledger, sample_id: str) -> list[int]:
    """The numbers of those whose model was fitted to this sample."""
    return [
        number
        for number, period in enumerate(ledger.periods)
        if (baseline := period.baseline)
        and ledger.positions[sample_id] in baseline.span
        and sample_id not in baseline.exclude
    ]


def with_refits(correction: Correction, copy: Ledger, engine: Engine | None) -> Correction:
    """With the models and limits that the right data would have given. `copy` is used up."""
    copy.add(Rows(corrections=[correction]))
    data, refits = joined(copy.shown_samples(), copy.columns), []
    fitted: dict[str, Refit] = {}  # a restart repeats its period, which needs no second fit
    for number in periods_resting_on(copy, correction.sample):
        period = copy.shown_period(number)
        if (key := period.model_dump_json(exclude={"start"})) not in fitted and period.baseline:
            try:
                new = refitted(period, data, period.baseline, engine)
            except InputError as error:
                raise InputError(
                    f"That sample is in a baseline, which cannot then be fitted. {error}"
                ) from None
            fitted[key] = Refit(period=number, model=new.model, charts=new.charts)
        refits.append(fitted[key].model_copy(update={"period": number}))
    return correction.model_copy(update={"refits": tuple(refits)})


def correction_rows(correction: Correction, ledger: Ledger) -> Rows:
    entry = Entry(
        time=correction.time,
        act="corrected" if correction.replacement else "voided",
        samples=len(ledger.samples),
        note=correction.reason,
        by=correction.by,
        sample=correction.sample,
    )
    return Rows(log=[entry], corrections=[correction])
